"""ParamRLS's comparisons in a session file: reading them, and making more."""

import math
import sqlite3
from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any, ClassVar, NamedTuple

from tuitune.ea.run import Run, Runner, Tick, Time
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
_COLUMNS = (
    *("number", "incumbent", "challenger", "winner", "decided_by", "kept", "by_fitness", "by_time"),
    *("raced_so_far", "unsolved_so_far", "iterations_so_far"),
)


class Tally(NamedTuple):
    """Running totals, stored with each comparison so that none needs a scan."""

    number: int
    kept: float
    raced: int = 0  # comparisons that had runs
    unsolved: int = 0  # those in which no run finished
    iterations: Time = 0

    def after(self, comparison: Comparison) -> "Tally":
        raced, solved, iterations = bool(comparison.runs), False, self.iterations
        for ours, theirs in comparison.runs:
            solved = solved or ours.solved or theirs.solved
            iterations += ours.iterations + theirs.iterations
        unsolved = self.unsolved + (raced and not solved)
        return Tally(comparison.number, comparison.kept, self.raced + raced, unsolved, iterations)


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


class Comparisons(Steps):
    NOUN, TABLE, HELD, RUN_TABLE = "comparison", "comparisons", "kept", "runs"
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
            tallies = [self.tally(0), *(_outline(row).tally for row in self.file.rows(sql))]
        return [(tally.raced * self.runs_a_step, tally.kept) for tally in tallies]

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        for step in self.each(True, None, progress):
            yield from ((step.incumbent, pair.incumbent) for pair in step.runs)
            yield from ((step.challenger, pair.challenger) for pair in step.runs)

    def verdict(self, number: int) -> str:
        return verdict(self.settings, self.read(number, number, traces=False)[0])

    def tally(self, number: int | None = None) -> Tally:
        """After this comparison, or after the latest."""
        if number:
            return self.outlines(number, number)[0].tally
        sql = "SELECT * FROM comparisons ORDER BY number DESC LIMIT 1"
        with self.file.decoding():
            rows = self.file.rows(sql) if number is None else []
            return _outline(rows[0]).tally if rows else Tally(0, self.initial_chi)

    def outlines(self, first: int, last: int) -> list[Outline]:
        """Of comparisons `first` to `last`, which must exist."""
        sql = "SELECT * FROM comparisons WHERE number BETWEEN ? AND ? ORDER BY number"
        with self.file.decoding():
            found = [_outline(row) for row in self.file.rows(sql, (first, last))]
            if len(found) < last - first + 1:
                raise LookupError(f"a comparison between {first} and {last} is missing")
            return found

    def read(self, first: int, last: int, traces: bool) -> list[Comparison]:
        comparisons = []
        with self.file.decoding():
            pairs = self._pairs("comparison BETWEEN ? AND ?", (first, last), traces)
            for o in self.outlines(first, last):
                runs = tuple(pairs.get(o.number, ()))
                if len(runs) != (0 if o.decided_by == "off_grid" else self.settings.runs):
                    raise LookupError(f"comparison {o.number} has {len(runs)} pairs of runs")
                comparisons.append(
                    Comparison(o.number, o.incumbent, o.challenger, o.winner, o.decided_by, runs)
                )
        return comparisons

    def traced_pair(self, number: int, index: int) -> Pair:
        """One pair of runs with its traces; `index` counts from 0."""
        where, key = "comparison = ? AND pair = ?", (number, index + 1)
        with self.file.decoding():
            return self._pairs(where, key, traces=True)[number][0]

    def _pairs(self, where: str, key: tuple[int, int], traces: bool) -> dict[int, list[Pair]]:
        rows = self.file.rows(f"SELECT * FROM runs WHERE {where} ORDER BY comparison, pair", key)
        stored = self.file.rows(f"SELECT * FROM traces WHERE {where}", key) if traces else []
        lines = {
            (r["comparison"], r["pair"], r["side"]): run_rows.trace_from(r, self.settings)
            for r in stored
        }
        pairs: dict[int, list[Pair]] = {}
        for (number, index), both in groupby(rows, lambda row: (row["comparison"], row["pair"])):
            by_side = {row["side"]: row for row in both}
            runs = (
                run_rows.run_from(by_side[side], lines[number, index, side] if traces else None)
                for side in SIDES
            )
            pairs.setdefault(number, []).append(Pair(*runs))
        return pairs


