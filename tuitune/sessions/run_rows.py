"""Runs and their traces as table rows, and back.

A trace's times, and its fitness values if they are whole, are stored as the differences between
neighbours: little-endian, in as few bytes as the largest needs. Other fitness values are doubles.
"""

import math
import sqlite3

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints, Run, Trace
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, has_column, number_cell, optional_cell
from tuitune.text import plain_number

RUN_COLUMNS = ("fitness", "last_improvement", "solved", "iterations")
TRACE_COLUMNS = ("points", "complete", "iterations", "fitness")
_TraceValues = tuple[int, int, bytes, bytes]
_WORD_BYTES = 8  # of a double, and of an int64
# Whole values up to this pack into fewer bytes than doubles, so the length tells which a trace has.
_LARGEST_PACKED_FITNESS = 2**53
_FITNESS_LIMIT = 1e300


def run_columns(settings: Settings) -> tuple[str, ...]:
    return (*RUN_COLUMNS, "instance") if settings.the_problem.instance_count else RUN_COLUMNS


def run_values(run: Run) -> tuple[float | str, ...]:
    """Return the run's cell for each of the `run_columns`."""
    values = run.fitness, run.last_improvement, int(run.solved), run.iterations
    return values if run.instance is None else (*values, run.instance)


def run_from(row: sqlite3.Row, trace: Trace | None = None) -> Run:
    has_instance = has_column(row, "instance")
    return Run(
        fitness=plain_number(number_cell(row, "fitness")),
        last_improvement=number_cell(row, "last_improvement"),
        solved=bool(cell(row, "solved", int)),
        iterations=number_cell(row, "iterations"),
        trace=trace,
        instance=optional_cell(row, "instance", str) if has_instance else None,
    )


def trace_values(run: Run) -> _TraceValues:
    """Return the cells for the `TRACE_COLUMNS` of a run that was made with its trace."""
    trace = run.trace
    assert trace
    # Fractional times go by their bits, which rise as they do.
    times = _pack(trace.iterations.view(np.int64))
    return len(trace.fitness), int(trace.complete), times, _pack_fitness(trace.fitness)


def trace_from(row: sqlite3.Row, settings: Settings) -> Trace:
    points = cell(row, "points", int)
    stored_fitness = cell(row, "fitness", bytes)
    iterations = _unpack(cell(row, "iterations", bytes), points)
    fitness = _unpack_fitness(stored_fitness, points)

    problem = settings.the_problem
    # A run of the EA begins at iteration 0, and a logged one at its first row.
    begins_well = iterations[0] >= 0 if problem.full_length else iterations[0] == 0
    if not problem.has_whole_times:
        iterations = iterations.view(np.float64)
    in_order = begins_well and (np.diff(iterations) >= 0).all()
    if not (in_order and (abs(fitness) < _FITNESS_LIMIT).all()):
        raise ValueError("a trace is out of order")
    return Trace(iterations, fitness, complete=bool(cell(row, "complete", int)))


def _pack_fitness(fitness: Floats) -> bytes:
    whole = fitness.clip(0, _LARGEST_PACKED_FITNESS).astype(np.int64)
    if (whole == fitness).all():
        return _pack(whole)
    return fitness.astype("<f8").tobytes()


def _unpack_fitness(data: bytes, points: int) -> Floats:
    if len(data) == _WORD_BYTES * points:
        return np.frombuffer(data, "<f8").astype(np.float64)
    return _unpack(data, points).astype(np.float64)


def _pack(rising: Ints) -> bytes:
    """Return the first number and then the differences, each in as few bytes as all fit in."""
    differences = rising.astype("<i8")
    differences[1:] -= rising[:-1]
    largest = max(int(differences.max()), 1)
    width = math.ceil(largest.bit_length() / 8)
    words = differences.view(np.uint8).reshape(-1, _WORD_BYTES)
    return words[:, :width].tobytes()


def _unpack(data: bytes, points: int) -> Ints:
    """Return the numbers that `_pack` was given."""
    if points < 1 or len(data) % points or not 1 <= len(data) // points <= _WORD_BYTES:
        raise ValueError("a trace has the wrong length")
    width = len(data) // points
    words: NDArray[np.uint8] = np.zeros((points, _WORD_BYTES), dtype=np.uint8)
    words[:, :width] = np.frombuffer(data, np.uint8).reshape(points, width)
    return words.view("<i8").ravel().cumsum(dtype=np.int64)
