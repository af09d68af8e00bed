"""What grid search gains, given what single runs cost. It is estimated from many sessions."""

import itertools
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats

Order = NDArray[np.intp]

_QUANTILES = 2048
# A table of quantiles would blur a finish that fills fewer entries than this.
_RARE = 16
_NUMBERS = 250_000  # in one step of all sessions
_ALL_BUT = 0.99


def session_count(values: int) -> int:
    return min(1 << max(_NUMBERS // values, 512).bit_length() - 1, 8192)


class Costs(NamedTuple):
    """The law of one run's cost. All but the `usual` one are taken from that."""

    usual: float  # the median
    usual_chance: float
    mean: float
    quantiles: Floats  # each the mean of an equal share of the runs, so that their mean is exact
    rare: tuple[float, float, float]  # of a rare finish: its chance, mean lead and deviation

    @classmethod
    def of(cls, costs: Floats, chances: Floats, solved: NDArray[np.bool_], values: int) -> "Costs":
        size, order = min(_QUANTILES, session_count(values)), np.argsort(costs, kind="stable")
        costs, chances, solved = costs[order], chances[order] / chances.sum(), solved[order]
        usual = float(costs[np.searchsorted(chances.cumsum(), 0.5)])
        costs, rare = costs - usual, (0.0, 0.0, 0.0)
        head = usual, float(chances[costs == 0].sum()), float(chances @ costs)
        if 0 < (chance := float(chances[solved].sum())) < _RARE / size:
            mean = float(chances[solved] @ costs[solved]) / chance
            spread = float(np.sqrt(chances[solved] @ (costs[solved] - mean) ** 2 / chance))
            costs, chances = costs[~solved], chances[~solved] / (1 - chance)
            rare = chance, mean - float(chances @ costs), spread
        shares, edges = np.append(0, chances.cumsum()), np.linspace(0, 1, size + 1)
        means = size * np.diff(np.interp(edges, shares, np.append(0, (chances * costs).cumsum())))
        # Within one outcome it is exactly that, so that ties stay ties.
        first, last = (
            costs[np.searchsorted(shares[1:-1], at)] for at in (edges[:-1] + 1e-9, edges[1:] - 1e-9)
        )
        return cls(*head, np.where(first == last, first, means), rare)


def are_alike(costs: list[Costs], share: float = _ALL_BUT) -> bool:
    return all(each.usual == costs[0].usual and each.usual_chance >= share for each in costs)


def means_of(costs: list[Costs]) -> Floats:
    """Less a constant, which would swamp their differences."""
    least = min(each.usual for each in costs)
    return np.array([each.usual - least + each.mean for each in costs])


def gain_of(totals: Floats, losses: Floats) -> Floats:
    """Of picking the least, ties at random. The axes are value, session and landscape."""
    winners = totals == totals.min(axis=0)
    shares = 1 / winners.sum(axis=0, dtype=np.int16)
    chances = np.einsum("vsl,sl->vl", winners, shares) / len(shares)
    at_random = losses.mean(axis=0)
    return np.asarray((at_random - (chances * losses).sum(axis=0)) / np.maximum(at_random, 1e-300))


class Totals:
    """Of r runs of each value, in many sessions. Each is two smaller ones, paired at random."""

    def __init__(self, singles: Floats, shuffle: Callable[[], Order]) -> None:
        self._known, self._shuffle = {1: singles}, shuffle

    def of(self, runs: int) -> Floats:
        if runs not in (known := self._known):
            half = runs - 1 if runs % 2 else runs // 2
            part = max((r for r in known if runs - r in known), default=half)
            one = self.of(part)
            other = self.of(runs - part).take(self._shuffle(), axis=1)
            other += one
            self._known = {r: t for r, t in self._known.items() if r == 1 or 8 * r > runs}
            self._known[runs] = other
        return self._known[runs]


def shuffled(count: int, rng: np.random.Generator) -> Order:
    return np.argsort(rng.random(count))


@lru_cache(maxsize=128)
def _nth_shuffle(count: int, index: int) -> Order:
    """Of seed 0. Rows that draw nothing else share these, which are slower to make than to use."""
    return shuffled(count, np.random.Generator(np.random.PCG64(0).advance(index * count)))


class GridSearch:
    """At one cutoff, and by one metric."""

    def __init__(self, costs: list[Costs], losses: Floats) -> None:
        self._rng, self._losses = np.random.default_rng(0), losses[:, None]
        self._rare = {k: each.rare for k, each in enumerate(costs) if each.rare[0]}
        count, least = session_count(len(costs)), min(each.usual for each in costs)
        shuffle: Callable[[], Order] = partial(shuffled, count, self._rng)
        if not self._rare:
            shuffle = map(partial(_nth_shuffle, count), itertools.count()).__next__
        singles = [
            np.tile(each.usual - least + each.quantiles, count // len(each.quantiles))[shuffle()]
            for each in costs
        ]
        self._totals = Totals(np.array(singles)[..., None], shuffle)

    def gain(self, runs: int) -> float:
        """With so many runs of each value. It is quickest if they rise from call to call."""
        totals, rng = self._totals.of(runs), self._rng
        totals = totals.copy() if self._rare else totals
        for value, (chance, lead, spread) in self._rare.items():
            finished = np.asarray(rng.binomial(runs, chance, totals.shape[1]))
            counts = finished[some := np.flatnonzero(finished)]
            noise = np.sqrt(counts) * spread * rng.standard_normal(len(counts))
            totals[value, some, 0] += counts * lead + noise
        return float(gain_of(totals, self._losses)[0])
