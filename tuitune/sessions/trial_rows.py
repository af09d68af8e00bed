"""A trial, and how things stood after it, as a row of `trials` and back. See docs/files.md."""

import math
import sqlite3
import struct
from typing import Any, NamedTuple

from tuitune.ea.run import Time, Trace
from tuitune.sessions import run_rows
from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, chi_cell, has_column, number_cell, optional_cell, time_cell
from tuitune.store.connection import Row
from tuitune.tuning.pruners.pruner import Threshold
from tuitune.tuning.trials import Pruning, Trial

EARLY_STOPPING_FORMAT = 4
# Every file of that format has these. NULL means the session's cutoff, and a fresh run.
REQUEST_COLUMNS = {"cutoff": "NUMERIC", "repeat": "INTEGER"}
# One with a pruner has these too.
PRUNING_COLUMNS = {
    "time_saved": "NUMERIC NOT NULL",
    "pruned_so_far": "INTEGER NOT NULL",
    "saved_so_far": "TEXT NOT NULL",
    "best_pruned": "INTEGER CHECK (best_pruned <= number)",
    "checkpoints": "BLOB NOT NULL",
    "rest": "BLOB NOT NULL",
    "line": "BLOB NOT NULL",
}
_FITNESS = struct.Struct("<d")
_THRESHOLD = struct.Struct("<BdI")


class Savings(NamedTuple):
    """What a pruner has done up to some trial."""

    pruned: int = 0
    time: Time = 0
    best_pruned: int | None = None  # the pruned trial that would have got furthest


class Standing(NamedTuple):
    """A trial, and how things stood after it."""

    trial: Trial
    rival: int | None  # the trial that it races on the screen; see `Ranking.rival`
    leader: float
    costs_differ: bool  # whether any two costs so far do
    iterations: Time  # of all trials so far
    savings: Savings


def is_plain(trial: Trial, settings: Settings) -> bool:
    """Say whether the trial is a fresh run with the session's cutoff."""
    return trial.cutoff == settings.cutoff and trial.repeat is None


def row_of(standing: Standing, settings: Settings, *, with_request: bool) -> Row:
    trial = standing.trial
    row: Row = {"number": trial.number, "chi": trial.chi, "cost": trial.cost}
    row |= zip(run_rows.run_columns(settings), run_rows.run_values(trial.run), strict=True)
    row |= {
        "rival": standing.rival,
        "leader": standing.leader,
        "costs_differ": int(standing.costs_differ),
        "iterations_so_far": str(standing.iterations),
    }
    if with_request:
        row["cutoff"] = None if trial.cutoff == settings.cutoff else trial.cutoff
        row["repeat"] = trial.repeat
    if pruning := trial.pruning:
        row |= {
            "time_saved": pruning.time_saved,
            "pruned_so_far": standing.savings.pruned,
            "saved_so_far": str(standing.savings.time),
            "best_pruned": standing.savings.best_pruned,
            "checkpoints": b"".join(map(_FITNESS.pack, pruning.fitness)),
            "rest": b"".join(map(_FITNESS.pack, pruning.rest)),
            "line": b"".join(_THRESHOLD.pack(*threshold) for threshold in pruning.line),
        }
    return row


def standing_from(row: sqlite3.Row, settings: Settings, trace: Trace | None = None) -> Standing:
    has_request = has_column(row, "cutoff")
    has_own_cutoff = has_request and row["cutoff"] is not None
    pruning = _pruning_from(row, settings) if settings.pruner else None
    is_pruned = pruning is not None and bool(pruning.rest)
    trial = Trial(
        number=cell(row, "number", int),
        chi=chi_cell(row, "chi"),
        cost=cell(row, "cost", type(None)) if is_pruned else number_cell(row, "cost"),
        run=run_rows.run_from(row, trace),
        cutoff=number_cell(row, "cutoff") if has_own_cutoff else settings.cutoff,
        repeat=optional_cell(row, "repeat", int) if has_request else None,
        pruning=pruning,
    )
    if not 0 < trial.cutoff <= settings.cutoff:
        raise ValueError("a trial's cutoff is beyond the session's")
    return Standing(
        trial=trial,
        rival=optional_cell(row, "rival", int),
        leader=chi_cell(row, "leader"),
        costs_differ=bool(cell(row, "costs_differ", int)),
        iterations=time_cell(row, "iterations_so_far"),
        savings=_savings_from(row) if pruning else Savings(),
    )


def _savings_from(row: sqlite3.Row) -> Savings:
    return Savings(
        pruned=cell(row, "pruned_so_far", int),
        time=time_cell(row, "saved_so_far"),
        best_pruned=optional_cell(row, "best_pruned", int),
    )


def _pruning_from(row: sqlite3.Row, settings: Settings) -> Pruning:
    pruning = Pruning(
        line=tuple(map(Threshold._make, _unpacked(row, "line", _THRESHOLD))),
        fitness=tuple(fitness for (fitness,) in _unpacked(row, "checkpoints", _FITNESS)),
        rest=tuple(fitness for (fitness,) in _unpacked(row, "rest", _FITNESS)),
        time_saved=number_cell(row, "time_saved"),
    )
    count = len(checkpoints_of(settings))
    whole = pruning.whole
    looks = {threshold.checkpoint for threshold in pruning.line}
    if len(whole) != count or not looks <= set(range(1, count)):
        raise ValueError("a trial has other checkpoints than its session")
    if pruning.rest and len(pruning.fitness) not in looks:
        raise ValueError("a trial was pruned where it was not looked at")
    if not all(map(math.isfinite, [*whole, *(threshold.fitness for threshold in pruning.line)])):
        raise ValueError("a checkpoint holds no number")
    return pruning


def _unpacked(row: sqlite3.Row, column: str, item: struct.Struct) -> list[tuple[Any, ...]]:
    data = cell(row, column, bytes)
    if len(data) % item.size:
        raise ValueError(f"{column} has the wrong length")
    return list(item.iter_unpack(data))
