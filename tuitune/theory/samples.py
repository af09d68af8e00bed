"""The runs of one value in a survey, and estimates from them.

A *sample* holds those runs as they stand at the cutoff. An *observation* is one independent figure
from it: a run's, or the mean of all runs on one instance. An *estimate* is a mean with its 95%
interval.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints, Time
from tuitune.imported.runs import Improvements
from tuitune.settings.settings import Settings, can_judge, fitness_span
from tuitune.theory.intervals import Bounds, Interval, mean_and_interval, wilson

# A cutoff this many ranges beyond the slowest run is out of reach, where times have light tails.
_FAR = 5
UNKNOWN = Bounds()


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one value."""

    fitness: Floats
    last_improvement: Ints | Floats
    solved: Flags
    instances: Ints | None = None  # of each run, counted from 0 and rising

    @cached_property
    def chances(self) -> Floats:
        """The weight of each run. Every instance has the same, however many runs it has."""
        if self.instances is None:
            return np.full(len(self.solved), 1 / len(self.solved))
        counts = np.bincount(self.instances)
        return np.asarray(1 / (len(counts) * counts[self.instances]))

    def observations(self, of_runs: Floats | Ints | Flags) -> Floats:
        """Return independent observations: each instance's mean, or else those of the runs."""
        if self.instances is None:
            return np.asarray(of_runs, dtype=np.float64)
        return np.bincount(self.instances, weights=of_runs) / np.bincount(self.instances)

    def drawn_on(self, instances: Ints, rng: np.random.Generator) -> Ints:
        """Return a random run on each of these instances."""
        firsts, counts = self._runs_by_instance
        places = rng.random(instances.shape) * counts[instances]
        return np.asarray(firsts[instances] + places.astype(np.int64))

    @cached_property
    def _runs_by_instance(self) -> tuple[Ints, Ints]:
        """The index of each instance's first run, and the number of its runs."""
        assert self.instances is not None
        counts = np.bincount(self.instances)
        return counts.cumsum() - counts, counts

    def times(self, cutoff: Time, penalty: float = 1) -> Floats:
        """Return each run's time, with an unsolved run counting as `penalty` cutoffs."""
        return np.where(self.solved, self.last_improvement, float(cutoff) * penalty)

    def time_bounds(self, cutoff: Time, fitness: Bounds, penalty: float = 1) -> Bounds:
        """Return what is known of the times of further runs, given the bounds on `fitness`."""
        times = self.times(cutoff)
        # Where fitness may leap any distance, a run may be stuck however fast the others were.
        may_be_stuck = math.isinf(fitness.leap)
        may_fail = may_be_stuck or times.max() + _FAR * np.ptp(times) >= cutoff
        return Bounds(low=0.0, high=float(cutoff) * penalty, leap=math.inf if may_fail else 0.0)


@dataclass(frozen=True)
class Estimate:
    mean: float
    interval: Interval | None

    @property
    def span(self) -> Interval:
        """The interval, or two NaNs if there is none, so that a plot leaves a gap."""
        return self.interval or (math.nan, math.nan)


def fitness_bounds(settings: Settings) -> Bounds:
    """Return what is known of a run's fitness before any run is seen."""
    problem = settings.the_problem
    low, high = fitness_span(settings)
    # A user's function may leap to its optimum from anywhere, and Jump across its gap.
    gap = problem.gap or 0
    return Bounds(
        low=-math.inf if low is None else low,
        high=math.inf if high is None else high,
        leap=gap if problem.span else math.inf,
    )


def samples_of(runs: Improvements, settings: Settings) -> dict[float, Sample]:
    """Return each value's runs as they stand at the cutoff."""
    _, optimum = fitness_span(settings)
    ends = runs.ends(settings.cutoff, optimum)
    samples = {}
    for chi, stretch in runs.stretches.items():
        own = slice(stretch.start, stretch.stop)
        samples[chi] = Sample(
            fitness=ends.fitness[own],
            last_improvement=ends.last_improvement[own],
            solved=ends.solved[own],
            instances=runs.instances.of_runs[own] if runs.instances else None,
        )
    return samples


def estimate(values: Floats, bounds: Bounds = UNKNOWN) -> Estimate:
    mean, interval = mean_and_interval(values, bounds)
    return Estimate(mean, interval)


def share(flags: Flags) -> Estimate:
    """Return the share of the flags that are true, with Wilson's interval."""
    interval = wilson(hits=int(flags.sum()), trials=len(flags))
    return Estimate(float(flags.mean()), interval)


class Estimates(NamedTuple):
    """The figures of each value that has runs. A dictionary is empty if its metric has no say."""

    fitness: dict[float, Estimate]
    solved: dict[float, Estimate]
    par: dict[float, Estimate]


def estimates_of(samples: dict[float, Sample], settings: Settings) -> Estimates:
    """Return the figures of runs that are independent of each other."""
    found = Estimates(fitness={}, solved={}, par={})
    bounds = fitness_bounds(settings)
    cutoff = settings.cutoff
    penalty = settings.penalty
    for chi, sample in samples.items():
        if can_judge(settings, "fitness"):
            found.fitness[chi] = estimate(sample.fitness, bounds)
        if can_judge(settings, "time"):
            found.solved[chi] = share(sample.solved)
            time_bounds = sample.time_bounds(cutoff, bounds, penalty)
            found.par[chi] = estimate(sample.times(cutoff, penalty), time_bounds)
    return found
