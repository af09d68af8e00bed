"""Which value leads among a tuner's trials.

This is tuitune's own reckoning, and the tuner may answer with another value.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from tuitune.ea.run import Time
from tuitune.tuning.trials import Trial


class Ranking(ABC):
    """Ranks values by costs that are comparable. A `turn` stands for an instance, if any."""

    leader: float | None = None

    @abstractmethod
    def rival(self, turn: int) -> int | None:
        """Return the number of the trial to show beside the next one."""

    @abstractmethod
    def add(self, *, number: int, chi: float, cost: float, turn: int) -> None: ...


class ByBestRun(Ranking):
    """The run with the lowest cost leads, and of equals the first. Tuners that prune answer so."""

    def __init__(self) -> None:
        self._cost = float("inf")
        self._number: int | None = None

    def rival(self, turn: int) -> int | None:
        return self._number

    def add(self, *, number: int, chi: float, cost: float, turn: int) -> None:
        if cost < self._cost:
            self.leader = chi
            self._cost = cost
            self._number = number


class ByMean(Ranking):
    """The value with the lowest mean cost leads, and of equals the one that was tried first."""

    def __init__(self) -> None:
        self._means: dict[float, float] = {}
        self._trials: dict[float, list[int]] = {}  # the numbers of each value's trials

    def rival(self, turn: int) -> int | None:
        return None if self.leader is None else self._trials[self.leader][-1]

    def add(self, *, number: int, chi: float, cost: float, turn: int) -> None:
        self._trials.setdefault(chi, []).append(number)
        # A running mean of equal costs stays equal to them; a sum would be rounded.
        mean = self._means.get(chi, cost)
        self._means[chi] = mean + (cost - mean) / len(self._trials[chi])
        if self.leader is None or self.leader == chi:
            self.leader = _lowest(self._means, among=self._means)
        elif self._means[chi] < self._means[self.leader]:
            self.leader = chi


class WithinInstances(Ranking):
    """A trial scores its cost less the mean cost on its instance, and the lowest total leads.

    A mean cost would favour a value that has had only easy instances.
    """

    def __init__(self) -> None:
        self._scores: dict[float, float] = {}
        self._trials_by_turn: dict[int, dict[float, int]] = {}  # each value's trial in that turn
        self._mean_by_turn: dict[int, float] = {}

    def rival(self, turn: int) -> int | None:
        """Return the trial of the leader among the values that have had this instance."""
        trials = self._trials_by_turn.get(turn)
        return trials[_lowest(self._scores, among=trials)] if trials else None

    def add(self, *, number: int, chi: float, cost: float, turn: int) -> None:
        others = self._trials_by_turn.setdefault(turn, {})
        if chi in others:  # a tuner may ask for one run twice
            return
        # The instance's mean moves, and with it the score of each value that has had it.
        mean = self._mean_by_turn.get(turn, cost)
        shift = (cost - mean) / (len(others) + 1)
        self._mean_by_turn[turn] = mean + shift
        for other in others:
            self._scores[other] -= shift
        self._scores[chi] = self._scores.get(chi, 0.0) + (cost - self._mean_by_turn[turn])
        others[chi] = number
        self.leader = _lowest(self._scores, among=self._scores)


def _lowest(scores: dict[float, float], *, among: Iterable[float]) -> float:
    return min(among, key=lambda chi: scores[chi])


class Standings:
    """Ranks the finished trials with the longest cutoff so far. Other costs are not comparable."""

    def __init__(self, new_ranking: Callable[[], Ranking]) -> None:
        self._new_ranking = new_ranking
        self._longest_cutoff: Time = 0
        self._first_cost: float | None = None
        self.ranking = new_ranking()
        self.costs_differ = False

    def add(self, trial: Trial, turn: int) -> None:
        if self._first_cost is None:
            self._first_cost = trial.cost
        if trial.cost != self._first_cost:
            self.costs_differ = True
        if trial.cost is None or trial.cutoff < self._longest_cutoff:
            return
        if trial.cutoff > self._longest_cutoff:
            self._longest_cutoff = trial.cutoff
            self.ranking = self._new_ranking()
        self.ranking.add(number=trial.number, chi=trial.chi, cost=trial.cost, turn=turn)
