"""Runs that were made before, with every improvement, so that they can be cut at any time."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints, Run, Tick, Time, finished_run, thinned
from tuitune.text import plain_number


@dataclass(frozen=True, eq=False)
class Improvements:
    """Run k is of `rates[k]`, and has the points from `offsets[k]` up to `offsets[k + 1]`."""

    rates: Floats  # rising
    offsets: Ints
    times: Floats
    fitness: Floats

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for array in (self.rates, self.offsets, self.times, self.fitness):
            digest.update(np.ascontiguousarray(array, "<f8").data)
        return digest.hexdigest()

    @cached_property
    def stretches(self) -> dict[float, range]:
        """The runs of each value."""
        rates, starts, counts = np.unique(self.rates, return_index=True, return_counts=True)
        return dict(zip(rates.tolist(), map(range, starts, starts + counts), strict=True))

    def ends(self, cutoff: float, optimum: float | None) -> tuple[Ints, NDArray[np.bool_]]:
        """Each run's last point by the cutoff, and whether it is solved. It stops there."""
        starts = self.offsets[:-1]
        last = starts + np.add.reduceat(self.times <= cutoff, starts, dtype=np.int64) - 1
        if optimum is None:
            return last, np.zeros(len(last), dtype=bool)
        first = starts + np.add.reduceat(self.fitness < optimum, starts, dtype=np.int64)
        return np.minimum(last, first), first <= last


class Drawn:
    """A runner that draws one of the value's runs, with replacement."""

    def __init__(
        self, runs: Improvements, cutoff: Time, optimum: float | None, whole: bool
    ) -> None:
        self._runs, self._time = runs, int if whole else float
        self._last, self._solved = runs.ends(cutoff, optimum)

    def __call__(
        self, n: int, chi: float, cutoff: Time, rng: np.random.Generator, traced: bool, tick: Tick
    ) -> Run:
        runs, stretch = self._runs, self._runs.stretches[chi]
        run = stretch[int(rng.random() * len(stretch))]
        last, trace = self._last[run], None
        if traced:
            points = slice(runs.offsets[run], last + 1)
            times = runs.times[points].astype(self._time)
            trace = thinned(times, runs.fitness[points], complete=True)
        fitness, time = plain_number(float(runs.fitness[last])), self._time(runs.times[last])
        return finished_run(fitness, time, bool(self._solved[run]), cutoff, trace)
