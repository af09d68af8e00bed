"""Runs on Ridge, drawn from their exact distribution. docs/sampling.md derives the method.

On an endless ridge, jumps come at a constant rate and have geometric lengths. On the real one the
same jumps are attempted, and those that would pass the optimum are failed iterations.
"""

import math
from typing import NamedTuple

import numpy as np

from tuitune.ea.draws import failures, first_true, split
from tuitune.ea.ladder_shape import LadderShape
from tuitune.ea.run import TRACE_POINTS, Run, Tick, finished_run, no_tick, trace_of

_START = np.zeros(1, dtype=np.int64)


class _Stretch(NamedTuple):
    """Jumps in a row, of which only the totals are drawn."""

    jumps: int
    wait: int  # in iterations
    length: int  # in steps along the ridge


def ladder(n: int, p: float) -> LadderShape:
    """Return how a run climbs. A jump goes one more step with the chance `longer`."""
    longer = p / (1 - p)
    return LadderShape(
        floor=n,
        rate=p * math.exp((n - 1) * math.log1p(-p)) / (1 - longer),
        decay=0.0,
        visit=1 - longer,
        first_visit=1.0,
        longer=longer,
    )


def sample(
    n: int,
    chi: float,
    cutoff: int,
    rng: np.random.Generator,
    traced: bool = True,
    tick: Tick = no_tick,
    stretch: int | None = None,
    start: int | None = None,
) -> Run:
    """Draw one run, from all zeros or from the fitness `start`.

    `stretch` forces how many jumps are drawn as one, for tests at small n.
    """
    shape = ladder(n, chi / n)
    rate = shape.rate
    longer = shape.longer

    position = 0 if start is None else start - n
    times = [_START]
    positions = [_START + position]
    time = 0
    last_improvement = 0
    complete = True  # the trace has every jump
    while position < n and time <= cutoff:
        expected_jumps = min((n - position) * (1 - longer), (cutoff - time) * rate)
        # Stretches are short enough to fill a trace. There are some more than the run is expected
        # to need, so that one round of this loop nearly always ends it.
        jumps = stretch or max(1, int(expected_jumps / (1.2 * TRACE_POINTS)))
        stretch_count = int(1.1 * expected_jumps / jumps) + 8
        if jumps != 1:
            complete = False
        waits = jumps + failures(rng, jumps, odds_against=1 / rate - 1, size=stretch_count)
        lengths = jumps + failures(
            rng, jumps, odds_against=longer / (1 - longer), size=stretch_count
        )
        waited = np.add.accumulate(waits)
        gone = np.add.accumulate(lengths)

        # So many stretches end within the cutoff, and short of the optimum.
        whole = min(first_true(waited > cutoff - time), first_true(gone >= n - position))
        if whole:
            if traced:
                times.append(time + waited[:whole])
                positions.append(position + gone[:whole])
            position += gone.item(whole - 1)
            time += waited.item(whole - 1)
            last_improvement = time
        if whole == stretch_count:
            continue

        # Halve the next stretch, given its totals, down to the jump that passes either limit.
        final = _Stretch(jumps=jumps, wait=waits.item(whole), length=lengths.item(whole))
        while final.jumps > 1:
            early, late = _halves(rng, final)
            if time + early.wait > cutoff or position + early.length >= n:
                final = early
            else:
                position += early.length
                time += early.wait
                last_improvement = time
                final = late
        time += final.wait
        landing = _land(position, final.length, n)
        if time <= cutoff and landing > position:
            position = landing
            last_improvement = time

    trace = None
    if traced:
        if positions[-1][-1] < position:
            times.append(np.array([last_improvement]))
            positions.append(np.array([position]))
        trace = trace_of(np.concatenate(times), n + np.concatenate(positions), complete=complete)
    return finished_run(
        fitness=n + position,
        last=last_improvement,
        solved=position == n,
        cutoff=cutoff,
        trace=trace,
    )


def _halves(rng: np.random.Generator, stretch: _Stretch) -> tuple[_Stretch, _Stretch]:
    """Draw the totals of the stretch's early and late half."""
    early_jumps = stretch.jumps // 2
    late_jumps = stretch.jumps - early_jumps
    # Each jump takes at least one iteration and one step. Only the rest is shared by chance.
    wait = early_jumps + split(rng, stretch.wait - stretch.jumps, early_jumps, late_jumps)
    length = early_jumps + split(rng, stretch.length - stretch.jumps, early_jumps, late_jumps)
    early = _Stretch(jumps=early_jumps, wait=wait, length=length)
    late = _Stretch(jumps=late_jumps, wait=stretch.wait - wait, length=stretch.length - length)
    return early, late


def _land(position: int, length: int, n: int) -> int:
    """Return the position after a jump. One past the optimum does not exist, and goes nowhere."""
    return position + length if position + length <= n else position
