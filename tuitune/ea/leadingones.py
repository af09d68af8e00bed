"""Runs on LeadingOnes, drawn from their exact distribution. docs/sampling.md derives the method.

Level i is visited with probability 1/2, and is left after a geometric wait of rate p(1-p)^i,
where p = chi/n. Long climbs are drawn in blocks of levels. All levels of a block wait at the rate
of its first, and the few that are *slow* wait a second time, at their own rate.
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
from tuitune.ea.ladder_shape import LadderShape
from tuitune.ea.run import (
    TRACE_POINTS,
    Floats,
    Ints,
    Run,
    Tick,
    Trace,
    finished_run,
    no_tick,
    trace_of,
)

# Up to this many levels, drawing each one is faster than drawing blocks.
_FEW_LEVELS = 8000
_VISIT_CHANCE = 0.5


class _Leg(NamedTuple):
    """A part of a run, which passes some levels and ends on `level`."""

    level: int
    time: int  # at which that level was reached
    stopped: bool  # the cutoff falls on that level; otherwise it is yet to be drawn
    passed: Ints  # the levels, counted from the leg's first
    left_at: Ints  # when the run had left each of them, counted from the leg's start


class _Layout(NamedTuple):
    """How a leg is cut into blocks. Each array has an entry for each block."""

    offsets: Ints  # its first level, counted from the leg's first
    sizes: Ints
    decays: Floats  # of its first level
    odds_against: Floats  # leaving its first level in one iteration


class _Block(NamedTuple):
    """What was drawn of the levels from `start` up to `stop`."""

    start: int
    stop: int
    visits: int  # to the levels that are not slow
    failures: int  # the iterations that failed during those visits
    slow: Ints  # the slow levels
    slow_waits: Ints  # 0 where the level is not visited


def ladder(n: int, p: float) -> LadderShape:
    return LadderShape(
        floor=0,
        rate=p,
        decay=-math.log1p(-p),
        visit=_VISIT_CHANCE,
        first_visit=_VISIT_CHANCE,
        longer=0.0,
    )


def sample(
    n: int,
    chi: float,
    cutoff: int,
    rng: np.random.Generator,
    traced: bool = True,
    tick: Tick = no_tick,
    block: int | None = None,
    start: int | None = None,
) -> Run:
    """Draw one run, from a random string or from the fitness `start`.

    `block` forces a block length, which tests need to expose errors at small n.
    """
    p = chi / n
    level = start or 0
    slowing = math.exp(-p * level)
    reach = min(n - level, math.log1p(2 * p * p * cutoff * slowing) / p)  # about the levels gained
    if block is None and reach > _FEW_LEVELS:
        # sqrt(4/p) balances blocks against slow levels; the cap leaves enough borders for a trace.
        block = int(min(math.sqrt(4 / p), reach / (1.2 * TRACE_POINTS)))
    # With this margin, one leg nearly always reaches the cutoff.
    leg_length = int(reach + 4 * math.sqrt(reach)) + 16

    levels: list[Ints] = []
    times: list[Ints] = []
    time = 0
    while level < n:
        if level == start:
            leg = _from_a_visit(rng, p, level, cutoff)
        elif not block:
            leg = _by_levels(rng, p, level, min(n, level + leg_length), time, cutoff)
        elif time == 0:
            # Blocks hide single levels, so those up to the initial fitness are drawn one by one.
            leg = _by_levels(rng, p, level, min(n, level + 2), time, cutoff)
        else:
            leg = _by_blocks(rng, p, level, min(n, level + leg_length), time, cutoff, length=block)
        if traced:
            levels.append(level + leg.passed)
            times.append(time + leg.left_at)
        level = leg.level
        time = leg.time
        if leg.stopped:
            break

    trace = _trace(levels, times, last_level=level, complete=not block) if traced else None
    return finished_run(fitness=level, last=time, solved=level == n, cutoff=cutoff, trace=trace)


def _trace(levels: list[Ints], times: list[Ints], last_level: int, complete: bool) -> Trace:
    """Join the levels that each leg passed, and the times at which it left them, into a trace."""
    reached = np.concatenate([*levels, [last_level]])
    reached_at = np.concatenate([[0], *times])
    # Of the levels that were reached in one iteration, only the highest counts.
    is_highest = np.append(reached_at[1:] != reached_at[:-1], values=True)
    return trace_of(reached_at[is_highest], reached[is_highest], complete=complete)


def _rates(p: float, levels: Ints, stream: Stream) -> Floats:
    """Return, for each level, the chance that an iteration leaves it."""
    return p * rounded(np.exp, levels * math.log1p(-p), stream)


# Enough for the default grid, and 9 MB at most.
@lru_cache(maxsize=128)
def _decays(p: float, start: int, stop: int, stream: Stream) -> Floats:
    return decays_of(_rates(p, np.arange(start, stop), stream), stream)


def _by_levels(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int
) -> _Leg:
    """Draw each of the levels from `start` up to `stop`, for a run that enters them at `time`."""
    visited = (rng.random(stop - start) < _VISIT_CHANCE).nonzero()[0]
    return _through(rng, p, visited, start=start, stop=stop, time=time, cutoff=cutoff)


def _from_a_visit(rng: np.random.Generator, p: float, level: int, cutoff: int) -> _Leg:
    """Draw the level on which a run stands at time 0. Unlike any other, it is surely visited."""
    visited = np.zeros(1, dtype=np.int64)
    return _through(rng, p, visited, start=level, stop=level + 1, time=0, cutoff=cutoff)


def _through(
    rng: np.random.Generator,
    p: float,
    visited: Ints,
    *,
    start: int,
    stop: int,
    time: int,
    cutoff: int,
) -> _Leg:
    """Draw the waits on the `visited` levels, which are counted from `start`."""
    decays = _decays(p, start, stop, stream_of(rng))
    left_at = np.add.accumulate(geometric(rng, decays[visited]))
    count = first_true(left_at > cutoff - time)  # of the levels that are left before the cutoff
    if count:
        time += left_at.item(count - 1)
    if count == len(left_at):
        return _Leg(level=stop, time=time, stopped=False, passed=visited, left_at=left_at)
    return _Leg(
        level=start + visited.item(count),
        time=time,
        stopped=True,
        passed=visited[:count],
        left_at=left_at[:count],
    )


# For an incumbent and a challenger, and the few levels at which their blocks start.
@lru_cache(maxsize=8)
def _layout(p: float, start: int, stop: int, length: int, stream: Stream) -> _Layout:
    offsets = np.arange(0, stop - start, length)
    rates = _rates(p, start + offsets, stream)
    return _Layout(
        offsets=offsets,
        sizes=np.minimum(stop - start - offsets, length),
        decays=decays_of(rates, stream),
        odds_against=1 / rates - 1,
    )


def _by_blocks(
    rng: np.random.Generator, p: float, start: int, stop: int, time: int, cutoff: int, length: int
) -> _Leg:
    """Draw the levels from `start` up to `stop` in blocks, for a run that enters them at `time`."""
    layout = _layout(p, start, stop, length, stream_of(rng))
    block_count = len(layout.offsets)

    slow_offsets = _slow_offsets(rng, p, stop - start, length)
    slow = start + slow_offsets
    block_of_slow = slow_offsets // length
    slow_waits = _slow_waits(rng, p, slow, block_decays=layout.decays[block_of_slow])

    plain_counts = layout.sizes - np.bincount(block_of_slow, minlength=block_count)
    visits = binomial(rng, plain_counts, _VISIT_CHANCE)
    failed = failures(rng, visits, layout.odds_against, size=block_count)
    spent = visits + failed
    np.add.at(spent, block_of_slow, slow_waits)
    left_at = np.add.accumulate(spent)

    last = first_true(left_at > cutoff - time)  # the block in which the cutoff falls
    entered_at = time + left_at.item(last - 1) if last else time
    if last == block_count:
        return _Leg(
            level=stop, time=entered_at, stopped=False, passed=layout.offsets, left_at=left_at
        )

    first_level = start + last * length
    in_last = slice(block_of_slow.searchsorted(last), block_of_slow.searchsorted(last + 1))
    last_block = _Block(
        start=first_level,
        stop=min(first_level + length, stop),
        visits=visits.item(last),
        failures=failed.item(last),
        slow=slow[in_last],
        slow_waits=slow_waits[in_last],
    )
    level, reached_at = _refine(rng, last_block, entered_at, cutoff)
    # The block's first level counts as left when the last one is reached.
    left_at[last] = reached_at - time
    return _Leg(
        level=level,
        time=reached_at,
        stopped=True,
        passed=layout.offsets[: last + 1],
        left_at=left_at[: last + 1],
    )


def _slow_offsets(rng: np.random.Generator, p: float, count: int, length: int) -> Ints:
    """Draw which of `count` levels are slow: the j-th of a block is, with chance 1 - (1-p)^j.

    That is the chance that a Poisson process hits a stretch of length j, so the stretches are
    laid end to end and only the hits are drawn.
    """
    decay = -math.log1p(-p)
    points_a_block = length * (length - 1) // 2  # its stretches together: 0 + 1 + 2 + …
    block_count = (count + length - 1) // length
    hits = _poisson_process(rng, end=block_count * points_a_block * decay)
    points = (hits / decay).astype(np.int64)
    blocks = points // max(points_a_block, 1)
    # The j-th stretch of a block begins at its point j(j-1)/2. This solves that for j.
    within = (0.5 + np.sqrt(0.25 + 2 * (points - blocks * points_a_block))).astype(np.int64)
    offsets = blocks * length + within
    kept = offsets < count
    kept[1:] &= offsets[1:] > offsets[:-1]  # a stretch may be hit twice
    return offsets.compress(kept)


def _poisson_process(rng: np.random.Generator, end: float) -> Floats:
    """Draw the hits of a Poisson process of rate 1, from 0 up to `end`."""
    batch = int(end + 4 * math.sqrt(end)) + 4  # nearly always enough
    hits = np.add.accumulate(rng.standard_exponential(batch))
    while hits[-1] < end:
        hits = np.append(hits, hits[-1] + rng.standard_exponential(batch).cumsum())
    return hits[: hits.searchsorted(end)]


def _slow_waits(rng: np.random.Generator, p: float, slow: Ints, block_decays: Floats) -> Ints:
    """Draw the time spent on each slow level, which is 0 if the run does not visit it."""
    stream = stream_of(rng)
    visited = (rng.random(len(slow)) < _VISIT_CHANCE).nonzero()[0]
    own_decays = decays_of(_rates(p, slow[visited], stream), stream)
    block_waits = geometric(rng, block_decays[visited])
    own_waits = geometric(rng, own_decays)
    waits = np.zeros(len(slow), dtype=np.int64)
    waits[visited] = block_waits + own_waits
    return waits


def _refine(rng: np.random.Generator, block: _Block, time: int, cutoff: int) -> tuple[int, int]:
    """Draw the level on which the cutoff falls, and when it was reached, given the block's totals.

    The block is halved again and again. Drawing it afresh would forget that it passes the cutoff.
    """
    low, high = block.start, block.stop
    visits = block.visits
    failed = block.failures
    slow = block.slow.tolist()
    slow_waits = block.slow_waits.tolist()
    while high - low > 1:
        middle = (low + high) // 2
        plain_count = high - low - len(slow)
        early_slow_count = bisect_left(slow, middle)
        early_plain_count = middle - low - early_slow_count
        early_visits = int(rng.hypergeometric(visits, plain_count - visits, early_plain_count))
        early_failed = split(rng, failed, early_visits, visits - early_visits)
        time_at_middle = time + early_visits + early_failed + sum(slow_waits[:early_slow_count])
        if time_at_middle > cutoff:
            high = middle
            visits = early_visits
            failed = early_failed
            slow = slow[:early_slow_count]
            slow_waits = slow_waits[:early_slow_count]
        else:
            low = middle
            time = time_at_middle
            visits -= early_visits
            failed -= early_failed
            slow = slow[early_slow_count:]
            slow_waits = slow_waits[early_slow_count:]
    return low, time
