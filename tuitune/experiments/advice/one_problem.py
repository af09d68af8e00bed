"""Advice on one problem: which cutoffs get a row, and how many runs each row needs."""

from tuitune.ea.run import Tick, Time, no_tick, part_of
from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.bootstrap import with_intervals
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.ranking import Ranking, run_counts
from tuitune.experiments.advice.rows import (
    Row,
    advisable,
    cheapest_of,
    is_good_enough,
    without_float_noise,
)
from tuitune.experiments.advice.sources import Logged, Source

_BELOW_THE_SHORTEST = 10  # a factor: so far down a cheaper cutoff is looked for


def advise_on(
    source: Source, goal: Goal, own_cutoff: Time | None = None, tick: Tick = no_tick
) -> Advice:
    """Return the advice. The user's own cutoff gets a row, if there is one."""
    tolerance = goal.tolerance(source)
    refusal = source.refusal
    if not refusal and tolerance >= source.random_regret:
        refusal = "a random value is good enough already; ask for more with a smaller --within"
    return Advice(
        sources=[source],
        tolerance=tolerance,
        wanted_gain=round(source.gain(tolerance), 15),
        rows=[] if refusal else _all_rows(source, tolerance, own_cutoff, tick),
        own_cutoff=own_cutoff,
        refusal=refusal,
    )


def _all_rows(source: Source, tolerance: float, own_cutoff: Time | None, tick: Tick) -> list[Row]:
    # The first rows are two parts of the work. Each refinement is one, and so is a bootstrap.
    parts = 5 if source.is_measured else 4
    cutoffs = _distinct_cutoffs(source, own_cutoff)
    rows = _rows(source, cutoffs, tolerance, lambda done: tick(2 * done / parts))
    for turn in range(2):
        if cutoff := _refined_cutoff(source, rows, dearer_first=turn > 0):
            rows += _rows(source, [cutoff], tolerance, part_of(tick, 2 + turn, parts))
            rows.sort(key=lambda row: row.length)
    if isinstance(source, Logged) and not source.has_few_runs:
        return with_intervals(source, rows, part_of(tick, 4, parts))
    return rows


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
    choices = advisable(rows, is_measured=source.is_measured)
    candidates = []
    for metric in source.metrics:
        best = cheapest_of(row for row in choices if row.metric == metric)
        if best is None:
            continue
        for side in _promising_sides(best, [row for row in rows if row.metric == metric]):
            cutoff = source.span.between(best.length, side)
            if cutoff and all(source.differ(cutoff, row.length) for row in rows):
                candidates.append((best.spent, cutoff))
                break
    if not candidates:
        return None
    _, chosen = max(candidates) if dearer_first else min(candidates)
    return chosen


def _promising_sides(best: Row, rows: list[Row]) -> list[float]:
    """Return the neighbouring cutoffs towards which to look, the more promising first."""
    below = next((row for row in reversed(rows) if row.length < best.length), None)
    above = next((row for row in rows if row.length > best.length), None)
    sides = []
    if below is None:
        sides.append(best.length / _BELOW_THE_SHORTEST)
    elif below.verdict not in ("blind", "tied"):  # else a row is already where runs begin to finish
        sides.append(below.length)
    if above and best.runs > 1:  # a longer cutoff can be cheaper only by needing fewer runs
        if below and below.works and above.works and above.spent < below.spent:
            sides.insert(0, above.length)
        else:
            sides.append(above.length)
    return sides


def _rows(source: Source, cutoffs: list[Time], tolerance: float, tick: Tick) -> list[Row]:
    return [_row(source, ranking, tolerance) for ranking in source.rankings(cutoffs, tick)]


def _row(source: Source, ranking: Ranking, tolerance: float) -> Row:
    """Return the row with the fewest runs that are good enough, or else the most."""
    counts = run_counts(source.most_runs)
    regret_with = ranking.regret_by_runs(source.regrets, counts[-1])
    for runs in counts:
        regret = regret_with(runs)
        if is_good_enough(regret, tolerance):
            break
    values = source.settings.grid.values()
    spent = without_float_noise(runs * ranking.time_used)
    return Row(
        cutoffs=(ranking.cutoff,),
        length=ranking.cutoff,
        metric=ranking.metric,
        runs=runs,
        cost=without_float_noise(len(values) * runs * ranking.cutoff),
        spent=spent,
        price=spent,
        regret=regret,
        tolerance=tolerance,
        gain=source.gain(regret),
        endless_regret=ranking.endless_regret(source.regrets),
        is_blind=ranking.is_blind,
        has_tie=len(ranking.leaders) > 1,
        leaders=tuple(values[place] for place in ranking.leaders),
    )
