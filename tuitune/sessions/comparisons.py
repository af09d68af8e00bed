"""ParamRLS's comparisons in a session file: reading them, and making more."""

import math
import sqlite3
from collections.abc import Iterator
from itertools import groupby
from typing import Any, ClassVar, NamedTuple

from tuitune.ea.run import Run, Runner, Tick, Time, Trace
from tuitune.sessions import run_rows
from tuitune.sessions.steps import Point, Stepper, Steps, spaced_numbers
from tuitune.sessions.target import make_comparison
from tuitune.sessions.verdicts import verdict
from tuitune.settings.settings import Settings, can_judge, most_steps
from tuitune.store.columns import cell, chi_cell, time_cell, word_cell
from tuitune.store.connection import Tables
from tuitune.tuning.metrics import METRICS, SIDES, Pair, Side
from tuitune.tuning.tuners.paramrls import Comparison

_RUN_KEY = ("comparison", "pair", "side")
_COMPARISON_COLUMNS = (
    "number",
    "incumbent",
    "challenger",
    "winner",
    "decided_by",
    "kept",
    "by_fitness",
    "by_time",
    "raced_so_far",
    "unsolved_so_far",
    "iterations_so_far",
)


class Tally(NamedTuple):
    """Running totals, stored with each comparison so that none needs a scan."""

    number: int
    kept: float
    raced: int = 0  # comparisons that had runs
    unsolved: int = 0  # those in which no run finished
    iterations: Time = 0

    def after(self, comparison: Comparison) -> "Tally":
        """Return these totals with the next comparison added."""
        raced = self.raced
        unsolved = self.unsolved
        if comparison.runs:
            raced += 1
            if not any(run.solved for pair in comparison.runs for run in pair):
                unsolved += 1
        iterations = self.iterations
        for pair in comparison.runs:
            iterations += pair.incumbent.iterations + pair.challenger.iterations
        return Tally(
            number=comparison.number,
            kept=comparison.kept,
            raced=raced,
            unsolved=unsolved,
            iterations=iterations,
        )


class Outline(NamedTuple):
    """A comparison without its runs."""

    number: int
    incumbent: float
    challenger: float
    winner: Side
    decided_by: str
    by_fitness: str | None  # a side, "tie", or None where the metric has nothing to judge
    by_time: str | None
    tally: Tally


class Comparisons(Steps[Comparison]):
    NOUN = "comparison"
    TABLE = "comparisons"
    CHI_COLUMN = "kept"
    RUN_TABLE = "runs"
    KEYS: ClassVar = {"runs": _RUN_KEY, "traces": _RUN_KEY, "comparisons": ("number",)}

    def count(self) -> int:
        return self.tally().number

    def is_finished(self) -> bool:
        return self.count() >= (most_steps(self.settings) or math.inf)

    def summary(self) -> dict[str, Any]:
        tally = self.tally()
        return {
            "initial_chi": self.initial_chi,
            "final_chi": tally.kept,
            "comparison_count": tally.number,
            "iterations": tally.iterations,
        }

    def runs_spent(self, number: int) -> int:
        return self.tally(number).raced * self.runs_a_step

    def path_by_runs(self, points: int) -> list[Point]:
        listed = ",".join(map(str, spaced_numbers(self.count(), points)))
        sql = f"SELECT * FROM comparisons WHERE number IN ({listed}) ORDER BY number"
        with self.file.decoding():
            tallies = [self.tally(0)]
            tallies += [_outline(row).tally for row in self.file.rows(sql)]
        return [(tally.raced * self.runs_a_step, tally.kept) for tally in tallies]

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        for comparison in self.each(traces=True, last=None, progress=progress):
            for pair in comparison.runs:
                yield comparison.incumbent, pair.incumbent
            for pair in comparison.runs:
                yield comparison.challenger, pair.challenger

    def verdict(self, number: int) -> str:
        return verdict(self.settings, self.read(number, number, traces=False)[0])

    def tally(self, number: int | None = None) -> Tally:
        """Return the totals after this comparison, or by default after the latest."""
        if number:
            return self.outlines(number, number)[0].tally
        if number is None:
            with self.file.decoding():
                rows = self.file.rows("SELECT * FROM comparisons ORDER BY number DESC LIMIT 1")
                if rows:
                    return _outline(rows[0]).tally
        return Tally(number=0, kept=self.initial_chi)

    def outlines(self, first: int, last: int) -> list[Outline]:
        """Return comparisons `first` to `last`, which must exist, without their runs."""
        sql = "SELECT * FROM comparisons WHERE number BETWEEN ? AND ? ORDER BY number"
        with self.file.decoding():
            found = [_outline(row) for row in self.file.rows(sql, (first, last))]
            if len(found) < last - first + 1:
                raise LookupError(f"a comparison between {first} and {last} is missing")
            return found

    def read(self, first: int, last: int, traces: bool) -> list[Comparison]:
        """Return comparisons `first` to `last`, which must exist, with their runs."""
        comparisons = []
        with self.file.decoding():
            pairs = self._pairs("comparison BETWEEN ? AND ?", (first, last), traces)
            for outline in self.outlines(first, last):
                runs = tuple(pairs.get(outline.number, ()))
                expected = 0 if outline.decided_by == "off_grid" else self.settings.runs
                if len(runs) != expected:
                    raise LookupError(f"comparison {outline.number} has {len(runs)} pairs of runs")
                comparison = Comparison(
                    number=outline.number,
                    incumbent=outline.incumbent,
                    challenger=outline.challenger,
                    winner=outline.winner,
                    decided_by=outline.decided_by,
                    runs=runs,
                )
                comparisons.append(comparison)
        return comparisons

    def _between(self, first: int, last: int, traces: bool) -> list[Comparison]:
        return self.read(first, last, traces)

    def traced_pair(self, number: int, index: int) -> Pair:
        """Return one of a comparison's pairs of runs, with its traces. `index` counts from 0."""
        with self.file.decoding():
            pairs = self._pairs("comparison = ? AND pair = ?", (number, index + 1), traces=True)
            return pairs[number][0]

    def _pairs(self, where: str, arguments: tuple[int, int], traces: bool) -> dict[int, list[Pair]]:
        """Return the pairs of runs that meet this condition, by their comparison's number."""
        sql = f"SELECT * FROM runs WHERE {where} ORDER BY comparison, pair"
        rows = self.file.rows(sql, arguments)
        trace_by_run: dict[tuple[int, int, str], Trace] = {}
        if traces:
            for row in self.file.rows(f"SELECT * FROM traces WHERE {where}", arguments):
                key = row["comparison"], row["pair"], row["side"]
                trace_by_run[key] = run_rows.trace_from(row, self.settings)

        pairs: dict[int, list[Pair]] = {}
        for (number, index), both in groupby(rows, lambda row: (row["comparison"], row["pair"])):
            row_by_side = {row["side"]: row for row in both}
            runs = []
            for side in SIDES:
                row = row_by_side[side]
                trace = trace_by_run[number, index, side] if traces else None
                runs.append(run_rows.run_from(row, trace))
            pairs.setdefault(number, []).append(Pair(*runs))
        return pairs


