"""Runs on LeadingOnes, drawn from their exact law. docs/sampling.md derives the method.

Level i is visited with probability 1/2, and is left after a geometric wait of rate p(1-p)^i.
"""

import math
from dataclasses import dataclass

import numpy as np

from tuitune.ea.draws import binomial, failures, first_true, geometric, rounded, split, stream_of
from tuitune.ea.run import TRACE_POINTS, Floats, Ints, Run, Tick, finished_run, no_tick, thinned

# Up to this many levels, drawing each one is faster than drawing blocks.
_FEW_LEVELS = 8000


@dataclass(frozen=True, slots=True)
class _Leg:
    """Part of a run: fitness `levels[i]` was first reached at iteration `times[i]`."""

    levels: Ints
    times: Ints
    stopped: bool  # by the cutoff, on the last level; otherwise that level is yet to be drawn


@dataclass(frozen=True, slots=True)
class _Block:
    """What was drawn of the levels from `start` up to `stop`."""

    start: int
    stop: int
    visits: int  # to the levels that are not slow
    failures: int  # the iterations that failed during those visits
    slow: Ints
    slow_waits: Ints  # 0 where the level is not visited


def sample(
    n: int,
    chi: float,
    cutoff: int,
    rng: np.random.Generator,
    traced: bool = True,
    tick: Tick = no_tick,
    block: int | None = None,
) -> Run:
    """One run. `block` forces a block length, which tests need to expose errors at small n."""
    p = chi / n
    reach = min(n, math.log1p(2 * p * p * cutoff) / p)
    if block is None and reach > _FEW_LEVELS:
        # sqrt(4/p) balances blocks against slow levels; the cap leaves enough borders for a trace.
        block = int(min(math.sqrt(4 / p), reach / (1.2 * TRACE_POINTS)))
    span = int(reach + 4 * math.sqrt(reach)) + 16

    legs: list[_Leg] = []
    level = time = 0
    while level < n and not (legs and legs[-1].stopped):
        # Blocks hide single levels, so those up to the initial fitness are drawn one by one.
        if block and time:
            leg = _by_blocks(rng, p, level, min(n, level + span), time, cutoff, block)
        else:
            leg = _by_levels(rng, p, level, min(n, level + (2 if block else span)), time, cutoff)
        legs.append(leg)
        level, time = int(leg.levels[-1]), int(leg.times[-1])

    trace = None
    if traced:
        levels = np.concatenate([*(leg.levels[:-1] for leg in legs), [level]])
        times = np.concatenate([*(leg.times[:-1] for leg in legs), [time]])
        highest = np.append(times[1:] != times[:-1], True)
        trace = thinned(times[highest], levels[highest], complete=not block)
    return finished_run(level, time, level == n, cutoff, trace)


def _rates(rng: np.random.Generator, p: float, levels: Ints) -> Floats:
    return p * rounded(np.exp, levels * math.log1p(-p), stream_of(rng))


def _by_levels(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int
) -> _Leg:
    visited = start + (rng.random(stop - start) < 0.5).nonzero()[0]
    times = np.concatenate(([time], geometric(rng, _rates(rng, p, visited)))).cumsum()
    reached = first_true(times > cutoff)
    levels = np.concatenate((visited, [stop]))
    return _Leg(levels[:reached], times[:reached], reached < len(times))


def _by_blocks(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int, length: int
) -> _Leg:
    borders = np.minimum(np.arange(start, stop + length, length), stop)
    rates = _rates(rng, p, borders[:-1])

    slow = start + _slow_offsets(rng, p, stop - start, length)
    homes = (slow - start) // length
    slow_waits = np.zeros(len(slow), dtype=np.int64)
    seen = (rng.random(len(slow)) < 0.5).nonzero()[0]
    waits = geometric(rng, np.concatenate((rates[homes[seen]], _rates(rng, p, slow[seen]))))
    slow_waits[seen] = waits[: len(seen)] + waits[len(seen) :]

    slow_counts = np.bincount(homes, minlength=len(rates))
    slow_before = np.concatenate(([0], slow_counts.cumsum()))
    visits = binomial(rng, borders[1:] - borders[:-1] - slow_counts, 0.5)
    failed = failures(rng, visits, 1 / rates - 1, len(visits))
    times = np.concatenate(([time], visits + failed)).cumsum()
    times += np.concatenate(([0], slow_waits.cumsum()))[slow_before]

    reached = first_true(times > cutoff)
    if reached == len(times):
        return _Leg(borders, times, False)
    last = reached - 1
    own = slice(slow_before[last], slow_before[reached])
    drawn = _Block(
        int(borders[last]),
        int(borders[reached]),
        int(visits[last]),
        int(failed[last]),
        slow[own],
        slow_waits[own],
    )
    level, time = _refine(rng, drawn, int(times[last]), cutoff)
    borders[reached], times[reached] = level, time
    return _Leg(borders[: reached + 1], times[: reached + 1], True)


def _slow_offsets(rng: np.random.Generator, p: float, count: int, length: int) -> Ints:
    """Which of `count` levels are slow: the j-th of a block is, with probability 1 - (1-p)^j.

    That is the chance that a Poisson process hits a stretch of length j, so the stretches are
    laid end to end and only the hits are drawn.
    """
    decay, a_block = -math.log1p(-p), length * (length - 1) // 2
    end = -(-count // length) * a_block
    batch = int(end * decay + 4 * math.sqrt(end * decay)) + 4
    hits = rng.standard_exponential(batch).cumsum()
    while hits[-1] < end * decay:
        hits = np.append(hits, hits[-1] + rng.standard_exponential(batch).cumsum())
    points = (hits[: hits.searchsorted(end * decay)] / decay).astype(np.int64)
    blocks = points // max(a_block, 1)
    within = (0.5 + np.sqrt(0.25 + 2 * (points - blocks * a_block))).astype(np.int64)
    offsets = blocks * length + within
    kept = offsets < count
    kept[1:] &= offsets[1:] > offsets[:-1]
    return np.compress(kept, offsets)


def _refine(rng: np.random.Generator, block: _Block, time: int, cutoff: int) -> tuple[int, int]:
    """The level on which the cutoff falls, and when it was reached, given the block's totals.

    The block is halved again and again. Drawing it afresh would forget that it passes the cutoff.
    """
    low, high, visits, failed = block.start, block.stop, block.visits, block.failures
    slow = list(zip(block.slow.tolist(), block.slow_waits.tolist(), strict=True))
    while high - low > 1:
        middle = (low + high) // 2
        early = [(level, wait) for level, wait in slow if level < middle]
        plain, early_plain = high - low - len(slow), middle - low - len(early)
        early_visits = int(rng.hypergeometric(visits, plain - visits, early_plain))
        early_failed = split(rng, failed, early_visits, visits - early_visits)
        at_middle = time + early_visits + early_failed + sum(wait for _, wait in early)
        if at_middle > cutoff:
            high, visits, failed, slow = middle, early_visits, early_failed, early
        else:
            low, time, slow = middle, at_middle, slow[len(early) :]
            visits, failed = visits - early_visits, failed - early_failed
    return low, time
