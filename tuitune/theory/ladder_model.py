"""The model of LeadingOnes and Ridge. Each χ has its own ladder, which `ladder.py` explains."""

import math
from collections.abc import Callable
from functools import partial

from tuitune.ea.ladder_shape import LadderShape
from tuitune.ea.run import Outcomes, Tick
from tuitune.theory import fitness_odds, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.ladder_runs import expected_curve, expected_level, finish, outcomes
from tuitune.theory.model import Curve, Finishing, PairOdds, Theory, highest
from tuitune.tuning.grid import Grid

# Below this typical level hardly a run improves, and rounding would outweigh the expected levels.
_HARDLY_CLIMBS = 0.01
# The tail bound can vouch for a smaller chance than a computed distribution can.
_BOUNDED_EXPONENT = -9
_MIN_COMPUTED_CHANCE = 1e-6


class LadderModel(Theory):
    def __init__(self, shape_at: Callable[[int, float], LadderShape], n: int, cutoff: int) -> None:
        super().__init__(cutoff)
        self._shape_at = shape_at
        self._n = n

    def ladder(self, chi: float) -> Ladder:
        shape = self._shape_at(self._n, chi / self._n)
        return Ladder(n=self._n, **shape._asdict())

    def fitness(self, chi: float) -> float:
        ladder = self.ladder(chi)
        return ladder.floor + expected_level(ladder, self.cutoff)

    def time(self, chi: float) -> float:
        mean, _ = self.ladder(chi).finish_time()
        return mean

    def finishing(self, chi: float) -> Finishing:
        ladder = self.ladder(chi)
        horizon = ladder_chain.horizon(ladder, self.cutoff)
        return Finishing(horizon=horizon, within=partial(finish, ladder))

    def pair(self, a: float, b: float) -> PairOdds:
        return fitness_odds.pair(self.ladder(a), self.ladder(b), self.cutoff)

    def outcomes(self, chi: float, cutoffs: list[int]) -> list[Outcomes]:
        return [outcomes(self.ladder(chi), cutoff) for cutoff in cutoffs]

    def fittest(self, grid: Grid, tick: Tick) -> float:
        def typical_level(chi: float) -> float:
            level, _ = self.ladder(chi).typical_level(self.cutoff)
            return float(level)

        best = highest(grid, typical_level)
        if typical_level(best) < _HARDLY_CLIMBS:
            return best
        return highest(grid, lambda chi: expected_level(self.ladder(chi), self.cutoff), tick)

    def enough_time(self, chi: float) -> float:
        mean, sd = self.ladder(chi).finish_time()
        return mean + 2 * sd

    def finish_exponent(self, chi: float) -> int:
        if self.ladder(chi).finish_bound(self.cutoff) < 10**_BOUNDED_EXPONENT:
            return _BOUNDED_EXPONENT
        return math.ceil(math.log10(max(self.finish(chi).chance, _MIN_COMPUTED_CHANCE)))

    def curve(self, chi: float) -> Curve:
        return expected_curve(self.ladder(chi), self.cutoff)
