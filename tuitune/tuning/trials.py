"""A trial: one run of one value, and the cost that a tuner is told for it."""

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
    """The leader by tuitune's reckoning: the lowest mean cost, and of equals the earlier."""

    def __init__(self) -> None:
        self._means: dict[float, float] = {}
        self._counts: dict[float, int] = {}
        self._latest: dict[float, int] = {}
        self._first_cost: float | None = None
        self.leader: float | None = None
        self.costs_differ = False

    @property
    def leaders_trial(self) -> int | None:
        """The number of the latest trial of the leading value."""
        return None if self.leader is None else self._latest[self.leader]

    def add(self, number: int, chi: float, cost: float) -> None:
        count = self._counts[chi] = self._counts.get(chi, 0) + 1
        # A running mean of equal costs stays equal to them; a sum would be rounded.
        mean = self._means.get(chi, cost)
        self._means[chi], self._latest[chi] = mean + (cost - mean) / count, number
        if self._first_cost is None:
            self._first_cost = cost
        self.costs_differ |= cost != self._first_cost
        if self.leader is None or self.leader == chi:
            self.leader = min(self._means, key=self._means.__getitem__)
        elif self._means[chi] < self._means[self.leader]:
            self.leader = chi
