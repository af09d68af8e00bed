"""Confidence intervals and statistical tests, without SciPy.

Student's interval is too narrow where a small sample has *missed* a rare but far outcome, such as
a run that gets stuck. So a mean here has two kinds of margin: Student's, for the noise that was
seen, and one on each side for how far missed outcomes could move it. A `tail` is the chance with
which a margin may be exceeded on one side, and `freedom` counts degrees of freedom.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats

Interval = tuple[float, float]
_Z_95 = 1.959964
_TAIL_95 = 0.025
# With more, Student's quantiles hardly move, and stopping here errs on the wide side.
_MOST_FREEDOM = 1000
_FREEDOM_STEP = 100
_BISECTIONS = 50
# In ranges of a sample: how far its tail is taken to go on, at most.
_MOST_STRETCH = 6
# Values whose sizes differ by this factor call for a logarithmic axis.
_LOGARITHMIC_RATIO = 100


class Bounds(NamedTuple):
    """What is known of the outcomes, besides those that were seen."""

    low: float = -math.inf
    high: float = math.inf
    # How far beyond all others one may lie, towards an end that is known: Jump's gap, for one.
    leap: float = 0.0


class Mean(NamedTuple):
    """The mean of a sample, with what limits its accuracy."""

    value: float
    deviation: float
    size: int
    # How far from it an outcome may lie that the sample missed; infinite if nothing tells.
    below: float
    above: float

    def margins(self, tail: float) -> tuple[float, float, float]:
        """Return Student's margin, and how far missed outcomes could move the mean down and up."""
        freedom = self.size - 1
        if freedom >= _FREEDOM_STEP:
            # Rounding down errs on the wide side, and spares a quantile for each of many sizes.
            freedom -= freedom % _FREEDOM_STEP
        noise = student_quantile(tail, freedom) * self.deviation / math.sqrt(self.size)
        missed_share = 1 - tail ** (1 / self.size)  # a larger one would hardly have stayed unseen
        return noise, missed_share * self.below, missed_share * self.above

    def within(self, distance: float) -> "Mean":
        """Return this mean with missed outcomes at this distance, where nothing bounds them."""
        return self._replace(
            below=distance if math.isinf(self.below) else self.below,
            above=distance if math.isinf(self.above) else self.above,
        )


def mean_of(sample: Floats, bounds: Bounds) -> Mean:
    """Return the sample's mean, and how far from it the outcomes that it missed may lie."""
    scale = float(np.abs(sample).max()) or 1.0  # squares of a user's values could overflow
    scaled = np.sort(sample) / scale
    size = len(sample)
    least, most = float(scaled[0]), float(scaled[-1])
    width = most - least
    if most > least:
        mean = math.fsum(scaled.tolist()) / size * scale
        deviation = float(scaled.std(ddof=1)) * scale
    else:
        mean = most * scale
        deviation = 0.0

    def distance_to_missed(*, edge: float, inner: float, bound: float) -> float:
        """Return that distance on one side, whose outermost few lie from `inner` to `edge`."""
        # The more of the range the outermost few take up, the longer the tail beyond them.
        outer_width = abs(edge - inner)
        rest = max(width - outer_width, width / _MOST_STRETCH)
        beyond_edge = width * outer_width / rest * scale if rest else 0.0
        has_one_sign = least * most > 0
        is_farthest_from_0 = abs(edge) == 1
        if math.isfinite(bound):
            beyond_edge = max(beyond_edge, bounds.leap)
        elif has_one_sign and is_farthest_from_0:
            beyond_edge = max(beyond_edge, (_missed_factor(scaled) - 1) * scale)

        to_bound = abs(bound - mean)
        if not rest and not beyond_edge:  # equal values say nothing of what else there is
            return to_bound
        return min(abs(edge * scale - mean) + beyond_edge, to_bound)

    few = min(math.isqrt(size), size - 1)
    return Mean(
        value=mean,
        deviation=deviation,
        size=size,
        below=distance_to_missed(edge=least, inner=float(scaled[few]), bound=bounds.low),
        above=distance_to_missed(edge=most, inner=float(scaled[-1 - few]), bound=bounds.high),
    )


