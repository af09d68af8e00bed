"""The axis on which the app and the figure draw what each row of advice gives."""

import math
from typing import NamedTuple

from tuitune.experiments.advice.advice import Advice
from tuitune.library.reports.advice.spelling import Spelling
from tuitune.terms import Direction

# These are in tolerances.
_FARTHEST = 1000  # greater regrets stand at the end of the axis
_LINEAR = 3  # up to here the scale is about linear


class Level(NamedTuple):
    """A height on the axis that has a label."""

    height: float
    result: str
    name: str


class ResultAxis:
    """Small results are at the bottom, whichever way is better."""

    def __init__(self, advice: Advice) -> None:
        self._advice = advice
        spell = Spelling(advice)
        self.title = f"the winner's {spell.measure}"
        self.direction = Direction.HIGHER if advice.is_across else advice.source.direction

        worst = max(advice.tolerance, *(row.regret for row in advice.rows))
        if advice.is_across:
            worst = max(worst, advice.random_regret)  # all gains may be 100%
        else:
            worst = min(worst, _FARTHEST * advice.tolerance)
        regrets = {"good enough": advice.tolerance, "the best": 0.0}
        if worst != advice.random_regret:
            regrets[""] = worst
        if worst >= advice.random_regret:
            regrets["at random"] = advice.random_regret
        # Where labels crowd, the earlier is shown.
        self.levels = [
            Level(self.height(regret), spell.result(regret), name)
            for name, regret in regrets.items()
        ]
        self.good_enough = self.levels[0]
        heights = [level.height for level in self.levels]
        self.ends = min(heights), max(heights)

    def height(self, regret: float) -> float:
        """Place a regret. On one problem, the scale is logarithmic far from the best."""
        if self._advice.is_across:
            return self._advice.gain(regret)
        distance = math.asinh(min(regret / self._advice.tolerance, _FARTHEST) / _LINEAR)
        return distance if self.direction is Direction.LOWER else -distance
