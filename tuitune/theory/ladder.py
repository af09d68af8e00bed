"""LeadingOnes and Ridge as one model: a ladder whose levels are visited independently.

A *ladder* has the *levels* 0 to n, one for each fitness, and the optimum is at the top. A run
visits level i with probability `visits(i)` and leaves it after a geometric wait of rate `rates(i)`.
T(m), the time to reach level m or higher, is then a sum of independent terms, so its cumulants are
sums too. A *window* holds the levels on which a run may stand at a given time.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats

# Only the first level and this many of the last differ from the closed form.
_IRREGULAR = 256
_ORDERS = (1, 2, 3, 4)  # of the cumulants
# A window reaches so many standard deviations to each side, and then so many visited levels more.
_WINDOW_SDS = 7
_WINDOW_VISITS = 16


class Window(NamedTuple):
    low: int
    high: int


@dataclass(frozen=True)
class Ladder:
    """The runs of one mutation rate. The fields after `n` are those of a `LadderShape`."""

    n: int
    floor: int  # the fitness on level 0
    rate: float  # on level 0, far from the top
    decay: float  # the rate falls by a factor e^decay a level
    visit: float  # the chance to visit a level, far from the top
    first_visit: float  # the chance to visit level 0
    longer: float  # on Ridge, the chance that a jump goes one level further; otherwise 0

    def rates(self, levels: Floats) -> Floats:
        """Return the chance to leave each of these levels in one iteration."""
        # On Ridge, a jump that would pass the top fails.
        past_the_top = self.longer ** (self.n - levels)
        return np.asarray(self.rate * np.exp(-self.decay * levels) * (1 - past_the_top))

    def visits(self, levels: Floats) -> Floats:
        """Return the chance that a run visits each of these levels."""
        later = self.visit / (1 - self.longer ** (self.n - levels + 1))
        return np.where(levels == 0, self.first_visit, later)

    def cumulants(self, levels: ArrayLike) -> Floats:
        """Return the first four cumulants of T(m), a row each, for each m in `levels`."""
        tops = np.atleast_1d(np.asarray(levels, dtype=np.float64))
        closed_form = _cumulants(self.visit, [self._wait_sum(tops, power) for power in _ORDERS])
        if not self.longer:
            return closed_form
        irregular, corrections = _corrections(self)
        return np.asarray(closed_form + corrections[:, np.searchsorted(irregular, tops)])

    def finish_time(self) -> tuple[float, float]:
        """Return the mean and the standard deviation of the optimisation time."""
        return _finish_time(self)

    def finish_bound(self, cutoff: int) -> float:
        """Return a proved upper bound on the chance to finish within the cutoff."""
        mean, sd = self.finish_time()
        # This bounds the lower tail of a sum of non-negative terms. With visit chance v and rate q,
        # a term's second moment is at most 2v/q², and its variance at least a quarter of that.
        return math.exp(-((max(mean - cutoff, 0) / sd) ** 2) / 8)

    def typical_level(self, time: ArrayLike) -> tuple[Floats, Floats]:
        """Return the level at `time` and its standard deviation, as if the ladder had no top."""
        v = self.visit
        level = np.asarray(time, dtype=np.float64) * self.rate / v
        if self.decay:
            level = np.log1p(level * math.expm1(self.decay)) / self.decay
        time_variance = (2 * v - v * v) * self._wait_sum(level, 2) - v * self._wait_sum(level, 1)
        time_a_level = v / self.rate * np.exp(self.decay * level)
        return level, np.sqrt(np.maximum(time_variance, 0)) / time_a_level

    def window(self, time: int) -> Window:
        """Return the levels between which a run stands at `time`, but for a chance near 10^-7."""
        level, sd = self.typical_level(time)
        slack = _WINDOW_SDS * float(sd) + _WINDOW_VISITS / self.visit
        low = int(max(float(level) - slack, 0))
        high = int(float(level) + slack)
        return Window(min(low, self.n), min(high, self.n))

    def _wait_sum(self, tops: Floats, power: int) -> Floats:
        """Return the sum of the mean waits to this power, over the levels below each top."""
        growth = power * self.decay
        geometric_sum = np.expm1(growth * tops) / math.expm1(growth) if growth else tops
        return np.asarray(geometric_sum / self.rate**power)


@lru_cache(maxsize=4096)
def _finish_time(ladder: Ladder) -> tuple[float, float]:
    mean, variance = ladder.cumulants(ladder.n)[:2, 0]
    return float(mean), math.sqrt(variance)


@lru_cache(maxsize=64)
def _corrections(ladder: Ladder) -> tuple[Floats, Floats]:
    """Return the levels that differ from the closed form, and the corrections to its cumulants.

    Column i of the corrections is the total for the first i of those levels.
    """
    irregular = np.append(0.0, np.arange(max(1, ladder.n - _IRREGULAR), ladder.n))
    rates = ladder.rates(irregular)
    true = _cumulants(ladder.visits(irregular), [rates**-power for power in _ORDERS])
    assumed = _cumulants(ladder.visit, [np.full(1, ladder.rate**-power) for power in _ORDERS])
    totals = (true - assumed).cumsum(axis=1)
    return irregular, np.hstack((np.zeros((len(_ORDERS), 1)), totals))


def _cumulants(v: Floats | float, mean_powers: list[Floats]) -> Floats:
    """Return the cumulants of a geometric wait that happens with probability `v`.

    They are linear in the first four powers of its mean, so sums of powers give sums of cumulants.
    """
    m1, m2, m3, m4 = mean_powers
    return np.array(
        [
            v * m1,
            v * ((2 - v) * m2 - m1),
            v * ((6 - 6 * v + 2 * v**2) * m3 + (3 * v - 6) * m2 + m1),
            v * (24 - 36 * v + 24 * v**2 - 6 * v**3) * m4
            + v * ((36 * v - 36 - 12 * v**2) * m3 + (14 - 7 * v) * m2 - m1),
        ]
    )
