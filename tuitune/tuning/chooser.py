"""A tuner as tuitune steps it. This imports no NumPy, since `--help` lists the tuners."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

from tuitune.tuning.grid import Grid

if TYPE_CHECKING:
    from tuitune.ea.run import Tick, Time
    from tuitune.tuning.trials import Trial


class Job(NamedTuple):
    """All that a tuner's choices depend on, besides its costs."""

    tuner: str
    grid: Grid
    budget: int
    seed: int
    start: float | None
    cutoff: "Time"
    has_whole_times: bool
    is_by_time: bool


class Request(NamedTuple):
    """A run that a tuner asks for."""

    chi: float
    cutoff: "Time"
    repeat: int | None = None  # one of the value's runs, from 0; otherwise a fresh run

    @classmethod
    def of(cls, trial: "Trial") -> "Request":
        return cls(chi=trial.chi, cutoff=trial.cutoff, repeat=trial.repeat)


class Answer(NamedTuple):
    """The value that a tuner returns."""

    chi: float


class Chooser(Protocol):
    """It asks for a run and is told its cost, until it answers."""

    def begin(self) -> None: ...

    def choice(self, tick: "Tick") -> Request | Answer:
        """Return the next request, or the answer. It stays the same until `tell`."""

    def tell(self, trial: "Trial") -> None: ...

    def stop(self) -> None: ...
