"""The cutoffs that are worth a row."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Time
from tuitune.text import plain_number
from tuitune.theory.model import SURELY, Finish

_COUNT = 10  # two more close in on the cheapest
_FINISHED = 0.03, 0.5, SURELY  # shares of the runs
_WIDEST_RATIO = 1e9  # of the longest cutoff to the shortest, where times are not whole
_FINEST_PLACE = -300  # a power of ten that a float still holds
_ROUNDING = 1e-9
# These are differences of logarithms.
_APART = 0.15  # the least between two cutoffs
_NEAR = 0.12  # the most between a cutoff and a rounder number for it
_WORTH_A_LOOK = 0.04  # the least between a cutoff and one that refines it


class Span(NamedTuple):
    """The cutoffs that can be tried."""

    shortest: Time
    longest: Time
    is_whole: bool = True
    step: int = 1  # a log may have a row only every so often, from the shortest on

    @classmethod
    def of_log(cls, times: Floats, length: Time, *, is_whole: bool) -> "Span":
        """Return the span of a log that has rows at these times, and this full length."""
        if not is_whole:
            shortest = max(plain_number(times.min()), length / _WIDEST_RATIO)
            return cls(shortest, length, is_whole=False)
        # The very first row and the very last are often out of step.
        inner = np.unique(times[(times > 1) & (times < length)]).astype(np.int64)
        step = int(np.gcd.reduce(np.diff(inner))) if len(inner) > 2 else 1
        shortest = int(inner[0]) if step > 1 else max(int(times.min()), 1)
        return cls(min(shortest, length), length, step=step)

    def rounded(self, time: float, digits: int = 2, how: str = ROUND_HALF_UP) -> Time:
        """Return a cutoff of the span near this time: on a step, or else with so many digits."""
        exact = Decimal(f"{time:.12g}")
        if self.step > 1:
            steps = ((exact - Decimal(self.shortest)) / self.step).to_integral_value(how)
            found = Decimal(self.shortest) + steps * self.step
        else:
            finest_place = 0 if self.is_whole else _FINEST_PLACE
            last_place = max(exact.adjusted() - digits + 1, finest_place)
            found = exact.quantize(Decimal(1).scaleb(last_place), how)
        time = int(found) if self.is_whole else plain_number(float(found))
        return min(max(time, self.shortest), self.longest)

    def finishing(self, finish: Finish, ticks: float = 1) -> dict[float, Time]:
        """Return the cutoffs by which a few runs finish, half, and nearly all, keyed by share.

        A share that never finishes is left out. `finish` counts so many `ticks` to a unit of time.
        """
        finished = finish.chance * finish.weights.cumsum()
        cutoffs = {}
        for share in _FINISHED:
            place = int(np.searchsorted(finished, share - _ROUNDING))
            if place < len(finished):
                cutoffs[share] = self.rounded(finish.times[place] / ticks, how=ROUND_CEILING)
        return cutoffs

    def filled(self, fixed: Iterable[Time], low: float, high: float, bend: float = 1) -> list[Time]:
        """Return the `fixed` cutoffs, and round ones from `low` to `high` on a logarithmic scale.

        A `bend` above 1 crowds the short ones.
        """
        found = set(fixed)
        missing = max(_COUNT - len(found), 0)
        for position in np.linspace(0, 1, missing) ** bend:
            time = low * (high / low) ** float(position)
            if all(_distance(time, other) > _APART for other in found):
                rough = self.rounded(time, digits=1)
                found.add(rough if _distance(rough, time) < _NEAR else self.rounded(time))
        return sorted(found)

    def between(self, one: Time, other: Time) -> Time | None:
        """Return a round cutoff at the geometric mean of two, or None if it would add nothing."""
        time = self.rounded(math.sqrt(one) * math.sqrt(other))
        return time if _distance(time, one) > _WORTH_A_LOOK and time != other else None


def _distance(one: float, other: float) -> float:
    return abs(math.log(one / other))
