"""A row for each cutoff and metric, and the cheapest of them. See docs/logs.md."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from tuitune.ea.run import Tick, Time, no_tick, part_of
from tuitune.experiments.advice.bootstrap import Way, resampled
from tuitune.experiments.advice.gains import Costs, GridSearch, are_alike, gain_of, means_of
from tuitune.experiments.advice.sources import Logged, Source, source_of
from tuitune.settings.settings import Settings, can_judge, redrawn
from tuitune.text import plain_number
from tuitune.tuning.metrics import METRICS

DEFAULT_GAIN = 0.9
_ROUND = [1, 2, 3, 4, 5, 6, 8]
_ROUND += [r * 10**k for k in range(5) for r in (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)]
_WATCHED = 10  # runs of each value in a session where it does not work


@dataclass(frozen=True)
class Row:
    cutoff: Time
    metric: str
    verdict: Literal["works", "blind", "misled", "noisy"]
    runs: int  # of each value: the fewest that work, or else the most that were tried
    cost: Time
    gain: float  # with those runs
    settles_on: float  # with endless runs
    interval: tuple[float, float] | None = None

    @property
    def works(self) -> bool:
        return self.verdict == "works"


@dataclass(frozen=True)
class Advice:
    source: Source
    wanted: float  # gain
    own_cutoff: Time | None
    rows: list[Row]  # by cutoff, and then by metric

    @property
    def settings(self) -> Settings:
        return self.source.settings

    @property
    def is_measured(self) -> bool:
        return isinstance(self.source, Logged)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the import had against the value that wins the survey."""
        return self.settings.the_problem.warnings

    @property
    def cutoffs(self) -> list[Time]:
        return sorted({row.cutoff for row in self.rows})

    @property
    def metrics(self) -> list[str]:
        return _metrics(self.settings)

    def by(self, metric: str) -> list[Row]:
        return [row for row in self.rows if row.metric == metric]

    @property
    def cheapest(self) -> Row | None:
        return cheapest_of(self.rows)

    def trying(self, row: Row) -> Settings:
        """Of a session that puts the row to the test."""
        runs = row.runs if row.works else min(row.runs, _WATCHED)
        fresh: dict[str, Any] = dict.fromkeys(("runs", "start", "seed", "name"))
        budget = runs * len(self.settings.grid)
        return self.settings.replace(
            cutoff=row.cutoff, metric=row.metric, tuner="grid", budget=budget, **fresh
        )

    def in_json(self) -> dict[str, Any]:
        def record(row: Row) -> dict[str, Any]:
            way = {"runs": row.runs, "cost": row.cost}
            found = {"cutoff": row.cutoff, "metric": row.metric, "verdict": row.verdict}
            found |= (way if row.works else dict.fromkeys(way)) | {"gain": row.gain}
            return found | ({"gain_interval": row.interval} if self.is_measured else {})

        return {
            "goal": "time" if self.source.by_time else "fitness",
            "gain": self.wanted,
            "method": f"grid search, {self.source.label}",
            "rows": list(map(record, self.rows)),
            "cheapest": record(self.cheapest) if self.cheapest else None,
        }


def cheapest_of(rows: Iterable[Row]) -> Row | None:
    """Of ways that cost within a tenth, the one with the fewest runs."""
    working = [row for row in rows if row.works]
    least = min((row.cost for row in working), default=0)
    near = [row for row in working if row.cost <= 1.1 * least]
    return min(near, key=lambda row: (row.runs, row.cost, -round(row.gain, 2)), default=None)


def advise(
    settings: Settings,
    survey: Path | None = None,
    *,
    wanted: float = DEFAULT_GAIN,
    marked: bool = False,
    tick: Tick = no_tick,
) -> Advice:
    """If it is `marked`, the settings' own cutoff gets a row."""
    source, own = source_of(settings, survey), settings.cutoff if marked else None
    if source.refusal:
        return Advice(source, wanted, own, [])
    cutoffs = sorted({*source.cutoffs, *([own] if own else [])})
    parts = 5 if isinstance(source, Logged) else 4
    rows = _rows(source, cutoffs, wanted, lambda done: tick(2 * done / parts))
    for turn in range(2):
        if closer := _closer(source, rows, dearer_first=turn > 0):
            rows += _rows(source, [closer], wanted, part_of(tick, 2 + turn, parts))
            rows.sort(key=lambda row: row.cutoff)
    if isinstance(source, Logged):
        rows = _with_intervals(source, rows, wanted, part_of(tick, 4, parts))
    return Advice(source, wanted, own, rows)


