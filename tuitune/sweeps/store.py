"""Format 1 of a sweep file: its cells, and the seed and outcome of each session."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings
from tuitune.store import columns
from tuitune.store.database import Database, create
from tuitune.store.folder import Folder, folder
from tuitune.store.formats import SWEEP
from tuitune.store.stored import StoredFile
from tuitune.sweeps.plan import MAX_REPEATS, Cell
from tuitune.sweeps.work import Outcome
from tuitune.text import user_path
from tuitune.theory.ladder import has_theory
from tuitune.theory.landscape import best_chi

_SCHEMA = f"""
CREATE TABLE sweep ({columns.STAMP_COLUMNS}
);
CREATE TABLE cells (
    number INTEGER PRIMARY KEY CHECK (number >= 1),{columns.SETTINGS_COLUMNS},
    repeats INTEGER NOT NULL CHECK (repeats >= 1),
    comparisons INTEGER NOT NULL CHECK (comparisons >= 1),
    best_chi REAL,
    claim TEXT
);
CREATE TABLE outcomes (
    cell INTEGER NOT NULL REFERENCES cells (number),
    repeat INTEGER NOT NULL CHECK (repeat >= 1),
    seed INTEGER NOT NULL,
    initial_chi REAL NOT NULL,
    final_chi REAL NOT NULL,
    first_hit INTEGER CHECK (first_hit >= 0),
    PRIMARY KEY (cell, repeat)
) WITHOUT ROWID;
"""
_ROWS_A_READ = 2000


@dataclass(frozen=True)
class CellResult:
    """A cell, and an entry in each list for every repeat that is done."""

    number: int
    settings: Settings
    repeats: int
    comparisons: int
    best_chi: float | None  # None for a problem without theory
    claim: str | None
    seeds: list[int]
    final_chi: list[float]
    first_hit: list[int | None]


class Sweep(StoredFile):
    """A sweep file. It may still be growing."""

    def __init__(self, path: str | os.PathLike[str], *, write: bool = False) -> None:
        super().__init__(Database(user_path(path), SWEEP, write=write))

    def _read_head(self, row: sqlite3.Row) -> None:
        # The first cell's: what all cells share can be read from it.
        self.settings = self.plan(limit=1)[0].settings

    def summary(self) -> dict[str, Any]:
        cells, planned = self._file.rows("SELECT count(*), sum(repeats) FROM cells")[0]
        return super().summary() | {
            "cell_count": cells,
            "session_count": self._file.rows("SELECT count(*) FROM outcomes")[0][0],
            "sessions_planned": int(planned),
        }

    def cells(self) -> list[CellResult]:
        """Every cell, with the sessions that are done."""
        results = self.plan()
        shared: dict[float, float] = {}  # one object for each χ, however many sessions return it
        for cell in results:
            for outcome in self.outcomes(cell.number):
                cell.seeds.append(outcome.seed)
                cell.final_chi.append(shared.setdefault(outcome.final_chi, outcome.final_chi))
                cell.first_hit.append(outcome.first_hit)
        return results

    def plan(self, limit: int = -1) -> list[CellResult]:
        """The cells without their outcomes."""
        with self._file.decoding():
            return [
                CellResult(
                    columns.cell(row, "number", int),
                    columns.settings_from(row),
                    values.whole("repeats", row["repeats"], 1, MAX_REPEATS),
                    values.whole("comparisons", row["comparisons"], 1, MAX_COMPARISONS),
                    None if row["best_chi"] is None else columns.chi_cell(row, "best_chi"),
                    None if row["claim"] is None else columns.cell(row, "claim", str),
                    seeds=[],
                    final_chi=[],
                    first_hit=[],
                )
                for row in self._file.rows("SELECT * FROM cells ORDER BY number LIMIT ?", (limit,))
            ]

    def outcomes(self, cell: int) -> Iterator[Outcome]:
        sql = "SELECT * FROM outcomes WHERE cell = ? AND repeat > ? ORDER BY repeat LIMIT ?"
        repeat = 0
        while rows := self._file.rows(sql, (cell, repeat, _ROWS_A_READ)):
            with self._file.decoding():
                page = [
                    Outcome(
                        cell,
                        values.whole("repeat", row["repeat"], 1, MAX_REPEATS),
                        columns.cell(row, "seed", int),
                        columns.chi_cell(row, "initial_chi"),
                        columns.chi_cell(row, "final_chi"),
                        None if row["first_hit"] is None else columns.cell(row, "first_hit", int),
                    )
                    for row in rows
                ]
            yield from page
            repeat = page[-1].repeat

    def add(self, outcomes: Iterable[Outcome]) -> None:
        self._file.insert({"outcomes": [outcome._asdict() for outcome in outcomes]})


def create_sweep(cells: Sequence[Cell], directory: Folder, progress: Tick) -> Path:
    rows = []
    for number, cell in enumerate(cells, 1):
        best = best_chi(cell.settings) if has_theory(cell.settings) else None
        plan = {"repeats": cell.repeats, "comparisons": cell.comparisons, "claim": cell.claim}
        rows.append(
            {"number": number, "best_chi": best} | columns.settings_row(cell.settings) | plan
        )
        progress(number / len(cells))
    stamp = columns.new_stamp()
    path = folder(directory) / f"{stamp['id']}.db"
    create(path, SWEEP, _SCHEMA, {"sweep": [stamp], "cells": rows})
    return path
