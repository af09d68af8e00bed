"""Advice across problems: the share of the full length, and the runs, that carry to the next one.

Each problem is tuned on its own. The advice is checked by leaving each out in turn.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Ints, Tick, Time, no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.advice.advice import row_in_json
from tuitune.experiments.advice.cutoffs import Span
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.rows import (
    Row,
    Verdict,
    cheapest_of,
    confirmed,
    without_float_noise,
)
from tuitune.experiments.advice.sources import Logged
from tuitune.experiments.advice.ways import run_counts

_SHARES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0)
FEWEST_PROBLEMS = 5  # for advice that is not provisional
_ROUNDING = 1e-9
_TINY = 1e-300  # stands in for a divisor of 0


@dataclass(frozen=True, kw_only=True)
class RowAcross(Row):
    """A row whose figures are means over the problems. Its `cutoff` is the first problem's."""

    share: float  # of each problem's full length
    cutoffs: tuple[Time, ...]  # of each problem
    compute: float  # what it spends, against one full-length run of each value
    gains: tuple[float, ...]  # on each problem

    @property
    def worse_than_chance(self) -> int:
        return _worse_than_chance(self.gains)

    @property
    def common_cutoff(self) -> Time | None:
        return self.cutoff if len(set(self.cutoffs)) == 1 else None

    @property
    def length(self) -> float:
        """Cutoffs differ between problems, so the share puts these rows in order."""
        return self.share

    @property
    def price(self) -> float:
        """Units of time may differ too, so the cheapest row is that with the least compute."""
        return self.compute


class HeldOut(NamedTuple):
    """How the problems fared, each by the way that the others advise."""

    gain: float
    worse_than_chance: int


@dataclass(frozen=True)
class AdviceAcross:
    sources: list[Logged]
    wanted_gain: float
    usual_gain: float  # of one full-length run of each value
    rows: list[RowAcross]  # by share, and then by metric
    held_out: HeldOut

    @cached_property
    def advisable(self) -> list[RowAcross]:
        return confirmed(self.rows)

    @cached_property
    def cheapest(self) -> RowAcross | None:
        return cheapest_of(self.advisable)

    @property
    def is_provisional(self) -> bool:
        return len(self.sources) < FEWEST_PROBLEMS

    def in_json(self) -> dict[str, Any]:
        return {
            "goal": "time" if all(source.by_time for source in self.sources) else "fitness",
            "gain": self.wanted_gain,
            "method": f"grid search, measured on each of {len(self.sources):,} problems",
            "best": None,
            "good_enough": None,
            "provisional": self.is_provisional,
            "problems": len(self.sources),
            "held_out": self.held_out._asdict(),
            "rows": list(map(_record, self.rows)),
            "cheapest": _record(self.cheapest) if self.cheapest else None,
        }


def _record(row: RowAcross) -> dict[str, Any]:
    return row_in_json(row) | {
        "cutoff": row.common_cutoff,
        "result": None,
        "share": row.share,
        "worse_than_chance": row.worse_than_chance,
    }


@dataclass(eq=False)
class _Measurements:
    """What one share and one metric give on each problem. Arrays begin with that axis."""

    share: float
    metric: str
    cutoffs: tuple[Time, ...]
    gains: Floats  # for each number of runs
    endless_gains: Floats
    is_blind: Floats
    time_used: Floats  # by one run of each value


def advise_across(sources: list[Logged], goal: Goal, tick: Tick = no_tick) -> AdviceAcross:
    if goal.within is not None:
        raise SettingsError("problems have their own scales; across them, use --gain", "within")
    ways = _AllWays(sources, tick)
    all_problems = np.arange(len(sources))
    held_out_gains = []
    for left_out in all_problems:
        others = np.delete(all_problems, left_out)
        rows = ways.rows(others, goal.gain)
        chosen = cheapest_of(confirmed(rows)) or max(rows, key=lambda row: row.gain)
        held_out_gains.append(ways.gain_on(int(left_out), chosen))
    return AdviceAcross(
        sources=sources,
        wanted_gain=goal.gain or ways.usual_gain(all_problems),
        usual_gain=ways.usual_gain(all_problems),
        rows=ways.rows(all_problems, goal.gain),
        held_out=HeldOut(
            gain=float(np.mean(held_out_gains)),
            worse_than_chance=_worse_than_chance(tuple(held_out_gains)),
        ),
    )


