"""One run of one χ, and the cost that a tuner is told for it."""

import struct
from dataclasses import dataclass

from tuitune.ea.draws import generator
from tuitune.ea.run import Run, Runner, Tick
from tuitune.settings.settings import Settings, has_own_problem
from tuitune.tuning import metrics


@dataclass(frozen=True, slots=True)
class Trial:
    """One step of any tuner but ParamRLS."""

    number: int
    chi: float
    cost: float
    run: Run


def cost_of(settings: Settings, run: Run, metric: str | None = None) -> float:
    """Lower is better."""
    if (metric or settings.metric) == "time":
        return float(metrics.cost(run, settings.penalty))
    if has_own_problem(settings):
        return 0.0 - run.fitness
    # Fitness is whole here, so the fraction only breaks ties, for the earlier run.
    return run.last_improvement / (settings.cutoff + 1) - run.fitness


def seeded_run(
    settings: Settings, runner: Runner, chi: float, key: tuple[int, ...], traced: bool, tick: Tick
) -> Run:
    """`key` is a seed, and the run's place under it.

    The stream depends on χ too: irace gives all its candidates the same seed.
    """
    seed, *place = key
    rng = generator(seed, (*struct.unpack("<II", struct.pack("<d", chi)), *place), settings.stream)
    return runner(settings.n, chi, settings.cutoff, rng, traced, tick)


def make_trial(
    settings: Settings, runner: Runner, number: int, chi: float, traced: bool, tick: Tick
) -> Trial:
    run = seeded_run(settings, runner, chi, (settings.seed, number), traced, tick)
    return Trial(number, chi, cost_of(settings, run), run)


class Standings:
    """tuitune's own reckoning of which χ leads: the lowest mean cost, and of equals the earlier."""

    def __init__(self) -> None:
        self._means: dict[float, float] = {}
        self._counts: dict[float, int] = {}
        self._latest: dict[float, int] = {}
        self._first_cost: float | None = None
        self.leader: float | None = None
        self.costs_differ = False

    @property
    def leaders_trial(self) -> int | None:
        """The number of the latest trial of the leading χ."""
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
