"""The Markov chain over the number of ones, for OneMax and Jump.

No state is visited twice, so the generating function of each follows from those before it. Up to
some hundreds of iterations an FFT inverts it exactly. Later times are taken in spans that each
reach four times as far; within one the law is smooth, so its lowest frequencies suffice.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.jump import fitness_of, improving_moves
from tuitune.ea.run import Floats, Ints

# Transforms are taken inside the unit circle, so that later times hardly wrap round.
_DAMPING = 22.0
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Chain:
    n: int
    gap: int
    chi: float

    @property
    def size(self) -> int:
        """Of a transform. At a larger n, the law changes within a smaller share of the time."""
        return 1024 if self.n <= 1000 else 2048


class Endings(NamedTuple):
    fitness: Ints  # of the states on which a run may end, rising
    arrived: Floats  # [i, j]: the chance to end on state i, having come there by time j


_moves = lru_cache(maxsize=2)(improving_moves)


@lru_cache(maxsize=4)
def _starts(n: int) -> Floats:
    logs = np.append(0, np.log((n - np.arange(n)) / np.arange(1, n + 1)).cumsum())
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


@lru_cache(maxsize=4096)
def expected_times(chain: Chain) -> tuple[float, float]:
    """The optimisation time from a random start, and from the worst. Both are exact."""
    n, top = chain.n, chain.n - chain.gap
    moves = _moves(n, chain.gap, chain.chi)
    band, rates = moves.shape[1] - 1, moves.sum(axis=1)
    times = np.zeros(n + 1 + band)
    for k in range(top, -1, -1):
        times[k] = (1 + moves[k, 1:] @ times[k + 1 : k + 1 + band]) / rates[k]
    for k in range(top + 1, n):
        reach = min(band, k)
        times[k] = (1 + moves[k, reach:0:-1] @ times[k - reach : k]) / rates[k]
    return float(_starts(n) @ times[: n + 1]), float(times.max())


def horizon(chain: Chain, cutoff: int) -> int:
    """The cutoff, or an earlier time by which the run has all but surely finished."""
    # In each e times the worst expected time, all but 1/e of the runs finish.
    return int(min(cutoff, 60 * expected_times(chain)[1]))


@lru_cache(maxsize=8)
def times_up_to(cutoff: int, size: int, crowded: bool = True) -> Ints:
    """The times at which laws are taken. They crowd before the cutoff, as last improvements do."""
    parts, step = [np.arange(size // 2 + 1)], 4
    while size // 8 * step < cutoff:
        parts.append(np.arange(size // 8 + 1, min(size // 2, cutoff // step) + 1) * step)
        step *= 4
    back = np.geomspace(1, cutoff / 8 + 1, 20 * math.ceil(math.log(cutoff + 1))).astype(np.int64)
    times = np.unique(np.concatenate([*parts, [cutoff], cutoff - back * crowded]))
    return np.asarray(times[times <= cutoff])


@lru_cache(maxsize=4096)
def shortfall(chain: Chain, cutoff: int) -> float:
    """By how much the mean fitness at the cutoff lies below the local optimum's."""
    if horizon(chain, cutoff) < cutoff:
        return -chain.gap
    transform = next(_transforms(chain, cutoff))
    below = chain.n - fitness_of(chain.n, chain.gap, np.arange(transform.low, chain.n + 1))
    return float(below @ transform.at(np.array([cutoff]))[:, 0])


# A forecast meets each value twice in a row, once for each neighbour.
@lru_cache(maxsize=3)
def endings(chain: Chain, cutoff: int, finished_only: bool = False) -> Endings:
    """At the `times_up_to` the cutoff."""
    return endings_at(chain, [times_up_to(cutoff, chain.size)], finished_only)[0]


def endings_at(chain: Chain, several: list[Ints], finished_only: bool = False) -> list[Endings]:
    """For several cutoffs, each given as the times up to it. They share their transforms."""
    n, rates = chain.n, np.append(_moves(chain.n, chain.gap, chain.chi).sum(axis=1), 0)
    ends = {
        k: int(times[np.searchsorted(times, horizon(chain, int(times[-1])))])
        for k, times in enumerate(several)
    }
    found: dict[int, tuple[Ints, Floats]] = {}
    for transform in _transforms(chain, max(ends.values())):
        for k, end in [(k, end) for k, end in ends.items() if end >= transform.first]:
            cutoff = (times := several[k])[-1]
            if k not in found:
                at_end = transform.at(np.array([end]))[:, 0]
                likely = transform.low + np.flatnonzero(at_end > _NEGLIGIBLE)
                states = np.array([n]) if finished_only or end < cutoff else likely
                states = states[np.argsort(fitness_of(n, chain.gap, states))]
                found[k] = states, np.tile(1.0 * (times > end), (len(states), 1))
            states, arrived = found[k]
            span = np.flatnonzero((times >= transform.first) & (times <= min(transform.last, end)))
            # To end on a state, having come by time t, is to be there at t and then to stay.
            stays = np.exp(np.outer(np.log1p(-rates[states]), cutoff - times[span]))
            arrived[:, span] = transform.at(times[span], states) * stays
            if arrived[:, span[0]].sum() < 1e-7 * max(arrived[:, -1].sum(), 1e-3):
                del ends[k]
        if not ends:
            break
    return [
        Endings(fitness_of(n, chain.gap, states), arrived.clip(min=0))
        for _, (states, arrived) in sorted(found.items())
    ]


