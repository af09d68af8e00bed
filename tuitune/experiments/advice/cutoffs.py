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
_FINISHED = 0.03, 0.5, SURELY
# Differences of logarithms: between two cutoffs, and between one and a rounder number for it.
_APART = 0.15
_NEAR = 0.12
_WORTH_A_LOOK = 0.04


class Span(NamedTuple):
    """The cutoffs that can be tried."""

    shortest: Time
    longest: Time
    is_whole: bool = True
    step: int = 1  # a log may have a row only every so often, from the shortest on

    @classmethod
    def of_log(cls, times: Floats, length: Time, *, is_whole: bool) -> "Span":
        if not is_whole:
            return cls(max(plain_number(times.min()), length / 1e9), length, is_whole=False)
        # The very first row and the very last are often out of step.
        inner = np.unique(times[(times > 1) & (times < length)]).astype(np.int64)
        step = int(np.gcd.reduce(np.diff(inner))) if len(inner) > 2 else 1
        shortest = int(inner[0]) if step > 1 else max(int(times.min()), 1)
        return cls(min(shortest, length), length, step=step)

    def rounded(self, time: float, digits: int = 2, how: str = ROUND_HALF_UP) -> Time:
        exact = Decimal(f"{time:.12g}")
        if self.step > 1:
            steps = ((exact - Decimal(self.shortest)) / self.step).to_integral_value(how)
            found = Decimal(self.shortest) + steps * self.step
        else:
            last_place = max(exact.adjusted() - digits + 1, 0 if self.is_whole else -300)
            found = exact.quantize(Decimal(1).scaleb(last_place), how)
        time = int(found) if self.is_whole else plain_number(float(found))
        return min(max(time, self.shortest), self.longest)

    def finishing(self, law: Finish, ticks: float = 1) -> dict[float, Time]:
        """Return when the first runs have finished, half, and all but surely, by those shares."""
        shares = law.chance * law.weights.cumsum()
        places = {share: int(np.searchsorted(shares, share - 1e-9)) for share in _FINISHED}
        return {
            share: self.rounded(law.times[place] / ticks, how=ROUND_CEILING)
            for share, place in places.items()
            if place < len(shares)
        }

    def filled(self, fixed: Iterable[Time], low: float, high: float, bend: float = 1) -> list[Time]:
        """Return these, and others from `low` to `high`. A `bend` above 1 crowds the short ones."""
        found = set(fixed)
        for step in np.linspace(0, 1, max(_COUNT - len(found), 0)) ** bend:
            time = low * (high / low) ** float(step)
            if all(_distance(time, other) > _APART for other in found):
                rough = self.rounded(time, digits=1)
                found.add(rough if _distance(rough, time) < _NEAR else self.rounded(time))
        return sorted(found)

    def between(self, one: Time, other: Time) -> Time | None:
        time = self.rounded(math.sqrt(one) * math.sqrt(other))
        return time if _distance(time, one) > _WORTH_A_LOOK and time != other else None


def _distance(one: float, other: float) -> float:
    return abs(math.log(one / other))
