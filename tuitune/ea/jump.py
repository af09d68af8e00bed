"""Runs on Jump, drawn from their exact law. docs/sampling.md derives the method.

Fitness depends only on the number of ones, k, and each k has its own. So a run visits no k twice:
it waits for one of the improving moves, and makes it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tuitune.ea.draws import (
    USUAL,
    Stream,
    binomial,
    decays_of,
    first_true,
    geometric,
    rounded,
    stream_of,
)
from tuitune.ea.run import Floats, Ints, Run, Tick, finished_run, no_tick, thinned


def fitness_of(n: int, gap: int, ones: Ints) -> Ints:
    return np.where((ones <= n - gap) | (ones == n), gap + ones, n - ones)


def binomial_rows(trials: Ints, p: float, most: int, stream: Stream) -> Floats:
    """[i, j]: the chance of j successes in `trials[i]`, for j up to `most`."""
    successes = np.arange(most)
    ratios = (trials[:, None] - successes).clip(min=0) / (successes + 1) * (p / (1 - p))
    none = rounded(np.exp, trials * math.log1p(-p), stream)
    return np.hstack((none[:, None], ratios)).cumprod(axis=1)


def improving_moves(n: int, gap: int, chi: float, stream: Stream = USUAL) -> Floats:
    """[k, 0]: the chance to jump from k ones to the optimum. [k, j]: to improve by j steps.

    A step is one more one, or inside the gap one fewer. The band is cut where the chance of so many
    flips is below the rounding of doubles; the jump is kept however unlikely it is.
    """
    p, ones = chi / n, np.arange(n + 1)
    band = min(n, int(chi + 9 * math.sqrt(chi)) + 14)
    gained = binomial_rows(n - ones, p, band, stream)
    lost = gained[::-1]
    moves = np.zeros((n + 1, band + 1))
    for steps in range(1, band + 1):
        moves[:, steps] = np.einsum("ij,ij->i", gained[:, steps:], lost[:, :-steps])
    # Losing ones from k is like gaining them from n - k.
    inside = moves[gap - 1 : 0 : -1].copy()
    moves[ones[:, None] + np.arange(band + 1) > n - gap] = 0
    moves[n - gap + 1 : n] = inside
    moves[:, 0] = _jumps(n, p, stream)
    return moves[:n]


def _jumps(n: int, p: float, stream: Stream) -> Floats:
    ones = np.arange(n + 1)
    return rounded(np.exp, (n - ones) * math.log(p) + ones * math.log1p(-p), stream)


@dataclass(frozen=True)
class _Table:
    decays: Floats  # of the sum of the moves: one minus the chance of staying would round to 0
    shares: Floats  # [j, k]: of the moves from k, those up to the j-th
    fitness: Ints


# Enough for the default grid, whose tables take 65 MB at n = 10,000.
@lru_cache(maxsize=32)
def _table(n: int, gap: int, chi: float, stream: Stream) -> _Table:
    totals = improving_moves(n, gap, chi, stream).cumsum(axis=1)
    shares = np.ascontiguousarray((totals[:, :-1] / totals[:, -1:]).T)
    rates = totals[:, -1].clip(max=1 - 2**-53)  # deep in the gap, rounding may carry one past 1
    return _Table(decays_of(rates, stream), shares, fitness_of(n, gap, np.arange(n + 1)))


def _start(rng: np.random.Generator, n: int, gap: int) -> int:
    """Anywhere, the gap included."""
    return int(binomial(rng, n, 0.5))


def sample(
    gap: int,
    n: int,
    chi: float,
    cutoff: int,
    rng: np.random.Generator,
    traced: bool = True,
    tick: Tick = no_tick,
) -> Run:
    table, ones = _table(n, gap, chi, stream_of(rng)), _start(rng, n, gap)
    # A move for every k that the run may visit, at once; then it follows them.
    low, edge, path = max(0, min(ones, n - gap - len(table.shares))), n - gap, [ones]
    moves = np.add.reduce(table.shares[:, low:] <= rng.random(n - low), dtype=np.int8).tobytes()
    while ones < n:
        steps = moves[ones - low]
        ones = n if not steps else ones - steps if ones > edge else ones + steps
        path.append(ones)

    visited = np.array(path)
    left = np.add.accumulate(geometric(rng, table.decays[visited[:-1]]))
    count, trace = first_true(left > cutoff), None
    if traced:
        values = table.fitness[visited[: count + 1]]
        trace = thinned(np.concatenate(([0], left[:count])), values, complete=True)
    last = left.item(count - 1) if count else 0
    return finished_run(table.fitness.item(path[count]), last, path[count] == n, cutoff, trace)
