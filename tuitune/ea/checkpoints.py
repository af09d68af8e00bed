"""Runs whose fitness is known exactly at each checkpoint, so that a pruner can stop them there.

Checkpoints are counted from 1. A thinned trace would not do: its exact points lie elsewhere.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

import numpy as np

from tuitune.ea.run import Run, Time, Trace, cut, finished_run, trace_of
from tuitune.text import plain_number

_CHECKPOINTS = 100


@lru_cache(maxsize=64)
def checkpoint_times(cutoff: Time, *, are_whole: bool) -> tuple[Time, ...]:
    """Return each hundredth of the cutoff. Whole times are rounded up, and repeats dropped."""
    # By way of its text, a hundredth of 0.7 is 0.007, as a log would write it.
    hundredth = Fraction(str(cutoff)) / _CHECKPOINTS
    exact = [k * hundredth for k in range(1, _CHECKPOINTS + 1)]
    if are_whole:
        return tuple(dict.fromkeys(math.ceil(time) for time in exact))
    return tuple(plain_number(float(time)) for time in exact)


class CheckedRun(Protocol):
    def fitness_at(self, checkpoint: int) -> float: ...

    def is_solved_at(self, checkpoint: int) -> bool: ...

    def fitness_until(self, checkpoint: int) -> list[float]:
        """Return the fitness at each checkpoint up to this one. A solved run keeps its fitness."""

    def until(self, checkpoint: int) -> Run:
        """Return the run as it stands if it is stopped there."""


class WholeRun:
    """A run whose every improvement is known. Before the first, it has the `worst` of its log."""

    def __init__(self, run: Run, times: Sequence[Time], worst: float | None) -> None:
        trace = run.trace
        assert trace and trace.complete
        self._run = run
        self._times = times
        self._worst = worst
        points_so_far = trace.iterations.searchsorted(times, side="right")
        fitness = np.concatenate(([worst or 0], trace.fitness))
        self._fitness: list[float] = fitness[points_so_far].tolist()

    def fitness_at(self, checkpoint: int) -> float:
        return self._fitness[checkpoint - 1]

    def is_solved_at(self, checkpoint: int) -> bool:
        return self._run.solved and self._run.iterations <= self._times[checkpoint - 1]

    def fitness_until(self, checkpoint: int) -> list[float]:
        return self._fitness[:checkpoint]

    def until(self, checkpoint: int) -> Run:
        return cut(self._run, self._times[checkpoint - 1], self._worst)


class RunInStretches:
    """A run that is drawn from one checkpoint to the next, and only as far as it is asked about.

    That is exact where the fitness is the run's whole state and waits have no memory. `draw` makes
    a run of so many iterations, from that fitness or, given None, from the usual start.
    """

    def __init__(self, draw: Callable[[Time, int | None], Run], times: Sequence[Time]) -> None:
        self._draw = draw
        self._times = times
        self._ends: list[Run] = []  # how it stands at each checkpoint so far, without traces
        self._traces: list[tuple[Time, Trace]] = []  # of each stretch, with the time of its start

    def fitness_at(self, checkpoint: int) -> float:
        return self._end(checkpoint).fitness

    def is_solved_at(self, checkpoint: int) -> bool:
        return self._end(checkpoint).solved

    def fitness_until(self, checkpoint: int) -> list[float]:
        self._end(checkpoint)
        return [end.fitness for end in self._ends[:checkpoint]]

    def until(self, checkpoint: int) -> Run:
        end = self._end(checkpoint)
        trace = _joined(self._traces[:checkpoint]) if self._traces else None
        return finished_run(end.fitness, end.last_improvement, end.solved, end.iterations, trace)

    def _end(self, checkpoint: int) -> Run:
        while len(self._ends) < checkpoint:
            self._ends.append(self._next_end())
        return self._ends[checkpoint - 1]

    def _next_end(self) -> Run:
        before = self._ends[-1] if self._ends else None
        if before and before.solved:
            return before
        began = before.iterations if before else 0
        time = self._times[len(self._ends)]
        stretch = self._draw(time - began, int(before.fitness) if before else None)
        if stretch.trace:
            self._traces.append((began, stretch.trace))
        last = began + stretch.last_improvement
        if before and stretch.fitness == before.fitness:
            last = before.last_improvement
        return finished_run(
            fitness=stretch.fitness, last=last, solved=stretch.solved, cutoff=time, trace=None
        )


def _joined(stretches: list[tuple[Time, Trace]]) -> Trace:
    """Join the traces of stretches. A later one's first point is no improvement, and goes."""
    (_, first), *later = stretches
    times = [first.iterations, *(int(began) + trace.iterations[1:] for began, trace in later)]
    fitness = [first.fitness, *(trace.fitness[1:] for _, trace in later)]
    complete = all(trace.complete for _, trace in stretches)
    return trace_of(np.concatenate(times), np.concatenate(fitness), complete=complete)
