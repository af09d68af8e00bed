"""One figure of a survey, such as the mean fitness, for each value that has runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Literal, NamedTuple

from tuitune.text import brief, distinguishing, full
from tuitune.theory.samples import Estimate


class Leaders(NamedTuple):
    """The means of the best third of the values, and their typical margin."""

    low: float
    high: float
    margin: float


@dataclass(frozen=True)
class Series:
    kind: Literal["objective", "solved", "par"]
    name: str
    estimates: dict[float, Estimate]  # an objective is one to maximise here
    sign: int = 1  # a factor that gives them the user's own sign

    @property
    def title(self) -> str:
        return {"objective": "mean ", "solved": "share ", "par": ""}[self.kind] + self.name

    def spell(self, value: float) -> str:
        """Spell one of its numbers, in the user's own sign."""
        return self._speller(0 + self.sign * value)

    def spell_interval(self, chi: float) -> str:
        interval = self.estimates[chi].interval
        return " to ".join(map(self.spell, interval[:: self.sign])) if interval else "-"

    @cached_property
    def leaders(self) -> Leaders:
        """An axis that shows these gives outliers no say."""
        is_maximised = self.kind != "par"
        ranked = sorted(self.estimates.values(), key=lambda each: each.mean, reverse=is_maximised)
        best = ranked[: max(len(ranked) // 3, 3)]
        means = [each.mean for each in best]
        margins = [_margin(each.mean, *each.interval) for each in best if each.interval]
        return Leaders(min(means), max(means), median(margins or [0]))

    @cached_property
    def _speller(self) -> Callable[[float], str]:
        """It has the digits that tell the leaders apart, and the ends of their intervals."""
        if self.kind == "solved":
            return lambda share: f"{share:.0%}"
        low, high, margin = self.leaders
        step = margin or (high - low) / 10
        if not step:
            return full
        size = max(abs(low), abs(high), margin)
        sizes = [abs(each.mean) for each in self.estimates.values()]
        if self.kind == "objective" and 1e-3 < size < 1e9 and max(sizes) < 1e3 * size:
            with_decimals = distinguishing(0, min(30 * step, size))
            # A fixed number of decimals must not turn a small mean into 0.
            if all(each == 0 or with_decimals(each).strip("0.") for each in sizes):
                return lambda value: _without_negative_zero(with_decimals(value))
        digits = math.floor(math.log10(size)) - math.floor(math.log10(step)) + 1
        if digits <= 3:
            return brief
        return lambda v: f"{v:,.0f}" if 1e3 <= v < 1e7 else f"{v:.{digits}g}".replace("e+", "e")


def _margin(mean: float, low: float, high: float) -> float:
    """Return the nearer end's distance. An end that a bound holds at the mean does not count."""
    return min(filter(None, (mean - low, high - mean)), default=0)


def _without_negative_zero(text: str) -> str:
    return text if text.strip("-0.") else text.removeprefix("-")
