"""What one run of the (1+1) EA reports."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Time = int | float  # iterations; in an imported log, also a fractional time
Fitness = Callable[[Ints], Any]
# Called with the share of the work that is done. It may raise to cancel the work.
Tick = Callable[[float], None]

TRACE_POINTS = 144


def no_tick(done: float) -> None:
    """The tick of work that nobody watches."""


def part_of(progress: Tick, index: int, count: int) -> Tick:
    """The tick for one of `count` equal parts of the work."""
    return lambda done: progress((index + done) / count)


@dataclass(frozen=True, eq=False)
class Trace:
    """Exact points of a run: `iterations[i]` is the first with at least `fitness[i]`."""

    iterations: Ints
    fitness: Floats
    complete: bool  # it holds every improvement

    def __post_init__(self) -> None:
        self.iterations.flags.writeable = False
        self.fitness.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        # Bytes cross to another process far faster than arrays do.
        iterations = self.iterations.tobytes(), self.iterations.dtype.str
        return _from_bytes, (*iterations, self.fitness.tobytes(), self.complete)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Trace)
            and self.complete == other.complete
            and np.array_equal(self.iterations, other.iterations)
            and np.array_equal(self.fitness, other.fitness)
        )

    def at(self, iterations: ArrayLike) -> Floats:
        """Fitness at these iterations: exact if `complete`, otherwise interpolated."""
        times = np.asarray(iterations, dtype=np.float64)
        if self.complete:
            return np.asarray(
                self.fitness[np.searchsorted(self.iterations, times, "right").clip(1) - 1]
            )
        return np.asarray(np.interp(times, self.iterations, self.fitness))


def _from_bytes(iterations: bytes, kind: str, fitness: bytes, complete: bool) -> Trace:
    return Trace(np.frombuffer(iterations, kind), np.frombuffer(fitness, np.float64), complete)


def thinned(
    iterations: ArrayLike, fitness: ArrayLike, *, complete: bool, keep_all: bool = False
) -> Trace:
    """A trace of at most TRACE_POINTS of these points, the first and the last among them."""
    times, values = np.asarray(iterations), np.asarray(fitness)
    if len(times) > TRACE_POINTS and not keep_all:
        keep = np.arange(TRACE_POINTS) * (len(times) - 1) // (TRACE_POINTS - 1)
        times, values, complete = times[keep], values[keep], False
    return Trace(times, values.astype(np.float64), complete)


@dataclass(frozen=True, slots=True)
class Run:
    """The outcome of one run. Iteration 0 is the initial point."""

    fitness: float
    last_improvement: Time
    solved: bool
    iterations: Time
    trace: Trace | None = field(default=None, repr=False)
    instance: str | None = None  # its name, if the imported survey has instances


def finished_run(
    fitness: float, last: Time, solved: bool, cutoff: Time, trace: Trace | None
) -> Run:
    """A run that stopped at the optimum if `solved`, and at the cutoff otherwise."""
    return Run(fitness, last, solved, last if solved else cutoff, trace)


class Outcomes(NamedTuple):
    """The ways in which a run may end, each with its chance."""

    fitness: Floats
    last_improvement: Floats
    solved: NDArray[np.bool_]
    chances: Floats


class Runner(Protocol):
    """Makes one run at rate chi/n. `traced` never changes what is drawn from `rng`."""

    def __call__(
        self, n: int, chi: float, cutoff: int, rng: np.random.Generator, traced: bool, tick: Tick, /
    ) -> Run: ...
