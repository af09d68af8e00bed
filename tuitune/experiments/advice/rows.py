"""A row of advice: a cutoff and a metric, with the fewest runs that are good enough.

*Regret* is how far the winner of a grid search is behind the best value, on average. The
*tolerance* is the largest regret that is good enough. Across problems, both are shares of a random
value's regret, and a row's figures are means over the problems.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from tuitune.ea.run import Time
from tuitune.text import plain_number
from tuitune.theory.intervals import Interval

Verdict = Literal["works", "blind", "tied", "misled", "noisy"]
AS_CHEAP = 1.1  # prices within this factor count as equal
_STILL_BLIND = 0.5  # a gain; with very many runs, even rare finishes may give more
_ROUNDING = 1e-12


@dataclass(frozen=True, kw_only=True)
class Row:
    cutoffs: tuple[Time, ...]  # one for each problem
    length: float  # the cutoff; across problems, its share of the full length
    metric: str
    runs: int  # of each value: the fewest that work, or else the most that were tried

    cost: Time  # if every run took the whole cutoff
    spent: float  # what the runs really use
    price: float  # the same; across problems, as a share of one full-length run of each value

    regret: float
    tolerance: float
    gain: float
    endless_regret: float  # with endless runs
    is_blind: bool  # nearly all runs cost the same
    has_tie: bool  # endless runs settle on several values

    # On one problem:
    leaders: tuple[float, ...] = ()  # the values on which endless runs settle
    regret_interval: Interval | None = None
    gain_interval: Interval | None = None
    # Across problems:
    worse_than_chance: int = 0  # the problems with a gain below 0

    @property
    def works(self) -> bool:
        return is_good_enough(self.regret, self.tolerance)

    @property
    def verdict(self) -> Verdict:
        if self.works:
            return "works"
        if self.is_blind and self.gain < _STILL_BLIND:
            return "blind"
        if is_good_enough(self.endless_regret, self.tolerance):
            return "noisy"
        if self.has_tie:
            return "tied"
        # A poor value leads. That may be the survey's own luck, unless the interval rules it out.
        if self.regret_interval and is_good_enough(self.regret_interval[0], self.tolerance):
            return "noisy"
        return "misled"

    @property
    def common_cutoff(self) -> Time | None:
        """The cutoff, unless it differs between the problems."""
        return self.cutoffs[0] if len(set(self.cutoffs)) == 1 else None


def is_good_enough(regret: float, tolerance: float) -> bool:
    return regret <= tolerance * (1 + _ROUNDING)


def without_float_noise(time: Time) -> Time:
    return time if isinstance(time, int) else plain_number(float(f"{time:.12g}"))


def cheapest_of(rows: Iterable[Row]) -> Row | None:
    """Return the cheapest that works. Of those within a tenth, it is the one with fewest runs."""
    working = [row for row in rows if row.works]
    least = min((row.price for row in working), default=0)
    near = [row for row in working if row.price <= AS_CHEAP * least]
    return min(near, key=lambda row: (row.runs, row.price, -round(row.gain, 2)), default=None)


def longest_failing(rows: Sequence[Row]) -> float:
    """Return the greatest length at which no metric works, or 0 if there is none."""
    working = {row.length for row in rows if row.works}
    return max((row.length for row in rows if row.length not in working), default=0)


def advisable(rows: Sequence[Row], *, is_measured: bool) -> list[Row]:
    """Return the rows that work, less those that are passed over.

    In a survey, a short cutoff that works although a longer one fails is often luck.
    """
    limit = longest_failing(rows) if is_measured else 0
    return [row for row in rows if row.works and row.length > limit]