@dataclass(frozen=True)
class _Transform:
    """Of the chance to stand on each state from `low`, good for times `first` to `last`."""

    values: NDArray[np.complex128]
    low: int
    step: int
    first: int
    last: int

    def at(self, times: Ints, states: Ints | None = None) -> Floats:
        values = self.values if states is None else self.values[states - self.low]
        frequencies = np.arange(values.shape[1])
        size = 2 * int(frequencies[-1])
        # Without a filter, the law's jump at time 0 would ring through all of it.
        window = np.exp(-36 * (2 * frequencies / size) ** 12) if self.step > 1 else 1.0
        ticks, between = np.divmod(times, self.step)
        regular = (between == 0) & (len(times) > 1)
        found = np.empty((len(values), len(times)))
        if regular.any():
            found[:, regular] = np.fft.irfft(values * window, size)[:, ticks[regular]]
        turns = np.exp(2j * np.pi / size * np.outer(frequencies, times[~regular] / self.step))
        weights = np.where(frequencies % (size // 2) == 0, 1, 2) * window / size
        found[:, ~regular] = (values @ (turns * weights[:, None])).real
        return np.asarray(found * np.exp(_DAMPING / size * (times / self.step)) / self.step)


def _transforms(chain: Chain, end: int) -> Iterator[_Transform]:
    """For the span of times that holds `end`, and then for each earlier one."""
    half, step = chain.size // 2, 1
    while half * step < end:
        step *= 4
    while step:
        turns = 2j * np.pi * np.arange(half + 1, dtype=np.complex128)
        exponent = (_DAMPING + turns) / (2.0 * half * step)
        first = half // 4 * step + 1 if step > 1 else 0
        yield _Transform(*_occupancies(chain, exponent), step, first, half * step)
        step //= 4


def _occupancies(
    chain: Chain, exponent: NDArray[np.complex128]
) -> tuple[NDArray[np.complex128], int]:
    """For each state from the lowest that matters: the sum over t of P(there at t) z^t."""
    n, top = chain.n, chain.n - chain.gap
    moves, starts = _moves(n, chain.gap, chain.chi), _starts(n)
    band, rates = moves.shape[1] - 1, moves.sum(axis=1)
    low = max(0, min(int(np.argmax(starts > 1e-18)), top - band))
    z, rest = np.exp(-exponent), -np.expm1(-exponent)
    sums = np.zeros((n + 1 - low, len(z)), dtype=np.complex128)
    # Real weights multiply the real and imaginary parts alike, and far faster as doubles.
    parts = sums.view(np.float64)

    def settle(k: int) -> None:
        """From what flows into a state to what stands on it."""
        sums[k - low] = (starts[k] + z * sums[k - low]) / (rest + rates[k] * z if k < n else rest)

    # From inside the gap, a run moves back towards the local optimum.
    inside, nearest = np.arange(top + 1, n), max(low, top - band)
    lengths = inside - np.arange(nearest, n)[:, None]
    back = np.where((lengths > 0) & (lengths <= band), moves[inside, lengths.clip(0, band)], 0)
    in_gap = parts[top + 1 - low : n - low]
    for k in range(n - 1, top, -1):
        parts[k - low] = back[k - nearest] @ in_gap
        settle(k)
    parts[nearest - low : top + 1 - low] = back[: top + 1 - nearest] @ in_gap
    steps = np.arange(band, 0, -1)
    incoming = moves[(np.arange(low, top + 1)[:, None] - steps).clip(min=0), steps]
    for row in range(top + 1 - low):
        reach = min(band, row)
        parts[row] += incoming[row, band - reach :] @ parts[row - reach : row]
        settle(low + row)
    parts[-1] = moves[low:, 0] @ parts[:-1]
    settle(n)
    return sums, low
