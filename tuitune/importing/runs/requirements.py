"""Refuses runs that cannot make a survey: too few of a value, or on a clock of no use."""

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing.messages import flag, listing
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.question import Question
from tuitune.importing.roles.roles import Roles
from tuitune.importing.runs.grouping import Runs
from tuitune.text import quoted

# Seconds since 1970 have passed this since the year 2001.
_A_DATE = 1e9
# Unlike a large count, dates begin above this share of the latest of them.
_EARLIEST_DATE_SHARE = 0.8
_FEWEST_RUNS = 4  # that make a survey
_MOST_VALUES_TYPED = 12  # in a message, each with its own --where


def check_repeats(runs: Runs, options: Options) -> None:
    """Refuse a value with a single run."""
    counts = np.bincount(runs.value_ranks)
    lone = [name for name, count in zip(runs.values.names, counts, strict=True) if count < 2]
    if not lone:
        return
    others = [name for name in runs.values.names if name not in lone]
    first_lone_run = int((counts[runs.value_ranks] < 2).argmax())
    its_first_row = runs.rows[runs.firsts[first_lone_run]]
    column_name = runs.parameter.name
    doubt = (
        f"{runs.table.place(its_first_row)}: each value of "
        f"{quoted(column_name)} needs two runs or more, but there is only one of {listing(lone)}"
    )
    if 1 < len(others) <= _MOST_VALUES_TYPED and not options.where:
        typed = " ".join(flag("where", f"{column_name}={value}") for value in others)
        raise SettingsError(f"{doubt}; add runs, or keep the other values with {typed}")
    if others:
        raise FileError(f"{doubt}; add runs")
    # No value has two runs, so the rows contradict what was guessed.
    named = {*options.named_columns(), *runs.table.stated_roles}
    if blanks := [role for role in ("parameter", "run") if role not in named]:
        raise Question(blanks, doubt)
    raise SettingsError(f"{doubt}; add runs")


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
            f"{roles.table.name}, column {quoted(roles.time.name)} holds {what}, and a "
            "run's time has to count from its own start; name another column with --time, or "
            "subtract each run's first time"
        )
