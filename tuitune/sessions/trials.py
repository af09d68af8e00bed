"""A tuner's trials in a session file: reading them."""

import sqlite3
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

from tuitune.ea.run import Run, Tick, Time, Trace
from tuitune.sessions import run_rows
from tuitune.sessions.mistakes import answer_warning
from tuitune.sessions.steps import Point, Steps
from tuitune.sessions.verdicts import answer_text, told
from tuitune.store.columns import cell, chi_cell, number_cell, optional_cell, time_cell
from tuitune.tuning.trials import Trial

# Knuth's multiplier for hashing. It is prime, so its multiples scatter over any range.
_SCATTER = 2_654_435_761


class Standing(NamedTuple):
    """A trial, and how things stood after it."""

    trial: Trial
    rival: int | None  # the trial that it races on the screen; see `Standings.rival_of`
    leader: float
    costs_differ: bool  # whether any two costs so far do
    iterations: Time  # of all trials so far


class Trials(Steps[Trial]):
    NOUN = "trial"
    TABLE = "trials"
    CHI_COLUMN = "leader"
    RUN_TABLE = "trials"
    KEYS: ClassVar = {"trials": ("number",), "traces": ("trial",)}

    def count(self) -> int:
        latest = self._latest()
        return latest.trial.number if latest else 0

    def answer(self) -> float | None:
        """Return the value that the tuner has returned, or None while it goes on."""
        with self.file.decoding():
            rows = self.file.rows("SELECT chi FROM answer")
            return chi_cell(rows[0], "chi") if rows else None

    def is_finished(self) -> bool:
        return self.answer() is not None

    def summary(self) -> dict[str, Any]:
        # In this order, an answer never comes with a count from before it.
        answer = self.answer()
        latest = self._latest()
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
        answer = self.answer()
        path = self.path(self.count(), points)
        if answer is not None:
            runs, _ = path[-1]
            path[-1] = runs, answer
        return path

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        for trial in self.each(traces=True, last=None, progress=progress):
            yield trial.chi, trial.run

    def verdict(self, number: int) -> str:
        answer = self.answer()
        if answer is not None and number == self.count():
            return f"{self.answer_text(answer)}."
        return told(self.settings, self.read(number, number, traces=False)[0].trial)

    def answer_text(self, answer: float) -> str:
        latest = self._latest()
        return answer_text(
            self.settings,
            answer,
            first=self.initial_chi,
            count=latest.trial.number if latest else 0,
            learnt=latest.costs_differ if latest else False,
        )

    def warnings(self) -> list[str]:
        answer = self.answer()
        if answer is None or not self.count():
            return []
        tried = self.file.rows("SELECT 1 FROM trials WHERE chi = ? LIMIT 1", (answer,))
        setting = self.settings.terms.setting(answer)
        warning = answer_warning(setting, tried_any=True, tried_it=bool(tried))
        return [warning] if warning else []

    def turn(self, number: int) -> int:
        """Return how many trials of the same value came before this one."""
        its_value = "SELECT chi FROM trials WHERE number = ?1"
        sql = f"SELECT count(*) FROM trials WHERE number < ?1 AND chi = ({its_value})"
        return int(self.file.rows(sql, (number,))[0][0])

    def tried(self, last: int, most: int) -> list[Point]:
        """Return the value of each trial up to `last`, or of a scattered sample of `most`."""
        # Even spacing could keep meeting the same values of a tuner that goes round the grid.
        numbers = {1 + k * _SCATTER % last for k in range(min(last, most))}
        return self._points(sorted(numbers), "chi")

    def read(self, first: int, last: int, traces: bool) -> list[Standing]:
        """Return trials `first` to `last`, which must exist, each with the standing after it."""
        span = "BETWEEN ? AND ? ORDER BY 1"
        rows = self.file.rows(f"SELECT * FROM trials WHERE number {span}", (first, last))
        trace_rows = []
        if traces:
            trace_rows = self.file.rows(f"SELECT * FROM traces WHERE trial {span}", (first, last))
        with self.file.decoding():
            if len(rows) < last - first + 1 or (traces and len(trace_rows) < len(rows)):
                raise LookupError(f"a trial between {first} and {last} is missing")
            if not traces:
                return [_standing(row) for row in rows]
            found = [run_rows.trace_from(row, self.settings) for row in trace_rows]
            return [_standing(row, trace) for row, trace in zip(rows, found, strict=False)]

    def _between(self, first: int, last: int, traces: bool) -> list[Trial]:
        return [standing.trial for standing in self.read(first, last, traces)]

    def _latest(self) -> Standing | None:
        with self.file.decoding():
            rows = self.file.rows("SELECT * FROM trials ORDER BY number DESC LIMIT 1")
            return _standing(rows[0]) if rows else None


def _standing(row: sqlite3.Row, trace: Trace | None = None) -> Standing:
    run = run_rows.run_from(row, trace)
    trial = Trial(
        number=cell(row, "number", int),
        chi=chi_cell(row, "chi"),
        cost=number_cell(row, "cost"),
        run=run,
    )
    return Standing(
        trial=trial,
        rival=optional_cell(row, "rival", int),
        leader=chi_cell(row, "leader"),
        costs_differ=bool(cell(row, "costs_differ", int)),
        iterations=time_cell(row, "iterations_so_far"),
    )
