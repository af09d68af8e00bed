"""Runs that were made before, with every improvement, so that they can be cut at any time."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints


class Ends(NamedTuple):
    """How each run stands at one cutoff."""

    sizes: Ints  # its points so far
    fitness: Floats
    last_improvement: Floats
    solved: Flags
    iterations: Floats  # when it stops


class Instances(NamedTuple):
    """The instances of a survey. Every value has runs on each, in the order of `names`."""

    names: tuple[str, ...]
    of_runs: Ints  # each run's place in `names`


@dataclass(frozen=True, eq=False)
class Improvements:
    """The improvements of many runs, laid end to end.

    Run k is of the value `rates[k]`, and has the points from `offsets[k]` up to `offsets[k + 1]`.
    A rate is what is called chi elsewhere. Within a run, both time and fitness only rise.
    """

    rates: Floats  # rising
    offsets: Ints
    times: Floats
    fitness: Floats
    instances: Instances | None = None
    log_ends: Floats | None = None  # when each run was last heard of, if some stopped early

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for array in (self.rates, self.offsets, self.times, self.fitness):
            digest.update(np.ascontiguousarray(array, "<f8").data)
        if self.instances:
            digest.update(np.ascontiguousarray(self.instances.of_runs, "<f8").data)
            digest.update(json.dumps(self.instances.names).encode())
        return digest.hexdigest()

    @cached_property
    def stretches(self) -> dict[float, range]:
        """The numbers of the runs of each value."""
        rates, starts, counts = np.unique(self.rates, return_index=True, return_counts=True)
        return {
            chi: range(start, start + count)
            for chi, start, count in zip(rates.tolist(), starts, counts, strict=True)
        }

    @cached_property
    def worst(self) -> float:
        """The least fitness with which any run begins. A run has it until its first point."""
        return float(self.fitness.min())

    def runs_of(self, chi: float, instance: int | None) -> range:
        """Return the runs of this value: all of them, or those on one instance."""
        stretch = self.stretches[chi]
        if instance is None or self.instances is None:
            return stretch
        instances = self.instances.of_runs[stretch.start : stretch.stop]
        first, end = instances.searchsorted((instance, instance + 1))
        return stretch[first:end]

    def instance_of(self, run: int) -> str | None:
        if self.instances is None:
            return None
        return self.instances.names[int(self.instances.of_runs[run])]

    def ends(self, cutoff: float, optimum: float | None) -> Ends:
        """Return how each run stands at the cutoff. One that is solved stops there."""
        starts = self.offsets[:-1]
        sizes = np.add.reduceat(self.times <= cutoff, starts, dtype=np.int64)
        solved = np.zeros(len(starts), dtype=bool)
        if optimum is not None:
            unsolved_points = np.add.reduceat(self.fitness < optimum, starts, dtype=np.int64)
            solved = unsolved_points < sizes
            sizes = np.minimum(sizes, unsolved_points + 1)
        last = starts + np.maximum(sizes - 1, 0)
        last_improvement = np.where(sizes > 0, self.times[last], 0.0)
        return Ends(
            sizes=sizes,
            fitness=np.where(sizes > 0, self.fitness[last], self.worst),
            last_improvement=last_improvement,
            solved=solved,
            iterations=np.where(solved, last_improvement, float(cutoff)),
        )

    def time_used(self, cutoff: float, optimum: float | None) -> Floats:
        """Return how long each run takes: to the cutoff, the optimum, or the end of its log."""
        stops = self.ends(cutoff, optimum).iterations
        return stops if self.log_ends is None else np.minimum(stops, self.log_ends)

    def points(self, run: int, size: int) -> tuple[Floats, Floats]:
        """Return the times and the fitness of a run's first `size` points."""
        if size == 0:
            return np.zeros(1), np.full(1, self.worst)
        points = slice(self.offsets[run], self.offsets[run] + size)
        return self.times[points], self.fitness[points]


class Runtimes(Improvements):
    """Runs without curves. Each has one point: when it stopped, and 1 if solved or else 0."""

    @classmethod
    def of(
        cls, *, rates: Floats, times: Floats, solved: Flags, instances: Instances | None
    ) -> "Runtimes":
        return cls(
            rates=rates,
            offsets=np.arange(len(rates) + 1, dtype=np.int64),
            times=times,
            fitness=solved.astype(np.float64),
            instances=instances,
        )

    @cached_property
    def worst(self) -> float:
        return 0.0

    def ends(self, cutoff: float, optimum: float | None) -> Ends:
        solved = (self.fitness == 1) & (self.times <= cutoff)
        return Ends(
            sizes=solved.astype(np.int64),
            fitness=solved.astype(np.float64),
            last_improvement=np.where(solved, self.times, 0.0),
            solved=solved,
            iterations=np.minimum(self.times, cutoff),
        )

    def points(self, run: int, size: int) -> tuple[Floats, Floats]:
        """Return the run's start, and also its finish if `size` is 1, as times and fitness."""
        times = np.array([0, self.times[run]])
        fitness = np.array([0.0, 1.0])
        return times[: size + 1], fitness[: size + 1]
