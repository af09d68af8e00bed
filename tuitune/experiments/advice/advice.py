"""Advice on one problem: a row for each cutoff and metric, and the cheapest. See docs/advice.md."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from tuitune.ea.run import Tick, Time, no_tick, part_of
from tuitune.experiments.advice.bootstrap import uncertainties
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.rows import (
    Row,
    Verdict,
    cheapest_of,
    confirmed,
    without_float_noise,
)
from tuitune.experiments.advice.sources import Logged, Source
from tuitune.experiments.advice.wariness import wary_loss_by_runs
from tuitune.experiments.advice.ways import Way, run_counts
from tuitune.settings.settings import Settings

_WATCHED_RUNS = 10  # of each value, in a session where the way does not work
_ROUNDING = 1e-12
_MISSED_RUNS_MAY_COST = 1.5  # tolerances
_STILL_BLIND = 0.5  # a gain; with very many runs, even rare finishes may give more
_SURELY_MISLED = 0.95  # a share of resampled surveys
_BELOW_THE_SHORTEST = 10  # a factor: so far down a cheaper cutoff is looked for


@dataclass(frozen=True)
class Advice:
    source: Source
    tolerance: float  # the largest mean loss that is good enough
    own_cutoff: Time | None
    rows: list[Row]  # by cutoff, and then by metric
    refusal: str | None = None  # why there are none

    @property
    def settings(self) -> Settings:
        return self.source.settings

    @property
    def wanted_gain(self) -> float:
        return round(self.source.gain(self.tolerance), 15)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The import's warnings about the value that wins the survey."""
        return self.settings.the_problem.warnings

    @cached_property
    def advisable(self) -> list[Row]:
        return _advisable(self.source, self.rows)

    @cached_property
    def cheapest(self) -> Row | None:
        return cheapest_of(self.advisable)

    def in_json(self) -> dict[str, Any]:
        return {
            "goal": "time" if self.source.by_time else "fitness",
            "gain": self.wanted_gain,
            "method": f"grid search, {self.source.label}",
            "best": self.source.best,
            "good_enough": self.source.result(self.tolerance),
            "provisional": self.source.is_provisional,
            "rows": list(map(self._record, self.rows)),
            "cheapest": self._record(self.cheapest) if self.cheapest else None,
        }

    def _record(self, row: Row) -> dict[str, Any]:
        record = row_in_json(row) | {"result": self.source.result(row.loss)}
        if self.source.is_measured:
            record["gain_interval"] = list(row.gain_interval) if row.gain_interval else None
        return record


def row_in_json(row: Row) -> dict[str, Any]:
    return {
        "cutoff": row.cutoff,
        "metric": row.metric,
        "verdict": row.verdict,
        "runs": row.runs if row.works else None,
        "cost": row.cost if row.works else None,
        "spent": row.spent if row.works else None,
        "gain": row.gain,
    }


def session_settings(source: Source, row: Row, cutoff: Time) -> Settings:
    """Return the settings of a session that puts the row to the test."""
    runs = row.runs if row.works else min(row.runs, _WATCHED_RUNS)
    return source.settings.replace(
        cutoff=cutoff,
        metric=row.metric,
        tuner="grid",
        budget=runs * len(source.settings.grid),
        runs=None,
        start=None,
        seed=None,
        name=None,
    )


def advise_on(
    source: Source, goal: Goal, own_cutoff: Time | None = None, tick: Tick = no_tick
) -> Advice:
    """Return the advice. The user's own cutoff gets a row, if there is one."""
    tolerance = goal.tolerance(source)
    refusal = source.refusal
    if not refusal and tolerance >= source.losses.mean():
        refusal = "a random value is good enough already; ask for more with a smaller --within"
    if refusal:
        return Advice(source, tolerance, own_cutoff, rows=[], refusal=refusal)

    # The first rows are two parts of the work. Each refinement is one, and so is a bootstrap.
    parts = 5 if isinstance(source, Logged) else 4
    cutoffs = _distinct_cutoffs(source, own_cutoff)
    rows = _rows(source, cutoffs, goal, lambda done: tick(2 * done / parts))
    for turn in range(2):
        if cutoff := _refined_cutoff(source, rows, dearer_first=turn > 0):
            rows += _rows(source, [cutoff], goal, part_of(tick, 2 + turn, parts))
            rows.sort(key=lambda row: row.cutoff)
    if isinstance(source, Logged):
        rows = _with_uncertainty(source, rows, tolerance, part_of(tick, 4, parts))
    return Advice(source, tolerance, own_cutoff, rows)


def _advisable(source: Source, rows: list[Row]) -> list[Row]:
    """Return the rows from which the cheapest may be chosen.

    On a survey, a short cutoff that works although a longer does not is often luck.
    """
    return confirmed(rows) if source.is_measured else rows


