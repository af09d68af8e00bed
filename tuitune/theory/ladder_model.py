"""LeadingOnes and Ridge."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from tuitune.ea.run import Outcomes, Tick
from tuitune.theory import fitness_odds, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.ladder_runs import expected_curve, expected_gain, finish, outcomes
from tuitune.theory.model import Curve, Finishing, Theory, highest
from tuitune.tuning.grid import Grid


class LadderModel(Theory):
    def __init__(self, make: Callable[[int, float], tuple[Any, ...]], n: int, cutoff: int) -> None:
        super().__init__(cutoff)
        self._make, self._n = make, n

    def ladder(self, chi: float) -> Ladder:
        return Ladder(self._n, *self._make(self._n, chi / self._n))

    def fitness(self, chi: float) -> float:
        return self.ladder(chi).floor + expected_gain(self.ladder(chi), self.cutoff)

    def time(self, chi: float) -> float:
        return self.ladder(chi).finish_time()[0]

    def finishing(self, chi: float) -> Finishing:
        ladder = self.ladder(chi)
        return Finishing(ladder_chain.horizon(ladder, self.cutoff), partial(finish, ladder))

    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        return fitness_odds.pair(self.ladder(a), self.ladder(b), self.cutoff)

    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]:
        return [outcomes(self.ladder(chi), cutoff) for cutoff in cutoffs]

    def fittest(self, grid: Grid, tick: Tick) -> float:
        def typical(chi: float) -> float:
            return float(self.ladder(chi).reach(self.cutoff)[0])

        best = highest(grid, typical)
        # Where hardly a run improves, rounding errors would outweigh the expected gains.
        if typical(best) < 0.01:
            return best
        return highest(grid, lambda chi: expected_gain(self.ladder(chi), self.cutoff), tick)

    def enough_time(self, chi: float) -> float:
        mean, sd = self.ladder(chi).finish_time()
        return mean + 2 * sd

    def finish_exponent(self, chi: float) -> int:
        if self.ladder(chi).finish_bound(self.cutoff) < 1e-9:
            return -9
        return math.ceil(math.log10(max(self.finish(chi).chance, 1e-6)))

    def curve(self, chi: float) -> Curve:
        return expected_curve(self.ladder(chi), self.cutoff)
