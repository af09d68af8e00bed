"""What one run of the (1+1) EA reports."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tuitune.text import plain_number

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Time = int | float  # iterations; in an imported log, also a fractional time
Fitness = Callable[[Ints], Any]
# Called with the share of the work that is done. It may raise to cancel the work.
Tick = Callable[[float], None]

TRACE_POINTS = 144


def no_tick(done: float) -> None:
    """Ignore the progress of work that nobody watches."""


def part_of(progress: Tick, index: int, count: int) -> Tick:
    """Return the tick for one of `count` equal parts of the work."""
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
        iterations = self.iterations.tobytes()
        fitness = self.fitness.tobytes()
        return _from_bytes, (iterations, self.iterations.dtype.str, fitness, self.complete)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Trace)
            and self.complete == other.complete
            and np.array_equal(self.iterations, other.iterations)
            and np.array_equal(self.fitness, other.fitness)
        )

    def at(self, iterations: ArrayLike) -> Floats:
        """Return the fitness at these iterations: exact if `complete`, otherwise interpolated."""
        times = np.asarray(iterations, dtype=np.float64)
        if self.complete:
            points_so_far = np.searchsorted(self.iterations, times, side="right")
            return np.asarray(self.fitness[points_so_far.clip(min=1) - 1])
        return np.asarray(np.interp(times, self.iterations, self.fitness))


def _from_bytes(iterations: bytes, dtype: str, fitness: bytes, complete: bool) -> Trace:
    return Trace(np.frombuffer(iterations, dtype), np.frombuffer(fitness, np.float64), complete)


def trace_of(iterations: ArrayLike, fitness: ArrayLike, *, complete: bool) -> Trace:
    return Trace(np.asarray(iterations), np.asarray(fitness, dtype=np.float64), complete)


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
    """Return a run that stopped at its `last` improvement if solved, and else at the cutoff."""
    return Run(
        fitness=fitness,
        last_improvement=last,
        solved=solved,
        iterations=last if solved else cutoff,
        trace=trace,
    )


def cut(run: Run, time: Time, worst: float | None = None) -> Run:
    """Return a traced run as it stood at this time, by its last exact point up to then.

    A logged run may have no point by then. Its fitness is then the `worst` of its log.
    """
    if run.iterations <= time:
        return run
    trace = run.trace
    assert trace
    size = int(trace.iterations.searchsorted(time, side="right"))
    if size:
        trace = Trace(trace.iterations[:size], trace.fitness[:size], trace.complete)
    else:
        trace = trace_of(np.zeros(1, trace.iterations.dtype), [worst or 0], complete=True)
    return Run(
        fitness=plain_number(trace.fitness.item(-1)),
        last_improvement=trace.iterations.item(-1),
        solved=False,
        iterations=time,
        trace=trace,
        instance=run.instance,
    )


def thinned(run: Run) -> Run:
    """Return the run with at most TRACE_POINTS of its points, among them the first and the last."""
    trace = run.trace
    if trace is None or len(trace.fitness) <= TRACE_POINTS:
        return run
    keep = np.arange(TRACE_POINTS) * (len(trace.fitness) - 1) // (TRACE_POINTS - 1)
    return replace(run, trace=Trace(trace.iterations[keep], trace.fitness[keep], complete=False))


class Outcomes(NamedTuple):
    """The ways in which a run may end, each with its chance."""

    fitness: Floats
    last_improvement: Floats
    solved: Flags
    chances: Floats


class Runner(Protocol):
    """Makes one run at rate chi/n. `traced` never changes what is drawn from `rng`.

    Its trace has every exact point that is known, and is yet to be `thinned`. The cutoff is an
    `int` for the EA, and may be fractional on a log.
    """

    def __call__(
        self, n: int, chi: float, cutoff: Any, rng: np.random.Generator, traced: bool, tick: Tick, /
    ) -> Run: ...