def _missed_factor(scaled: Floats) -> float:
    """Return by what factor a missed outcome may exceed these values in size.

    They are sorted and have one sign, and the largest size is 1. Such values may be spread over
    decades, and a few runs show only some.
    """
    size = len(scaled)
    least, most = float(scaled[0]), float(scaled[-1])
    # Of two values in the middle, take the one nearer to 0.
    middle = size // 2 - 1 if most > 0 else size // 2
    largest_to_smallest = 1 / abs(least * most)
    # A long tail towards 0 says nothing of the other end. So the spread is at most what it would be
    # if the smallest lay as many times below the median as the largest lies above it.
    spread = min(largest_to_smallest, 1 / float(scaled[middle]) ** 2)
    # On a logarithmic scale, go about four of the values' mean gaps further. This is a rule of
    # thumb, which the tests of coverage check.
    return float(spread ** min(4 / size, 1))


def mean_and_interval(sample: Floats, bounds: Bounds) -> tuple[float, Interval | None]:
    """Return the mean and Student's 95% interval, widened on each side for missed outcomes."""
    mean = mean_of(sample, bounds)
    if mean.size < 2:
        return mean.value, None
    noise, down, up = mean.margins(_TAIL_95)
    low = max(mean.value - math.hypot(noise, down), min(bounds.low, mean.value))
    high = min(mean.value + math.hypot(noise, up), max(bounds.high, mean.value))
    if not math.isfinite(high - low):
        return mean.value, None
    return mean.value, (low, high)


@lru_cache(maxsize=256)
def student_quantile(tail: float, freedom: int) -> float:
    """Return the t that Student's distribution exceeds with the chance `tail`."""
    freedom = min(freedom, _MOST_FREEDOM)
    # Bisect on the angle for which t = √freedom · tan(angle), since that has a finite range.
    low, high = 0.0, math.pi / 2
    for _ in range(_BISECTIONS):
        angle = (low + high) / 2
        if (1 - _student_central_chance(angle, freedom)) / 2 > tail:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(high)


def _student_central_chance(angle: float, freedom: int) -> float:
    """Return P(|t| ≤ √freedom · tan(angle)), which is a finite sum of powers of the cosine."""
    is_odd = freedom % 2 == 1
    cosine_squared = math.cos(angle) ** 2
    term = math.cos(angle) if is_odd else 1.0
    total = 0.0
    for power in range(freedom % 2, freedom - 1, 2):
        total += term
        term *= cosine_squared * (power + 1) / (power + 2)
    if is_odd:
        return (angle + total * math.sin(angle)) * 2 / math.pi
    return total * math.sin(angle)


def wilson(hits: int, trials: int) -> Interval:
    """Return Wilson's 95% interval for a share.

    It is corrected for continuity, since the plain one can cover as little as 80%.
    """

    def lower_end(count: int) -> float:
        corrected = count - 0.5
        if corrected <= 0:
            return 0.0
        z_squared = _Z_95**2
        margin = _Z_95 * math.sqrt(corrected * (trials - corrected) / trials + z_squared / 4)
        return (corrected + z_squared / 2 - margin) / (trials + z_squared)

    return lower_end(hits), 1 - lower_end(trials - hits)


def uniformity(returned: Sequence[float], grid: Sequence[float]) -> float:
    """Return the p-value of Pearson's test that every value of the grid is equally likely."""
    counts = Counter(returned)
    expected = len(returned) / len(grid)
    statistic = sum((counts[chi] - expected) ** 2 for chi in grid) / expected
    return chi_square_tail(statistic, len(grid) - 1)


def chi_square_tail(statistic: float, freedom: int) -> float:
    """Return the chance that a chi-square variable exceeds the statistic, by a finite sum."""
    x = statistic / 2
    if x <= 0:
        return 1.0
    is_odd = freedom % 2 == 1
    first_power = 0.5 if is_odd else 0.0
    powers = (first_power + k for k in range(freedom // 2))
    tail = sum(math.exp(power * math.log(x) - x - math.lgamma(power + 1)) for power in powers)
    if is_odd:
        tail += math.erfc(math.sqrt(x))
    return min(float(tail), 1.0)


def decades(values: Floats) -> float | None:
    """Return the least size other than 0 if the values call for a logarithmic axis, or else None.

    They do if they have one sign and span at least two decades.
    """
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    has_both_signs = (values > 0).any() and (values < 0).any()
    if has_both_signs or not len(sizes):
        return None
    if sizes.max() < _LOGARITHMIC_RATIO * sizes.min():
        return None
    return float(sizes.min())
