"""What is known of single runs on one problem, at one size and cutoff."""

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
_SAMPLES = 40


NO_FINISH = "tail bound: no run finishes"


@dataclass(frozen=True, eq=False)
class Finish:
    """The chance to finish within the cutoff, and the law of the time given that."""

    chance: float
    times: Floats
    weights: Floats
    method: str

    def cumulants(self) -> Floats:
        mean = self.weights @ self.times
        centred = self.times - mean
        squares = centred * centred
        variance = self.weights @ squares
        third, fourth = self.weights @ (squares * centred), self.weights @ (squares * squares)
        return np.array([mean, variance, third, fourth - 3 * variance**2])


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
    within: Callable[[int], Finish]


class Model(ABC):
    """Theory, or the runs of a survey."""

    label = "expected at this n"  # goes with every figure that comes from it
    is_measured = False
    ticks: float = 1  # in a unit of time. `Finishing` counts them, since its clock is whole

    def __init__(self, cutoff: Time) -> None:
        self.cutoff = cutoff

    @property
    def horizon(self) -> int:
        """The cutoff, in ticks."""
        return math.ceil(self.cutoff * self.ticks)

    @abstractmethod
    def fitness(self, chi: float) -> float:
        """The mean at the cutoff."""

    @abstractmethod
    def time(self, chi: float) -> float:
        """The mean optimisation time."""

    @abstractmethod
    def finishing(self, chi: float) -> Finishing: ...

    @abstractmethod
    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        """The chances that `a` wins and that it loses a pair by best fitness; and the method."""

    @abstractmethod
    def fittest(self, grid: Grid, tick: Tick) -> float:
        """The value with the highest mean fitness at the cutoff."""

    def fastest(self, grid: Grid, tick: Tick = no_tick) -> float | None:
        """The value with the least mean optimisation time, if that is known."""
        return highest(grid, lambda chi: -self.time(chi), tick)

    def is_quick(self, grid: Grid) -> bool:
        """Whether finding the best value takes less than about a second."""
        return True

    def enough_time(self, chi: float) -> float | None:
        """A cutoff within which most runs finish."""
        return None

    def finish_exponent(self, chi: float) -> int:
        """A run that hardly ever finishes does so with a chance below 10 to this power."""
        return int(np.ceil(np.log10(max(self.finish(chi).chance, 1e-9))))

    def curve(self, chi: float) -> Curve | None:
        return None

    def plausible(self) -> list[float] | None:
        """The values that may be the best, where that is uncertain."""
        return None

    def finish(self, chi: float) -> Finish:
        return self.finishing(chi).within(self.horizon)

    def par(self, chi: float, penalty: float) -> float:
        law = self.finish(chi)
        return float(
            law.chance * (law.weights @ law.times) / self.ticks
            + (1 - law.chance) * penalty * self.cutoff
        )

    def goes_by_time(self, grid: Grid, tick: Tick = no_tick) -> bool:
        fastest = self.fastest(grid, tick)
        return fastest is not None and self.finish(fastest).chance >= SURELY

    def best(self, grid: Grid, tick: Tick = no_tick) -> float:
        """The best value for this cutoff: the fittest, until the fastest surely finishes."""
        fastest = self.fastest(grid) if self.goes_by_time(grid, lambda _: tick(0)) else None
        return fastest or self.fittest(grid, tick)

    def loss(self, chi: float, best: float, by_time: bool) -> float:
        """Against the best value: in iterations, or in fitness at the cutoff."""
        gap = (
            self.time(chi) - self.time(best) if by_time else self.fitness(best) - self.fitness(chi)
        )
        return max(gap, 0.0)


class Theory(Model):
    """It knows the law of a run at any cutoff."""

    cutoff: int

    @abstractmethod
    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]: ...


def spaced(low: int, high: int) -> list[int]:
    """The whole numbers from `low` to `high`, or a sample of them if they are many."""
    return sorted(set(np.linspace(low, high, _SAMPLES).round().astype(int).tolist()))


def highest(grid: Grid, score: Callable[[float], float], tick: Tick = no_tick) -> float:
    """Where a smooth score is highest, by closing in on it."""
    low, high, done = 1, len(grid), 0
    while True:
        zs, scores = spaced(low, high), []
        for z in zs:
            scores.append(score(grid.chi(z)))
            tick(min((done := done + 1) / min(len(grid), 2 * _SAMPLES), 1))
        peak = int(np.argmax(scores))
        if len(zs) == high - low + 1:
            return grid.chi(zs[peak])
        low, high = zs[max(peak - 1, 0)], zs[min(peak + 1, len(zs) - 1)]
