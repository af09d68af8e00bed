"""A row of advice: a cutoff and a metric, with the fewest runs that are good enough."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from tuitune.ea.run import Time
from tuitune.text import plain_number
from tuitune.theory.intervals import Interval

Verdict = Literal["works", "blind", "misled", "noisy"]
_AS_CHEAP = 1.1  # prices within this factor count as equal


@dataclass(frozen=True, kw_only=True)
class Row:
    cutoff: Time
    metric: str
    verdict: Verdict
    runs: int  # of each value: the fewest that work, or else the most that were tried
    cost: Time  # if every run took the whole cutoff
    spent: float  # what the runs really use
    gain: float
    loss: float = 0.0
    wary_loss: float = 0.0  # the same, allowing for runs that a survey missed
    leaders: tuple[float, ...] = ()  # the values on which endless runs settle
    gain_interval: Interval | None = None
    loss_interval: Interval | None = None

    @property
    def works(self) -> bool:
        return self.verdict == "works"

    @property
    def is_tied(self) -> bool:
        """Whether the metric cannot tell its leaders apart, although it tells them from others."""
        return self.verdict == "blind" and len(self.leaders) > 1

    @property
    def length(self) -> float:
        """The length of a run, by which rows are put in order."""
        return self.cutoff

    @property
    def price(self) -> float:
        """The figure that decides which row is the cheapest."""
        return self.spent


AnyRow = TypeVar("AnyRow", bound=Row)


def without_float_noise(time: Time) -> Time:
    return time if isinstance(time, int) else plain_number(float(f"{time:.12g}"))


def cheapest_of(rows: Iterable[AnyRow]) -> AnyRow | None:
    """Return the cheapest that works. Of those within a tenth, it is the one with fewest runs."""
    working = [row for row in rows if row.works]
    least = min((row.price for row in working), default=0)
    near = [row for row in working if row.price <= _AS_CHEAP * least]
    return min(near, key=lambda row: (row.runs, row.price, -round(row.gain, 2)), default=None)


def confirmed(rows: Sequence[AnyRow]) -> list[AnyRow]:
    """Return the rows beyond which every cutoff works too, by one metric or the other."""
    working = {row.length for row in rows if row.works}
    longest_failing = max((row.length for row in rows if row.length not in working), default=0)
    return [row for row in rows if row.length > longest_failing]
