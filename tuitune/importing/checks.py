"""The last checks of the runs, and notes on what may surprise the user."""

import math

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing.curves import Curves
from tuitune.importing.dead_ends import wide_table
from tuitune.importing.headings import may_be_a_clock, names_a_run, role_of
from tuitune.importing.messages import flag, listing
from tuitune.importing.numerals import is_number
from tuitune.importing.options import Options
from tuitune.importing.outcomes import solved_answers
from tuitune.importing.patterns import Pattern
from tuitune.importing.proposals import pattern_answers
from tuitune.importing.questions import Answer, Question, column_answer
from tuitune.importing.roles import Roles
from tuitune.importing.runs import Runs
from tuitune.importing.survey import Log
from tuitune.notes import note
from tuitune.text import full, plural, quoted

# Seconds since 1970 have passed this since the year 2001.
_A_DATE = 1e9
_FEWEST_RUNS = 4  # that make a survey
_MOST_VALUES_TYPED = 12


def check_repeats(runs: Runs, options: Options) -> None:
    """Refuse a value with a single run."""
    counts = np.bincount(runs.value_ranks)
    lone = [name for name, count in zip(runs.values.names, counts, strict=True) if count < 2]
    others = [name for name in runs.values.names if name not in lone]
    if not lone:
        return
    first_lone_run = int((counts[runs.value_ranks] < 2).argmax())
    heading = runs.parameter.heading
    doubt = (
        f"{runs.table.place(runs.rows[runs.firsts[first_lone_run]])}: each value of "
        f"{quoted(heading)} needs two runs or more, but there is only one of {listing(lone)}"
    )
    is_filtered = any(typed == heading for typed, _ in options.where)
    if 1 < len(others) <= _MOST_VALUES_TYPED and not is_filtered:
        typed = " ".join(flag("where", f"{heading}={value}") for value in others)
        where = (*options.where, *((heading, value) for value in others))
        raise Question(doubt, [Answer(typed, "to do without them", {"where": where})])
    if others:
        raise FileError(f"{doubt}; add runs" + (", or leave it out" if len(others) > 1 else ""))
    labels = [column for column in runs.roles.others if names_a_run(column.heading)]
    answers = [] if runs.roles.run else [column_answer("run", c.heading) for c in labels]
    answers += pattern_answers([file.path for file in runs.table.files])
    remedy = "add runs, or if the columns are others, give --parameter and --run"
    dead_end = wide_table(runs.table) or SettingsError(f"{doubt}; {remedy}")
    raise Question(doubt, answers, dead_end)


def check_clock(roles: Roles) -> None:
    """Refuse a time that does not count from each run's own start."""
    times = roles.measures.times
    goes_on = roles.table.file_goes_on & (np.diff(roles.labels.ranks) == 0)
    firsts = np.flatnonzero(np.append(True, ~goes_on))  # of each stretch of one file and label
    starts, ends = np.fmin.reduceat(times, firsts), np.fmax.reduceat(times, firsts)
    order = np.argsort(starts)
    are_runs = len(firsts) >= _FEWEST_RUNS and (starts < ends).all()
    are_dates = (starts < ends).any() and starts.min() > max(_A_DATE, 0.8 * ends.max())
    follow_each_other = are_runs and (starts[order][1:] >= ends[order][:-1]).all()
    if are_dates or follow_each_other:
        what = "dates" if are_dates else "a clock that goes on from one run to the next"
        raise FileError(
            f"{roles.table.name}, column {quoted(roles.time.heading)} holds {what}, and a "
            "run's time has to count from its own start; name another column with --time, or "
            "subtract each run's first time"
        )


def note_order(runs: Runs) -> None:
    """Point out a time that never counts up, as the duration of each step would not."""
    if runs.is_scrambled:
        note(
            f"the rows were put in the order of {quoted(runs.roles.time.heading)}, which has to "
            "be the time so far, and not the duration of a step"
        )


def note_pooled_files(runs: Runs) -> None:
    """Point out that the files of one value differ in more than a seed, as stars may hide."""
    table = runs.table
    if runs.roles.run or not runs.parameter.is_from_paths:
        return
    fields = [column for column in table.columns if column.is_from_paths and column.varies]
    for answer in pattern_answers([file.path for file in table.files]):
        assert answer.source
        factors = [name for name in Pattern.of(answer.source).names if role_of(name) != "run"]
        if len(factors) > len(fields):
            note(
                "each file is taken for a run on one problem, but the paths differ in more than "
                f"that; this pattern names all their parts: {answer.typed}"
            )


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
    goal = math.inf if optimum is None else curves.sign * optimum
    is_unsolved = curves.sign * curves.results < goal
    if count := int(np.count_nonzero(is_unsolved & (runs.times[runs.lasts] < curves.length / 2))):
        note(
            f"{plural(count, 'run' if optimum is None else 'unsolved run')} of "
            f"{len(runs.labels):,} ended before half of the full length, {full(curves.length)}; "
            "a run keeps its best from then on"
        )


def note_left_out_instances(runs: Runs) -> None:
    if runs.coverage and (left_out := runs.coverage.left_out()):
        note(left_out)


def note_runtimes(runs: Runs) -> None:
    """Point out a table of runtimes that is being read as curves of one point each."""
    if len(runs.rows) == len(runs.labels) and (answers := solved_answers(runs.table)):
        note(
            "every run has a single row, so no shorter cutoff can be tried; if this is a table of "
            f"runtimes, give {answers[0].typed}, and no --fitness"
        )


def check_suggested(log: Log, *, time: bool, fitness: bool) -> None:
    """Refuse a time or an objective that the user could name, but that should not be suggested."""
    runs = log.runs
    if not log.imported.has_curves:
        return
    if log.seems_to_have_durations:
        raise SettingsError(
            f"{quoted(log.imported.time)} does not count up within a run, so no column holds the "
            "time so far"
        )
    if time and len(runs.times) == len(runs.rates) and not may_be_a_clock(log.imported.time):
        raise SettingsError("every run has a single row, so no column holds the time so far")
    results = runs.fitness[runs.offsets[1:] - 1]
    outcomes = {frozenset(results[own.start : own.stop]) for own in runs.stretches.values()}
    if fitness and len(runs.times) == len(runs.rates) and len(outcomes) == 1:
        raise SettingsError(f"{quoted(log.imported.objective)} is the same for every value")
