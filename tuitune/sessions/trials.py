"""Reads a tuner's trials from a session file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from tuitune.ea.run import Run, Tick
from tuitune.sessions import run_rows
from tuitune.sessions.mistakes import answer_warning
from tuitune.sessions.pruning_verdicts import what_was_missed
from tuitune.sessions.steps import Point, Steps
from tuitune.sessions.trial_rows import (
    EARLY_STOPPING_FORMAT,
    REQUEST_COLUMNS,
    Standing,
    standing_from,
)
from tuitune.sessions.verdicts import answer_text, told
from tuitune.store.columns import chi_cell
from tuitune.tuning.trials import Trial

if TYPE_CHECKING:
    import sqlite_utils

# Knuth's multiplier for hashing. It is prime, so its multiples scatter over any range.
_SCATTER = 2_654_435_761
_ACROSS_INSTANCES = "one line serves all instances, so a run may be pruned because its own is hard"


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
        return told(self.settings, self.trial(number))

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
        if self.settings.pruner and self.settings.the_problem.instance_count:
            return [_ACROSS_INSTANCES]
        answer = self.answer()
        if answer is None or not self.count():
            return []
        tried = self.file.rows("SELECT 1 FROM trials WHERE chi = ? LIMIT 1", (answer,))
        setting = self.settings.terms.setting(answer)
        warning = answer_warning(setting, tried_any=True, tried_it=bool(tried))
        return [warning] if warning else []

    def trial(self, number: int, *, traces: bool = False) -> Trial:
        return self.read(number, number, traces)[0].trial

    def missed(self, standing: Standing) -> str:
        """Say whether a run that was pruned up to this trial would have beaten all others."""
        best = standing.trial
        if standing.rival:
            rival = self.trial(standing.rival)
            if best.cost is None or (rival.cost is not None and rival.cost <= best.cost):
                best = rival
        number = standing.savings.best_pruned
        best_pruned = self.trial(number) if number else None
        return what_was_missed(self.settings, best=best, best_pruned=best_pruned)

    def turn(self, trial: Trial) -> int:
        """Return which of its value's runs a recorded trial is, counted from 0."""
        if trial.repeat is not None:
            return trial.repeat
        sql = "SELECT count(*) FROM trials WHERE number < ? AND chi = ?"
        if self.has_request_columns():
            sql += " AND repeat IS NULL"
        return int(self.file.rows(sql, (trial.number, trial.chi))[0][0])

    def has_request_columns(self) -> bool:
        """Say whether the file can hold a trial's own cutoff and repeat."""
        (version,) = self.file.rows("PRAGMA user_version")[0]
        return bool(version >= EARLY_STOPPING_FORMAT)

    def add_request_columns(self) -> None:
        """Raise the file's format, now that a user's tuner turns out to need it."""

        def change(database: "sqlite_utils.Database") -> None:
            for name, kind in REQUEST_COLUMNS.items():
                database.execute(f"ALTER TABLE trials ADD COLUMN {name} {kind}")
            database.execute(f"PRAGMA user_version = {EARLY_STOPPING_FORMAT}")

        self.file.change(change)

    def tried(self, last: int, most: int) -> list[Point]:
        """Return the value of each trial up to `last`, or of a scattered sample of `most`."""
        # Even spacing could keep meeting the same values of a tuner that goes round the grid.
        numbers = {1 + k * _SCATTER % last for k in range(min(last, most))}
        return self._points(sorted(numbers), "chi")

    def pruned_among(self, tried: list[Point]) -> list[Point]:
        if not self.settings.pruner:
            return []
        listed = ",".join(str(number) for number, _ in tried)
        rows = self.file.rows(
            f"SELECT number FROM trials WHERE cost IS NULL AND number IN ({listed})"
        )
        numbers = {row[0] for row in rows}
        return [point for point in tried if point[0] in numbers]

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
                return [standing_from(row, self.settings) for row in rows]
            found = [run_rows.trace_from(row, self.settings) for row in trace_rows]
            return [
                standing_from(row, self.settings, trace)
                for row, trace in zip(rows, found, strict=False)
            ]

    def _between(self, first: int, last: int, traces: bool) -> list[Trial]:
        return [standing.trial for standing in self.read(first, last, traces)]

    def _latest(self) -> Standing | None:
        with self.file.decoding():
            rows = self.file.rows("SELECT * FROM trials ORDER BY number DESC LIMIT 1")
            return standing_from(rows[0], self.settings) if rows else None
