"""Format 1 of a sweep file: its cells, and the seed and outcome of each session."""

import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings, reseeded
from tuitune.store import columns
from tuitune.store.connection import Tables, table_of
from tuitune.store.database import create
from tuitune.store.folder import Destination
from tuitune.store.formats import SWEEP
from tuitune.sweeps.plan import MAX_REPEATS, Cell, session_seed
from tuitune.sweeps.work import Outcome, SessionMaker
from tuitune.text import shorten
from tuitune.theory.landscape import best_chi
from tuitune.tuning.tuners.paramrls import initial_incumbent
from tuitune.workers.remarks import try_out
from tuitune.workers.repeated import RepeatedFile
from tuitune.workers.tasks import Result, Task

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


class Sweep(RepeatedFile):
    """A sweep file. It may still be growing."""

    FORMATS = (SWEEP,)
    NOUN, TABLE, KEY = "session", "outcomes", "cell"

    def _read_head(self, row: sqlite3.Row) -> None:
        # The first cell's: what all cells share can be read from it.
        self.settings = self.plan(limit=1)[0].settings

    def summary(self) -> dict[str, Any]:
        return super().summary() | {
            "cell_count": self.file.rows("SELECT count(*) FROM cells")[0][0],
            "session_count": self.done(),
            "sessions_planned": self.planned(),
        }

    def planned(self) -> int:
        return max(int(self.file.rows("SELECT sum(repeats) FROM cells")[0][0]), 1)

    def tasks(self) -> list[Task]:
        return [
            Task(c.number, c.settings, c.repeats, SessionMaker(c.number, c.comparisons, c.best_chi))
            for c in self.plan()
        ]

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
        with self.file.decoding():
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
                for row in self.file.rows("SELECT * FROM cells ORDER BY number LIMIT ?", (limit,))
            ]

    def outcomes(self, cell: int) -> Iterator[Outcome]:
        sql = "SELECT * FROM outcomes WHERE cell = ? AND repeat > ? ORDER BY repeat LIMIT ?"
        repeat = 0
        while rows := self.file.rows(sql, (cell, repeat, _ROWS_A_READ)):
            with self.file.decoding():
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

    def session(self, number: int, repeat: object) -> tuple[Settings, int]:
        """The settings of one session, and its steps. Its place gives its seed exactly."""
        cells = self.plan()
        cell = cells[values.whole("cell", number, 1, len(cells)) - 1]
        repeat = values.whole("repeat", repeat, 1, cell.repeats)
        seed = session_seed(cell.settings.seed, cell.number, repeat)
        name = f"sweep {shorten(self.id, 20)}, cell {cell.number}, repeat {repeat}"
        return cell.settings.replace(seed=seed, name=name), cell.comparisons

    def rows(self, results: list[Result]) -> Tables:
        return {"outcomes": [Outcome._fields, *results]}

    def flaws(self) -> Iterator[str]:
        for cell in self.plan():
            settings, where = cell.settings, f"cell {cell.number}"
            if cell.best_chi is not None and cell.best_chi != best_chi(settings):
                yield f"{where} differs: best_chi is {cell.best_chi}, not {best_chi(settings)}"
            for outcome in self.outcomes(cell.number):
                if flaw := _flaw(cell, outcome):
                    yield f"{where}, repeat {outcome.repeat} differs: {flaw}"
        if self.file.rows("SELECT 1 FROM outcomes WHERE cell NOT IN (SELECT number FROM cells)"):
            yield "outcomes has a row of a cell that is missing"


def _flaw(cell: CellResult, outcome: Outcome) -> str | None:
    settings, hit = cell.settings, outcome.first_hit
    seed = session_seed(settings.seed, cell.number, outcome.repeat)
    checks = {
        "repeat": outcome.repeat <= cell.repeats,
        "seed": outcome.seed == seed,
        "initial_chi": outcome.initial_chi == initial_incumbent(reseeded(settings, seed)),
        "final_chi": outcome.final_chi in settings.grid,
        "first_hit": outcome.final_chi != cell.best_chi if hit is None else hit <= cell.comparisons,
    }
    wrong = next((column for column, right in checks.items() if not right), None)
    return wrong and f"{wrong} cannot be {getattr(outcome, wrong)}"


def create_sweep(cells: Sequence[Cell], destination: Destination, progress: Tick) -> Path:
    ready, more_schema, more_tables = try_out(
        [cell.settings for cell in cells], lambda _: progress(0)
    )
    rows = []
    for number, (cell, settings) in enumerate(zip(cells, ready, strict=True), 1):
        best = best_chi(settings)
        plan = {"repeats": cell.repeats, "comparisons": cell.comparisons, "claim": cell.claim}
        rows.append({"number": number, "best_chi": best} | columns.settings_row(settings) | plan)
        progress(number / len(cells))
    stamp = columns.new_stamp()
    path = destination.file(stamp["id"])
    tables = {"sweep": table_of([stamp]), "cells": table_of(rows), **more_tables}
    create(path, SWEEP, 1, _SCHEMA + more_schema, tables)
    return path