class ComparisonStepper(Stepper[tuple[Comparison, Tally]]):
    def __init__(self, recorded: Comparisons, settings: Settings, runner: Runner) -> None:
        self._recorded, self._settings, self._runner = recorded, settings, runner
        self._judges = [(m, METRICS[m].score, can_judge(settings, m)) for m in METRICS]
        self._tally = recorded.tally(0)
        self.number, self._most = 0, most_steps(settings) or math.inf

    def go_to(self, number: int, tick: Tick) -> None:
        self._tally, self.number = self._recorded.tally(number), number

    def step(self, tick: Tick) -> tuple[Comparison, Tally] | None:
        if self.number >= self._most:
            return None
        comparison, self._tally = self._after(self._tally, tick)
        self.number = comparison.number
        return comparison, self._tally

    def again(self, number: int, tick: Tick) -> Tables:
        return self.rows([self._after(self._recorded.tally(number - 1), tick)])

    def _after(self, before: Tally, tick: Tick) -> tuple[Comparison, Tally]:
        comparison = make_comparison(
            self._settings, self._runner, before.number + 1, before.kept, tick=tick
        )
        return comparison, before.after(comparison)

    def shown(self, made: tuple[Comparison, Tally]) -> Comparison:
        return made[0]

    def rows(self, made: list[tuple[Comparison, Tally]]) -> Tables:
        comparisons: list[tuple[Any, ...]] = [_COLUMNS]
        rows: list[tuple[Any, ...]] = [(*_RUN_KEY, "chi", *run_rows.run_columns(self._settings))]
        runs: list[Run] = []
        for c, tally in made:
            outcome = c.number, c.incumbent, c.challenger, c.winner, c.decided_by, tally.kept
            # Five comparisons' iterations can pass 2^63.
            totals = tally.raced, tally.unsolved, str(tally.iterations)
            comparisons.append(outcome + self._opinions(c) + totals)
            for index, (ours, theirs) in enumerate(c.runs, 1):
                rows.append((c.number, index, "incumbent", c.incumbent, *run_rows.run_values(ours)))
                rows.append(
                    (c.number, index, "challenger", c.challenger, *run_rows.run_values(theirs))
                )
                runs += ours, theirs
        packed = chain([run_rows.TRACE_COLUMNS], run_rows.trace_values(runs))
        traces = [row[:3] + values for row, values in zip(rows, packed, strict=True)]
        return {"comparisons": comparisons, "runs": rows, "traces": traces}

    def _opinions(self, comparison: Comparison) -> tuple[str | None, ...]:
        """What each metric makes of the runs."""
        opinions: list[str | None] = []
        for metric, score, can in self._judges:
            if not (can and comparison.runs):
                opinions.append(None)
            elif metric == comparison.decided_by:
                opinions.append(comparison.winner)
            else:
                opinions.append(score(comparison.runs, self._settings.rules).leader or "tie")
        return tuple(opinions)


def _outline(row: sqlite3.Row) -> Outline:
    tally = Tally(
        cell(row, "number", int),
        chi_cell(row, "kept"),
        cell(row, "raced_so_far", int),
        cell(row, "unsolved_so_far", int),
        time_cell(row, "iterations_so_far"),
    )
    return Outline(
        tally.number,
        chi_cell(row, "incumbent"),
        chi_cell(row, "challenger"),
        word_cell(row, "winner", *SIDES),
        word_cell(row, "decided_by", *METRICS, "coin", "off_grid"),
        word_cell(row, "by_fitness", *SIDES, "tie", None),
        word_cell(row, "by_time", *SIDES, "tie", None),
        tally,
    )
