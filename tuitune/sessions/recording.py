"""Reads a session file. Nothing here simulates, writes or imports a user's code."""

import os
import sqlite3
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.sessions.rows import Step, Tally, run_from, step_from, trace_from
from tuitune.store import columns
from tuitune.store.database import Database
from tuitune.store.formats import SESSION
from tuitune.store.stored import StoredFile
from tuitune.text import user_path
from tuitune.tuning.metrics import SIDES, Pair
from tuitune.tuning.tuners.paramrls import Comparison

Point = tuple[int, float]
_RUNS_A_READ = 1000
_PATH_POINTS = 200


class Recording(StoredFile):
    """A session file, read-only. It may still be growing: every read sees the latest state."""

    _writes = False

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(Database(user_path(path), SESSION, write=self._writes))

    def _read_head(self, row: sqlite3.Row) -> None:
        self.settings = columns.settings_from(row)
        self.initial_chi = columns.chi_cell(row, "initial_chi")
        # The parent's id, and how many comparisons it had made at the fork.
        self.parent: tuple[str, int] | None = None
        if row["parent_id"] is not None:
            at = columns.cell(row, "parent_comparison", int)
            self.parent = columns.cell(row, "parent_id", str), at

    @property
    def comparison_count(self) -> int:
        return self.tally().number

    @property
    def final_chi(self) -> float:
        """The incumbent after the latest comparison."""
        return self.tally().kept

    def summary(self) -> dict[str, Any]:
        tally = self.tally()
        return super().summary() | {
            "parent": self.parent and {"id": self.parent[0], "comparison": self.parent[1]},
            "initial_chi": self.initial_chi,
            "final_chi": tally.kept,
            "comparison_count": tally.number,
            "iterations": tally.iterations,
        }

    def comparison(self, number: int, *, traces: bool = True) -> Comparison:
        """One comparison, counted from 1."""
        if not 1 <= number <= (count := self.comparison_count):
            raise IndexError(f"there is no comparison {number}; the session has {count}")
        return self._read(number, number, traces)[0]

    def comparisons(
        self, *, traces: bool = False, last: int | None = None, progress: Tick = no_tick
    ) -> Iterator[Comparison]:
        """The comparisons in order, up to `last`. They are read a few at a time."""
        count = self.comparison_count if last is None else min(last, self.comparison_count)
        size = max(1, _RUNS_A_READ // (2 * self.settings.runs))
        for first in range(1, count + 1, size):
            progress((first - 1) / count)
            yield from self._read(first, min(first + size - 1, count), traces)

    def tally(self) -> Tally:
        with self._file.decoding():
            rows = self._file.rows("SELECT * FROM comparisons ORDER BY number DESC LIMIT 1")
            return step_from(rows[0]).tally if rows else Tally(0, self.initial_chi)

    def position(self, at: int | None, first: int = 0) -> int:
        """The comparison that a user's `--at` names; the latest by default."""
        count = self.comparison_count
        if at is not None and not first <= at <= count:
            allowed = f"use {first} to {count:,}" if count >= first else "this session has none"
            raise SettingsError(f"there is no comparison {at:,}; {allowed}", "at")
        return count if at is None else at

    def incumbent_after(self, number: int) -> float:
        return self.steps(number, number)[0].tally.kept if number else self.initial_chi

    def steps(self, first: int, last: int) -> list[Step]:
        """Comparisons `first` to `last` without their runs. They must exist."""
        sql = "SELECT * FROM comparisons WHERE number BETWEEN ? AND ? ORDER BY number"
        with self._file.decoding():
            steps = [step_from(row) for row in self._file.rows(sql, (first, last))]
            if len(steps) < last - first + 1:
                raise LookupError(f"a comparison between {first} and {last} is missing")
            return steps

    def traced_pair(self, number: int, index: int) -> Pair:
        """One pair of runs with its traces; `index` counts from 0."""
        where, key = "comparison = ? AND pair = ?", (number, index + 1)
        with self._file.decoding():
            return self._pairs(where, key, traces=True)[number][0]

    def incumbent_path(self, last: int, points: int = _PATH_POINTS) -> list[Point]:
        """The incumbent after comparisons 0 to `last`: after evenly spaced ones, if many."""
        numbers = sorted({last * i // points for i in range(1, points + 1)})
        sql = (
            f"SELECT number, kept FROM comparisons WHERE number IN ({','.join(map(str, numbers))})"
        )
        return [(0, self.initial_chi), *self._points(sql, "kept")]

    def parent_path(self) -> list[Point]:
        """The parent's path, as it was when this fork was made."""
        return self._points("SELECT number, chi FROM parent_path", "chi")

    def _points(self, sql: str, column: str) -> list[Point]:
        with self._file.decoding():
            rows = self._file.rows(f"{sql} ORDER BY number")
            return [(columns.cell(r, "number", int), columns.chi_cell(r, column)) for r in rows]

    def _read(self, first: int, last: int, traces: bool) -> list[Comparison]:
        comparisons = []
        with self._file.decoding():
            pairs = self._pairs("comparison BETWEEN ? AND ?", (first, last), traces)
            for s in self.steps(first, last):
                runs = tuple(pairs.get(s.number, ()))
                if len(runs) != (0 if s.decided_by == "off_grid" else self.settings.runs):
                    raise LookupError(f"comparison {s.number} has {len(runs)} pairs of runs")
                comparisons.append(
                    Comparison(s.number, s.incumbent, s.challenger, s.winner, s.decided_by, runs)
                )
        return comparisons

    def _pairs(self, where: str, key: tuple[int, int], traces: bool) -> dict[int, list[Pair]]:
        rows = self._file.rows(f"SELECT * FROM runs WHERE {where} ORDER BY comparison, pair", key)
        stored = self._file.rows(f"SELECT * FROM traces WHERE {where}", key) if traces else []
        lines = {(row["comparison"], row["pair"], row["side"]): row for row in stored}
        pairs: dict[int, list[Pair]] = {}
        for (number, index), both in groupby(rows, lambda row: (row["comparison"], row["pair"])):
            by_side = {row["side"]: row for row in both}
            runs = (
                run_from(by_side[side], trace_from(lines[number, index, side]) if traces else None)
                for side in SIDES
            )
            pairs.setdefault(number, []).append(Pair(*runs))
        return pairs
