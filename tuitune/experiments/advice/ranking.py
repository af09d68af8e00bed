"""How one cutoff and one metric rank the values: what runs cost there, and which value leads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tuitune.ea.run import Floats, Time
from tuitune.experiments.advice.grid_search import (
    CostDistribution,
    GridSearch,
    PairedGridSearch,
    chances_of,
)
from tuitune.theory.samples import Sample

_BLIND_SAMENESS = 0.99
_NEGLIGIBLE_CHANCE = 0.005  # that a session sees two different costs
_ROUND_TENS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
_RUN_COUNTS = [1, 2, 3, 4, 5, 6, 8]
_RUN_COUNTS += [runs * 10**power for power in range(5) for runs in _ROUND_TENS]


def run_counts(most: int) -> list[int]:
    """Return the round numbers of runs that are tried."""
    return [runs for runs in _RUN_COUNTS if runs <= most]


@dataclass(frozen=True, eq=False)
class Ranking:
    cutoff: Time
    metric: str
    means: Floats  # the mean cost of each value, less a constant that would swamp the differences
    sameness: float  # how surely a run costs what one of any other value does
    time_used: float  # by one run of each value
    new_search: Callable[[], GridSearch | PairedGridSearch]

    @classmethod
    def of_distributions(
        cls, distributions: list[CostDistribution], *, cutoff: Time, metric: str, time_used: float
    ) -> "Ranking":
        """Return the ranking for independent runs, given the distribution of each value's cost."""
        least = min(each.usual for each in distributions)
        is_one_cost = all(each.usual == least for each in distributions)
        return cls(
            cutoff=cutoff,
            metric=metric,
            means=np.array([each.usual - least + each.mean for each in distributions]),
            sameness=min(each.usual_chance for each in distributions) if is_one_cost else 0.0,
            time_used=time_used,
            new_search=partial(GridSearch, distributions),
        )

    @classmethod
    def of_instances(
        cls,
        samples: list[Sample],
        costs: list[Floats],
        *,
        cutoff: Time,
        metric: str,
        time_used: float,
    ) -> "Ranking":
        """Return the ranking for values that share their instances, given the cost of each run."""
        by_instance = np.array(
            [sample.observations(own) for sample, own in zip(samples, costs, strict=True)]
        )
        excess = by_instance - by_instance.min(axis=0)
        return cls(
            cutoff=cutoff,
            metric=metric,
            means=excess.mean(axis=1),
            sameness=float((excess == 0).all(axis=0).mean()),
            time_used=time_used,
            new_search=partial(PairedGridSearch, samples, costs, by_instance.shape[1]),
        )

    @property
    def is_blind(self) -> bool:
        return self.sameness >= _BLIND_SAMENESS

    @property
    def leaders(self) -> list[int]:
        """The places of the values on which endless runs settle."""
        return [int(place) for place in np.flatnonzero(self.means == self.means.min())]

    def endless_regret(self, regrets: Floats) -> float:
        """Return the winner's mean regret with endless runs, where the least mean cost wins."""
        as_one_session = self.means[:, None, None]
        return float(chances_of(as_one_session)[:, 0] @ regrets)

    def regret_by_runs(self, regrets: Floats, most_runs: int) -> Callable[[int], float]:
        """Return a function for the winner's mean regret, with so many runs of each value."""
        # It is not worth a search if hardly a session would see two costs.
        if self.sameness >= 1 - _NEGLIGIBLE_CHANCE / (most_runs * len(regrets)):
            return lambda runs: float(regrets.mean())
        search = self.new_search()
        return lambda runs: float(search.chances(runs) @ regrets)
