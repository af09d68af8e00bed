"""ParamILS in its default variant, FocusedILS, without capping. This is tuitune's own
implementation, after Hutter, Hoos, Leyton-Brown and Stützle, JAIR 2009.

A configuration is the position of a value in the grid, and all others are its neighbours.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from operator import le, lt
from random import Random
from typing import NoReturn

from tuitune.tuning.tuners.tuner import Cost, Tuner

_RANDOM_STARTS = 10
_PERTURBATION_MOVES = 3
_RESTART_CHANCE = 0.01


class OutOfBudget(Exception):
    """The search has no other end."""


class FocusedILS:
    """`random` is its only source of chance: Python keeps no other draw of a seed the same."""

    def __init__(
        self,
        cost: Callable[[int], float],
        size: int,
        budget: int,
        random: Callable[[], float],
        default: int | None,
    ) -> None:
        self._cost, self._size, self._budget, self._random = cost, size, budget, random
        # Of each configuration's first 0, 1, 2, ... runs. Exact, so that rounding makes no tie.
        self._totals: defaultdict[int, list[Fraction]] = defaultdict(lambda: [Fraction()])
        self._bonus = 0
        self.incumbent = self._below(size) if default is None else default

    def search(self) -> NoReturn:
        current = self.incumbent
        for _ in range(_RANDOM_STARTS):
            if self.better(candidate := self._below(self._size), current):
                current = candidate
        current = self.local_search(current)
        while True:
            candidate = self.local_search(self.perturb(current))
            if self.better(candidate, current):
                current = candidate
            if self._random() < _RESTART_CHANCE:
                current = self._below(self._size)

    def local_search(self, current: int) -> int:
        """First improvement. None is visited twice, so it is one pass through the neighbours."""
        for neighbour in self._neighbours(current):
            if self.better(neighbour, current):
                current = neighbour
                self._give_bonus(current)
        self._give_bonus(current)
        if self._rivals_incumbent(current, le):
            self.incumbent = current
        return current

    def perturb(self, current: int) -> int:
        for _ in range(_PERTURBATION_MOVES):
            current = next(self._neighbours(current), current)
        return current

    def better(self, new: int, old: int) -> bool:
        """It always makes a run, so the search cannot go round without spending its budget."""
        if self.runs(new) == self.runs(old):
            self._bonus += 2
            self._run(old)
            if new != old:
                self._run(new)
        else:
            self._bonus += 1
            self._run(min(new, old, key=self.runs))
        while not (self.dominates(new, old) or self.dominates(old, new)):
            self._run(min(new, old, key=self.runs))
        return self.dominates(new, old)

    def dominates(self, one: int, other: int) -> bool:
        runs = self.runs(other)
        return self.runs(one) >= runs and self._totals[one][runs] <= self._totals[other][runs]

    def runs(self, configuration: int) -> int:
        return len(self._totals[configuration]) - 1

    def _run(self, configuration: int) -> None:
        if not self._budget:
            raise OutOfBudget
        self._budget -= 1
        totals = self._totals[configuration]
        totals.append(totals[-1] + Fraction(self._cost(configuration)))
        if self._rivals_incumbent(configuration, lt):
            self.incumbent = configuration

    def _rivals_incumbent(
        self, configuration: int, beats: Callable[[Fraction, Fraction], bool]
    ) -> bool:
        runs, needed = self.runs(configuration), self.runs(self.incumbent)
        return runs >= needed and beats(self._mean(configuration), self._mean(self.incumbent))

    def _mean(self, configuration: int) -> Fraction:
        return self._totals[configuration][-1] / self.runs(configuration)

    def _give_bonus(self, configuration: int) -> None:
        for _ in range(self._bonus):
            self._run(configuration)
        self._bonus = 0

    def _neighbours(self, configuration: int) -> Iterator[int]:
        """In random order: Fisher and Yates's shuffle, made only as far as it is read."""
        moved = {configuration: self._size - 1}  # the last takes its place
        for last in reversed(range(self._size - 1)):
            place = self._below(last + 1)
            yield moved.get(place, place)
            moved[place] = moved.get(last, last)

    def _below(self, count: int) -> int:
        return int(self._random() * count)


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    default = None if start is None else values.index(start)
    ils = FocusedILS(lambda z: cost(values[z]), len(values), budget, Random(seed).random, default)
    with suppress(OutOfBudget):
        ils.search()
    return values[ils.incumbent]


_ABOUT = "It is tuitune's own FocusedILS: local search that runs good values more."
TUNER = Tuner("paramils", "ParamILS", _ABOUT, tune, remark="tuitune's own implementation")
