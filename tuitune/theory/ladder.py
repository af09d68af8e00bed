"""Both problems as one model: a ladder whose levels are visited independently.

A run visits level i with probability `visits(i)` and leaves it after a geometric wait of rate
`rates(i)`. T(m), the time to reach level m or higher, is then a sum of independent terms.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats

# Only the first level and this many of the last differ from the closed form.
_IRREGULAR = 256


@dataclass(frozen=True)
class Ladder:
    n: int
    floor: int  # the fitness on level 0
    rate: float  # on level 0, far from the top
    decay: float  # the rate falls by a factor e^decay a level
    visit: float
    first_visit: float
    longer: float  # Ridge loses the jumps that would pass the top: longer^distance of them

    def rates(self, levels: Floats) -> Floats:
        lost = self.longer ** (self.n - levels)
        return np.asarray(self.rate * np.exp(-self.decay * levels) * (1 - lost))

    def visits(self, levels: Floats) -> Floats:
        later = self.visit / (1 - self.longer ** (self.n - levels + 1))
        return np.where(levels == 0, self.first_visit, later)

    def cumulants(self, levels: ArrayLike) -> Floats:
        """The first four cumulants of T(m), a row each, for each m in `levels`."""
        tops = np.atleast_1d(np.asarray(levels, dtype=np.float64))
        bulk = _cumulants(self.visit, [self._wait_sum(tops, k) for k in (1, 2, 3, 4)])
        if not self.longer:
            return bulk
        odd, corrections = _irregular(self)
        return np.asarray(bulk + corrections[:, np.searchsorted(odd, tops)])

    def finish_time(self) -> tuple[float, float]:
        """The mean and the standard deviation of the optimisation time."""
        return _finish_time(self)

    def finish_bound(self, cutoff: int) -> float:
        """A proved upper bound on the chance to finish: the lower tail of non-negative terms."""
        mean, sd = self.finish_time()
        # A level's second moment is at most 2v/q², and its variance at least a quarter of that.
        return math.exp(-((max(mean - cutoff, 0) / sd) ** 2) / 8)

    def reach(self, time: ArrayLike) -> tuple[Floats, Floats]:
        """The typical level at `time`, as if the ladder had no top, and its standard deviation."""
        steps = np.asarray(time, dtype=np.float64) * self.rate / self.visit
        level = np.log1p(steps * math.expm1(self.decay)) / self.decay if self.decay else steps
        v = self.visit
        variance = (2 * v - v * v) * self._wait_sum(level, 2) - v * self._wait_sum(level, 1)
        time_a_level = v / self.rate * np.exp(self.decay * level)
        return level, np.sqrt(np.maximum(variance, 0)) / time_a_level

    def window(self, time: int) -> tuple[int, int]:
        """The levels between which a run stands at `time`, but for a chance of about 10^-7."""
        level, sd = self.reach(time)
        slack = 7 * float(sd) + 16 / self.visit
        low, high = int(max(float(level) - slack, 0)), int(float(level) + slack)
        return min(low, self.n), min(high, self.n)

    def _wait_sum(self, tops: Floats, power: int) -> Floats:
        """The sum of the mean waits to this power, over the levels below each top."""
        growth = power * self.decay
        terms = np.expm1(growth * tops) / math.expm1(growth) if growth else tops
        return np.asarray(terms / self.rate**power)


@lru_cache(maxsize=4096)
def _finish_time(ladder: Ladder) -> tuple[float, float]:
    mean, variance = ladder.cumulants(ladder.n)[:2, 0]
    return float(mean), math.sqrt(variance)


@lru_cache(maxsize=64)
def _irregular(ladder: Ladder) -> tuple[Floats, Floats]:
    """Those levels, and what all before each add to the cumulants of the closed form."""
    odd = np.append(0.0, np.arange(max(1, ladder.n - _IRREGULAR), ladder.n))
    rates = ladder.rates(odd)
    true = _cumulants(ladder.visits(odd), [rates**-k for k in (1, 2, 3, 4)])
    assumed = _cumulants(ladder.visit, [np.full(1, ladder.rate**-k) for k in (1, 2, 3, 4)])
    return odd, np.hstack((np.zeros((4, 1)), (true - assumed).cumsum(axis=1)))


def _cumulants(v: Floats | float, waits: list[Floats]) -> Floats:
    """Of a geometric wait that happens with probability v; linear in the powers of its mean."""
    m1, m2, m3, m4 = waits
    return np.array(
        [
            v * m1,
            v * ((2 - v) * m2 - m1),
            v * ((6 - 6 * v + 2 * v**2) * m3 + (3 * v - 6) * m2 + m1),
            v * (24 - 36 * v + 24 * v**2 - 6 * v**3) * m4
            + v * ((36 * v - 36 - 12 * v**2) * m3 + (14 - 7 * v) * m2 - m1),
        ]
    )
