"""The Markov chain over the number of ones, for OneMax and Jump.

A *state* is a number of ones. On Jump a run climbs to the *local optimum*, at n - gap ones, and
must then jump across the gap to the optimum at n. OneMax is the same chain with a gap of 1.

Expected optimisation times are solved for exactly. Where a run stands at a given time comes from
`ones_transforms.py`. An *ending* is the state at the cutoff together with the time at which the run
came there. The *horizon* is the last time that matters.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.jump import fitness_of, improving_moves
from tuitune.ea.run import Floats, Ints
from tuitune.theory.ones_transforms import SPAN_GROWTH, Transform, transforms

# In worst expected times. In each e of them, all but 1/e of the runs finish.
_HORIZON = 60
_NEGLIGIBLE_STATE = 1e-10
# Earlier spans are skipped once they hold less than this share of the endings. Endings that are
# rare altogether count as if they had the least total.
_NEGLIGIBLE_SHARE = 1e-7
_LEAST_TOTAL = 1e-3
# Extra times crowd into this last share of the cutoff, so many for each factor e in the cutoff.
_CROWDED_SHARE = 1 / 8
_CROWDED_DENSITY = 20


@dataclass(frozen=True)
class Chain:
    n: int
    gap: int
    chi: float

    @property
    def fft_size(self) -> int:
        """The length of a transform. At a larger n, the chances change in less of the time."""
        return 1024 if self.n <= 1000 else 2048


class Endings(NamedTuple):
    fitness: Ints  # of the states on which a run may end, rising
    arrived: Floats  # [i, j]: the chance to end on state i, having come there by time j


class ExpectedTimes(NamedTuple):
    from_random_start: float
    from_worst_start: float


@lru_cache(maxsize=2)
def _moves(chain: Chain) -> Floats:
    """Return at [k, j] the chance to improve by j steps from state k. Column 0 is the jump."""
    return improving_moves(chain.n, chain.gap, chain.chi)


@lru_cache(maxsize=4)
def _starts(n: int) -> Floats:
    """Return the chance to start on each state, which is binomial."""
    ratios = (n - np.arange(n)) / np.arange(1, n + 1)  # of each chance to the one before
    logs = np.append(0, np.log(ratios).cumsum())
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def _transforms(chain: Chain, end: int) -> Iterator[Transform]:
    return transforms(
        _moves(chain), _starts(chain.n), gap=chain.gap, fft_size=chain.fft_size, end=end
    )


@lru_cache(maxsize=4096)
def expected_times(chain: Chain) -> ExpectedTimes:
    """Return the exact expected optimisation times."""
    n = chain.n
    local_optimum = n - chain.gap
    moves = _moves(chain)
    longest_move = moves.shape[1] - 1
    rates = moves.sum(axis=1)
    times = np.zeros(n + 1 + longest_move)  # from each state
    # Up to the local optimum a run gains ones, and inside the gap it loses them.
    for k in range(local_optimum, -1, -1):
        times[k] = (1 + moves[k, 1:] @ times[k + 1 : k + 1 + longest_move]) / rates[k]
    for k in range(local_optimum + 1, n):
        reach = min(longest_move, k)
        times[k] = (1 + moves[k, reach:0:-1] @ times[k - reach : k]) / rates[k]
    return ExpectedTimes(
        from_random_start=float(_starts(n) @ times[: n + 1]),
        from_worst_start=float(times.max()),
    )


def horizon(chain: Chain, cutoff: int) -> int:
    """Return the cutoff, or an earlier time by which the run has all but surely finished."""
    return int(min(cutoff, _HORIZON * expected_times(chain).from_worst_start))


@lru_cache(maxsize=8)
def times_up_to(cutoff: int, fft_size: int, *, crowded: bool = True) -> Ints:
    """Return the times at which distributions are taken: every step of every span, and the cutoff.

    If `crowded`, further times crowd before the cutoff, as last improvements do.
    """
    last_step = fft_size // 2
    covered_steps = last_step // SPAN_GROWTH  # these belong to the span before
    parts = [np.arange(last_step + 1), np.array([cutoff])]
    step = SPAN_GROWTH
    while covered_steps * step < cutoff:
        parts.append(np.arange(covered_steps + 1, min(last_step, cutoff // step) + 1) * step)
        step *= SPAN_GROWTH
    if crowded:
        count = _CROWDED_DENSITY * math.ceil(math.log(cutoff + 1))
        distances = np.geomspace(1, cutoff * _CROWDED_SHARE + 1, count).astype(np.int64)
        parts.append(cutoff - distances)
    times = np.unique(np.concatenate(parts))
    return np.asarray(times[times <= cutoff])


@lru_cache(maxsize=4096)
def shortfall(chain: Chain, cutoff: int) -> float:
    """Return by how much the mean fitness at the cutoff lies below the local optimum's."""
    if horizon(chain, cutoff) < cutoff:
        return -chain.gap
    transform = next(_transforms(chain, cutoff))
    states = np.arange(transform.low, chain.n + 1)
    shortfalls = chain.n - fitness_of(chain.n, chain.gap, states)
    chances = transform.at(np.array([cutoff]))[:, 0]
    return float(shortfalls @ chances)


