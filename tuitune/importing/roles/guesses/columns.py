"""Guesses the columns of the time, the objective and the runs' labels.

Each guess returns the columns that fit best. Only a single one settles the role.
"""

import numpy as np

from tuitune.importing.roles.guesses.words import (
    fitting,
    may_be_a_clock,
    may_label_runs,
    mentions_a_time,
    names_an_identifier,
    names_an_outcome,
    penalty_in,
    role_of,
)
from tuitune.importing.table.columns import Column, Precedence
from tuitune.importing.table.table import Table

# Shares of a column's changes that are rises. Where a run begins, even a clock falls.
_COUNTS_UP = 0.6
_SURELY_COUNTS_UP = 0.75


def guess_time(table: Table, unused: list[Column]) -> list[Column]:
    """Guess the time so far, in a table of curves."""
    own = _candidates_for_the_time(table, unused)
    best = fitting("time", own)
    if len(best) != 1 or _share_of_rises(table, best[0]) >= _COUNTS_UP:
        return best
    # A column such as "time" may hold the duration of each step, beside the true clock.
    # If no clock counts up, the rows are just in another order.
    clocks = [column for column in own if may_be_a_clock(column.name)]
    if any(_share_of_rises(table, column) >= _SURELY_COUNTS_UP for column in clocks):
        return []
    return best


def guess_runtime(table: Table, unused: list[Column]) -> list[Column]:
    """Guess the time in a table of runtimes, where it does not count up."""
    own = [column for column in _candidates_for_the_time(table, unused) if column.varies]
    usual = [column for column in own if role_of(column.name) == "time"]
    return usual or [column for column in own if penalty_in(column.name)]


def guess_objective(table: Table, unused: list[Column]) -> list[Column]:
    own = [column for column in _in_all_files(table, unused) if not column.is_from_paths]
    if best := fitting("fitness", own):
        return best
    files_agree = _in_all_files(table, table.columns) == table.columns
    is_flat = not any(column.is_nested for column in table.columns)
    is_the_only_one_left = files_agree and is_flat and len(own) == 1
    return own if is_the_only_one_left and _may_be_an_objective(own[0]) else []


def guess_run(table: Table, unused: list[Column]) -> list[Column]:
    """Guess the labels of the runs. If no column fits, each file is taken for a run."""
    shared = _in_all_files(table, unused)
    for precedence in Precedence:
        best = fitting("run", [column for column in shared if column.precedence == precedence])
        if precedence != Precedence.FILE:
            best = [column for column in best if column.varies]
        if best:
            return best
    return []


def _in_all_files(table: Table, columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.files.issuperset(table.files)]


def _candidates_for_the_time(table: Table, unused: list[Column]) -> list[Column]:
    """Return the files' own columns. Those that some files lack count if no other is a clock."""
    shared = _in_all_files(table, unused)
    has_a_clock = any(may_be_a_clock(column.name) for column in shared)
    return [column for column in (shared if has_a_clock else unused) if not column.is_from_paths]


def _may_be_an_objective(column: Column) -> bool:
    other_meanings = (may_label_runs, names_an_identifier, names_an_outcome, mentions_a_time)
    if any(has_it(column.name) for has_it in other_meanings):
        return False
    return column.is_numeric and column.varies


def _share_of_rises(table: Table, column: Column) -> float:
    """Return how often the column rises when it changes from one row to the next, or 0."""
    if not column.is_numeric:
        return 0.0
    changes = table.changes_in(column)
    return float(np.mean(changes > 0)) if len(changes) else 0.0
