"""Why a cutoff misleads: the mean curves of the best value, and of the one that leads there."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Time
from tuitune.experiments.advice.sources import Source
from tuitune.text import brief

# The axis goes this far beyond the cutoff and the crossing, if the runs do.
_BEYOND = 2.5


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
    summary: str


def rivalries(source: Source, cutoffs: list[Time]) -> dict[tuple[Time, str], Rivalry]:
    """Return one for each cutoff and metric."""
    values, mean_curve = source.settings.grid.values(), cache(source.mean_curve)
    best = int(source.losses.argmin())
    found: dict[tuple[Time, str], Rivalry] = {}
    for way in source.ways(cutoffs):
        by_first_metric = found.get((way.cutoff, source.metrics[0]))
        if way.is_blind and by_first_metric:
            found[way.cutoff, way.metric] = by_first_metric
            continue
        # Of equals, the one that is better in real use comes first.
        rival = next(int(k) for k in np.lexsort((source.losses, way.means)) if k != best)
        found[way.cutoff, way.metric] = _rivalry(
            source,
            way.cutoff,
            best=MeanCurve(values[best], mean_curve(values[best])),
            rival=MeanCurve(values[rival], mean_curve(values[rival])),
            rival_leads=bool(way.means[rival] < way.means[best]),
        )
    return found


def _rivalry(
    source: Source, cutoff: Time, *, best: MeanCurve, rival: MeanCurve, rival_leads: bool
) -> Rivalry:
    times, terms = source.curve_times, source.settings.terms
    lead = best.fitness - rival.fitness
    behind = np.flatnonzero(lead < -1e-9 * np.abs(best.fitness))
    crossing = None
    if len(behind) and behind[-1] + 1 < len(times):
        around = slice(behind[-1], behind[-1] + 2)
        crossing = float(np.interp(0, lead[around], times[around]))
    count = max(int(np.searchsorted(times, _BEYOND * max(cutoff, crossing or 0))) + 1, 3)
    summary = f"The best, {terms.setting(best.chi)}, already leads here, or ties"
    if rival_leads:
        summary = f"{terms.setting(rival.chi)} leads here"
        if crossing and crossing > cutoff:
            about = brief(float(f"{crossing:.2g}"))
            summary += f", but {terms.value(best.chi)} overtakes it at about {about}"
    return Rivalry(
        cutoff=cutoff,
        times=times[:count],
        best=best._replace(fitness=best.fitness[:count]),
        rival=rival._replace(fitness=rival.fitness[:count]),
        rival_leads=rival_leads,
        crossing=crossing,
        title=f"mean {terms.result}" if terms.has_curves else "share solved",
        summary=summary,
    )
