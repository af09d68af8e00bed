"""Runs on LeadingOnes, drawn from their exact law. docs/sampling.md derives the method.

Level i is visited with probability 1/2, and is left after a geometric wait of rate p(1-p)^i.
"""

import math
from bisect import bisect_left
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.draws import (
    Stream,
    binomial,
    decays_of,
    failures,
    first_true,
    geometric,
    rounded,
    split,
    stream_of,
)
from tuitune.ea.run import TRACE_POINTS, Floats, Ints, Run, Tick, finished_run, no_tick, thinned

# Up to this many levels, drawing each one is faster than drawing blocks.
_FEW_LEVELS = 8000


class _Leg(NamedTuple):
    """Part of a run, which passes some levels and ends on `level`."""

    level: int
    time: int  # at which that was reached
    stopped: bool  # there, by the cutoff; otherwise that level is yet to be drawn
    passed: Ints  # counted from the leg's first level
    left: Ints  # when the run had left each of them, counted from the leg's start


class _Block(NamedTuple):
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

    levels, times = [], []
    level = time = stopped = 0
    while level < n and not stopped:
        # Blocks hide single levels, so those up to the initial fitness are drawn one by one.
        if block and time:
            leg = _by_blocks(rng, p, level, min(n, level + span), time, cutoff, block)
        else:
            leg = _by_levels(rng, p, level, min(n, level + (2 if block else span)), time, cutoff)
        if traced:
            levels.append(level + leg.passed)
            times.append(time + leg.left)
        level, time, stopped = leg[:3]

    trace = None
    if traced:
        reached, at = np.concatenate([*levels, [level]]), np.concatenate([[0], *times])
        highest = np.append(at[1:] != at[:-1], True)
        trace = thinned(at[highest], reached[highest], complete=not block)
    return finished_run(level, time, level == n, cutoff, trace)


def _rates(p: float, levels: Ints, stream: Stream) -> Floats:
    return p * rounded(np.exp, levels * math.log1p(-p), stream)


# Enough for the default grid, and 9 MB at most.
@lru_cache(maxsize=128)
def _decays(p: float, start: int, stop: int, stream: Stream) -> Floats:
    return decays_of(_rates(p, np.arange(start, stop), stream), stream)


def _by_levels(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int
) -> _Leg:
    visited = (rng.random(stop - start) < 0.5).nonzero()[0]
    left = np.add.accumulate(geometric(rng, _decays(p, start, stop, stream_of(rng))[visited]))
    count = first_true(left > cutoff - time)
    time += left.item(count - 1) if count else 0
    if count == len(left):
        return _Leg(stop, time, False, visited, left)
    return _Leg(start + visited.item(count), time, True, visited[:count], left[:count])


# For an incumbent and a challenger, and the few levels at which their blocks start.
@lru_cache(maxsize=8)
def _blocks(
    p: float, start: int, stop: int, length: int, stream: Stream
) -> tuple[Ints, Ints, Floats, Floats]:
    """Of each: its offset, its size, and the decay and odds against success of its first level."""
    offsets = np.arange(0, stop - start, length)
    rates = _rates(p, start + offsets, stream)
    sizes = np.minimum(stop - start - offsets, length)
    return offsets, sizes, decays_of(rates, stream), 1 / rates - 1


def _by_blocks(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int, length: int
) -> _Leg:
    offsets, sizes, decays, odds_against = _blocks(p, start, stop, length, stream := stream_of(rng))

    slow = _slow_offsets(rng, p, stop - start, length)
    homes = slow // length
    seen = (rng.random(len(slow)) < 0.5).nonzero()[0]
    own_decays = decays_of(_rates(p, start + slow[seen], stream), stream)
    waits = geometric(rng, np.concatenate((decays[homes[seen]], own_decays)))
    slow_waits = np.zeros(len(slow), dtype=np.int64)
    slow_waits[seen] = waits[: len(seen)] + waits[len(seen) :]

    visits = binomial(rng, sizes - np.bincount(homes, minlength=len(sizes)), 0.5)
    failed = failures(rng, visits, odds_against, len(visits))
    spent = visits + failed
    np.add.at(spent, homes, slow_waits)
    left = np.add.accumulate(spent)

    last = first_true(left > cutoff - time)
    entered = time + (left.item(last - 1) if last else 0)
    if last == len(left):
        return _Leg(stop, entered, False, offsets, left)
    own, low = slice(homes.searchsorted(last), homes.searchsorted(last + 1)), start + last * length
    counts = visits.item(last), failed.item(last)
    drawn = _Block(low, min(low + length, stop), *counts, start + slow[own], slow_waits[own])
    level, reached = _refine(rng, drawn, entered, cutoff)
    # The block's first level counts as left when the last one is reached.
    left[last] = reached - time
    return _Leg(level, reached, True, offsets[: last + 1], left[: last + 1])


def _slow_offsets(rng: np.random.Generator, p: float, count: int, length: int) -> Ints:
    """Which of `count` levels are slow: the j-th of a block is, with probability 1 - (1-p)^j.

    That is the chance that a Poisson process hits a stretch of length j, so the stretches are
    laid end to end and only the hits are drawn.
    """
    decay, a_block = -math.log1p(-p), length * (length - 1) // 2
    end = -(-count // length) * a_block
    batch = int(end * decay + 4 * math.sqrt(end * decay)) + 4
    hits = np.add.accumulate(rng.standard_exponential(batch))
    while (inside := hits.searchsorted(end * decay)) == len(hits):
        hits = np.append(hits, hits[-1] + rng.standard_exponential(batch).cumsum())
    points = (hits[:inside] / decay).astype(np.int64)
    blocks = points // max(a_block, 1)
    within = (0.5 + np.sqrt(0.25 + 2 * (points - blocks * a_block))).astype(np.int64)
    offsets = blocks * length + within
    kept = offsets < count
    kept[1:] &= offsets[1:] > offsets[:-1]
    return offsets.compress(kept)


def _refine(rng: np.random.Generator, block: _Block, time: int, cutoff: int) -> tuple[int, int]:
    """The level on which the cutoff falls, and when it was reached, given the block's totals.

    The block is halved again and again. Drawing it afresh would forget that it passes the cutoff.
    """
    low, high, visits, failed = block.start, block.stop, block.visits, block.failures
    slow, waits = block.slow.tolist(), block.slow_waits.tolist()
    while high - low > 1:
        middle = (low + high) // 2
        early = bisect_left(slow, middle)
        plain, early_plain = high - low - len(slow), middle - low - early
        early_visits = int(rng.hypergeometric(visits, plain - visits, early_plain))
        early_failed = split(rng, failed, early_visits, visits - early_visits)
        at_middle = time + early_visits + early_failed + sum(waits[:early])
        if at_middle > cutoff:
            high, visits, failed, slow = middle, early_visits, early_failed, slow[:early]
        else:
            low, time, slow, waits = middle, at_middle, slow[early:], waits[early:]
            visits, failed = visits - early_visits, failed - early_failed
    return low, time
