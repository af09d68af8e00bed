"""Asynchronous successive halving (ASHA; Li et al., MLSys 2020), as in Optuna's
`SuccessiveHalvingPruner` with its default factor of 4."""

from bisect import insort
from collections.abc import Sequence

from tuitune.text import ordinal
from tuitune.tuning.pruners.pruner import Line, Pruner, Threshold

_FACTOR = 4


class Halving(Pruner):
    NAME = "halving"
    TITLE = "Halving"
    RULE = "At a few times, the rungs, only the best quarter of the runs go on."
    NO_LINE = "it is the first, so no other has reached a rung"
    HAS_RUNGS = True

    def __init__(self, looks: range) -> None:
        # At each rung, the fitness of the runs that reached it, from the worst to the best.
        self._rungs: dict[int, list[float]] = {}
        self._thresholds: dict[int, Threshold] = {}  # by rung
        rung = looks.start
        while rung in looks:
            self._rungs[rung] = []
            rung *= _FACTOR

    def line(self) -> Line:
        return tuple(self._thresholds.values())

    def add(self, fitness: Sequence[float], *, pruned: bool) -> None:
        for rung, ordered in self._rungs.items():
            if rung > len(fitness):
                break
            insort(ordered, fitness[rung - 1])
            runs = len(ordered)
            self._thresholds[rung] = Threshold(rung, ordered[-_places(runs)], runs)

    @staticmethod
    def describe(threshold: Threshold) -> str:
        if threshold.runs == 1:
            return "the one earlier run at this rung"
        places = _places(threshold.runs)
        best = "best" if places == 1 else f"{ordinal(places)} best"
        return f"the {best} of {threshold.runs:,} earlier runs at this rung"


def _places(earlier_runs: int) -> int:
    """Return among how many of the best the next run at a rung has to be."""
    return max(1, (earlier_runs + 1) // _FACTOR)