def _outline(row: sqlite3.Row) -> Outline:
    tally = Tally(
        number=cell(row, "number", int),
        kept=chi_cell(row, "kept"),
        raced=cell(row, "raced_so_far", int),
        unsolved=cell(row, "unsolved_so_far", int),
        iterations=time_cell(row, "iterations_so_far"),
    )
    return Outline(
        number=tally.number,
        incumbent=chi_cell(row, "incumbent"),
        challenger=chi_cell(row, "challenger"),
        winner=word_cell(row, "winner", *SIDES),
        decided_by=word_cell(row, "decided_by", *METRICS, "coin", "off_grid"),
        by_fitness=word_cell(row, "by_fitness", *SIDES, "tie", None),
        by_time=word_cell(row, "by_time", *SIDES, "tie", None),
        tally=tally,
    )


class Tallied(NamedTuple):
    """A new comparison, and the totals after it."""

    comparison: Comparison
    tally: Tally


class ComparisonStepper(Stepper[Tallied]):
    def __init__(self, recorded: Comparisons, settings: Settings, runner: Runner) -> None:
        self._recorded = recorded
        self._settings = settings
        self._runner = runner
        self._can_judge = {metric: can_judge(settings, metric) for metric in METRICS}
        self._tally = recorded.tally(0)
        self._most_steps = most_steps(settings) or math.inf
        self.number = 0

    def go_to(self, number: int, tick: Tick) -> None:
        self._tally = self._recorded.tally(number)
        self.number = number

    def step(self, tick: Tick) -> Tallied | None:
        if self.number >= self._most_steps:
            return None
        made = self._make_after(self._tally, tick)
        self._tally = made.tally
        self.number = made.comparison.number
        return made

    def again(self, number: int, tick: Tick) -> Tables:
        before = self._recorded.tally(number - 1)
        return self.rows([self._make_after(before, tick)])

    def _make_after(self, before: Tally, tick: Tick) -> Tallied:
        comparison = make_comparison(
            self._settings, self._runner, number=before.number + 1, incumbent=before.kept, tick=tick
        )
        return Tallied(comparison, before.after(comparison))

    def shown(self, made: Tallied) -> Comparison:
        return made.comparison

    def rows(self, made: list[Tallied]) -> Tables:
        comparisons: list[tuple[object, ...]] = [_COMPARISON_COLUMNS]
        runs: list[tuple[object, ...]] = [(*_RUN_KEY, "chi", *run_rows.run_columns(self._settings))]
        traces: list[tuple[object, ...]] = [(*_RUN_KEY, *run_rows.TRACE_COLUMNS)]
        for comparison, tally in made:
            comparisons.append(self._comparison_row(comparison, tally))
            chis = comparison.incumbent, comparison.challenger
            for index, pair in enumerate(comparison.runs, 1):
                for side, chi, run in zip(SIDES, chis, pair, strict=True):
                    key = comparison.number, index, side
                    runs.append((*key, chi, *run_rows.run_values(run)))
                    traces.append((*key, *run_rows.trace_values(run)))
        return {"comparisons": comparisons, "runs": runs, "traces": traces}

    def _comparison_row(self, comparison: Comparison, tally: Tally) -> tuple[object, ...]:
        opinions = [self._opinion(metric, comparison) for metric in METRICS]
        return (
            comparison.number,
            comparison.incumbent,
            comparison.challenger,
            comparison.winner,
            comparison.decided_by,
            tally.kept,
            *opinions,
            tally.raced,
            tally.unsolved,
            str(tally.iterations),  # five comparisons' iterations can pass 2^63
        )

    def _opinion(self, metric: str, comparison: Comparison) -> str | None:
        """Return the side that this metric prefers, "tie", or None if it has nothing to judge."""
        if not (self._can_judge[metric] and comparison.runs):
            return None
        if metric == comparison.decided_by:
            return comparison.winner
        return METRICS[metric].score(comparison.runs, self._settings.rules).leader or "tie"
