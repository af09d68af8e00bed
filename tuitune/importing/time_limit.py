"""The limit under which the runs of a table of runtimes were made. It is their full length."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import SettingsError
from tuitune.imported.runs import Runtimes
from tuitune.importing.headings import penalty_in
from tuitune.importing.outcomes import timed_out_rows
from tuitune.importing.questions import Answer, Question
from tuitune.importing.runs import Runs
from tuitune.text import full, plain_number, quoted

# A run is seldom stopped at the limit exactly. These shares of it still count as the same.
_SAME_LIMIT = 0.02
_NEAR_THE_LIMIT = 0.1
_NEARLY_ALL = 0.9  # this share of the unsolved runs has to stop at the same time
_USUAL_PENALTIES = (10, 2)  # as in PAR10 and PAR2
_MOST_DIGITS = 6  # significant ones, in a limit that counts as round


def runtimes_and_limit(runs: Runs, given: float | None) -> tuple[Runtimes, float]:
    """Return the runs, none of which takes longer than the limit, and that limit."""
    solved = runs.objectives == 1
    timed_out = timed_out_rows(runs.roles.objective)[runs.rows] & ~solved
    slowest = float(runs.times[solved].max(initial=0))
    known = np.isfinite(runs.times) & (runs.times > 0)
    time_outs = runs.times[timed_out & known]
    # If no status says "timeout", the unsolved runs that outlast all solved ones show the limit.
    stops = time_outs if timed_out.any() else runs.times[~solved & known & (runs.times >= slowest)]
    limit = _shown_limit(runs, stops, slowest) if given is None else given
    _check(runs, limit, slowest=slowest, time_outs=time_outs)
    runtimes = Runtimes.of(
        rates=runs.value_ranks.astype(np.float64) + 1,
        times=np.where(timed_out, limit, np.minimum(runs.times, limit)),
        solved=solved,
        instances=runs.instances,
    )
    return runtimes, limit


def _shown_limit(runs: Runs, stops: Floats, slowest: float) -> float:
    """Return the time at which the unsolved runs were stopped. Ask if it may be a penalty."""
    heading = runs.roles.time.heading
    doubt = f"{runs.table.name}: {quoted(heading)} does not show the limit that the runs had"
    dead_end = SettingsError(f"{doubt}; give it with --cutoff, which is {full(slowest)} or more")
    if len(stops) < 2:
        raise dead_end
    usual = float(np.median(stops))
    is_near = abs(stops - usual) <= _SAME_LIMIT * usual
    if np.mean(is_near) < _NEARLY_ALL:
        raise dead_end
    near = stops[is_near]
    stop = _roundest(float(near.min()), within=2 * float(np.ptp(near)), least=slowest)
    stated = penalty_in(heading)
    possible = [stated] if stated else _USUAL_PENALTIES
    # A larger penalty would put the limit below the time of a solved run.
    largest = stop / (slowest or 1)
    penalties = [penalty for penalty in possible if 1 < penalty <= largest]
    if not penalties:
        return stop
    answers = [
        _answer(stop / penalty, f"if an unsolved run is charged {penalty} times the limit")
        for penalty in penalties
    ]
    if not stated:
        answers.append(_answer(stop, "if it really took that long"))
    found = f"solved ones take up to {full(slowest)}, and the others have {full(stop)}"
    raise Question(f"{doubt}: {found}", answers, dead_end)


def _roundest(time: float, *, within: float, least: float) -> float:
    """Return the roundest number that is this near the time, but not below `least`."""
    for digits in range(1, _MOST_DIGITS + 1):
        rounded = float(f"{time:.{digits}g}")
        if rounded >= least and abs(rounded - time) <= within:
            return rounded
    return time


def _answer(limit: float, remark: str) -> Answer:
    return Answer(f"--cutoff {plain_number(limit)}", remark, changes={"cutoff": limit})


def _check(runs: Runs, limit: float, *, slowest: float, time_outs: Floats) -> None:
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
