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
# Unlike a large count, dates begin above this share of the latest of them.
_EARLIEST_DATE_SHARE = 0.8
_FEWEST_RUNS = 4  # that make a survey
_MOST_VALUES_TYPED = 12  # in a suggestion, each with its own --where


def check_repeats(runs: Runs, options: Options) -> None:
    """Refuse a value with a single run."""
    counts = np.bincount(runs.value_ranks)
    lone = [name for name, count in zip(runs.values.names, counts, strict=True) if count < 2]
    if not lone:
        return
    others = [name for name in runs.values.names if name not in lone]
    first_lone_run = int((counts[runs.value_ranks] < 2).argmax())
    its_first_row = runs.rows[runs.firsts[first_lone_run]]
    heading = runs.parameter.heading
    doubt = (
        f"{runs.table.place(its_first_row)}: each value of "
        f"{quoted(heading)} needs two runs or more, but there is only one of {listing(lone)}"
    )
    if 1 < len(others) <= _MOST_VALUES_TYPED and not options.filters(heading):
        typed = " ".join(flag("where", f"{heading}={value}") for value in others)
        where = options.where + tuple((heading, value) for value in others)
        raise Question(doubt, [Answer(typed, "to do without them", changes={"where": where})])
    if len(others) > 1:
        raise FileError(f"{doubt}; add runs, or leave it out")
    if others:
        raise FileError(f"{doubt}; add runs")
    # No value has two runs, so the runs were probably not told apart.
    answers = []
    if runs.roles.run is None:
        labels = [column for column in runs.roles.others if names_a_run(column.heading)]
        answers += [column_answer("run", column.heading) for column in labels]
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
    takes_time = starts < ends
    are_dates = takes_time.any() and starts.min() > max(_A_DATE, _EARLIEST_DATE_SHARE * ends.max())
    are_runs = len(firsts) >= _FEWEST_RUNS and takes_time.all()
    order = np.argsort(starts)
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
    """Point out that the files of one value differ in more than a seed, which a * can hide."""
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
    """Point out values that are names and not numbers, and names that differ only in case."""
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
    twins = [name for name in names if folded.count(name.casefold()) > 1]
    if twins:
        note(f"{listing(twins)} differ only in letter case, and are taken as different values")


def note_early_ends(runs: Runs, curves: Curves, optimum: float | None) -> None:
    goal = math.inf if optimum is None else curves.sign * optimum
    is_unsolved = curves.sign * curves.results < goal
    ends_early = runs.times[runs.lasts] < curves.length / 2
    if count := int(np.count_nonzero(is_unsolved & ends_early)):
        noun = "run" if optimum is None else "unsolved run"
        note(
            f"{plural(count, noun)} of {len(runs.labels):,} ended before half of the full length, "
            f"{full(curves.length)}; a run keeps its best from then on"
        )


def note_left_out_instances(runs: Runs) -> None:
    if runs.coverage and (left_out := runs.coverage.left_out()):
        note(left_out)


def note_runtimes(runs: Runs) -> None:
    """Point out a table of runtimes that is being read as curves of one point each."""
    if runs.have_one_row_each and (answers := solved_answers(runs.table)):
        note(
            "every run has a single row, so no shorter cutoff can be tried; if this is a table of "
            f"runtimes, give {answers[0].typed}, and no --fitness"
        )


def check_suggested(log: Log, *, time: bool, fitness: bool) -> None:
    """Refuse a time or an objective that the user could name, but that should not be suggested.

    `time` and `fitness` say which of the two is being suggested.
    """
    runs = log.runs
    if not log.imported.has_curves:
        return
    if log.seems_to_have_durations:
        raise SettingsError(
            f"{quoted(log.imported.time)} does not count up within a run, so no column holds the "
            "time so far"
        )
    has_one_point_a_run = len(runs.times) == len(runs.rates)
    if time and has_one_point_a_run and not may_be_a_clock(log.imported.time):
        raise SettingsError("every run has a single row, so no column holds the time so far")
    results = runs.fitness[runs.offsets[1:] - 1]
    results_by_value = {frozenset(results[own.start : own.stop]) for own in runs.stretches.values()}
    if fitness and has_one_point_a_run and len(results_by_value) == 1:
        raise SettingsError(f"{quoted(log.imported.objective)} is the same for every value")
