"""Runs on Jump, drawn from their exact distribution. docs/sampling.md derives the method.

Fitness depends only on the number of ones, k, and each k has its own. So a run visits no k twice:
it waits for one of the improving moves, and makes it. Each bit flips with probability p = chi/n.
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
from tuitune.ea.run import Floats, Ints, Run, Tick, finished_run, no_tick, trace_of

_JUST_BELOW_ONE = 1 - 2**-53


def fitness_of(n: int, gap: int, ones: Ints) -> Ints:
    return np.where((ones <= n - gap) | (ones == n), gap + ones, n - ones)


def binomial_rows(trials: Ints, p: float, most: int, stream: Stream) -> Floats:
    """Return at [i, j] the chance of j successes in `trials[i]`, for j up to `most`."""
    successes = np.arange(most)
    ratios = (trials[:, None] - successes).clip(min=0) / (successes + 1) * (p / (1 - p))
    no_success = rounded(np.exp, trials * math.log1p(-p), stream)
    return np.hstack((no_success[:, None], ratios)).cumprod(axis=1)


def improving_moves(n: int, gap: int, chi: float, stream: Stream = USUAL) -> Floats:
    """Return the chance of each improving move from k ones.

    [k, 0] is that of a jump to the optimum, and [k, j] that of improving by j steps. A step is one
    more one, or inside the gap one fewer. The band of steps is cut where the chance of so many
    flips is below the rounding of doubles; the jump is kept however unlikely it is.
    """
    p = chi / n
    ones = np.arange(n + 1)
    band = min(n, int(chi + 9 * math.sqrt(chi)) + 14)
    gained = binomial_rows(n - ones, p, band, stream)
    lost = gained[::-1]
    moves = np.zeros((n + 1, band + 1))
    for steps in range(1, band + 1):
        moves[:, steps] = np.einsum("ij,ij->i", gained[:, steps:], lost[:, :-steps])
    # Losing ones from k is like gaining them from n - k.
    inside_gap = moves[gap - 1 : 0 : -1].copy()
    passes_edge = ones[:, None] + np.arange(band + 1) > n - gap
    moves[passes_edge] = 0
    moves[n - gap + 1 : n] = inside_gap
    moves[:, 0] = _jumps(n, p, stream)
    return moves[:n]


def _jumps(n: int, p: float, stream: Stream) -> Floats:
    """Return, for each number of ones, the chance to flip all the zeros and nothing else."""
    ones = np.arange(n + 1)
    return rounded(np.exp, (n - ones) * math.log(p) + ones * math.log1p(-p), stream)


@dataclass(frozen=True)
class _Table:
    """What a run needs to know of each number of ones, k."""

    decays: Floats  # of the sum of the moves: one minus the chance of staying would round to 0
    shares: Floats  # [j, k]: the chance that a move from k is one of those up to the j-th
    fitness: Ints


# Enough for the default grid, whose tables take 65 MB at n = 10,000.
@lru_cache(maxsize=32)
def _table(n: int, gap: int, chi: float, stream: Stream) -> _Table:
    totals = improving_moves(n, gap, chi, stream).cumsum(axis=1)
    shares = np.ascontiguousarray((totals[:, :-1] / totals[:, -1:]).T)
    # Deep in the gap, rounding may carry a rate past 1.
    rates = totals[:, -1].clip(max=_JUST_BELOW_ONE)
    return _Table(
        decays=decays_of(rates, stream),
        shares=shares,
        fitness=fitness_of(n, gap, np.arange(n + 1)),
    )


def _start(rng: np.random.Generator, n: int, gap: int) -> int:
    """Draw the number of ones at the start, which may lie inside the gap."""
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
    """Draw one run."""
    table = _table(n, gap, chi, stream_of(rng))
    path = _path(rng, table, n, gap, start=_start(rng, n, gap))
    visited = np.array(path)
    left_at = np.add.accumulate(geometric(rng, table.decays[visited[:-1]]))
    moves_made = first_true(left_at > cutoff)

    trace = None
    if traced:
        times = np.concatenate(([0], left_at[:moves_made]))
        trace = trace_of(times, table.fitness[visited[: moves_made + 1]], complete=True)
    ones = path[moves_made]
    return finished_run(
        fitness=table.fitness.item(ones),
        last=left_at.item(moves_made - 1) if moves_made else 0,
        solved=ones == n,
        cutoff=cutoff,
        trace=trace,
    )


def _path(rng: np.random.Generator, table: _Table, n: int, gap: int, start: int) -> list[int]:
    """Draw the numbers of ones that a run without a cutoff visits, up to the optimum."""
    edge = n - gap  # the most ones outside the gap
    band = len(table.shares)
    lowest = max(0, min(start, edge - band))
    # A move is drawn for every k that the run may visit, at once; then it follows them.
    chances = rng.random(n - lowest)
    moves = np.add.reduce(table.shares[:, lowest:] <= chances, dtype=np.int8).tobytes()

    ones = start
    path = [ones]
    while ones < n:
        steps = moves[ones - lowest]
        if steps == 0:  # the jump to the optimum
            ones = n
        elif ones > edge:
            ones -= steps
        else:
            ones += steps
        path.append(ones)
    return path
