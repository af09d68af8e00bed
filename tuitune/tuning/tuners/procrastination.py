"""Structured Procrastination. This is tuitune's own implementation, after Kleinberg, Leyton-Brown
and Lucier, IJCAI 2017. It uses only what `cost` offers to a user's tuner."""

import heapq
import math
from collections import deque
from fractions import Fraction

from tuitune.tuning.tuners.tuner import Cost, Tuner

_EPSILON = 0.2  # how close to the best the answer is meant to be
_ZETA = 0.1  # the chance with which that guarantee may fail
_DOUBLINGS = 3


class _Candidate:
    """One value: its queue of (repeat, cap), and the latest time of each started repeat."""

    def __init__(self, chi: float, caps: list[float], value_count: int) -> None:
        self.chi = chi
        self.total = Fraction()  # exact, so that rounding breaks no tie
        self._caps = caps
        self._value_count = value_count
        self._times: dict[int, Fraction] = {}
        self._queue: deque[tuple[int, float]] = deque()
        self._repeats_queued = 0

    @property
    def mean(self) -> Fraction:
        return self.total / max(len(self._times), 1)

    def run_next(self, cost: Cost) -> None:
        if not self._repeats_queued:
            self._repeats_queued = self._queue_length(started=1)
            self._queue.extend((repeat, self._caps[0]) for repeat in range(self._repeats_queued))

        repeat, cap = self._queue.popleft()
        time = Fraction(min(cost(self.chi, cutoff=cap, repeat=repeat), cap))
        self.total += time - self._times.get(repeat, 0)
        self._times[repeat] = time
        timed_out = time == cap
        if timed_out and cap < self._caps[-1]:
            next_cap = self._caps[self._caps.index(cap) + 1]
            self._queue.append((repeat, next_cap))

        while len(self._queue) < self._queue_length(started=len(self._times)):
            self._queue.appendleft((self._repeats_queued, cap))
            self._repeats_queued += 1

    def _queue_length(self, started: int) -> int:
        bound = 3 * _DOUBLINGS * self._value_count * started**2 / _ZETA
        return math.ceil(12 / _EPSILON**2 * math.log(bound))


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    """Always run the value that looks quickest, and return the one that has had the most time."""
    first = 0 if start is None else values.index(start)
    caps = _caps(cost.cutoff)
    candidates = [_Candidate(chi, caps, len(values)) for chi in values[first:] + values[:first]]
    by_mean = [(candidate.mean, place) for place, candidate in enumerate(candidates)]
    for _ in range(budget):
        _, place = by_mean[0]
        candidates[place].run_next(cost)
        heapq.heapreplace(by_mean, (candidates[place].mean, place))
    return max(candidates, key=lambda candidate: candidate.total).chi


def _caps(cutoff: float) -> list[float]:
    """Return an eighth, a quarter, a half and all of the cutoff. Whole times are rounded down."""
    parts = [2**doublings for doublings in range(_DOUBLINGS, -1, -1)]
    if isinstance(cutoff, int):
        return sorted({max(cutoff // part, 1) for part in parts})
    return [cutoff / part for part in parts]


TUNER = Tuner(
    name="procrastination",
    title="Procrastination",
    about="It gives short runs to the value that looks quickest, and puts off those that time out.",
    tune=tune,
    needs_time_metric=True,
)
