"""What to expect of a single run at this n."""

from functools import lru_cache

import numpy as np

from tuitune.ea.run import Floats, Outcomes
from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.model import NO_FINISH, Curve, Finish

_NEGLIGIBLE = 1e-7
_BAND = 0.1  # the typical band leaves out this share of the runs on each side
_BAND_SDS = 1.2816


@lru_cache(maxsize=256)
def finish(ladder: Ladder, cutoff: int) -> Finish:
    never = np.array([float(cutoff)]), np.ones(1)
    if ladder.finish_bound(cutoff) < 1e-12:
        return Finish(0.0, *never, NO_FINISH)
    if ladder_chain.suits(ladder, ladder.n):
        clock = ladder_chain.Clock.up_to(ladder_chain.horizon(ladder, cutoff), 2048)
        times, method = clock.times, clock.method
        masses = ladder_chain.last_arrival(ladder, clock)
    else:
        mean, sd = ladder.finish_time()
        end = min(cutoff + 0.5, mean + 8 * sd)
        edges = np.linspace(min(mean - 7 * sd, end - sd), end, 1025)
        times, method = (edges[1:] + edges[:-1]) / 2, edgeworth.METHOD
        masses = np.diff(np.maximum.accumulate(edgeworth.cdf(edges, ladder.cumulants(ladder.n))))
    chance = float(masses.sum())
    if chance < _NEGLIGIBLE:
        return Finish(0.0, *never, method)
    masses = masses.clip(min=0)
    return Finish(1.0 if chance > 1 - 1e-6 else chance, times, masses / masses.sum(), method)


def reached(ladder: Ladder, levels: Floats, cutoff: int) -> Floats:
    """The chance to stand on each level or above at the cutoff, for runs that climb many."""
    return np.minimum.accumulate(edgeworth.cdf(cutoff + 0.5, ladder.cumulants(levels)))


def spread(low: int, high: int) -> Floats:
    """The levels from `low` to `high`, or evenly spaced ones if they are many."""
    return np.unique(np.linspace(low, high, min(high - low + 1, 600)).round())


@lru_cache(maxsize=4096)
def expected_gain(ladder: Ladder, cutoff: int) -> float:
    """The expected level at the cutoff."""
    low, high = ladder.window(cutoff)
    if ladder_chain.suits(ladder, high):
        clock = ladder_chain.Clock.up_to(ladder_chain.horizon(ladder, cutoff), 256)
        return float(np.clip(ladder_chain.arrivals(ladder, high, clock)[1:].sum(), 0, ladder.n))
    levels = spread(max(min(low, high - 1), 1), high)
    above = reached(ladder, levels, cutoff)
    area = np.diff(levels) @ (above[1:] + above[:-1]) / 2
    return float(levels[0] + area + (above[-1] - above[0]) / 2)


def outcomes(ladder: Ladder, cutoff: int) -> Outcomes:
    solved = finish(ladder, cutoff)
    levels, times, chances = _unsolved(ladder, cutoff) if solved.chance < 1 else np.zeros((3, 0))
    chances = chances * (1 - solved.chance) / (chances.sum() or 1)
    levels = np.append(levels, np.full(len(solved.times), ladder.n))
    return Outcomes(
        ladder.floor + levels,
        np.append(times, solved.times),
        levels == ladder.n,
        np.append(chances, solved.chance * solved.weights),
    )


def _unsolved(ladder: Ladder, cutoff: int) -> tuple[Floats, Floats, Floats]:
    """The levels on which a run may stand, when it came there, and the chances."""
    low, high = ladder.window(cutoff)
    if ladder_chain.suits(ladder, high):
        clock = ladder_chain.Clock.up_to(cutoff, 256)
        joint = ladder_chain.endings(ladder, high, clock)[: ladder.n]
        rows, ticks = np.nonzero(joint > _NEGLIGIBLE / 100)
        return rows.astype(np.float64), clock.times[ticks], joint[rows, ticks]
    edges = spread(max(min(low, high - 1), 1), high)
    levels = (edges[:-1] + edges[1:] - 1) / 2
    # Among so many levels, the spread of the last wait plays no part.
    times = (cutoff - 1 / ladder.rates(levels)).clip(min=0)
    return levels, times, -np.diff(reached(ladder, edges, cutoff))


@lru_cache(maxsize=64)
def expected_curve(ladder: Ladder, cutoff: int) -> Curve:
    """An approximation for drawing. It ends early where runs have all but surely finished."""
    until = ladder_chain.horizon(ladder, cutoff)
    top = ladder.window(until)[1]
    if ladder_chain.suits(ladder, top):
        clock = ladder_chain.Clock.up_to(until, 256)
        above = ladder_chain.arrivals(ladder, top, clock)[1:].cumsum(axis=1)
        times = clock.times
        rows = above.sum(axis=0), (above > 1 - _BAND).sum(axis=0), (above > _BAND).sum(axis=0)
    else:
        times = np.linspace(0, until, 512)
        level, sd = ladder.reach(times)
        rows = level, level - _BAND_SDS * sd, level + _BAND_SDS * sd
    return Curve(times, *(ladder.floor + np.clip(row, 0.0, ladder.n) for row in rows))
