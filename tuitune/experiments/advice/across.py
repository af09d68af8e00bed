"""Advice across problems: the share of the full length, and the runs, that carry to the next one.

Each problem is tuned on its own. The advice is checked by leaving each out in turn.
"""

from dataclasses import dataclass

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints, Tick, Time, no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.advice.advice import Advice, HeldOut
from tuitune.experiments.advice.cutoffs import Span
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.ranking import run_counts
from tuitune.experiments.advice.rows import (
    Row,
    advisable,
    cheapest_of,
    is_good_enough,
    without_float_noise,
)
from tuitune.experiments.advice.sources import Logged

_SHARES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0)
_ROUNDING = 1e-9
_TINY = 1e-300  # stands in for a divisor of 0


@dataclass(eq=False)
class _Measurements:
    """What one share and one metric give on each problem. Arrays begin with that axis.

    Regrets are shares of a random value's, since the problems have their own scales.
    """

    share: float
    metric: str
    cutoffs: tuple[Time, ...]
    regrets: Floats  # for each number of runs
    endless_regrets: Floats
    is_blind: Flags
    has_tie: Flags
    time_used: Floats  # by one run of each value


def advise_across(sources: list[Logged], goal: Goal, tick: Tick = no_tick) -> Advice:
    if goal.within is not None:
        raise SettingsError("problems have their own scales; across them, use --gain", "within")
    measured = _AllMeasurements(sources, goal, tick)
    all_problems = np.arange(len(sources))
    held_out_regrets = np.zeros(len(sources))
    for left_out in range(len(sources)):
        rows = measured.rows(np.delete(all_problems, left_out))
        cheapest = cheapest_of(advisable(rows, is_measured=True))
        chosen = cheapest or min(rows, key=lambda row: row.regret)
        held_out_regrets[left_out] = measured.regret_on(left_out, chosen)
    usual_gain = 1 - measured.usual_regret(all_problems)
    return Advice(
        sources=sources,
        tolerance=measured.tolerance(all_problems),
        wanted_gain=goal.gain or usual_gain,
        rows=measured.rows(all_problems),
        usual_gain=usual_gain,
        held_out=HeldOut(
            gain=1 - float(held_out_regrets.mean()),
            worse_than_chance=_worse_than_chance(held_out_regrets),
        ),
    )


class _AllMeasurements:
    """Every share and metric on every problem, so that rows can be made for any of the problems."""

    def __init__(self, sources: list[Logged], goal: Goal, tick: Tick) -> None:
        metrics = _common_metrics(sources)
        self._goal = goal
        self._run_counts = run_counts(min(source.most_runs for source in sources))
        self._value_counts = np.array([len(source.regrets) for source in sources])
        problem_count = len(sources)
        by_share = _cutoffs_by_share(sources)
        self._measurements = {
            (share, metric): _Measurements(
                share=share,
                metric=metric,
                cutoffs=cutoffs,
                regrets=np.zeros((problem_count, len(self._run_counts))),
                endless_regrets=np.zeros(problem_count),
                is_blind=np.zeros(problem_count, dtype=bool),
                has_tie=np.zeros(problem_count, dtype=bool),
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
        regrets = source.regrets / source.random_regret
        for ranking in source.rankings([cutoff]):
            measured = self._measurements.get((share, ranking.metric))
            if measured is None:
                continue
            regret_with = ranking.regret_by_runs(regrets, self._run_counts[-1])
            measured.regrets[problem] = [regret_with(runs) for runs in self._run_counts]
            measured.endless_regrets[problem] = ranking.endless_regret(regrets)
            measured.is_blind[problem] = ranking.is_blind
            measured.has_tie[problem] = len(ranking.leaders) > 1
            measured.time_used[problem] = ranking.time_used

    def usual_regret(self, problems: Ints) -> float:
        """Return the mean regret of one full-length run of each value, by the better metric."""
        return min(float(full.regrets[problems].mean(axis=0)[0]) for full in self._at_full_length)

    def tolerance(self, problems: Ints) -> float:
        return 1 - self._goal.gain if self._goal.gain else self.usual_regret(problems)

    def regret_on(self, problem: int, row: Row) -> float:
        measured = self._measurements[row.length, row.metric]
        return float(measured.regrets[problem, self._run_counts.index(row.runs)])

    def rows(self, problems: Ints) -> list[Row]:
        tolerance = self.tolerance(problems)
        return [self._row(each, problems, tolerance) for each in self._measurements.values()]

    def _row(self, measured: _Measurements, problems: Ints, tolerance: float) -> Row:
        """Return the row with the fewest runs that are good enough, or else the most."""
        regrets = measured.regrets[problems].mean(axis=0).tolist()
        enough = [is_good_enough(regret, tolerance) for regret in regrets]
        place = enough.index(True) if any(enough) else -1
        runs = self._run_counts[place]
        costs = self._value_counts * np.array(measured.cutoffs, dtype=np.float64)
        prices = measured.time_used / np.maximum(self._at_full_length[0].time_used, _TINY)
        return Row(
            cutoffs=measured.cutoffs,
            length=measured.share,
            metric=measured.metric,
            runs=runs,
            cost=without_float_noise(runs * float(costs[problems].mean())),
            spent=without_float_noise(runs * float(measured.time_used[problems].mean())),
            price=runs * float(prices[problems].mean()),
            regret=regrets[place],
            tolerance=tolerance,
            gain=1 - regrets[place],
            endless_regret=float(measured.endless_regrets[problems].mean()),
            is_blind=bool(measured.is_blind[problems].all()),
            has_tie=bool(measured.has_tie[problems].all()),
            worse_than_chance=_worse_than_chance(measured.regrets[problems, place]),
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


def _worse_than_chance(regrets: Floats) -> int:
    return int((regrets > 1 + _ROUNDING).sum())
