"""Finds the parameter among the columns that have no other role. A guess needs evidence."""

from enum import IntEnum

import numpy as np

from tuitune.errors import TuituneError
from tuitune.importing import limits
from tuitune.importing.dead_ends import nothing_to_compare
from tuitune.importing.headings import (
    is_no_setting,
    may_label_runs,
    names_a_problem,
    names_a_run,
    role_of,
)
from tuitune.importing.instances import is_decided_by
from tuitune.importing.patterns import Pattern
from tuitune.importing.proposals import pattern_answers
from tuitune.importing.questions import Question
from tuitune.importing.repeats import second_start, side_by_side
from tuitune.importing.roles import Roles, check_that_all_files_have, which
from tuitune.importing.runs import runs_by
from tuitune.importing.table import Column, Ints, Mask, Texts
from tuitune.text import quoted

# Fewer rows than this rise in time by chance too often to look like a run.
_ROWS_OF_A_RUN = 3
# A column with a larger share of empty cells is a measurement that is seldom made.
_FEW_GAPS = 0.3


class _Evidence(IntEnum):
    """How well the runs come out if a column is the parameter. The higher, the better."""

    ONE_RUN_A_VALUE = 0
    SEVERAL_RUNS_IN_ONE = 1
    ONE_ROW_A_RUN = 2
    REPEATED_TIMES = 3
    SOUND = 4


def find_parameter(roles: Roles) -> Column:
    if roles.named_parameter:
        return roles.named_parameter
    candidates = _candidates(roles)
    if len(candidates) > 1:
        evidence = {column: _evidence(roles, column) for column in candidates}
        best = max(evidence.values())
        candidates = [column for column in candidates if evidence[column] == best]
        # Of those that do as well, the fields of a pattern come before the files' own columns.
        first = min(column.precedence for column in candidates)
        candidates = [column for column in candidates if column.precedence == first]
    if not candidates:
        raise no_parameter(roles)
    if len(candidates) > 1:
        raise _which_of(roles, candidates)
    check_that_all_files_have(roles.table, candidates[0], "parameter")
    return candidates[0]


def _candidates(roles: Roles) -> list[Column]:
    """Return the columns that may be the parameter: the likely ones, or else the unlikely."""
    rows_in_runs = _RowsInRuns(roles)
    likely = []
    unlikely = []
    for column in roles.others:
        heading = column.heading
        if not (column.few_texts and column.varies) or names_a_problem(heading):
            continue
        values = column.few_texts.merged
        if is_no_setting(heading) or rows_in_runs.changes(values) or _counts_up(roles, column):
            continue
        gaps = _share_of_gaps(values)
        if roles.describes_the_instance(values):
            unlikely.append(column)  # if it is the parameter, its values share no instance
        elif gaps > 0:
            if gaps < _FEW_GAPS:
                unlikely.append(column)  # it may just have a faulty row
        elif not role_of(heading):
            likely.append(column)
        # A column that the run's label decides is a total of that run, and is dropped.
        elif not is_decided_by(roles.labels.ranks, values):
            unlikely.append(column)  # such as a number of epochs
    return likely or unlikely


def _share_of_gaps(values: Texts) -> float:
    """Return the share of the rows whose cell is empty."""
    if "" not in values.texts:
        return 0.0
    return float(np.mean(values.codes == values.texts.index("")))


class _RowsInRuns:
    """The rows in stretches that look like runs: of one file and label, and rising in time."""

    def __init__(self, roles: Roles) -> None:
        files = roles.table.file_numbers
        labels = roles.labels.ranks
        self._order: Ints = np.lexsort((labels, files))
        is_same = (np.diff(files[self._order]) == 0) & (np.diff(labels[self._order]) == 0)
        self._has_same_label: Mask = is_same
        self._goes_on: Mask = is_same & (np.diff(roles.measures.times[self._order]) > 0)

    def changes(self, values: Texts) -> bool:
        """Say whether the column changes within runs, as a clock or a measurement does."""
        stretch_count = len(self._order) - np.count_nonzero(self._goes_on)
        if len(self._order) < _ROWS_OF_A_RUN * stretch_count:
            return False
        changes = self._has_same_label & (np.diff(values.codes[self._order]) != 0)
        within = np.count_nonzero(changes & self._goes_on)
        return bool(within > 0 and 2 * within >= np.count_nonzero(changes))