class _AllWays:
    """Every way on every problem, from which rows can be made for any choice of problems."""

    def __init__(self, sources: list[Logged], tick: Tick) -> None:
        metrics = _common_metrics(sources)
        self._run_counts = run_counts(min(source.most_runs for source in sources))
        self._value_counts = np.array([len(source.losses) for source in sources])
        problem_count = len(sources)
        by_share = _cutoffs_by_share(sources)
        self._measurements = {
            (share, metric): _Measurements(
                share=share,
                metric=metric,
                cutoffs=cutoffs,
                gains=np.zeros((problem_count, len(self._run_counts))),
                endless_gains=np.zeros(problem_count),
                is_blind=np.zeros(problem_count),
                time_used=np.zeros(problem_count),
            )
            for share, cutoffs in by_share.items()
            for metric in metrics
        }
        for problem, source in enumerate(sources):
            tick(problem / problem_count)
            for share, cutoffs in by_share.items():
                self._measure(problem, source, share, cutoffs[problem])
        self._at_full_length = [self._measurements[1.0, metric] for metric in metrics]

    def _measure(self, problem: int, source: Logged, share: float, cutoff: Time) -> None:
        """Fill in what one share gives on one problem, by each of the common metrics."""
        for way in source.ways([cutoff]):
            measured = self._measurements.get((share, way.metric))
            if measured is None:
                continue
            loss_with = way.loss_by_runs(source.losses, self._run_counts[-1])
            measured.gains[problem] = [source.gain(loss_with(runs)) for runs in self._run_counts]
            measured.endless_gains[problem] = source.gain(way.endless_loss(source.losses))
            measured.is_blind[problem] = way.is_blind
            measured.time_used[problem] = way.time_used

    def usual_gain(self, problems: Ints) -> float:
        """Return the mean gain of one full-length run of each value, by the better metric."""
        return max(float(full.gains[problems, 0].mean()) for full in self._at_full_length)

    def gain_on(self, problem: int, row: RowAcross) -> float:
        measured = self._measurements[row.share, row.metric]
        return float(measured.gains[problem, self._run_counts.index(row.runs)])

    def rows(self, problems: Ints, wanted_gain: float | None) -> list[RowAcross]:
        wanted = (wanted_gain or self.usual_gain(problems)) - _ROUNDING
        return [self._row(measured, problems, wanted) for measured in self._measurements.values()]

    def _row(self, measured: _Measurements, problems: Ints, wanted: float) -> RowAcross:
        """Return the row with the fewest runs that reach the wanted gain, or else the most."""
        mean_gains = measured.gains[problems].mean(axis=0)
        enough = np.flatnonzero(mean_gains >= wanted)
        place = int(enough[0]) if len(enough) else len(mean_gains) - 1
        runs = self._run_counts[place]
        verdict: Verdict = "noisy"
        if len(enough):
            verdict = "works"
        elif measured.is_blind[problems].all():
            verdict = "blind"
        elif measured.endless_gains[problems].mean() < wanted:
            verdict = "misled"
        costs = self._value_counts * np.array(measured.cutoffs, dtype=np.float64)
        compute = measured.time_used / np.maximum(self._at_full_length[0].time_used, _TINY)
        return RowAcross(
            cutoff=measured.cutoffs[0],
            metric=measured.metric,
            verdict=verdict,
            runs=runs,
            cost=without_float_noise(runs * float(costs[problems].mean())),
            spent=without_float_noise(runs * float(measured.time_used[problems].mean())),
            gain=float(mean_gains[place]),
            share=measured.share,
            cutoffs=measured.cutoffs,
            compute=runs * float(compute[problems].mean()),
            gains=tuple(measured.gains[problems, place].tolist()),
        )


def _common_metrics(sources: list[Logged]) -> list[str]:
    """Return the metrics that every survey has, and refuse surveys that share none."""
    metrics = sources[0].metrics
    for source in sources[1:]:
        metrics = [metric for metric in metrics if metric in source.metrics]
    if not metrics:
        raise SettingsError(
            "these surveys have no metric in common: tables of runtimes have only PAR, and "
            "for that the curves need an --optimum"
        )
    return metrics


def _cutoffs_by_share(sources: list[Logged]) -> dict[float, tuple[Time, ...]]:
    """Return each problem's cutoff, for each share of the full length.

    If all have one full length, the share is worked out again from the rounded cutoff.
    """
    spans = [source.span for source in sources]
    has_one_length = len({span.longest for span in spans}) == 1
    if has_one_length:
        times = np.concatenate([np.unique(source.runs.times) for source in sources])
        is_whole = any(span.is_whole for span in spans)
        spans = [Span.of_log(times, spans[0].longest, is_whole=is_whole)] * len(sources)
    # Shares that round to the same cutoffs become one.
    shares: dict[tuple[Time, ...], float] = {}
    for share in _SHARES:
        cutoffs = tuple(
            span.longest if share == 1 else span.rounded(share * span.longest, digits=3)
            for span in spans
        )
        shares[cutoffs] = cutoffs[0] / spans[0].longest if has_one_length else share
    return {share: cutoffs for cutoffs, share in shares.items()}


def _worse_than_chance(gains: tuple[float, ...]) -> int:
    return sum(gain < -_ROUNDING for gain in gains)
