"""Notes on what may surprise the user in an import that succeeds. The survey keeps none."""

import math
from collections.abc import Iterator

import numpy as np

from tuitune.importing.messages import Note, as_source, flag, listing
from tuitune.importing.roles.asking.proposed_pattern import unread_pattern
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.words import says_solved
from tuitune.importing.runs.curves import Curves
from tuitune.importing.runs.grouping import Runs, directions
from tuitune.importing.table.values_and_labels import Ranked
from tuitune.text import full, plural, quoted


def notes_on_values(runs: Runs) -> Iterator[Note]:
    """Yield the notes that curves and runtimes have in common."""
    if runs.left_out:
        yield Note("left out instances", runs.left_out)
    if twins := _twins(runs.values):
        yield Note("twins", f"{twins}, and are taken as different values")
    if not runs.values.is_numeric and runs.parameter.name not in runs.table.files[0].orders:
        yield Note(
            "names",
            f"the values of {quoted(runs.parameter.name)} are names, in the order in which "
            "they first appear, so ParamRLS's neighbours mean little",
        )


def notes_on_curves(runs: Runs, curves: Curves, options: Options) -> Iterator[Note]:
    yield from _repeated_times(runs)
    yield from _against_the_flag(runs, options.minimise)
    yield from _too_short_to_smooth(runs, options.smooth)
    yield from _missing_objectives(runs)
    yield from _reordered(runs)
    yield from _pooled_files(runs)
    yield from _early_ends(runs, curves, options.optimum)


def notes_on_runtimes(runs: Runs) -> Iterator[Note]:
    """Point out a status that sounds solved, and that no --solved names."""
    status = runs.roles.objective
    overlooked = says_solved(status) & (runs.roles.measures.objectives == 0)
    if overlooked.any():
        text = status.cell(int(overlooked.argmax()))
        yield Note(
            "overlooked status",
            f"runs with {quoted(text)} count as unsolved; if they are solved, add "
            f"{flag('solved', f'{status.name}={text}')}",
        )


def _twins(values: Ranked) -> str | None:
    """Name two values that were probably meant to be one, if there are any."""
    first_with: dict[object, str] = {}
    for name in values.names:
        key: object = name.casefold()
        if values.is_numeric and float(name) % 1:
            # A float32 of 0.9 may be printed as 0.8999999761581421.
            fraction, exponent = math.frexp(float(name))
            key = np.float32(fraction), exponent
        if first_with.setdefault(key, name) != name:
            cause = "by rounding" if values.is_numeric else "in letter case"
            return f"{listing([first_with[key], name])} differ only {cause}"
    return None


def _repeated_times(runs: Runs) -> Iterator[Note]:
    if len(runs.clashes):
        _, row = runs.rows_from(runs.clashes[0])
        count = len(np.unique(runs.owners[runs.clashes]))
        yield Note(
            "repeated times",
            f"{plural(count, 'run')} logged a time more than once, as after a restart or with a "
            f"coarse clock, and the best counts; the first is {runs.table.place(row)}",
        )


def _against_the_flag(runs: Runs, minimise: bool | None) -> Iterator[Note]:
    """Point out runs that all go against the direction that was given."""
    falls, rises = directions(runs.objectives, runs.goes_on)
    if falls != rises and minimise == rises:
        yield Note(
            "direction",
            f"every run only {'falls' if falls else 'rises'}, so none improves on its first "
            "observation; is the direction right?",
        )


def _too_short_to_smooth(runs: Runs, size: int) -> Iterator[Note]:
    short = np.flatnonzero(np.diff(runs.offsets) < size)
    if len(short):
        yield Note(
            "too short to smooth",
            f"{plural(len(short), 'run')} with fewer than {size:,} observations, such as "
            f"{runs.describe(short[0])}, got the mean of all that there are",
        )


def _missing_objectives(runs: Runs) -> Iterator[Note]:
    missing = np.isnan(runs.roles.measures.objectives)
    if count := int(np.count_nonzero(missing)):
        yield Note(
            "missing objectives",
            f"left out {plural(count, 'row')} whose {quoted(runs.roles.objective.name)} is "
            f"empty, NaN or infinite; the first is {runs.table.place(int(missing.argmax()))}",
        )


def _reordered(runs: Runs) -> Iterator[Note]:
    """Point out a time that never counts up, as the duration of each step would not."""
    if runs.is_scrambled:
        yield Note(
            "reordered",
            f"the rows were put in the order of {quoted(runs.roles.time.name)}, which has to "
            "be the time so far, and not the duration of a step",
        )


def _pooled_files(runs: Runs) -> Iterator[Note]:
    """Point out that the files of one value differ in more than a seed, which a * can hide."""
    table = runs.table
    if runs.roles.run or not runs.parameter.is_from_paths:
        return
    if pattern := unread_pattern(table, [file.path for file in table.files]):
        yield Note(
            "pooled files",
            "each file is taken for a run on one problem, but the paths differ in more than "
            f"that; this pattern names all their parts: {as_source(pattern.text)}",
        )


def _early_ends(runs: Runs, curves: Curves, optimum: float | None) -> Iterator[Note]:
    goal = math.inf if optimum is None else curves.sign * optimum
    is_unsolved = curves.sign * curves.results < goal
    ends_early = runs.times[runs.lasts] < curves.length / 2
    if count := int(np.count_nonzero(is_unsolved & ends_early)):
        noun = "run" if optimum is None else "unsolved run"
        yield Note(
            "early ends",
            f"{plural(count, noun)} of {len(runs.labels):,} ended before half of the full length, "
            f"{full(curves.length)}; a run keeps its best from then on",
        )
