"""The last checks of the runs, and notes on what may surprise the user."""

import math

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing.curves import Curves
from tuitune.importing.messages import flag, listing
from tuitune.importing.numerals import is_number
from tuitune.importing.runs import Runs
from tuitune.notes import note
from tuitune.text import full, plural, quoted


def check_repeats(runs: Runs) -> None:
    counts = np.bincount(runs.value_ranks)
    lone = [name for name, count in zip(runs.values.names, counts, strict=True) if count < 2]
    others = [name for name in runs.values.names if name not in lone]
    if not lone:
        return
    first_lone_run = int((counts[runs.value_ranks] < 2).argmax())
    heading = runs.parameter.heading
    lead = (
        f"{runs.table.place(runs.rows[runs.firsts[first_lone_run]])}: each value of "
        f"{quoted(heading)} needs two runs or more, but there is only one of {listing(lone)}"
    )
    if len(others) > 1:
        example = flag("where", f"{heading}={others[0]}")
        raise SettingsError(f"{lead}; add runs, or name each value to keep, as in {example}")
    if others:
        raise FileError(f"{lead}; add runs")
    raise SettingsError(f"{lead}; if the columns are others, give --parameter and --run")


def note_missing_objectives(runs: Runs) -> None:
    missing = np.isnan(runs.roles.measures.objectives)
    if count := int(np.count_nonzero(missing)):
        note(
            f"left out {plural(count, 'row')} whose {quoted(runs.roles.objective.heading)} is "
            f"empty, NaN or infinite; the first is {runs.table.place(int(missing.argmax()))}"
        )


def note_names(runs: Runs) -> None:
    if runs.values.is_numeric:
        return
    names = runs.values.names
    words = [name for name in names if not is_number(name)]
    why = f" because of {listing(words)}" if len(words) < len(names) else ""
    note(
        f"the values of {quoted(runs.parameter.heading)} are names{why}, in the order in which "
        "they first appear, so ParamRLS's neighbours mean little"
    )
    folded = [name.casefold() for name in names]
    if twins := [name for name in names if folded.count(name.casefold()) > 1]:
        note(f"{listing(twins)} differ only in letter case, and are taken as different values")


def note_early_ends(runs: Runs, curves: Curves, optimum: float | None) -> None:
    sign = 1 if curves.minimise else -1
    goal = -math.inf if optimum is None else sign * optimum
    is_unsolved = sign * curves.results > goal
    if count := int(np.count_nonzero(is_unsolved & (runs.times[runs.lasts] < curves.length / 2))):
        note(
            f"{plural(count, 'run' if optimum is None else 'unsolved run')} of "
            f"{len(runs.labels):,} ended before half of the full length, {full(curves.length)}; "
            "a run keeps its best from then on"
        )
