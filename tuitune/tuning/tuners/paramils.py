"""ParamILS in its default variant, FocusedILS, without capping. This is tuitune's own
implementation, after Hutter, Hoos, Leyton-Brown and Stützle, JAIR 2009.

A configuration is the position of a value in the grid, and all others are its neighbours.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import NoReturn

from tuitune.tuning.tuners.tuner import Cost, Tuner

_RANDOM_STARTS = 10
_PERTURBATION_MOVES = 3
_RESTART_CHANCE = 0.01


class OutOfBudget(Exception):
    """Raised when no run is left, which is the only way that the search ends."""


class FocusedILS:
    """Iterated local search over the configurations 0 to `size` - 1.

    `random()` is its only source of chance: of Python's draws, only that one is promised to stay
    the same for a seed.
    """

    def __init__(
        self,
        cost: Callable[[int], float],
        size: int,
        budget: int,
        random: Callable[[], float],
        default: int | None,
    ) -> None:
        self._cost = cost
        self._size = size
        self._runs_left = budget
        self._random = random
        # The total cost of each configuration's first 0, 1, 2, ... runs. It is exact, so that
        # rounding makes no tie.
        self._totals: defaultdict[int, list[Fraction]] = defaultdict(lambda: [Fraction()])
        # Each comparison earns as many as it begins with. The next improvement gets that many runs.
        self._bonus_runs = 0
        self.incumbent = self._random_below(size) if default is None else default

    def search(self) -> NoReturn:
        """Search until `OutOfBudget` is raised. The answer is then the `incumbent`."""
        current = self.incumbent
        for _ in range(_RANDOM_STARTS):
            candidate = self._random_below(self._size)
            if self.better(candidate, current):
                current = candidate
        current = self.local_search(current)
        while True:
            candidate = self.local_search(self.perturb(current))
            if self.better(candidate, current):
                current = candidate
            if self._random() < _RESTART_CHANCE:
                current = self._random_below(self._size)

    def local_search(self, current: int) -> int:
        """Move to each neighbour that is better, and return the configuration that is reached.

        All values are neighbours and none is visited twice, so first improvement is a single pass.
        """
        for neighbour in self._neighbours(current):
            if self.better(neighbour, current):
                current = neighbour
                self._make_bonus_runs(current)
        self._make_bonus_runs(current)
        if self._beats_incumbent(current, wins_ties=True):
            self.incumbent = current
        return current

    def perturb(self, current: int) -> int:
        for _ in range(_PERTURBATION_MOVES):
            current = next(self._neighbours(current), current)
        return current

    def better(self, new: int, old: int) -> bool:
        """Run the two until one dominates the other, and say whether the new one does.

        It always makes a run, so the search cannot go round without spending its budget.
        """
        if self.runs(new) == self.runs(old):
            self._bonus_runs += 2
            self._run(old)
            if new != old:
                self._run(new)
        else:
            self._bonus_runs += 1
            self._run(min(new, old, key=self.runs))
        while not (self.dominates(new, old) or self.dominates(old, new)):
            self._run(min(new, old, key=self.runs))
        return self.dominates(new, old)

    def dominates(self, one: int, other: int) -> bool:
        """Say whether one has had as many runs as the other, and cost no more over those runs."""
        runs = self.runs(other)
        return self.runs(one) >= runs and self._totals[one][runs] <= self._totals[other][runs]

    def runs(self, configuration: int) -> int:
        return len(self._totals[configuration]) - 1

    def _run(self, configuration: int) -> None:
        if not self._runs_left:
            raise OutOfBudget
        self._runs_left -= 1
        totals = self._totals[configuration]
        totals.append(totals[-1] + Fraction(self._cost(configuration)))
        if self._beats_incumbent(configuration, wins_ties=False):
            self.incumbent = configuration

    def _beats_incumbent(self, configuration: int, *, wins_ties: bool) -> bool:
        """Say whether it has had at least the incumbent's runs, at a lower mean cost."""
        if self.runs(configuration) < self.runs(self.incumbent):
            return False
        mean = self._mean(configuration)
        to_beat = self._mean(self.incumbent)
        return mean <= to_beat if wins_ties else mean < to_beat

    def _mean(self, configuration: int) -> Fraction:
        return self._totals[configuration][-1] / self.runs(configuration)

    def _make_bonus_runs(self, configuration: int) -> None:
        for _ in range(self._bonus_runs):
            self._run(configuration)
        self._bonus_runs = 0

    def _neighbours(self, configuration: int) -> Iterator[int]:
        """Yield all other configurations in random order.

        This is Fisher and Yates's shuffle, made only as far as it is read. Place i holds
        configuration i, unless `moved` says that it holds another.
        """
        moved = {configuration: self._size - 1}  # the last takes the place of this one
        for last in reversed(range(self._size - 1)):
            place = self._random_below(last + 1)
            yield moved.get(place, place)
            moved[place] = moved.get(last, last)

    def _random_below(self, count: int) -> int:
        return int(self._random() * count)


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    default = None if start is None else values.index(start)
    ils = FocusedILS(
        cost=lambda configuration: cost(values[configuration]),
        size=len(values),
        budget=budget,
        random=Random(seed).random,
        default=default,
    )
    with suppress(OutOfBudget):
        ils.search()
    return values[ils.incumbent]


TUNER = Tuner(
    name="paramils",
    title="ParamILS",
    about="It is tuitune's own FocusedILS: local search that runs good values more.",
    tune=tune,
    remark="tuitune's own implementation",
)
