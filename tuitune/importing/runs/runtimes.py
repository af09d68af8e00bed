"""The runs of a table of runtimes, one in each row, and the limit under which they were made."""

from dataclasses import replace

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError, SettingsError
from tuitune.imported.runs import Runtimes
from tuitune.importing.roles.assignment import the_parameter
from tuitune.importing.roles.guesses.cutoff import guess_stop, possible_penalties
from tuitune.importing.roles.guesses.parameter import guess_parameter_of_runtimes, recurring_columns
from tuitune.importing.roles.guesses.words import names_a_problem, says_timed_out
from tuitune.importing.roles.question import Question
from tuitune.importing.roles.roles import Roles
from tuitune.importing.runs.grouping import Runs, runs_by
from tuitune.importing.table.columns import Column
from tuitune.importing.table.values_and_labels import Ranked, labels_within
from tuitune.text import full, plain_number, quoted

# Times that rise at this share of so many steps are those of a curve, and not of repeats.
_RISING_SHARE = 0.95
_TELLING_STEPS = 8
_NEAR_THE_LIMIT = 0.1  # a run may time out this share of the limit too soon


def runs_of_rows(roles: Roles) -> Runs:
    """Make a run of each row. If some share a label, all are labelled by their lines."""
    candidates = (
        [roles.named_parameter] if roles.named_parameter else guess_parameter_of_runtimes(roles)
    )
    _check_one_problem(roles, candidates)
    parameter = the_parameter(roles.table, candidates)
    runs = runs_by(roles, parameter)
    if runs.have_one_row_each:
        return runs
    _check_that_rows_are_repeats(runs)
    lines = Ranked(
        names=[f"line {line}" for line in roles.table.lines.tolist()],
        ranks=np.arange(len(roles.table.lines)),
        is_numeric=False,
    )
    labels = labels_within(roles.instances, lines) if roles.instances else lines
    return runs_by(replace(roles, labels=labels), parameter)


def _check_one_problem(roles: Roles, candidates: list[Column]) -> None:
    for column in recurring_columns(roles):
        if names_a_problem(column.name) and roles.instance is None:
            doubt = f"{roles.table.name}: the runs differ in {quoted(column.name)}"
            parameter = candidates[0].name if len(candidates) == 1 else None
            raise Question(["problem"], doubt, parameter=parameter)


def _check_that_rows_are_repeats(runs: Runs) -> None:
    """Refuse several rows under one label, unless nothing suggests that they are anything else."""
    roles = runs.roles
    at = int(runs.goes_on.argmax())  # the first observation whose run has another
    first, second = runs.rows_from(at)
    doubt = (
        f"{roles.table.places(first, second)} are both of "
        f"{quoted(runs.setting(runs.value_ranks[runs.owners[at]]))}"
    )
    for column, texts in recurring_columns(roles).items():
        if column is not runs.parameter and texts.tells_apart(runs.run_of_row):
            doubt += f", but differ in {quoted(column.name)}"
            raise Question(["problem"], doubt, parameter=runs.parameter.name)
    # Time-outs at one time follow each other too, but do not rise.
    in_time_order = ((np.diff(runs.rows) > 0) & (np.diff(runs.times) > 0))[runs.goes_on]
    is_a_curve = len(in_time_order) >= _TELLING_STEPS and in_time_order.mean() >= _RISING_SHARE
    if roles.run or is_a_curve:
        sign = "have one label" if roles.run else "rise in time as a curve does"
        raise FileError(
            f"{doubt} and {sign}, but with --solved each run has one row; give each a label of "
            "its own, or for curves give --optimum in place of --solved"
        )


def runtimes_and_limit(runs: Runs, given: float | None) -> tuple[Runtimes, float]:
    """Return the runs, none of which takes longer than the limit, and that limit."""
    solved = runs.objectives == 1
    timed_out = says_timed_out(runs.roles.objective)[runs.rows] & ~solved
    slowest = float(runs.times[solved].max(initial=0))
    known = np.isfinite(runs.times) & (runs.times > 0)
    time_outs = runs.times[timed_out & known]
    # If no status says "timeout", the unsolved runs that outlast all solved ones show the limit.
    stops = time_outs if timed_out.any() else runs.times[~solved & known & (runs.times >= slowest)]
    limit = _shown_limit(runs, stops, slowest) if given is None else given
    _check_limit(runs, limit, slowest=slowest, time_outs=time_outs)
    runtimes = Runtimes.of(
        rates=runs.value_ranks.astype(np.float64) + 1,
        times=np.where(timed_out, limit, np.minimum(runs.times, limit)),
        solved=solved,
        instances=runs.instances,
    )
    return runtimes, limit


def _shown_limit(runs: Runs, stops: Floats, slowest: float) -> float:
    """Return the time at which the unsolved runs were stopped, or ask for it."""
    column_name = runs.roles.time.name
    doubt = f"{runs.table.name}: {quoted(column_name)} does not show the limit that the runs had"
    stop = guess_stop(stops, slowest)
    if stop is None:
        raise SettingsError(f"{doubt}; give it with --cutoff, which is {full(slowest)} or more")
    penalties = possible_penalties(column_name, stop=stop, slowest=slowest)
    if penalties:
        limits = " or ".join(f"PAR{each} of {plain_number(stop / each)}" for each in penalties)
        raise SettingsError(
            f"{doubt}: solved ones take up to {full(slowest)}, and the others have {full(stop)}, "
            f"which could be the {limits}; give the limit with --cutoff"
        )
    return stop


def _check_limit(runs: Runs, limit: float, *, slowest: float, time_outs: Floats) -> None:
    """Refuse a limit below the time of a solved run, or well above the usual time-out."""
    if slowest > limit:
        row = runs.rows[((runs.objectives == 1) & (runs.times == slowest)).argmax()]
        raise SettingsError(
            f"{runs.table.place(row, runs.roles.time)}: this run is solved at {full(slowest)}, "
            f"beyond the cutoff of {full(limit)}; give --cutoff the limit that the runs had. "
            "Sessions, sweeps and advice can then try shorter ones"
        )
    if not len(time_outs):
        return
    usual = float(np.median(time_outs))
    if usual < (1 - _NEAR_THE_LIMIT) * limit:
        raise SettingsError(
            f"{runs.table.name}: runs timed out at {full(usual)}, so nobody knows whether they "
            f"would be solved by {full(limit)}; give --cutoff the limit that they had, or keep the "
            "runs of one limit with --where"
        )