def _counts_up(roles: Roles, column: Column) -> bool:
    """Say whether the column rises with the time under every label, in whatever order rows are."""
    assert column.few_texts
    labels = roles.labels.ranks
    times = roles.measures.times
    fewest_rows = _ROWS_OF_A_RUN * len(roles.labels.names)
    most_rows = len(roles.labels.names) * len(column.few_texts.texts)
    may_count_the_rows = fewest_rows <= len(times) <= most_rows
    if not (may_count_the_rows and column.is_numeric):
        return False
    order = np.lexsort((times, labels))
    rises = (np.diff(times[order]) > 0) & (np.diff(column.numbers.values[order]) > 0)
    return bool(rises[np.diff(labels[order]) == 0].all())


def _evidence(roles: Roles, column: Column) -> _Evidence:
    assert column.few_texts
    if not _has_repeats(roles, column.few_texts.merged):
        return _Evidence.ONE_RUN_A_VALUE
    try:
        runs = runs_by(roles, column)
    except TuituneError:
        return _Evidence.SOUND  # its fault is told if it is the one
    if second_start(runs) or side_by_side(runs):
        return _Evidence.SEVERAL_RUNS_IN_ONE
    if runs.have_one_row_each:
        return _Evidence.ONE_ROW_A_RUN
    return _Evidence.REPEATED_TIMES if len(runs.clashes) else _Evidence.SOUND


def _has_repeats(roles: Roles, values: Texts) -> bool:
    """Say whether most values have several runs. A few that lack them are a fault to be told."""
    count = len(values.texts)
    labels = roles.labels.ranks
    # Each value gets the label of any one of its rows, and is repeated if it also has another.
    some_label = np.zeros(count, labels.dtype)
    some_label[values.codes] = labels
    repeated = len(np.unique(values.codes[labels != some_label[values.codes]]))
    return count <= limits.MAX_VALUES and 2 * repeated >= count


def _which_of(roles: Roles, candidates: list[Column]) -> Question:
    """Ask for the parameter. In a single file without labels, one candidate is the run."""
    by_count = sorted(candidates, key=lambda c: len(c.few_texts.texts) if c.few_texts else 0)
    if roles.run is None and len(roles.table.files) == 1:
        return which("run", [*_likely_labels(roles), *reversed(by_count)], roles.table)
    # Numbers are more often tuned than names, which are more often those of problems.
    likeliest = sorted(by_count, key=lambda column: not column.is_numeric)
    question = which("parameter", likeliest, roles.table)
    if not any(column.is_from_paths for column in roles.table.columns):
        patterns = pattern_answers([file.path for file in roles.table.files])
        question.answers = [*question.answers, *patterns]
    return question


def _likely_labels(roles: Roles) -> list[Column]:
    return [column for column in roles.others if names_a_run(column.heading) and column.varies]


def no_parameter(roles: Roles) -> Question:
    """Ask for a pattern that finds the parameter in the paths, since no column holds it."""
    table = roles.table
    taken = {"time": roles.time, "result": roles.objective, "run": roles.run}
    words = [f"{quoted(column.heading)} as the {role}" for role, column in taken.items() if column]
    dead_end = nothing_to_compare(table, taken=", ".join(words))
    answers = pattern_answers([file.path for file in table.files])
    doubt = f"{table.name}: no column holds the parameter, so it may be in the paths"
    # If the paths hold more than a seed and no pattern works, report why the pattern fails.
    fields = Pattern.of(answers[0].source or "").names if answers else []
    paths_hold_more = not all(may_label_runs(name) for name in fields)
    paths_are_unread = not any(file.fields for file in table.files)
    if paths_hold_more and paths_are_unread:
        return Question(doubt, answers)
    return Question(doubt, answers, dead_end)
