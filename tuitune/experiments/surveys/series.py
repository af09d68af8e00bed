"""One figure of a survey, such as the mean fitness, for each value that has runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import median
from typing import Literal, NamedTuple

from tuitune.terms import Direction
from tuitune.text import brief, distinguishing, full
from tuitune.theory.samples import Estimate

_TITLE_PREFIXES = {"objective": "mean ", "solved": "share ", "par": ""}
_FEWEST_LEADERS = 3
_DIGITS_OF_BRIEF = 3


class Leaders(NamedTuple):
    """The means of the best third of the values, and their typical margin."""

    low: float
    high: float
    margin: float


@dataclass(frozen=True)
class Series:
    kind: Literal["objective", "solved", "par"]
    name: str
    estimates: dict[float, Estimate]  # in the user's own sign
    direction: Direction

    @property
    def title(self) -> str:
        return _TITLE_PREFIXES[self.kind] + self.name

    def spell(self, value: float) -> str:
        """Spell one of its numbers."""
        return self._speller(value)

    def spell_interval(self, chi: float) -> str:
        interval = self.estimates[chi].interval
        if not interval:
            return "-"
        low, high = interval
        return f"{self.spell(low)} to {self.spell(high)}"

    @property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest of the means and their intervals' ends."""
        numbers = []
        for each in self.estimates.values():
            numbers += [each.mean, *(each.interval or ())]
        return min(numbers), max(numbers)

    @cached_property
    def leaders(self) -> Leaders:
        """The range of the best values' means. An axis that spans it leaves outliers out."""
        is_maximised = self.direction is Direction.HIGHER
        ranked = sorted(self.estimates.values(), key=lambda each: each.mean, reverse=is_maximised)
        best = ranked[: max(len(ranked) // 3, _FEWEST_LEADERS)]
        means = [each.mean for each in best]
        margins = [_margin(each.mean, *each.interval) for each in best if each.interval]
        return Leaders(low=min(means), high=max(means), margin=median(margins or [0]))

    @cached_property
    def _speller(self) -> Callable[[float], str]:
        """A spelling with enough digits to tell the leaders, and their intervals' ends, apart."""
        if self.kind == "solved":
            return lambda share: f"{share:.0%}"
        low, high, margin = self.leaders
        resolution = margin or (high - low) / 10  # the least difference that must show
        if not resolution:
            return full
        size = max(abs(low), abs(high), margin)
        if self.kind == "objective" and (fixed := self._fixed_point_speller(size, resolution)):
            return fixed
        digits = math.floor(math.log10(size)) - math.floor(math.log10(resolution)) + 1
        if digits <= _DIGITS_OF_BRIEF:
            return brief
        return partial(_with_significant_digits, digits=digits)

    def _fixed_point_speller(self, size: float, resolution: float) -> Callable[[float], str] | None:
        """Return a spelling with a fixed number of decimals, if one suits all the means."""
        sizes = [abs(each.mean) for each in self.estimates.values()]
        is_moderate = 1e-3 < size < 1e9 and max(sizes) < 1e3 * size
        if not is_moderate:
            return None
        # `distinguishing` shows about a hundredth of the spread that it is given.
        with_decimals = distinguishing(0, min(30 * resolution, size))
        if any(each != 0 and _reads_as_zero(with_decimals(each)) for each in sizes):
            return None
        return lambda value: _without_negative_zero(with_decimals(value))


def _with_significant_digits(value: float, digits: int) -> str:
    if 1e3 <= value < 1e7:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}".replace("e+", "e")


def _margin(mean: float, low: float, high: float) -> float:
    """Return the nearer end's distance. An end that a bound holds at the mean does not count."""
    distances = [distance for distance in (mean - low, high - mean) if distance]
    return min(distances, default=0)


def _reads_as_zero(text: str) -> bool:
    return not text.strip("-0.")


def _without_negative_zero(text: str) -> str:
    return text.removeprefix("-") if _reads_as_zero(text) else text
