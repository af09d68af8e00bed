"""The median rule, as Optuna's `MedianPruner` applies it to best-so-far curves."""

from bisect import insort
from collections.abc import Sequence

from tuitune.tuning.pruners.pruner import Line, Pruner, Threshold

_STARTUP_RUNS = 5


class Median(Pruner):
    NAME = "median"
    TITLE = "Median rule"
    RULE = "Once five runs have finished, a run is stopped as soon as it is behind their median."
    NO_LINE = "none is pruned until five have finished"

    def __init__(self, looks: range) -> None:
        # At each checkpoint, the fitness of the finished runs, from the worst to the best.
        self._finished: dict[int, list[float]] = {checkpoint: [] for checkpoint in looks}
        self._line: Line = ()

    def line(self) -> Line:
        return self._line

    def add(self, fitness: Sequence[float], *, pruned: bool) -> None:
        if pruned:
            return
        for checkpoint, ordered in self._finished.items():
            insort(ordered, fitness[checkpoint - 1])
        self._line = tuple(
            Threshold(checkpoint, _median(ordered), len(ordered))
            for checkpoint, ordered in self._finished.items()
            if len(ordered) >= _STARTUP_RUNS
        )

    @staticmethod
    def describe(threshold: Threshold) -> str:
        return f"the median of {threshold.runs:,} finished runs"


def _median(ordered: list[float]) -> float:
    low = ordered[(len(ordered) - 1) // 2]
    high = ordered[len(ordered) // 2]
    # This rounds as Optuna does, which decides a run that lies just between the two.
    return low + (high - low) / 2
