"""Comparisons as table rows, and back."""

import sqlite3
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Ints, Run, Trace
from tuitune.settings.settings import Settings, can_judge
from tuitune.store.columns import cell, chi_cell, number_cell
from tuitune.store.database import Row
from tuitune.text import plain_number, quoted
from tuitune.tuning.metrics import SCORES, SIDES, Side
from tuitune.tuning.tuners.paramrls import Comparison


@dataclass(frozen=True, slots=True)
class Tally:
    """Running totals, stored with each comparison so that none needs a scan."""

    number: int
    kept: float
    raced: int = 0  # comparisons that had runs
    unsolved: int = 0  # those in which no run finished
    iterations: int = 0

    def after(self, comparison: Comparison) -> "Tally":
        raced = bool(comparison.runs)
        solved = any(run.solved for pair in comparison.runs for run in pair)
        return Tally(
            comparison.number,
            comparison.kept,
            self.raced + raced,
            self.unsolved + (raced and not solved),
            self.iterations + comparison.iterations,
        )


@dataclass(frozen=True, slots=True)
class Step:
    """A comparison without its runs."""

    number: int
    incumbent: float
    challenger: float
    winner: Side
    decided_by: str
    by_fitness: str | None  # a side, "tie", or None where the metric has nothing to judge
    by_time: str | None
    tally: Tally


def step_of(settings: Settings, comparison: Comparison, tally: Tally) -> Step:
    """`tally` includes this comparison."""

    def opinion(metric: str) -> str | None:
        if not comparison.runs or not can_judge(settings, metric):
            return None
        return SCORES[metric](comparison.runs, settings.penalty).leader or "tie"

    return Step(
        comparison.number,
        comparison.incumbent,
        comparison.challenger,
        comparison.winner,
        comparison.decided_by,
        opinion("fitness"),
        opinion("time"),
        tally,
    )


def add_rows(
    tables: dict[str, list[Row]], settings: Settings, comparison: Comparison, tally: Tally
) -> None:
    """Append the rows of one comparison; `tally` includes it."""
    step = step_of(settings, comparison, tally)
    tables.setdefault("comparisons", []).append(
        {
            "number": step.number,
            "incumbent": step.incumbent,
            "challenger": step.challenger,
            "winner": step.winner,
            "decided_by": step.decided_by,
            "kept": tally.kept,
            "by_fitness": step.by_fitness,
            "by_time": step.by_time,
            "raced_so_far": tally.raced,
            "unsolved_so_far": tally.unsolved,
            # Five comparisons can pass 2^63.
            "iterations_so_far": str(tally.iterations),
        }
    )
    rates = (comparison.incumbent, comparison.challenger)
    for index, pair in enumerate(comparison.runs, 1):
        for side, chi, run in zip(SIDES, rates, pair, strict=True):
            key: Row = {"comparison": comparison.number, "pair": index, "side": side}
            tables.setdefault("runs", []).append(
                key
                | {"chi": chi, "fitness": run.fitness, "last_improvement": run.last_improvement}
                | {"solved": int(run.solved), "iterations": run.iterations}
            )
            if run.trace:
                tables.setdefault("traces", []).append(key | _trace_row(run.trace))


def step_from(row: sqlite3.Row) -> Step:
    tally = Tally(
        cell(row, "number", int),
        chi_cell(row, "kept"),
        cell(row, "raced_so_far", int),
        cell(row, "unsolved_so_far", int),
        int(cell(row, "iterations_so_far", str)),
    )
    return Step(
        tally.number,
        chi_cell(row, "incumbent"),
        chi_cell(row, "challenger"),
        cast(Side, _word(row, "winner", *SIDES)),
        _word(row, "decided_by", *SCORES, "coin", "off_grid"),
        _word(row, "by_fitness", *SIDES, "tie", None),
        _word(row, "by_time", *SIDES, "tie", None),
        tally,
    )


def run_from(row: sqlite3.Row, trace: Trace | None) -> Run:
    return Run(
        plain_number(number_cell(row, "fitness")),
        cell(row, "last_improvement", int),
        bool(cell(row, "solved", int)),
        cell(row, "iterations", int),
        trace,
    )


def trace_from(row: sqlite3.Row) -> Trace:
    points, stored = cell(row, "points", int), cell(row, "fitness", bytes)
    iterations = _unpack(cell(row, "iterations", bytes), points)
    if len(stored) == 8 * points:
        fitness = np.frombuffer(stored, "<f8").astype(np.float64)
    else:
        fitness = _unpack(stored, points).astype(np.float64)
    if iterations[0] or (np.diff(iterations) < 0).any() or not (abs(fitness) < 1e300).all():
        raise ValueError("a trace is out of order")
    return Trace(iterations, fitness, bool(cell(row, "complete", int)))


def _word(row: sqlite3.Row, column: str, *allowed: str | None) -> Any:
    if row[column] not in allowed:
        raise ValueError(f"{column} holds {quoted(row[column])}")
    return row[column]


def _trace_row(trace: Trace) -> Row:
    values = trace.fitness
    whole = values[0] >= 0 and values[-1] <= 2**53 and (np.floor(values) == values).all()
    return {
        "points": len(values),
        "complete": int(trace.complete),
        "iterations": _pack(trace.iterations),
        "fitness": _pack(values.astype(np.int64)) if whole else values.astype("<f8").tobytes(),
    }


def _pack(rising: Ints) -> bytes:
    """Differences, little-endian, each in as few bytes as the largest needs."""
    steps = rising.astype("<i8")
    steps[1:] -= rising[:-1]
    width = max(1, (int(steps.max()).bit_length() + 7) // 8)
    return steps.view(np.uint8).reshape(-1, 8)[:, :width].tobytes()


def _unpack(data: bytes, points: int) -> Ints:
    if points < 1 or len(data) % points or not 1 <= len(data) // points <= 8:
        raise ValueError("a trace has the wrong length")
    wide: NDArray[np.uint8] = np.zeros((points, 8), dtype=np.uint8)
    wide[:, : len(data) // points] = np.frombuffer(data, np.uint8).reshape(points, -1)
    return wide.view("<i8").ravel().cumsum(dtype=np.int64)
