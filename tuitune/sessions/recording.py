"""Reads a session file. Nothing here simulates, writes or imports a user's code."""

import sqlite3
from collections.abc import Iterator
from typing import Any

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.sessions.comparisons import Comparisons
from tuitune.sessions.head import StoredFile, settings_from
from tuitune.sessions.steps import Point
from tuitune.sessions.trials import Trials
from tuitune.settings import values
from tuitune.store import columns
from tuitune.store.formats import SESSION, TRIALS, refusal
from tuitune.text import plural
from tuitune.theory.landscape import Bests, best_chi, quick_best
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison

BEST_COLUMNS = ("best_chi", "best_at_length")


class Recording(StoredFile):
    """A session file, read-only. It may still be growing: every read sees the latest state."""

    FORMATS = (SESSION, TRIALS)
    steps: Comparisons | Trials

    def _read_head(self, row: sqlite3.Row) -> None:
        self.settings = settings_from(row, self.imported)
        self.initial_chi = columns.chi_cell(row, "initial_chi")
        kind: type[Comparisons | Trials] = Trials if self.file.format == TRIALS else Comparisons
        if self.settings.the_tuner.step != kind.NOUN:
            raise ValueError("its tuner does not fit its tables")
        self.steps = kind(self.file, self.settings, self.initial_chi)
        # A session on imported runs stores its best values, as finding them needs the survey.
        self.bests: Bests | None = None
        if self.settings.the_problem.full_length:
            self.bests = Bests(*(columns.chi_cell(row, key) for key in BEST_COLUMNS))
        # The parent's id, and how many steps it had made at the fork.
        self.parent: tuple[str, int] | None = None
        if row["parent_id"] is not None:
            at = columns.cell(row, "parent_comparison", int)
            self.parent = columns.cell(row, "parent_id", str), at

    @property
    def comparison_count(self) -> int:
        return self.steps.count() if isinstance(self.steps, Comparisons) else 0

    @property
    def trial_count(self) -> int:
        return self.steps.count() if isinstance(self.steps, Trials) else 0

    @property
    def finished(self) -> bool:
        """Whether the tuner has given its answer, or ParamRLS has spent its budget."""
        return self.steps.is_finished()

    @property
    def final_chi(self) -> float | None:
        """ParamRLS's latest incumbent, or another tuner's answer: None until it has one."""
        final: float | None = self.steps.summary()["final_chi"]
        return final

    def _read_all(self, tick: Tick, skip: int) -> None:
        self.steps.summary()
        self.parent_path()
        for _ in self.steps.each(traces=True, last=None, progress=tick, skip=skip):
            pass

    def done(self) -> int:
        return self.steps.count()

    def holding(self) -> str:
        return plural(self.steps.count(), self.steps.NOUN)

    def warnings(self) -> list[str]:
        return self._warnings_in(self.steps.RUN_TABLE) + self.steps.warnings()

    def facts(self) -> dict[str, Any]:
        facts = super().facts()
        facts["parent"] = None
        if self.parent:
            parent_id, at = self.parent
            facts["parent"] = {"id": parent_id, "comparison": at}
        facts |= self.steps.summary()
        if self.bests:
            final = facts["final_chi"]
            facts["final_value"] = self.settings.the_problem.value(final) if final else final
            facts["best_chi"] = self.bests.at_cutoff
        return facts

    def summary(self) -> dict[str, Any]:
        summary = self.facts()
        if not self.bests:
            summary["best_chi"] = quick_best(self.settings)
        return summary

    def best_chi(self, tick: Tick = no_tick) -> float | None:
        return self.bests.at_cutoff if self.bests else best_chi(self.settings, tick)

    def lesson(self) -> str | None:
        """Say which value is the best at the full length, if this cutoff makes another the best."""
        return self.bests.lesson(self.settings) if self.bests else None

    def comparison(self, number: int, *, traces: bool = True) -> Comparison:
        """Return one comparison, counted from 1."""
        self.comparison_steps.require(number)
        return self.comparison_steps.read(number, number, traces)[0]

    def comparisons(
        self, *, traces: bool = False, last: int | None = None, progress: Tick = no_tick
    ) -> Iterator[Comparison]:
        """Yield the comparisons in order, up to `last`. They are read a few at a time."""
        return self.comparison_steps.each(traces, last, progress)

    @property
    def comparison_steps(self) -> Comparisons:
        if not isinstance(self.steps, Comparisons):
            raise refusal(self.path, "this session has trials, not comparisons")
        return self.steps

    def trials(self, *, traces: bool = False) -> Iterator[Trial]:
        """Yield the trials in order. They are read a few at a time."""
        return self.trial_steps.each(traces, last=None)

    @property
    def trial_steps(self) -> Trials:
        if not isinstance(self.steps, Trials):
            raise refusal(self.path, "this session has comparisons, not trials")
        return self.steps

    def position(self, at: int | None, first: int = 0) -> int:
        """Return the step that a user's `--at` names, or by default the latest."""
        count = self.steps.count()
        if at is None:
            return count
        number = values.real("at", at)
        if number not in range(first, count + 1):
            allowed = f"use {first} to {count:,}" if count >= first else "this session has none"
            raise SettingsError(f"there is no {self.steps.NOUN} {number:,}; {allowed}", "at")
        return int(number)

    def parent_path(self) -> list[Point]:
        """Return the parent's path, as it was when this fork was made."""
        with self.file.decoding():
            rows = self.file.rows("SELECT number, chi FROM parent_path ORDER BY number")
            return [
                (columns.cell(row, "number", int), columns.chi_cell(row, "chi")) for row in rows
            ]
