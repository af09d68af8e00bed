"""What is known of single runs on one problem, at one size and cutoff.

A *model* answers questions about the runs of any value χ, from theory or from a survey. A run
*finishes* when it reaches the optimum. The *fittest* value has the highest mean fitness at the
cutoff, and the *fastest* has the least mean optimisation time. The *best* is the fittest, until the
cutoff is so long that the fastest all but surely finishes.

Distributions of time count whole *ticks*. In a theory these are iterations, and a survey with
fractional times has many to a unit. An argument named `tick` is something else: it reports
progress.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Outcomes, Tick, Time, no_tick
from tuitune.tuning.grid import Grid

# From this chance of finishing on, the best value is the fastest.
SURELY = 0.99
# A computed chance above this is taken to be 1.
CERTAIN = 1 - 1e-6
NO_FINISH = "tail bound: no run finishes"
_MIN_REPORTED_CHANCE = 1e-9
_MAX_SPACED = 40


@dataclass(frozen=True, eq=False)
class Finish:
    """The chance to finish within the cutoff, and the distribution of the time given that."""

    chance: float
    times: Floats
    weights: Floats  # of those times; they add up to 1
    method: str

    @classmethod
    def never(cls, cutoff: int, method: str) -> "Finish":
        """Return the distribution of runs that do not finish. Its single time is a placeholder."""
        return cls(chance=0.0, times=np.array([float(cutoff)]), weights=np.ones(1), method=method)

    @classmethod
    def from_masses(cls, chance: float, *, times: Floats, masses: Floats, method: str) -> "Finish":
        """Return the distribution with these computed masses. A chance of nearly 1 becomes 1."""
        if chance > CERTAIN:
            chance = 1.0
        return cls(chance=chance, times=times, weights=masses / masses.sum(), method=method)

    def cumulants(self) -> Floats:
        """Return the first four cumulants of a finished run's time."""
        mean = self.weights @ self.times
        centred = self.times - mean
        squares = centred * centred
        variance = self.weights @ squares
        third_moment = self.weights @ (squares * centred)
        fourth_moment = self.weights @ (squares * squares)
        return np.array([mean, variance, third_moment, fourth_moment - 3 * variance**2])


@dataclass(frozen=True, eq=False)
class Curve:
    """Expected fitness over time, and the band that holds 80% of the runs."""

    times: Floats
    mean: Floats
    low: Floats
    high: Floats


class Finishing(NamedTuple):
    """When runs of one value finish."""

    horizon: int  # the cutoff, or an earlier time by which all but surely they have
    within: Callable[[int], Finish]  # gives their distribution for a cutoff in ticks


class PairOdds(NamedTuple):
    """The chances that one side wins and that it loses a pair of runs. The rest is a draw."""

    win: float
    lose: float
    method: str


class Model(ABC):
    """The source of all figures about single runs: a theory, or the runs of a survey."""

    label = "expected at this n"  # goes with every figure that comes from it
    is_measured = False
    ticks: float = 1  # in a unit of time

    def __init__(self, cutoff: Time) -> None:
        self.cutoff = cutoff

    @property
    def horizon(self) -> int:
        """The cutoff, in ticks."""
        return math.ceil(self.cutoff * self.ticks)

    @abstractmethod
    def fitness(self, chi: float) -> float:
        """Return the mean fitness at the cutoff."""

    @abstractmethod
    def time(self, chi: float) -> float:
        """Return the mean optimisation time."""

    @abstractmethod
    def finishing(self, chi: float) -> Finishing:
        """Return when runs finish, for this cutoff or any shorter one."""

    @abstractmethod
    def pair(self, a: float, b: float) -> PairOdds:
        """Return the chances that `a` wins and that it loses a pair of runs by best fitness."""

    @abstractmethod
    def fittest(self, grid: Grid, tick: Tick) -> float:
        """Return the value with the highest mean fitness at the cutoff."""

    def fastest(self, grid: Grid, tick: Tick = no_tick) -> float | None:
        """Return the value with the least mean optimisation time, if that is known."""
        return highest(grid, lambda chi: -self.time(chi), tick)

    def is_quick(self, grid: Grid) -> bool:
        """Say whether finding the best value takes less than about a second."""
        return True

    def enough_time(self, chi: float) -> float | None:
        """Return a cutoff within which most runs finish, if one is known."""
        return None

    def finish_exponent(self, chi: float) -> int:
        """Return a k such that a run finishes with a chance below 10^k, where it hardly does."""
        chance = max(self.finish(chi).chance, _MIN_REPORTED_CHANCE)
        return int(np.ceil(np.log10(chance)))

    def curve(self, chi: float) -> Curve | None:
        """Return the expected fitness over time, if the model knows it."""
        return None

    def plausible(self) -> list[float] | None:
        """Return the values that may be the best, or None if the model leaves no doubt."""
        return None

    def finish(self, chi: float) -> Finish:
        """Return the chance to finish within the cutoff, and how the time is then distributed."""
        return self.finishing(chi).within(self.horizon)

    def par(self, chi: float, penalty: float) -> float:
        """Return the mean time, with an unsolved run counting as `penalty` cutoffs."""
        distribution = self.finish(chi)
        from_solved = distribution.chance * (distribution.weights @ distribution.times) / self.ticks
        from_unsolved = (1 - distribution.chance) * penalty * self.cutoff
        return float(from_solved + from_unsolved)

    def goes_by_time(self, grid: Grid, tick: Tick = no_tick) -> bool:
        """Say whether the best value is the fastest, and not the fittest."""
        fastest = self.fastest(grid, tick)
        return fastest is not None and self.finish(fastest).chance >= SURELY

    def best(self, grid: Grid, tick: Tick = no_tick) -> float:
        """Return the best value for this cutoff: the fittest, until the fastest surely finishes."""
        fastest = None
        # This first search reports no progress, but can be cancelled.
        if self.goes_by_time(grid, lambda _: tick(0)):
            fastest = self.fastest(grid)
        return fastest or self.fittest(grid, tick)

    def regret(self, chi: float, best: float, by_time: bool) -> float:
        """Return how much worse `chi` is than `best`: in time, or in fitness at the cutoff."""
        if by_time:
            return max(self.time(chi) - self.time(best), 0.0)
        return max(self.fitness(best) - self.fitness(chi), 0.0)


class Theory(Model):
    """A model that knows the distribution of a run at any cutoff."""

    cutoff: int

    @abstractmethod
    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]:
        """Return the ways in which a run may end, for each of these cutoffs."""


def spaced(low: int, high: int) -> list[int]:
    """Return the whole numbers from `low` to `high`, or evenly spaced ones if they are many."""
    numbers = np.linspace(low, high, _MAX_SPACED).round().astype(int)
    return sorted(set(numbers.tolist()))


def highest(grid: Grid, score: Callable[[float], float], tick: Tick = no_tick) -> float:
    """Return the value at which a smooth score is highest.

    It scores evenly spaced values, and then does so again between the neighbours of the highest.
    """
    low, high = 1, len(grid)
    usual_count = min(len(grid), 2 * _MAX_SPACED)
    count = 0
    while True:
        positions = spaced(low, high)
        scores = []
        for z in positions:
            scores.append(score(grid.chi(z)))
            count += 1
            tick(min(count / usual_count, 1))
        peak = int(np.argmax(scores))
        if len(positions) == high - low + 1:
            return grid.chi(positions[peak])
        low = positions[max(peak - 1, 0)]
        high = positions[min(peak + 1, len(positions) - 1)]
