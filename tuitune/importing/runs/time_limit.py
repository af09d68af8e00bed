"""The limit under which the runs of a table of runtimes were made. It is their full length."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import SettingsError
from tuitune.imported.runs import Runtimes
from tuitune.importing.roles.guesses.cutoff import guess_stop, possible_penalties
from tuitune.importing.roles.guesses.words import says_timed_out
from tuitune.importing.runs.grouping import Runs
from tuitune.text import full, plain_number, quoted

_NEAR_THE_LIMIT = 0.1  # a run may time out this share of the limit too soon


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
    _check(runs, limit, slowest=slowest, time_outs=time_outs)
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