def costs_at(source: Source, cutoffs: list[Time], tick: Tick) -> dict[Any, list[Costs]]:
    """By cutoff and metric, for each value."""
    settings, count = source.settings, len(source.losses)
    found: dict[Any, list[Costs]] = {(c, m): [] for c in cutoffs for m in _metrics(settings)}
    rules = {cutoff: redrawn(settings, cutoff=cutoff).rules for cutoff in cutoffs}
    for index, several in enumerate(source.outcomes(cutoffs)):
        tick(index / count)
        for (cutoff, metric), laws in found.items():
            runs = several[cutoffs.index(cutoff)]
            costs = METRICS[metric].costs(runs, rules[cutoff])
            laws.append(Costs.of(costs, runs.chances, runs.solved, count))
    return found


def _metrics(settings: Settings) -> list[str]:
    return [metric for metric in METRICS if can_judge(settings, metric)]


def _closer(source: Source, rows: list[Row], dearer_first: bool) -> Time | None:
    """A cutoff beside the one at which a metric is cheapest, where it may be cheaper still."""
    found = []
    for metric in _metrics(source.settings):
        if best := cheapest_of(its := [row for row in rows if row.metric == metric]):
            below = next((row for row in reversed(its) if row.cutoff < best.cutoff), None)
            above = next((row for row in its if row.cutoff > best.cutoff), None)
            sides = [below.cutoff if below else best.cutoff / 10]
            if below and below.verdict == "blind":
                sides = []  # where runs begin to finish, there is a row already
            if above and best.runs > 1:
                is_better = below and below.works and above.works and above.cost < below.cost
                sides.insert(0 if is_better else 1, above.cutoff)
            if cutoffs := [c for side in sides if (c := source.span.between(best.cutoff, side))]:
                found.append((best.cost, cutoffs[0]))
    return sorted(found, reverse=dearer_first)[0][1] if found else None


def _rows(source: Source, cutoffs: list[Time], wanted: float, tick: Tick) -> list[Row]:
    found, rows = costs_at(source, cutoffs, part_of(tick, 0, 2)), []
    for index, ((cutoff, metric), costs) in enumerate(found.items()):
        tick((1 + index / len(found)) / 2)
        rows.append(_row(source, cutoff, metric, costs, wanted))
    return rows


def _row(source: Source, cutoff: Time, metric: str, costs: list[Costs], wanted: float) -> Row:
    tried = [runs for runs in _ROUND if runs <= source.most_runs]
    runs, gain, means = tried[-1], 0.0, means_of(costs)
    # It is not worth a search if hardly a session would see two costs.
    if not are_alike(costs, 1 - 0.005 / (runs * len(costs))):
        search = GridSearch(costs, source.losses)
        for runs in tried:
            if (gain := search.gain(runs)) >= wanted:
                break
    endless = gain_of(means[:, None, None], source.losses[:, None])[0]
    verdict: Any = "works" if gain >= wanted else "misled" if endless < wanted else "noisy"
    if verdict != "works" and are_alike(costs):
        verdict = "blind"
    cost = len(costs) * runs * cutoff
    cost = cost if isinstance(cost, int) else plain_number(float(f"{cost:.12g}"))
    settles_on = source.settings.grid.chi(int(means.argmin()) + 1)
    return Row(cutoff, metric, verdict, runs, cost, gain, settles_on)


def _with_intervals(source: Logged, rows: list[Row], wanted: float, tick: Tick) -> list[Row]:
    def way(row: Row) -> Way:
        rules = redrawn(source.settings, cutoff=row.cutoff).rules
        costs = METRICS[row.metric].costs
        each = [costs(runs, rules) for (runs,) in source.outcomes([row.cutoff])]
        least = min(float(np.median(some)) for some in each)
        return Way([some - least for some in each], row.runs)

    if not (sighted := [row for row in rows if row.verdict != "blind"]):
        return rows
    known = {}
    for row, gains, endless in zip(
        sighted, *resampled(list(map(way, sighted)), source.scores, tick), strict=True
    ):
        low, high = np.quantile(gains, (0.025, 0.975), method="weibull").tolist()
        known[row] = replace(row, interval=(min(low, row.gain), max(high, row.gain)))
        # To settle on a wrong value may be this survey's own luck.
        if row.verdict == "misled" and (endless < wanted).mean() < 0.95:
            known[row] = replace(known[row], verdict="noisy")
    return [known.get(row, row) for row in rows]