def _distinct_cutoffs(source: Source, own_cutoff: Time | None) -> list[Time]:
    """Return the cutoffs, without those that would only repeat the row before."""
    cutoffs = set(source.cutoffs)
    if own_cutoff:
        cutoffs.add(own_cutoff)
    kept: list[Time] = []
    for cutoff in sorted(cutoffs):
        is_wanted = cutoff in (own_cutoff, source.full_length)
        if is_wanted or not kept or source.differ(kept[-1], cutoff):
            kept.append(cutoff)
    return kept


def _refined_cutoff(source: Source, rows: list[Row], *, dearer_first: bool) -> Time | None:
    """Return a cutoff beside the one at which a metric is cheapest, where it may be cheaper.

    If both metrics have one, `dearer_first` picks that of the metric that spends more.
    """
    candidates = []
    for metric in source.metrics:
        best = cheapest_of(row for row in _advisable(source, rows) if row.metric == metric)
        if best is None:
            continue
        for side in _promising_sides(best, [row for row in rows if row.metric == metric]):
            cutoff = source.span.between(best.cutoff, side)
            if cutoff and all(source.differ(cutoff, row.cutoff) for row in rows):
                candidates.append((best.spent, cutoff))
                break
    if not candidates:
        return None
    _, chosen = max(candidates) if dearer_first else min(candidates)
    return chosen


def _promising_sides(best: Row, rows: list[Row]) -> list[float]:
    """Return the neighbouring cutoffs towards which to look, the more promising first."""
    below = next((row for row in reversed(rows) if row.cutoff < best.cutoff), None)
    above = next((row for row in rows if row.cutoff > best.cutoff), None)
    sides = []
    if below is None:
        sides.append(best.cutoff / _BELOW_THE_SHORTEST)
    elif below.verdict != "blind":  # if it is, there is a row already where runs begin to finish
        sides.append(below.cutoff)
    if above and best.runs > 1:  # a longer cutoff can be cheaper only by needing fewer runs
        if below and below.works and above.works and above.spent < below.spent:
            sides.insert(0, above.cutoff)
        else:
            sides.append(above.cutoff)
    return sides


def _rows(source: Source, cutoffs: list[Time], goal: Goal, tick: Tick) -> list[Row]:
    return [_row(source, way, goal) for way in source.ways(cutoffs, tick)]


class _Attempt(NamedTuple):
    runs: int
    loss: float
    wary_loss: float
    works: bool


def _fewest_runs(source: Source, way: Way, goal: Goal) -> _Attempt:
    """Return the fewest runs of each value that are good enough, or else the most."""
    counts = run_counts(source.most_runs)
    tolerance = goal.tolerance(source) * (1 + _ROUNDING)
    # The wary loss allows for runs that a survey missed. --gain asks about the survey as it is.
    wary_tolerance = _MISSED_RUNS_MAY_COST * tolerance if goal.gain is None else math.inf
    loss_with = way.loss_by_runs(source.losses, counts[-1])
    wary_loss_with = wary_loss_by_runs(source, way)
    for runs in counts:
        loss = loss_with(runs)
        if loss <= tolerance or runs == counts[-1]:
            wary_loss = max(wary_loss_with(runs), loss)
            if loss <= tolerance and wary_loss <= wary_tolerance:
                return _Attempt(runs, loss, wary_loss, works=True)
    return _Attempt(runs, loss, wary_loss, works=False)


def _row(source: Source, way: Way, goal: Goal) -> Row:
    runs, loss, wary_loss, works = _fewest_runs(source, way, goal)
    values = source.settings.grid.values()
    leaders = tuple(values[place] for place in way.leaders)
    verdict: Verdict = "noisy"
    if works:
        verdict = "works"
    elif way.is_blind and source.gain(loss) < _STILL_BLIND:
        verdict = "blind"
        leaders = ()
    elif way.endless_loss(source.losses) > goal.tolerance(source):
        # Endless runs settle on a wrong value, or else cannot tell several leaders apart.
        verdict = "misled" if len(leaders) == 1 else "blind"
    return Row(
        cutoff=way.cutoff,
        metric=way.metric,
        verdict=verdict,
        runs=runs,
        cost=without_float_noise(len(values) * runs * way.cutoff),
        spent=without_float_noise(runs * way.time_used),
        gain=source.gain(loss),
        loss=loss,
        wary_loss=wary_loss,
        leaders=leaders,
    )


def _with_uncertainty(source: Logged, rows: list[Row], tolerance: float, tick: Tick) -> list[Row]:
    """Add intervals, and take back a verdict of misled that may be this survey's own luck."""
    not_blind = [row for row in rows if row.verdict != "blind"]
    revised = {}
    for row, uncertainty in zip(not_blind, uncertainties(source, not_blind, tick), strict=True):
        revised[row] = row
        if not source.is_provisional:
            revised[row] = replace(
                row, gain_interval=uncertainty.gain, loss_interval=uncertainty.loss
            )
        share_misled = (uncertainty.endless_losses > tolerance).mean()
        if row.verdict == "misled" and share_misled < _SURELY_MISLED:
            revised[row] = replace(revised[row], verdict="noisy")
    return [revised.get(row, row) for row in rows]
