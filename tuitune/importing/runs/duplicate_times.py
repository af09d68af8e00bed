"""Explains a time that comes twice in one run: a coarse clock, a restart, or a second run."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import TuituneError
from tuitune.importing.roles.guesses.parameter import Evidence
from tuitune.importing.roles.roles import Roles
from tuitune.importing.runs.grouping import Runs, directions, runs_by
from tuitune.importing.table.columns import Column, Ints, Mask

# In a log that is in order, the time goes back at no more than this share of a run's rows.
_IN_ORDER = 0.2
_NEARLY_ALL = 0.9


def evidence_for(roles: Roles, parameter: Column) -> Evidence:
    """Say how well the runs come out if this column is the parameter."""
    try:
        runs = runs_by(roles, parameter)
    except TuituneError:
        return Evidence.SOUND  # if this column is chosen, the error is reported later
    if second_start(runs) or side_by_side(runs):
        return Evidence.SEVERAL_RUNS_IN_ONE
    if runs.have_one_row_each:
        return Evidence.ONE_ROW_A_RUN
    return Evidence.REPEATED_TIMES if len(runs.clashes) else Evidence.SOUND


def second_start(runs: Runs) -> tuple[int, int] | None:
    """Find the two rows at which a run begins and begins all over again, with other objectives.

    A restart from a checkpoint goes back less far, and a copy of a file has the same objectives.
    """
    if runs.is_in_order:
        return None
    order = np.lexsort((runs.rows, runs.owners))  # as the rows stand in the files
    times = runs.times[order]
    # At a return the time goes back. It is a new start if it goes back to the run's beginning.
    returns = 1 + np.flatnonzero(runs.goes_on & (np.diff(times) < 0))
    firsts = runs.firsts[runs.owners[returns]]
    starts = returns[(times[returns] <= times[firsts]) | (times[returns] < times[firsts + 1])]
    is_suspect = np.isin(runs.owners[starts], runs.owners[runs.clashes])
    # With a clock such as seconds, two runs need not share any time.
    is_ordered = len(returns) <= _IN_ORDER * np.count_nonzero(runs.goes_on)
    if is_ordered and all(directions(runs.objectives, runs.goes_on)):
        is_a_copy = np.isin(order[starts], np.append(runs.ties, runs.ties + 1))
        is_suspect |= ~is_a_copy & _has_rows_on_both_sides(runs, times, starts)
    if not is_suspect.any():
        return None
    start = starts[is_suspect.argmax()]
    rows = runs.rows[order]
    return int(rows[runs.firsts[runs.owners[start]]]), int(rows[start])


def _has_rows_on_both_sides(runs: Runs, times: Floats, starts: Ints) -> Mask:
    """Say of each new start whether two rows stand before it, and it lies within their span."""
    owners = runs.owners[starts]
    has_two_before = starts - runs.firsts[owners] >= 2
    following = np.minimum(starts + 1, runs.lasts[owners])
    # Parts of one run that are given in the wrong order do not reach into each other.
    reaches_in = times[runs.lasts[owners]] > times[runs.firsts[owners]]
    return np.asarray(has_two_before & (following > starts) & reaches_in)


def side_by_side(runs: Runs) -> tuple[int, int] | None:
    """Find runs whose rows take turns: nearly every time comes twice, and no clock parts them."""
    if not len(runs.clashes):
        return None
    is_new_time = np.ones(len(runs.times), bool)
    is_new_time[runs.ties + 1] = False
    time_numbers = is_new_time.cumsum()  # observations of one run and time share a number
    time_count = int(time_numbers[-1])
    if len(np.unique(time_numbers[runs.clashes])) < _NEARLY_ALL * time_count:
        return None
    has_one_time_a_run = time_count == len(runs.labels)
    goes_both_ways = all(directions(runs.objectives, runs.goes_on))
    if has_one_time_a_run or (goes_both_ways and not _has_a_finer_clock(runs)):
        return runs.rows_from(runs.clashes[0])
    return None


def _has_a_finer_clock(runs: Runs) -> bool:
    """Say whether another column rises at every row of each run, as steps do within epochs."""
    for column in runs.roles.others:
        if column.is_numeric:
            steps = np.diff(column.numbers.values[runs.rows])[runs.goes_on]
            if (steps > 0).all():
                return True
    return False
