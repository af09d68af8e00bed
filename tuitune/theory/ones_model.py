"""OneMax and Jump."""

import math
from functools import lru_cache, partial

import numpy as np

from tuitune.ea.run import Floats, Ints, Outcomes, Tick
from tuitune.theory import ones_chain
from tuitune.theory.ladder_chain import EXACT
from tuitune.theory.model import Finish, Finishing, Theory, highest
from tuitune.theory.ones_chain import Chain
from tuitune.tuning.grid import Grid

_INVERTED = "exact Markov chain, inverted numerically on a grid of times (approximation)"
# Smaller differences in mean fitness are lost in the inversion, and the faster χ is preferred.
_RESOLUTION = 1e-9


class OnesModel(Theory):
    def __init__(self, n: int, gap: int, optimum: int, cutoff: int) -> None:
        super().__init__(cutoff)
        self._chain, self._local_optimum = partial(Chain, n, gap), optimum - gap

    def fitness(self, chi: float) -> float:
        return self._local_optimum - ones_chain.shortfall(self._chain(chi), self.cutoff)

    def time(self, chi: float) -> float:
        return ones_chain.expected_times(self._chain(chi))[0]

    def finishing(self, chi: float) -> Finishing:
        chain = self._chain(chi)
        return Finishing(ones_chain.horizon(chain, self.cutoff), partial(_finish, chain))

    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        return _pair(self._chain(a), self._chain(b), self.cutoff)

    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]:
        chain, found = self._chain(chi), []
        several = [ones_chain.times_up_to(cutoff, chain.size, False) for cutoff in cutoffs]
        for times, endings in zip(several, ones_chain.endings_at(chain, several), strict=True):
            masses = np.diff(np.maximum.accumulate(endings.arrived, axis=1), prepend=0)
            rows, columns = np.nonzero(masses > _RESOLUTION)
            above = (endings.fitness[rows] - chain.n).astype(np.float64)
            ends = self._local_optimum + above, _middles(times)[columns], above == chain.gap
            found.append(Outcomes(*ends, masses[rows, columns] / masses[rows, columns].sum()))
        return found

    def fittest(self, grid: Grid, tick: Tick) -> float:
        def score(chi: float) -> float:
            shortfall = ones_chain.shortfall(self._chain(chi), self.cutoff)
            return -round(shortfall / _RESOLUTION) - math.log(self.time(chi) + 1) / 1000

        return highest(grid, score, tick)

    def is_quick(self, grid: Grid) -> bool:
        chain = self._chain(1)
        return min(len(grid), 100) * chain.n * chain.size <= 4e7

    def enough_time(self, chi: float) -> float:
        # The wait for a jump is exponential, and a climb is far less spread out.
        return self.time(chi) * (3 if self._chain(chi).gap > 1 else 1.7)


def _middles(times: Ints) -> Floats:
    """Of the iterations that each time stands for: those since the time before it."""
    return np.asarray(times - (np.diff(times, prepend=-1) - 1) / 2)


def _method(chain: Chain, cutoff: int) -> str:
    return EXACT if cutoff <= chain.size // 2 else _INVERTED


@lru_cache(maxsize=256)
def _finish(chain: Chain, cutoff: int) -> Finish:
    times = ones_chain.times_up_to(cutoff, chain.size)
    by_then = np.maximum.accumulate(ones_chain.endings(chain, cutoff, True).arrived[0])
    chance, method = min(float(by_then[-1]), 1.0), _method(chain, cutoff)
    if chance < 1e-10:
        return Finish(0.0, np.array([float(cutoff)]), np.ones(1), method)
    count = int(np.argmax(by_then >= chance * (1 - 1e-6))) + 1
    masses = np.diff(by_then[:count], prepend=0)
    middles = _middles(times[:count])
    return Finish(1.0 if chance > 1 - 1e-6 else chance, middles, masses / masses.sum(), method)


@lru_cache(maxsize=4096)
def _pair(a: Chain, b: Chain, cutoff: int) -> tuple[float, float, str]:
    ours, theirs = ones_chain.endings(a, cutoff), ones_chain.endings(b, cutoff)
    totals = ours.arrived[:, -1], theirs.arrived[:, -1]
    win = float(totals[0] @ (ours.fitness[:, None] > theirs.fitness) @ totals[1])
    _, i, j = np.intersect1d(ours.fitness, theirs.fitness, return_indices=True)
    masses, others = (np.diff(side, prepend=0) for side in (ours.arrived[i], theirs.arrived[j]))
    win += float((masses * (totals[1][j, None] - theirs.arrived[j])).sum())
    # Between two times that lie apart, either run may be first.
    same = (masses * others).sum(axis=0)
    draw = float(same @ (1 / np.diff(ones_chain.times_up_to(cutoff, a.size), prepend=-1)))
    win += (float(same.sum()) - draw) / 2
    return win, 1 - win - draw, _method(a, cutoff)
