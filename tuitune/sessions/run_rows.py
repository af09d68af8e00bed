"""Runs and their traces as table rows, and back."""

import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Ints, Run, Trace
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, number_cell, optional_cell
from tuitune.text import plain_number

RUN_COLUMNS = ("fitness", "last_improvement", "solved", "iterations")
TRACE_COLUMNS = ("points", "complete", "iterations", "fitness")
_TraceValues = tuple[int, int, bytes, bytes]
_BYTE_LIMITS = 256 ** np.arange(1, 8, dtype=np.int64)
# NumPy's calls cost more than its work on one trace, but its copies of thousands cost memory.
_TRACES_AT_ONCE = 64


def run_columns(settings: Settings) -> tuple[str, ...]:
    return (*RUN_COLUMNS, "instance") if settings.the_problem.instance_count else RUN_COLUMNS


def run_values(run: Run) -> tuple[float | str, ...]:
    """Return the run's cell for each of the `run_columns`."""
    values = run.fitness, run.last_improvement, int(run.solved), run.iterations
    return values if run.instance is None else (*values, run.instance)


def run_from(row: sqlite3.Row, trace: Trace | None = None) -> Run:
    has_instance = "instance" in row.keys()  # noqa: SIM118 - a row iterates over its values
    return Run(
        fitness=plain_number(number_cell(row, "fitness")),
        last_improvement=number_cell(row, "last_improvement"),
        solved=bool(cell(row, "solved", int)),
        iterations=number_cell(row, "iterations"),
        trace=trace,
        instance=optional_cell(row, "instance", str) if has_instance else None,
    )


def trace_values(runs: Sequence[Run]) -> Iterator[_TraceValues]:
    traces = [run.trace for run in runs if run.trace]
    for start in range(0, len(traces), _TRACES_AT_ONCE):
        yield from _packed(traces[start : start + _TRACES_AT_ONCE])


def _packed(traces: list[Trace]) -> list[_TraceValues]:
    sizes = [len(trace.fitness) for trace in traces]
    ends = np.cumsum(sizes)
    starts = ends - sizes
    values = np.concatenate([trace.fitness for trace in traces])
    counts = values.clip(0, 2**53).astype(np.int64)
    whole = np.logical_and.reduceat(counts == values, starts).tolist()
    # Fractional times go by their bits, which rise as they do.
    times = _pack(
        np.concatenate([trace.iterations.view(np.int64) for trace in traces]), starts, ends
    )
    levels = _pack(counts, starts, ends)
    return [
        (size, int(trace.complete), time, level if exact else trace.fitness.astype("<f8").tobytes())
        for size, trace, time, level, exact in zip(sizes, traces, times, levels, whole, strict=True)
    ]


def trace_from(row: sqlite3.Row, settings: Settings) -> Trace:
    points, stored = cell(row, "points", int), cell(row, "fitness", bytes)
    iterations = _unpack(cell(row, "iterations", bytes), points)
    if len(stored) == 8 * points:
        fitness = np.frombuffer(stored, "<f8").astype(np.float64)
    else:
        fitness = _unpack(stored, points).astype(np.float64)
    problem = settings.the_problem
    # A run of the EA begins at iteration 0, and a logged one at its first row.
    is_late = iterations[0] < 0 if problem.full_length else iterations[0]
    iterations = iterations if problem.has_whole_times else iterations.view(np.float64)
    if is_late or not (np.diff(iterations) >= 0).all() or not (abs(fitness) < 1e300).all():
        raise ValueError("a trace is out of order")
    return Trace(iterations, fitness, bool(cell(row, "complete", int)))


def _pack(rising: Ints, starts: Ints, ends: Ints) -> list[bytes]:
    """For each stretch: its differences, little-endian, in as few bytes as the largest needs."""
    steps = rising.astype("<i8")
    steps[1:] -= rising[:-1]
    steps[starts] = rising[starts]
    widths = (
        np.searchsorted(_BYTE_LIMITS, np.maximum.reduceat(steps, starts), "right") + 1
    ).tolist()
    packed = {
        width: np.ndarray(len(steps), f"V{width}", steps, strides=8).tobytes()
        for width in set(widths)
    }
    return [
        packed[width][start * width : end * width]
        for width, start, end in zip(widths, starts.tolist(), ends.tolist(), strict=True)
    ]


def _unpack(data: bytes, points: int) -> Ints:
    if points < 1 or len(data) % points or not 1 <= len(data) // points <= 8:
        raise ValueError("a trace has the wrong length")
    wide: NDArray[np.uint8] = np.zeros((points, 8), dtype=np.uint8)
    wide[:, : len(data) // points] = np.frombuffer(data, np.uint8).reshape(points, -1)
    return wide.view("<i8").ravel().cumsum(dtype=np.int64)
