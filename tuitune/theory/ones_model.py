"""The model of OneMax and Jump. Each χ has its own chain, which `ones_chain.py` explains."""

import math
from functools import lru_cache, partial

import numpy as np

from tuitune.ea.run import Floats, Ints, Outcomes, Tick
from tuitune.theory import ones_chain
from tuitune.theory.ladder_chain import EXACT
from tuitune.theory.model import CERTAIN, Finish, Finishing, PairOdds, Theory, highest
from tuitune.theory.ones_chain import Chain, Endings
from tuitune.tuning.grid import Grid

_INVERTED = "exact Markov chain, inverted numerically on a grid of times (approximation)"
# Smaller chances, and smaller differences in mean fitness, are lost in the inversion.
_RESOLUTION = 1e-9
_NEGLIGIBLE_FINISH = 1e-10
_MOST_VALUES_SCORED = 100  # about, in a search for the best
_QUICK_WORK = 4e7  # values times states times the length of a transform
# Most runs finish within so many mean times. The wait for a jump is exponential, and a climb is
# far less spread out.
_ENOUGH_FOR_A_JUMP = 3
_ENOUGH_FOR_A_CLIMB = 1.7


class OnesModel(Theory):
    def __init__(self, n: int, gap: int, optimum: int, cutoff: int) -> None:
        super().__init__(cutoff)
        self._n = n
        self._gap = gap
        self._local_optimum_fitness = optimum - gap

    def _chain(self, chi: float) -> Chain:
        return Chain(n=self._n, gap=self._gap, chi=chi)

    def fitness(self, chi: float) -> float:
        return self._local_optimum_fitness - ones_chain.shortfall(self._chain(chi), self.cutoff)

    def time(self, chi: float) -> float:
        return ones_chain.expected_times(self._chain(chi)).from_random_start

    def finishing(self, chi: float) -> Finishing:
        chain = self._chain(chi)
        horizon = ones_chain.horizon(chain, self.cutoff)
        return Finishing(horizon=horizon, within=partial(_finish, chain))

    def pair(self, a: float, b: float) -> PairOdds:
        return _pair(self._chain(a), self._chain(b), self.cutoff)

    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]:
        chain = self._chain(chi)
        times_by_cutoff = [
            ones_chain.times_up_to(cutoff, chain.fft_size, crowded=False) for cutoff in cutoffs
        ]
        endings_by_cutoff = ones_chain.endings_at(chain, times_by_cutoff)
        return [
            self._outcomes_of(endings, times)
            for endings, times in zip(endings_by_cutoff, times_by_cutoff, strict=True)
        ]

    def _outcomes_of(self, endings: Endings, times: Ints) -> Outcomes:
        masses = np.diff(np.maximum.accumulate(endings.arrived, axis=1), prepend=0)
        rows, columns = np.nonzero(masses > _RESOLUTION)
        chances = masses[rows, columns]
        # The chain has Jump's fitness, which is n on the local optimum. OneMax's is one less.
        above_local_optimum = (endings.fitness[rows] - self._n).astype(np.float64)
        return Outcomes(
            fitness=self._local_optimum_fitness + above_local_optimum,
            last_improvement=_middles(times)[columns],
            solved=above_local_optimum == self._gap,
            chances=chances / chances.sum(),
        )

    def fittest(self, grid: Grid, tick: Tick) -> float:
        def score(chi: float) -> float:
            shortfall = ones_chain.shortfall(self._chain(chi), self.cutoff)
            # This is below 1, so it only decides among equals, in favour of the faster.
            slowness = math.log(self.time(chi) + 1) / 1000
            return -round(shortfall / _RESOLUTION) - slowness

        return highest(grid, score, tick)

    def is_quick(self, grid: Grid) -> bool:
        values = min(len(grid), _MOST_VALUES_SCORED)
        return values * self._n * self._chain(chi=1).fft_size <= _QUICK_WORK

    def enough_time(self, chi: float) -> float:
        factor = _ENOUGH_FOR_A_JUMP if self._gap > 1 else _ENOUGH_FOR_A_CLIMB
        return self.time(chi) * factor


def _widths(times: Ints) -> Ints:
    """Return how many iterations each time stands for: those since the time before it."""
    return np.diff(times, prepend=-1)


def _middles(times: Ints) -> Floats:
    """Return the middle of the iterations that each time stands for."""
    return np.asarray(times - (_widths(times) - 1) / 2)


def _method(chain: Chain, cutoff: int) -> str:
    return EXACT if cutoff <= chain.fft_size // 2 else _INVERTED


@lru_cache(maxsize=256)
def _finish(chain: Chain, cutoff: int) -> Finish:
    """Return the chance to finish within the cutoff, and how the time is then distributed."""
    times = ones_chain.times_up_to(cutoff, chain.fft_size)
    endings = ones_chain.endings(chain, cutoff, finished_only=True)
    finished_by = np.maximum.accumulate(endings.arrived[0])
    chance = min(float(finished_by[-1]), 1.0)
    method = _method(chain, cutoff)
    if chance < _NEGLIGIBLE_FINISH:
        return Finish.never(cutoff, method)
    # Leave out the late times at which hardly a run finishes.
    count = int(np.argmax(finished_by >= chance * CERTAIN)) + 1
    masses = np.diff(finished_by[:count], prepend=0)
    return Finish.from_masses(chance, times=_middles(times[:count]), masses=masses, method=method)


@lru_cache(maxsize=4096)
def _pair(a: Chain, b: Chain, cutoff: int) -> PairOdds:
    """Return the chances that `a` wins and that it loses a pair of runs by best fitness."""
    ours, theirs = ones_chain.endings(a, cutoff), ones_chain.endings(b, cutoff)
    # `a` wins if it ends on a higher fitness.
    our_totals = ours.arrived[:, -1]
    their_totals = theirs.arrived[:, -1]
    win = float(our_totals @ (ours.fitness[:, None] > theirs.fitness) @ their_totals)

    # On the same fitness, it wins if it came there earlier.
    _, our_rows, their_rows = np.intersect1d(ours.fitness, theirs.fitness, return_indices=True)
    our_masses = np.diff(ours.arrived[our_rows], prepend=0)
    their_masses = np.diff(theirs.arrived[their_rows], prepend=0)
    theirs_is_later = their_totals[their_rows, None] - theirs.arrived[their_rows]
    win += float((our_masses * theirs_is_later).sum())

    # Where a time stands for several iterations, either run may be first.
    same_time = (our_masses * their_masses).sum(axis=0)
    draw = float(same_time @ (1 / _widths(ones_chain.times_up_to(cutoff, a.fft_size))))
    win += (float(same_time.sum()) - draw) / 2
    return PairOdds(win=win, lose=1 - win - draw, method=_method(a, cutoff))
