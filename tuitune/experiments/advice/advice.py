"""Advice as a plain table, on one problem or across several. See docs/advice.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tuitune.ea.run import Time
from tuitune.experiments.advice.rows import Row, advisable, cheapest_of
from tuitune.experiments.advice.sources import Source
from tuitune.settings.settings import Settings

FEWEST_PROBLEMS = 5  # for advice across them that is not provisional
WIDEST_INTERVAL = 5  # tolerances; advice whose interval reaches further is provisional
_WATCHED_RUNS = 10  # of each value, in a session for a row that does not work


class HeldOut(NamedTuple):
    """How the problems fared, each by the advice of the others."""

    gain: float
    worse_than_chance: int


@dataclass(frozen=True, kw_only=True)
class Advice:
    sources: Sequence[Source]  # one for each problem
    tolerance: float
    wanted_gain: float  # the same, as a gain
    rows: list[Row]  # by length, and then by metric

    # On one problem:
    own_cutoff: Time | None = None
    refusal: str | None = None  # why there are no rows
    # Across problems:
    usual_gain: float = 0.0  # of one full-length run of each value
    held_out: HeldOut | None = None

    @property
    def is_across(self) -> bool:
        return len(self.sources) > 1

    @property
    def source(self) -> Source:
        """The only problem, or the first."""
        return self.sources[0]

    @property
    def full_length(self) -> float | None:
        """The `length` of a row at the full length, if there is one."""
        return 1 if self.is_across else self.source.full_length

    @property
    def random_regret(self) -> float:
        return 1 if self.is_across else self.source.random_regret

    def gain(self, regret: float) -> float:
        return 1 - regret if self.is_across else self.source.gain(regret)

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(row.metric for row in self.rows))

    def by(self, metric: str) -> list[Row]:
        return [row for row in self.rows if row.metric == metric]

    @cached_property
    def advisable(self) -> list[Row]:
        return advisable(self.rows, is_measured=self.source.is_measured)

    @cached_property
    def cheapest(self) -> Row | None:
        return cheapest_of(self.advisable)

    def passes_over(self, row: Row) -> bool:
        return row.works and row not in self.advisable

    @property
    def has_little_data(self) -> bool:
        return len(self.sources) < FEWEST_PROBLEMS if self.is_across else self.source.has_few_runs

    @property
    def has_wide_interval(self) -> bool:
        interval = self.cheapest.regret_interval if self.cheapest else None
        return interval is not None and interval[1] > WIDEST_INTERVAL * self.tolerance

    @property
    def is_provisional(self) -> bool:
        return self.has_little_data or self.has_wide_interval

    def session_settings(self, row: Row, problem: int = 0) -> Settings:
        """Return the settings of a session that puts the row to the test on one problem."""
        settings = self.sources[problem].settings
        runs = row.runs if row.works else min(row.runs, _WATCHED_RUNS)
        return settings.replace(
            cutoff=row.cutoffs[problem],
            metric=row.metric,
            tuner="grid",
            budget=runs * len(settings.grid),
            runs=None,
            start=None,
            seed=None,
            name=None,
        )

    def in_json(self) -> dict[str, Any]:
        record: dict[str, Any] = {
            "goal": "time" if all(source.by_time for source in self.sources) else "fitness",
            "gain": self.wanted_gain,
            "method": f"grid search, {self.source.label}",
            "best": self.source.best,
            "good_enough": self.source.result(self.tolerance),
            "provisional": self.is_provisional,
        }
        if self.held_out:
            record |= {
                "method": f"grid search, measured on each of {len(self.sources):,} problems",
                "best": None,
                "good_enough": None,
                "problems": len(self.sources),
                "held_out": self.held_out._asdict(),
            }
        record["rows"] = list(map(self._row_in_json, self.rows))
        record["cheapest"] = self._row_in_json(self.cheapest) if self.cheapest else None
        return record

    def _row_in_json(self, row: Row) -> dict[str, Any]:
        record: dict[str, Any] = {
            "cutoff": row.common_cutoff,
            "metric": row.metric,
            "verdict": "blind" if row.verdict == "tied" else row.verdict,
            "passed_over": self.passes_over(row),
            "runs": row.runs if row.works else None,
            "cost": row.cost if row.works else None,
            "spent": row.spent if row.works else None,
            "gain": row.gain,
            "result": None if self.is_across else self.source.result(row.regret),
        }
        if self.is_across:
            record["share"] = row.length
            record["worse_than_chance"] = row.worse_than_chance
        elif self.source.is_measured:
            record["gain_interval"] = list(row.gain_interval) if row.gain_interval else None
        return record
