"""What to expect of a single run on a ladder: when it finishes, and on which level it ends.

Each figure is computed in one of two ways. A run that climbs few levels follows the Markov chain
of `ladder_chain.py`. For one that climbs many, the time to reach a level is nearly normal, and an
Edgeworth expansion gives its distribution.
"""

from functools import lru_cache

import numpy as np

from tuitune.ea.run import Floats, Outcomes
from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.model import NO_FINISH, Curve, Finish

# Smaller chances are taken to be 0.
_NEGLIGIBLE_BOUND = 1e-12
_NEGLIGIBLE_FINISH = 1e-7
_NEGLIGIBLE_ENDING = _NEGLIGIBLE_FINISH / 100

_FINISH_TICKS = 2048
_LEVEL_TICKS = 256
_FINISH_BINS = 1024
# Those bins reach so many standard deviations before and after the mean time.
_SDS_BEFORE = 7
_SDS_AFTER = 8
_MAX_SPACED_LEVELS = 600
_CURVE_POINTS = 512
_BAND = 0.1  # the typical band leaves out this share of the runs on each side
_BAND_SDS = 1.2816  # a normal distribution has that share beyond so many standard deviations


@lru_cache(maxsize=256)
def finish(ladder: Ladder, cutoff: int) -> Finish:
    """Return the chance to finish within the cutoff, and how the time is then distributed."""
    if ladder.finish_bound(cutoff) < _NEGLIGIBLE_BOUND:
        return Finish.never(cutoff, NO_FINISH)
    if ladder_chain.is_needed(ladder, ladder.n):
        clock = ladder_chain.Clock.up_to(ladder_chain.horizon(ladder, cutoff), _FINISH_TICKS)
        times = clock.times
        masses = ladder_chain.last_arrival(ladder, clock)
        method = clock.method
    else:
        times, masses = _finish_by_expansion(ladder, cutoff)
        method = edgeworth.METHOD
    chance = float(masses.sum())
    if chance < _NEGLIGIBLE_FINISH:
        return Finish.never(cutoff, method)
    return Finish.from_masses(chance, times=times, masses=masses.clip(min=0), method=method)


def _finish_by_expansion(ladder: Ladder, cutoff: int) -> tuple[Floats, Floats]:
    """Return the middles of equal bins of time, and the chance to finish in each."""
    mean, sd = ladder.finish_time()
    end = min(cutoff + 0.5, mean + _SDS_AFTER * sd)
    start = min(mean - _SDS_BEFORE * sd, end - sd)
    edges = np.linspace(start, end, _FINISH_BINS + 1)
    # An expansion may dip in its tails, which a true distribution never does.
    finished_by = np.maximum.accumulate(edgeworth.cdf(edges, ladder.cumulants(ladder.n)))
    return (edges[1:] + edges[:-1]) / 2, np.diff(finished_by)


def chances_to_reach(ladder: Ladder, levels: Floats, cutoff: int) -> Floats:
    """Return the chance to be on each level or above at the cutoff, for runs that climb many."""
    return np.minimum.accumulate(edgeworth.cdf(cutoff + 0.5, ladder.cumulants(levels)))


def spaced_levels(low: int, high: int) -> Floats:
    """Return the levels from `low` to `high`, or evenly spaced ones if they are many."""
    count = min(high - low + 1, _MAX_SPACED_LEVELS)
    return np.unique(np.linspace(low, high, count).round())


def _levels_across(low: int, high: int) -> Floats:
    """Return spaced levels across a window: at least two, and without level 0."""
    return spaced_levels(max(min(low, high - 1), 1), high)


@lru_cache(maxsize=4096)
def expected_level(ladder: Ladder, cutoff: int) -> float:
    """Return the mean level at the cutoff, as the sum of the chances to reach each level."""
    low, high = ladder.window(cutoff)
    if ladder_chain.is_needed(ladder, high):
        clock = ladder_chain.Clock.up_to(ladder_chain.horizon(ladder, cutoff), _LEVEL_TICKS)
        total = ladder_chain.arrivals(ladder, high, clock)[1:].sum()
        return float(np.clip(total, 0, ladder.n))
    levels = _levels_across(low, high)
    reached = chances_to_reach(ladder, levels, cutoff)
    # The trapezoid rule fills in the levels between, and the last term makes its area a sum.
    area = np.diff(levels) @ (reached[1:] + reached[:-1]) / 2
    return float(levels[0] + area + (reached[-1] - reached[0]) / 2)


def outcomes(ladder: Ladder, cutoff: int) -> Outcomes:
    """Return the ways in which a run may end, the unsolved ones first."""
    solved = finish(ladder, cutoff)
    if solved.chance < 1:
        levels, times, chances = _unsolved(ladder, cutoff)
    else:
        levels = times = chances = np.zeros(0)
    chances = chances * (1 - solved.chance) / (chances.sum() or 1)
    levels = np.append(levels, np.full(len(solved.times), ladder.n))
    return Outcomes(
        fitness=ladder.floor + levels,
        last_improvement=np.append(times, solved.times),
        solved=levels == ladder.n,
        chances=np.append(chances, solved.chance * solved.weights),
    )


def _unsolved(ladder: Ladder, cutoff: int) -> tuple[Floats, Floats, Floats]:
    """Return the levels on which an unsolved run may end, when it came there, and the chances."""
    low, high = ladder.window(cutoff)
    if ladder_chain.is_needed(ladder, high):
        clock = ladder_chain.Clock.up_to(cutoff, _LEVEL_TICKS)
        endings = ladder_chain.endings(ladder, high, clock)[: ladder.n]
        rows, ticks = np.nonzero(endings > _NEGLIGIBLE_ENDING)
        return rows.astype(np.float64), clock.times[ticks], endings[rows, ticks]
    edges = _levels_across(low, high)
    levels = (edges[:-1] + edges[1:] - 1) / 2
    # Among so many levels, the spread of the last wait plays no part.
    times = (cutoff - 1 / ladder.rates(levels)).clip(min=0)
    return levels, times, -np.diff(chances_to_reach(ladder, edges, cutoff))


@lru_cache(maxsize=64)
def expected_curve(ladder: Ladder, cutoff: int) -> Curve:
    """Return fitness over time, approximated for drawing. The curve ends at the horizon."""
    horizon = ladder_chain.horizon(ladder, cutoff)
    top = ladder.window(horizon).high
    if ladder_chain.is_needed(ladder, top):
        clock = ladder_chain.Clock.up_to(horizon, _LEVEL_TICKS)
        times = clock.times
        # At [m, j], the chance to be above level m by tick j.
        above = ladder_chain.arrivals(ladder, top, clock)[1:].cumsum(axis=1)
        mean = above.sum(axis=0)
        low = (above > 1 - _BAND).sum(axis=0)
        high = (above > _BAND).sum(axis=0)
    else:
        times = np.linspace(0, horizon, _CURVE_POINTS)
        mean, sd = ladder.typical_level(times)
        low = mean - _BAND_SDS * sd
        high = mean + _BAND_SDS * sd

    def fitness_on(levels: Floats) -> Floats:
        return np.asarray(ladder.floor + np.clip(levels, 0.0, ladder.n))

    return Curve(times=times, mean=fitness_on(mean), low=fitness_on(low), high=fitness_on(high))
