"""Reads a tuner's trials from a session file."""

import sqlite3
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

from tuitune.ea.run import Run, Tick, no_tick
from tuitune.sessions.runs import run_from, trace_from
from tuitune.sessions.steps import Point, Steps
from tuitune.store.columns import cell, chi_cell, number_cell, optional_cell
from tuitune.tuning.doubts import answer_doubt
from tuitune.tuning.trial_verdict import answer_text, told
from tuitune.tuning.trials import Trial


class Standing(NamedTuple):
    """A trial, and how things stood after it."""

    trial: Trial
    rival: int | None  # the latest trial of the χ that led before it
    leader: float
    costs_differ: bool
    iterations: int


class Trials(Steps):
    NOUN, TABLE, HELD, RUN_TABLE = "trial", "trials", "leader", "trials"
    KEYS: ClassVar = {"trials": ("number",), "traces": ("trial",)}

    @property
    def runs_a_step(self) -> int:
        return 1

    def count(self) -> int:
        latest = self._latest()
        return latest.trial.number if latest else 0

    def answer(self) -> float | None:
        with self.file.decoding():
            return next(
                (chi_cell(r, "chi") for r in self.file.rows("SELECT chi FROM answer")), None
            )

    def is_finished(self) -> bool:
        return self.answer() is not None

    def summary(self) -> dict[str, Any]:
        # In this order, an answer never comes with a count from before it.
        answer, latest = self.answer(), self._latest()
        return {
            "initial_chi": self.initial_chi,
            "trial_count": latest.trial.number if latest else 0,
            "finished": answer is not None,
            "final_chi": answer,
            "iterations": latest.iterations if latest else 0,
        }

    def runs_spent(self, number: int) -> int:
        return number

    def path_by_runs(self, points: int) -> list[Point]:
        answer, path = self.answer(), self.path(self.count(), points)
        return path if answer is None else [*path[:-1], (path[-1][0], answer)]

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        return ((trial.chi, trial.run) for trial in self.each(True, None, progress))

    def verdict(self, number: int) -> str:
        if (answer := self.answer()) is not None and number == self.count():
            return f"{self.answer_text(answer)}."
        return told(self.settings, self.read(number, number, traces=False)[0].trial)

    def answer_text(self, answer: float) -> str:
        latest = self._latest()
        count, learnt = (latest.trial.number, latest.costs_differ) if latest else (0, False)
        return answer_text(self.settings, answer, self.initial_chi, count, learnt)

    def doubts(self) -> list[str]:
        if (answer := self.answer()) is None or not self.count():
            return []
        tried = self.file.rows("SELECT 1 FROM trials WHERE chi = ? LIMIT 1", (answer,))
        return list(filter(None, [answer_doubt(answer, True, bool(tried))]))

    def tried(self, last: int, most: int) -> list[Point]:
        """The χ of each trial up to `last`: of a scattered sample of them, if there are many."""
        # Even spacing could keep meeting the same values of a tuner that goes round the grid.
        numbers = {1 + k * 2_654_435_761 % last for k in range(min(last, most))}
        return self._points(sorted(numbers), "chi")

    def each(self, traces: bool, last: int | None, progress: Tick = no_tick) -> Iterator[Trial]:
        for first, end in self.stretches(last, progress):
            yield from (standing.trial for standing in self.read(first, end, traces))

    def read(self, first: int, last: int, traces: bool) -> list[Standing]:
        """Trials `first` to `last`, which must exist."""
        span = "BETWEEN ? AND ? ORDER BY 1"
        rows = self.file.rows(f"SELECT * FROM trials WHERE number {span}", (first, last))
        lines = (
            self.file.rows(f"SELECT * FROM traces WHERE trial {span}", (first, last))
            if traces
            else []
        )
        with self.file.decoding():
            if len(rows) < last - first + 1 or (traces and len(lines) < len(rows)):
                raise LookupError(f"a trial between {first} and {last} is missing")
            return [_standing(row, lines[k] if traces else None) for k, row in enumerate(rows)]

    def _latest(self) -> Standing | None:
        with self.file.decoding():
            rows = self.file.rows("SELECT * FROM trials ORDER BY number DESC LIMIT 1")
            return _standing(rows[0], None) if rows else None


def _standing(row: sqlite3.Row, line: sqlite3.Row | None) -> Standing:
    run = run_from(row, trace_from(line) if line else None)
    return Standing(
        Trial(cell(row, "number", int), chi_cell(row, "chi"), number_cell(row, "cost"), run),
        optional_cell(row, "rival", int),
        chi_cell(row, "leader"),
        bool(cell(row, "costs_differ", int)),
        int(cell(row, "iterations_so_far", str)),
    )
