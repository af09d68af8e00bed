"""Guesses the parameter among the columns that have no other role.

Each guess returns the columns that fit best. Only a single one settles the role.
"""

from collections.abc import Callable
from enum import IntEnum
from types import NoneType

import numpy as np

from tuitune.importing import limits
from tuitune.importing.roles.guesses.words import (
    is_no_setting,
    names_a_problem,
    names_an_algorithm,
    role_of,
    says_solved,
)
from tuitune.importing.roles.roles import Roles
from tuitune.importing.table.columns import Column, Ints, Mask, Precedence, Texts

# Fewer rows than this rise in time by chance too often to look like a run.
_ROWS_OF_A_RUN = 3
# A column with a larger share of empty cells is a measurement that is seldom made.
_FEW_GAPS = 0.3


class Evidence(IntEnum):
    """How well the runs come out if a column is the parameter. The higher, the better."""

    ONE_RUN_A_VALUE = 0
    SEVERAL_RUNS_IN_ONE = 1
    ONE_ROW_A_RUN = 2
    REPEATED_TIMES = 3
    SOUND = 4


def guess_parameter(roles: Roles, evidence_for: Callable[[Column], Evidence]) -> list[Column]:
    """Guess it in a table of curves. `evidence_for` puts the rows into runs by a column."""
    best = _candidates(roles)
    if len(best) > 1:
        best = _best_supported(roles, best, evidence_for)
    return [] if len(best) == 1 and _is_contradicted(roles, best[0]) else best


def _is_contradicted(roles: Roles, column: Column) -> bool:
    """Say whether the rows speak against the one candidate that is left."""
    assert column.few_texts
    if max(map(len, column.few_texts.texts)) > limits.MAX_NAME:
        return True
    # The paths may vary a key that was passed over only because some of them lack it.
    keys = [other for other in roles.others if other.precedence == Precedence.PATH]
    is_passed_over = any(not other.files.issuperset(roles.table.files) for other in keys)
    return is_passed_over and not column.is_from_paths


def _best_supported(
    roles: Roles, candidates: list[Column], evidence_for: Callable[[Column], Evidence]
) -> list[Column]:
    evidence = {
        column: evidence_for(column) if _has_repeats(roles, column) else Evidence.ONE_RUN_A_VALUE
        for column in candidates
    }
    best = max(evidence.values())
    candidates = [column for column in candidates if evidence[column] == best]
    # Of those that do as well, the fields of a pattern come before the files' own columns.
    first = min(column.precedence for column in candidates)
    return [column for column in candidates if column.precedence == first]


def guess_parameter_of_runtimes(roles: Roles) -> list[Column]:
    factors = recurring_columns(roles)
    candidates = [
        column
        for column in factors
        if column.few_texts
        and not (role_of(column.name) or is_no_setting(column.name))
        and not (names_a_problem(column.name) or says_solved(column).any())
    ]
    candidates = _preferring(candidates, lambda c: not roles.describes_the_instance(factors[c]))
    candidates = _preferring(candidates, lambda c: factors[c].tells_apart(roles.labels.ranks))
    return _preferring(candidates, lambda c: names_an_algorithm(c.name))


def recurring_columns(roles: Roles) -> dict[Column, Texts]:
    """Return the other columns whose texts recur, as those of a setting or a problem do."""
    factors = {}
    for column in roles.others:
        if column is roles.named_parameter:
            continue
        texts = column.many_texts
        if texts and 2 <= len(texts.texts) <= len(texts.codes) / 2:
            factors[column] = texts
    return factors


def _preferring(columns: list[Column], is_likelier: Callable[[Column], bool]) -> list[Column]:
    """Return the likelier columns, or all of them if none is."""
    return [column for column in columns if is_likelier(column)] or columns


def _candidates(roles: Roles) -> list[Column]:
    """Return the columns that may be the parameter: the likely ones, or else the unlikely."""
    rows_in_runs = _RowsInRuns(roles)
    likely = []
    unlikely = []
    last_resort = []
    for column in roles.others:
        column_name = column.name
        if not (column.few_texts and column.varies) or names_a_problem(column_name):
            continue
        values = column.few_texts.merged
        if is_no_setting(column_name) or rows_in_runs.changes(values) or _counts_up(roles, column):
            continue
        gaps = _share_of_gaps(column, values)
        if roles.describes_the_instance(values):
            unlikely.append(column)  # if it is the parameter, its values share no instance
        elif gaps > 0:
            if gaps < _FEW_GAPS:
                unlikely.append(column)  # it may just have a faulty row
            elif "" not in values.texts:
                last_resort.append(column)  # null may be one of its values
        elif not role_of(column_name):
            likely.append(column)
        # A column that the run's label decides is a total of that run, and is dropped.
        elif not values.is_decided_by(roles.labels.ranks):
            unlikely.append(column)  # such as a number of epochs
    return likely or unlikely or last_resort


def _share_of_gaps(column: Column, values: Texts) -> float:
    """Return the share of the rows whose cell is empty, or is the null of JSON."""
    gaps = ("", "null") if NoneType in column.types else ("",)
    codes = [values.texts.index(gap) for gap in gaps if gap in values.texts]
    return float(np.mean(np.isin(values.codes, codes))) if codes else 0.0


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


def _has_repeats(roles: Roles, column: Column) -> bool:
    """Say whether most values have several runs. A few that lack them are refused later."""
    assert column.few_texts
    values = column.few_texts.merged
    count = len(values.texts)
    labels = roles.labels.ranks
    # Each value gets the label of any one of its rows, and is repeated if it also has another.
    some_label = np.zeros(count, labels.dtype)
    some_label[values.codes] = labels
    repeated = len(np.unique(values.codes[labels != some_label[values.codes]]))
    return count <= limits.MAX_VALUES and 2 * repeated >= count
