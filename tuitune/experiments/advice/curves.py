"""Why a cutoff misleads: the mean curves of the best value, and of the one that leads there."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Time
from tuitune.experiments.advice.sources import Source

# The axis goes this far beyond the cutoff and the crossing, if the runs do.
_BEYOND = 2.5
_FEWEST_POINTS = 3
_ROUNDING = 1e-9


class MeanCurve(NamedTuple):
    chi: float
    fitness: Floats


class Rivalry(NamedTuple):
    """The best value, and the leader at one cutoff; or the runner-up, if those are one."""

    cutoff: Time
    times: Floats
    best: MeanCurve
    rival: MeanCurve
    rival_leads: bool
    crossing: float | None  # from when on the best is ahead for good, if it ever was behind
    title: str  # of the fitness


def rivalries(source: Source, cutoffs: list[Time]) -> dict[tuple[Time, str], Rivalry]:
    """Return the best value's curve and its rival's, for each cutoff and metric."""
    values = source.settings.grid.values()
    mean_curve = cache(source.mean_curve)
    best = int(source.regrets.argmin())
    found: dict[tuple[Time, str], Rivalry] = {}
    for ranking in source.rankings(cutoffs):
        by_first_metric = found.get((ranking.cutoff, source.metrics[0]))
        if ranking.is_blind and by_first_metric:
            found[ranking.cutoff, ranking.metric] = by_first_metric
            continue
        # Rank by mean cost. Of equals, the one that is better in real use comes first.
        order = np.lexsort((source.regrets, ranking.means))
        rival = next(int(place) for place in order if place != best)
        found[ranking.cutoff, ranking.metric] = _rivalry(
            source,
            ranking.cutoff,
            best=MeanCurve(values[best], mean_curve(values[best])),
            rival=MeanCurve(values[rival], mean_curve(values[rival])),
            rival_leads=bool(ranking.means[rival] < ranking.means[best]),
        )
    return found


def _rivalry(
    source: Source, cutoff: Time, *, best: MeanCurve, rival: MeanCurve, rival_leads: bool
) -> Rivalry:
    times = source.curve_times
    terms = source.settings.terms
    crossing = _crossing(times, best, rival)
    axis_end = _BEYOND * max(cutoff, crossing or 0)
    count = max(int(np.searchsorted(times, axis_end)) + 1, _FEWEST_POINTS)
    return Rivalry(
        cutoff=cutoff,
        times=times[:count],
        best=best._replace(fitness=best.fitness[:count]),
        rival=rival._replace(fitness=rival.fitness[:count]),
        rival_leads=rival_leads,
        crossing=crossing,
        title=f"mean {terms.result}" if terms.has_curves else "share solved",
    )


def _crossing(times: Floats, best: MeanCurve, rival: MeanCurve) -> float | None:
    """Return when the best overtakes its rival for good; None if it is never behind, or ends so."""
    lead = best.fitness - rival.fitness
    behind = np.flatnonzero(lead < -_ROUNDING * np.abs(best.fitness))
    if len(behind) == 0 or behind[-1] + 1 >= len(times):
        return None
    around = slice(behind[-1], behind[-1] + 2)
    return float(np.interp(0, lead[around], times[around]))
