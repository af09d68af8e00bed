"""A trial: one run of one value, and the cost that a tuner is told for it."""

from collections.abc import Iterable
from dataclasses import dataclass

from tuitune.ea.run import Run


@dataclass(frozen=True, slots=True)
class Trial:
    """One step of any tuner but ParamRLS."""

    number: int
    chi: float
    cost: float
    run: Run


class Standings:
    """The value that leads so far: it has the lowest mean cost, and of equals was tried first.

    This is tuitune's own reckoning, and the tuner may answer with another value.
    """

    def __init__(self) -> None:
        self._scores: dict[float, float] = {}  # lower is better
        self._trials: dict[float, list[int]] = {}  # the numbers of each value's trials
        self._first_cost: float | None = None
        self.leader: float | None = None
        self.costs_differ = False

    def turn_of(self, chi: float) -> int:
        """Return how many trials the value has had."""
        return len(self._trials.get(chi, ()))

    def rival_of(self, chi: float) -> int | None:
        """Return the number of the trial to show beside this value's next one."""
        return None if self.leader is None else self._trials[self.leader][-1]

    def add(self, number: int, chi: float, cost: float) -> None:
        self._update_scores(chi, cost)
        self._trials.setdefault(chi, []).append(number)
        if self._first_cost is None:
            self._first_cost = cost
        if cost != self._first_cost:
            self.costs_differ = True
        self.leader = self._leader_after(chi)

    def _update_scores(self, chi: float, cost: float) -> None:
        # A running mean of equal costs stays equal to them; a sum would be rounded.
        mean = self._scores.get(chi, cost)
        self._scores[chi] = mean + (cost - mean) / (self.turn_of(chi) + 1)

    def _leader_after(self, chi: float) -> float:
        """Return the leader once this value's score has changed."""
        if self.leader is None or self.leader == chi:
            return self._best_of(self._scores)
        return chi if self._scores[chi] < self._scores[self.leader] else self.leader

    def _best_of(self, values: Iterable[float]) -> float:
        return min(values, key=lambda chi: self._scores[chi])


class PairedStandings(Standings):
    """The standings where each value's k-th trial is on the same instance.

    A mean cost would favour a value that has had only easy instances. So a trial scores its cost
    less the mean cost on its instance, and the lowest total leads.
    """

    def __init__(self) -> None:
        super().__init__()
        # Turn k is every value's k-th trial, and so stands for one instance.
        self._values_by_turn: list[list[float]] = []
        self._mean_by_turn: list[float] = []

    def rival_of(self, chi: float) -> int | None:
        """Return the trial of the leader among the values that have had this instance."""
        turn = self.turn_of(chi)
        if turn == len(self._values_by_turn):
            return None
        rival = self._best_of(self._values_by_turn[turn])
        return self._trials[rival][turn]

    def _update_scores(self, chi: float, cost: float) -> None:
        turn = self.turn_of(chi)
        if turn == len(self._values_by_turn):
            self._values_by_turn.append([])
            self._mean_by_turn.append(cost)
        others = self._values_by_turn[turn]
        # The instance's mean moves, and with it the score of each value that has had it.
        shift = (cost - self._mean_by_turn[turn]) / (len(others) + 1)
        self._mean_by_turn[turn] += shift
        for other in others:
            self._scores[other] -= shift
        self._scores[chi] = self._scores.get(chi, 0.0) + (cost - self._mean_by_turn[turn])
        others.append(chi)

    def _leader_after(self, chi: float) -> float:
        return self._best_of(self._scores)
