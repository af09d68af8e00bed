"""What a pruner is: it sets a line from the runs so far, and the next run must keep up with it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple


class Threshold(NamedTuple):
    """A point of the line. A run with less fitness at this checkpoint is pruned; a tie survives."""

    checkpoint: int  # counted from 1
    fitness: float
    runs: int  # the earlier runs from which it was worked out


Line = tuple[Threshold, ...]  # in the order of their checkpoints


class Pruner(ABC):
    NAME: ClassVar[str]
    TITLE: ClassVar[str]
    RULE: ClassVar[str]  # a sentence for someone who does not know it
    NO_LINE: ClassVar[str]  # why an early run has no line to beat
    HAS_RUNGS: ClassVar[bool] = False  # its line is a few points, and no curve

    @abstractmethod
    def __init__(self, looks: range) -> None:
        """Begin with no runs. `looks` has the checkpoints from the warm-up on, but the last."""

    @abstractmethod
    def line(self) -> Line:
        """Return the line for the next run."""

    @abstractmethod
    def add(self, fitness: Sequence[float], *, pruned: bool) -> None:
        """Take in a run, by its fitness at each checkpoint that it reached."""

    @staticmethod
    @abstractmethod
    def describe(threshold: Threshold) -> str:
        """Say where a threshold comes from, as in "the median of 7 finished runs"."""
