"""The cutoffs that are worth a row."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Time
from tuitune.text import plain_number
from tuitune.theory.model import SURELY, Finish

_COUNT = 10  # two more close in on the cheapest
_FINISHED = 0.03, 0.5, SURELY


class Span(NamedTuple):
    """The cutoffs that can be tried."""

    shortest: Time
    longest: Time
    is_whole: bool = True

    def rounded(self, time: float, digits: int = 2, how: str = ROUND_HALF_UP) -> Time:
        exact = Decimal(f"{time:.12g}")
        step = Decimal(1).scaleb(max(exact.adjusted() - digits + 1, 0 if self.is_whole else -300))
        found = exact.quantize(step, how)
        time = int(found) if self.is_whole else plain_number(float(found))
        return min(max(time, self.shortest), self.longest)

    def finishing(self, law: Finish, ticks: float = 1) -> dict[float, Time]:
        """By share: when the first runs have finished, half, and all but surely."""
        shares = law.chance * law.weights.cumsum()
        places = {q: int(np.searchsorted(shares, q - 1e-9)) for q in _FINISHED}
        return {
            share: self.rounded(law.times[place] / ticks, how=ROUND_CEILING)
            for share, place in places.items()
            if place < len(shares)
        }

    def filled(self, fixed: Iterable[Time], low: float, high: float, bend: float = 1) -> list[Time]:
        """These, and others from `low` to `high`. A `bend` above 1 crowds the short ones."""
        found = set(fixed)
        for step in np.linspace(0, 1, max(_COUNT - len(found), 0)) ** bend:
            time = low * (high / low) ** float(step)
            if all(abs(math.log(time / other)) > 0.15 for other in found):
                rough = self.rounded(time, 1)
                found.add(rough if abs(math.log(rough / time)) < 0.12 else self.rounded(time))
        return sorted(found)

    def between(self, one: Time, other: Time) -> Time | None:
        time = self.rounded(math.sqrt(one) * math.sqrt(other))
        return time if abs(math.log(time / one)) > 0.04 and time != other else None
