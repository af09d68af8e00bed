"""Runs that were made before, with every improvement, so that they can be cut at any time."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints, Run, Tick, Time, Trace, finished_run, thinned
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

    @cached_property
    def worst(self) -> float:
        """The least fitness with which any run begins. A run has it until its first point."""
        return float(self.fitness.min())

    def ends(self, cutoff: float, optimum: float | None) -> "Ends":
        """Return how each run stands at the cutoff. One that is solved stops there."""
        starts = self.offsets[:-1]
        sizes = np.add.reduceat(self.times <= cutoff, starts, dtype=np.int64)
        solved = np.zeros(len(starts), dtype=bool)
        if optimum is not None:
            unsolved_points = np.add.reduceat(self.fitness < optimum, starts, dtype=np.int64)
            solved = unsolved_points < sizes
            sizes = np.minimum(sizes, unsolved_points + 1)
        last = starts + np.maximum(sizes - 1, 0)
        return Ends(
            sizes=sizes,
            fitness=np.where(sizes > 0, self.fitness[last], self.worst),
            last_improvement=np.where(sizes > 0, self.times[last], 0.0),
            solved=solved,
        )


class Ends(NamedTuple):
    """For each run, at one cutoff."""

    sizes: Ints  # its points so far
    fitness: Floats
    last_improvement: Floats
    solved: NDArray[np.bool_]


class Drawn:
    """A runner that draws one of the value's runs, with replacement."""

    def __init__(
        self, runs: Improvements, cutoff: Time, optimum: float | None, whole: bool
    ) -> None:
        self._runs = runs
        self._as_time = int if whole else float
        self._ends = runs.ends(cutoff, optimum)

    def __call__(
        self, n: int, chi: float, cutoff: Time, rng: np.random.Generator, traced: bool, tick: Tick
    ) -> Run:
        stretch, ends = self._runs.stretches[chi], self._ends
        run = stretch[int(rng.random() * len(stretch))]
        return finished_run(
            fitness=plain_number(float(ends.fitness[run])),
            last=self._as_time(ends.last_improvement[run]),
            solved=bool(ends.solved[run]),
            cutoff=cutoff,
            trace=self._trace(run) if traced else None,
        )

    def _trace(self, run: int) -> Trace:
        runs, size = self._runs, self._ends.sizes[run]
        points = slice(runs.offsets[run], runs.offsets[run] + size)
        times = runs.times[points] if size else np.zeros(1)
        fitness = runs.fitness[points] if size else np.full(1, runs.worst)
        return thinned(times.astype(self._as_time), fitness, complete=True)
