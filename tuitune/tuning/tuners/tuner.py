"""What tuitune has to know of a tuner."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from tuitune.tuning.chooser import Chooser, Job


class Report(NamedTuple):
    """What a tuner learns of one run."""

    cost: float | None  # None if the run was pruned
    checkpoints: tuple[float, ...]  # with a pruner, its fitness at each one that it reached


class Cost(Protocol):
    """Makes one run. docs/tuners.md describes it."""

    @property
    def cutoff(self) -> float: ...

    def __call__(
        self, chi: float, cutoff: float | None = None, repeat: int | None = None
    ) -> float: ...

    def report(self, chi: float) -> Report:
        """Make a run that may be pruned. This is for built-in tuners only."""


# Given cost, values, budget, seed and start, it returns one of the values.
Tune = Callable[[Cost, list[float], int, int, float | None], float]
DEFAULT_BUDGET = 200


class Tuner(NamedTuple):
    name: str
    title: str
    about: str  # a sentence for someone who does not know it
    tune: Tune | None = None  # a function that waits inside `cost`, and so needs a host
    chooser: Callable[[Job], Chooser] | None = None  # in its place, a tuner that never waits
    # The version changes only if the choices do. It raises if the tuner is not installed.
    version: Callable[[], str] = lambda: "1"
    own_process: bool = False  # it runs in a child process, even in the Python API
    remark: str = ""  # shown beside its name in the help
    slow: bool = False  # the preset that compares tuners gives it fewer sessions
    code: str | None = None  # the `where:function` to import, if it is a user's
    step: str = "trial"  # what one of its steps is called
    sides: int = 1  # the values that a step runs, each `runs` times if they are two
    budget: int | None = DEFAULT_BUDGET  # in runs, if the user gives none
    answers_early: bool = False  # it has an answer after every step
    has_theory: bool = False  # there are odds and forecasts for it
    takes_a_pruner: bool = False
    needs_time_metric: bool = False
