"""Runs on Ridge, drawn from their exact law. docs/sampling.md derives the method.

On an endless ridge, jumps come at a constant rate and have geometric lengths. On the real one the
same jumps are attempted, and those that would pass the optimum are failed iterations.
"""

import math

import numpy as np

from tuitune.ea.draws import failures, first_true, split
from tuitune.ea.run import TRACE_POINTS, Run, Tick, finished_run, no_tick, thinned

_START = np.zeros(1, dtype=np.int64)


def ladder(n: int, p: float) -> tuple[int, float, float, float, float, float]:
    longer = p / (1 - p)  # the chance that a jump is one longer still
    return n, p * math.exp((n - 1) * math.log1p(-p)) / (1 - longer), 0.0, 1 - longer, 1.0, longer


def sample(
    n: int,
    chi: float,
    cutoff: int,
    rng: np.random.Generator,
    traced: bool = True,
    tick: Tick = no_tick,
    stretch: int | None = None,
) -> Run:
    """One run. `stretch` forces how many jumps are drawn as one, for tests at small n."""
    _, rate, *_, longer = ladder(n, chi / n)

    times, positions = [_START], [_START]
    position = time = last = 0
    complete = True
    while position < n and time <= cutoff:
        expected = min((n - position) * (1 - longer), (cutoff - time) * rate)
        jumps = stretch or max(1, int(expected / (1.2 * TRACE_POINTS)))
        complete &= jumps == 1
        stretches = int(1.1 * expected / jumps) + 8
        waits = jumps + failures(rng, jumps, 1 / rate - 1, stretches)
        lengths = jumps + failures(rng, jumps, longer / (1 - longer), stretches)
        waited, gone = np.add.accumulate(waits), np.add.accumulate(lengths)
        whole = min(first_true(waited > cutoff - time), first_true(gone >= n - position))
        if traced and whole:
            times.append(time + waited[:whole])
            positions.append(position + gone[:whole])
        if whole:
            position += gone.item(whole - 1)
            last = time = time + waited.item(whole - 1)
        if whole == stretches:
            continue

        # Halve the stretch that ends the run, given its totals, down to the jump that does.
        wait, length = waits.item(whole), lengths.item(whole)
        while jumps > 1:
            early, late = jumps // 2, jumps - jumps // 2
            early_wait = early + split(rng, wait - jumps, early, late)
            early_length = early + split(rng, length - jumps, early, late)
            if time + early_wait > cutoff or position + early_length >= n:
                jumps, wait, length = early, early_wait, early_length
            else:
                position, time = position + early_length, time + early_wait
                jumps, wait, length, last = late, wait - early_wait, length - early_length, time
        time += wait
        if time <= cutoff and (landing := _land(position, length, n)) > position:
            position, last = landing, time

    trace = None
    if traced:
        if positions[-1][-1] < position:
            times.append(np.array([last]))
            positions.append(np.array([position]))
        trace = thinned(np.concatenate(times), n + np.concatenate(positions), complete=complete)
    return finished_run(n + position, last, position == n, cutoff, trace)


def _land(position: int, length: int, n: int) -> int:
    """A jump past the optimum does not exist, so the run stays where it is."""
    return position + length if position + length <= n else position
