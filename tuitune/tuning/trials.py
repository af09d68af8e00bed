"""A trial: one run of one value, and the cost that a tuner is told for it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tuitune.ea.run import Run, Time
from tuitune.tuning.pruners.pruner import Line, Threshold


class Pruning(NamedTuple):
    """What a pruner saw of a run, and what it missed."""

    line: Line
    fitness: tuple[float, ...]  # at each checkpoint that the run reached
    # A sweep does not draw a pruned run to its end, and so lacks the rest.
    rest: tuple[float, ...] = ()  # at each checkpoint after it was pruned
    time_saved: Time = 0

    @property
    def whole(self) -> tuple[float, ...]:
        """The fitness at every checkpoint, as if the run had been left to run."""
        return self.fitness + self.rest

    def lead_over(self, threshold: Threshold) -> float:
        """Return how far the run is ahead of a point of the line, or would have been."""
        return self.whole[threshold.checkpoint - 1] - threshold.fitness

    @property
    def missed(self) -> Threshold:
        """The threshold at which a pruned run was stopped."""
        return next(each for each in self.line if each.checkpoint == len(self.fitness))


@dataclass(frozen=True, slots=True)
class Trial:
    """One step of any tuner but ParamRLS. Its run goes as far as it was allowed to."""

    number: int
    chi: float
    cost: float | None  # None if it was pruned
    run: Run
    cutoff: Time = 0  # its own, which is the session's unless the tuner asked for less
    repeat: int | None = None  # which of the value's runs the tuner asked for
    pruning: Pruning | None = field(default=None, repr=False)

    @property
    def pruned(self) -> bool:
        return self.cost is None

    @property
    def checkpoints(self) -> tuple[float, ...] | None:
        """Its fitness at each checkpoint that it reached, or None without a pruner."""
        return self.pruning.fitness if self.pruning else None

    @property
    def would_reach(self) -> float | None:
        """The fitness that it would have had at the cutoff, or None unless it was pruned."""
        return self.pruning.rest[-1] if self.pruning and self.pruning.rest else None