# A forecast meets each value twice in a row, once for each neighbour.
@lru_cache(maxsize=3)
def endings(chain: Chain, cutoff: int, *, finished_only: bool = False) -> Endings:
    """Return the endings at this cutoff, with a column for each of the `times_up_to` it."""
    times = times_up_to(cutoff, chain.fft_size)
    return endings_at(chain, [times], finished_only=finished_only)[0]


def endings_at(
    chain: Chain, times_by_cutoff: list[Ints], *, finished_only: bool = False
) -> list[Endings]:
    """Return the endings at several cutoffs, each given as the times up to it.

    They share their transforms, which go from the latest span to the earliest.
    """
    rates = np.append(_moves(chain).sum(axis=1), 0)  # a run never leaves the optimum
    tables = [_EndingsTable(chain, times, finished_only=finished_only) for times in times_by_cutoff]
    for transform in _transforms(chain, max(table.end for table in tables)):
        for table in tables:
            if not table.is_complete and table.end >= transform.first:
                table.fill_span(transform, rates)
        if all(table.is_complete for table in tables):
            break
    return [table.endings() for table in tables]


class _EndingsTable:
    """The endings at one cutoff, while they are filled in from the latest span to the earliest."""

    def __init__(self, chain: Chain, times: Ints, *, finished_only: bool) -> None:
        self._chain = chain
        self._times = times
        self._cutoff = int(times[-1])
        # The first of the times that is not before the horizon.
        self.end = int(times[np.searchsorted(times, horizon(chain, self._cutoff))])
        self.is_complete = False
        self._only_optimum = finished_only or self.end < self._cutoff
        # The latest span tells which states matter, so these two wait for it.
        self._states: Ints | None = None
        self._arrived: Floats = np.zeros((0, len(times)))

    def fill_span(self, transform: Transform, rates: Floats) -> None:
        """Fill in the times of this transform. `rates` has the chance to leave each state."""
        times = self._times
        if self._states is None:
            self._states = self._final_states(transform)
            self._arrived = np.zeros((len(self._states), len(times)))
            self._arrived[:, times > self.end] = 1  # by then every run has finished
        span = np.flatnonzero((times >= transform.first) & (times <= min(transform.last, self.end)))
        # To end on a state, having come by time t, is to be there at t and then to stay.
        stays = np.exp(np.outer(np.log1p(-rates[self._states]), self._cutoff - times[span]))
        self._arrived[:, span] = transform.at(times[span], self._states) * stays

        earlier = self._arrived[:, span[0]].sum()
        total = max(self._arrived[:, -1].sum(), _LEAST_TOTAL)
        self.is_complete = bool(earlier < _NEGLIGIBLE_SHARE * total)

    def endings(self) -> Endings:
        assert self._states is not None
        return Endings(fitness=self._fitness(self._states), arrived=self._arrived.clip(min=0))

    def _final_states(self, transform: Transform) -> Ints:
        """Return the states on which a run may end, by rising fitness."""
        if self._only_optimum:
            return np.array([self._chain.n])
        chances = transform.at(np.array([self.end]))[:, 0]
        states = transform.low + np.flatnonzero(chances > _NEGLIGIBLE_STATE)
        return np.asarray(states[np.argsort(self._fitness(states))])

    def _fitness(self, states: Ints) -> Ints:
        return fitness_of(self._chain.n, self._chain.gap, states)
