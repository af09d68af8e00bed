"""Each value's chance to win a grid search, estimated from many simulated sessions."""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Flags, Floats
from tuitune.theory.samples import Sample

Order = NDArray[np.intp]

_QUANTILES = 2048
# A table of quantiles would blur a finish that fills fewer entries than this.
_RARE = 16
_NUMBERS_A_STEP = 250_000  # of all sessions together
_FEWEST_SESSIONS = 512
_MOST_SESSIONS = 8192


def session_count(value_count: int) -> int:
    """Return a power of two, so that a table of quantiles fits a whole number of times."""
    affordable = max(_NUMBERS_A_STEP // value_count, _FEWEST_SESSIONS)
    return min(2 ** int(math.log2(affordable)), _MOST_SESSIONS)


class RareFinish(NamedTuple):
    chance: float
    lead: float  # its mean cost, less that of the other runs
    deviation: float


class CostDistribution(NamedTuple):
    """How one run's cost varies. The `mean` and the `quantiles` are less the `usual` cost."""

    usual: float  # the median
    usual_chance: float
    mean: float
    quantiles: Floats  # each the mean of an equal share of the runs, so that their mean is exact
    rare: RareFinish | None  # it is left out of the quantiles

    @classmethod
    def of(
        cls, costs: Floats, *, chances: Floats, solved: Flags, value_count: int
    ) -> "CostDistribution":
        size = min(_QUANTILES, session_count(value_count))
        order = np.argsort(costs, kind="stable")
        chances = chances[order] / chances.sum()
        solved = solved[order]
        usual = float(costs[order][np.searchsorted(chances.cumsum(), 0.5)])
        costs = costs[order] - usual
        usual_chance = float(chances[costs == 0].sum())
        mean = float(chances @ costs)

        rare = None
        finish_chance = float(chances[solved].sum())
        if 0 < finish_chance < _RARE / size:
            finish_mean = float(chances[solved] @ costs[solved]) / finish_chance
            variance = float(chances[solved] @ (costs[solved] - finish_mean) ** 2) / finish_chance
            costs = costs[~solved]
            chances = chances[~solved] / (1 - finish_chance)
            lead = finish_mean - float(chances @ costs)
            rare = RareFinish(finish_chance, lead, math.sqrt(variance))
        return cls(usual, usual_chance, mean, _quantiles(costs, chances, size), rare)


def _quantiles(costs: Floats, chances: Floats, size: int) -> Floats:
    """Return the mean of each of `size` equal shares of these rising costs."""
    shares = np.append(0, chances.cumsum())
    totals = np.append(0, (chances * costs).cumsum())
    edges = np.linspace(0, 1, size + 1)
    means = size * np.diff(np.interp(edges, shares, totals))
    # Within one outcome it is exactly that, so that ties stay ties.
    first = costs[np.searchsorted(shares[1:-1], edges[:-1] + 1e-9)]
    last = costs[np.searchsorted(shares[1:-1], edges[1:] - 1e-9)]
    return np.where(first == last, first, means)


def chances_of(totals: Floats) -> Floats:
    """Return each value's chance to have the least total, with ties at random.

    The axes of `totals` are value, session and survey. The result has value and survey.
    """
    winners = totals == totals.min(axis=0)
    shares = 1 / winners.sum(axis=0, dtype=np.int16)
    return np.asarray(np.einsum("vsl,sl->vl", winners, shares) / len(shares))


class Totals:
    """The total cost of r runs of each value, in many sessions.

    Each total is made of two smaller ones, paired at random, so r runs take about log r steps.
    """

    def __init__(self, singles: Floats, shuffle: Callable[[], Order]) -> None:
        self._known = {1: singles}
        self._shuffle = shuffle

    def of(self, runs: int) -> Floats:
        if runs not in self._known:
            half = runs - 1 if runs % 2 else runs // 2
            part = max((r for r in self._known if runs - r in self._known), default=half)
            one = self.of(part)
            total = self.of(runs - part).take(self._shuffle(), axis=1)
            total += one
            # Much smaller totals are not needed again, and take memory.
            self._known = {r: t for r, t in self._known.items() if r == 1 or 8 * r > runs}
            self._known[runs] = total
        return self._known[runs]


def shuffled(count: int, rng: np.random.Generator) -> Order:
    return np.argsort(rng.random(count))


@lru_cache(maxsize=128)
def _nth_shuffle(count: int, index: int) -> Order:
    """Return a shuffle of seed 0. They are slower to make than to use, so searches share them."""
    return shuffled(count, np.random.Generator(np.random.PCG64(0).advance(index * count)))


def _shared_shuffles(count: int) -> Callable[[], Order]:
    indexes = itertools.count()
    return lambda: _nth_shuffle(count, next(indexes))


class GridSearch:
    """Sessions of grid search at one cutoff and by one metric, with independent runs."""

    def __init__(self, costs: list[CostDistribution]) -> None:
        self._rng = np.random.default_rng(0)
        self._rare = {value: each.rare for value, each in enumerate(costs) if each.rare}
        count = session_count(len(costs))
        shuffle = partial(shuffled, count, self._rng) if self._rare else _shared_shuffles(count)
        least = min(each.usual for each in costs)
        singles = [
            np.tile(each.usual - least + each.quantiles, count // len(each.quantiles))[shuffle()]
            for each in costs
        ]
        self._totals = Totals(np.array(singles)[..., None], shuffle)

    def chances(self, runs: int) -> Floats:
        """Return each value's chance to win. It is quickest if `runs` rises from call to call."""
        totals = self._totals.of(runs).copy() if self._rare else self._totals.of(runs)
        for value, rare in self._rare.items():
            finishes = np.asarray(self._rng.binomial(runs, rare.chance, totals.shape[1]))
            sessions = np.flatnonzero(finishes)
            counts = finishes[sessions]
            noise = np.sqrt(counts) * rare.deviation * self._rng.standard_normal(len(counts))
            totals[value, sessions, 0] += counts * rare.lead + noise
        return chances_of(totals)[:, 0]


class PairedGridSearch:
    """Sessions of grid search where all values get the same instances, drawn with replacement."""

    def __init__(self, samples: list[Sample], costs: list[Floats], instance_count: int) -> None:
        rng = np.random.default_rng(0)
        # Every instance stands in as many sessions, so that the means are exact.
        rounds = math.ceil(session_count(len(samples)) / instance_count)
        instances = np.tile(np.arange(instance_count), rounds)
        singles = np.array(
            [
                own[sample.drawn_on(instances, rng)]
                for sample, own in zip(samples, costs, strict=True)
            ]
        )
        singles -= singles.min(axis=0)
        self._totals = Totals(singles[..., None], _shared_shuffles(len(instances)))

    def chances(self, runs: int) -> Floats:
        return chances_of(self._totals.of(runs))[:, 0]
