"""Intervals and tests, without SciPy."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Interval = tuple[float, float]
_Z_95 = 1.959964
# With more, Student's quantiles hardly move, and stopping here errs on the wide side.
_MOST_FREEDOM = 1000
# In ranges of a sample: how far its tail is taken to go on, at most.
_MOST_STRETCH = 6


class Bounds(NamedTuple):
    """What is known of the outcomes, besides those that were seen."""

    low: float = -math.inf
    high: float = math.inf
    leap: float = 0.0  # how far beyond all others one may lie, towards an end that is known


class Mean(NamedTuple):
    """Of a sample, with what limits its accuracy."""

    value: float
    deviation: float
    size: int
    # How far from it an outcome may lie that the sample missed; infinite if nothing tells.
    below: float
    above: float

    def margins(self, tail: float) -> tuple[float, float, float]:
        """Student's, and how far the missed outcomes could move the mean down and up."""
        freedom = self.size - 1
        # Rounding down errs on the wide side, and spares a quantile for each of many sizes.
        t = student_quantile(tail, freedom // 100 * 100 or freedom)
        missed = 1 - tail ** (1 / self.size)  # a larger share would hardly have stayed unseen
        return t * self.deviation / math.sqrt(self.size), missed * self.below, missed * self.above

    def within(self, distance: float) -> "Mean":
        """Where nothing bounds a missed outcome, assume that it lies at this distance."""
        below, above = (distance if math.isinf(far) else far for far in (self.below, self.above))
        return self._replace(below=below, above=above)


def mean_of(sample: NDArray[np.float64], bounds: Bounds) -> Mean:
    scale = float(np.abs(sample).max()) or 1.0  # squares of a user's values could overflow
    scaled, size = np.sort(sample) / scale, len(sample)
    least, most = float(scaled[0]), float(scaled[-1])
    mean = (math.fsum(scaled.tolist()) / size if most > least else most) * scale

    def missed(edge: float, inner: float, bound: float) -> float:
        # The more of the range the outermost few take up, the longer the tail beyond them.
        rest = max(most - least - abs(edge - inner), (most - least) / _MOST_STRETCH)
        beyond = (most - least) * abs(edge - inner) / rest * scale if rest else 0.0
        if math.isfinite(bound):
            beyond = max(beyond, bounds.leap)
        elif least * most > 0 and abs(edge) == 1:
            # Values of one sign may be spread over decades, and a few runs show only some.
            # A long tail towards 0 says nothing of the other end, so the median has a say too.
            spread = min(1 / abs(least * most), 1 / float(scaled[size // 2 - (edge > 0)]) ** 2)
            growth = spread ** min(4 / size, 1)
            beyond = max(beyond, (growth - 1) * scale)
        distance = abs(edge * scale - mean) + beyond
        return min(distance if rest or beyond else math.inf, abs(bound - mean))

    few = min(math.isqrt(size), size - 1)
    return Mean(
        mean,
        float(scaled.std(ddof=1)) * scale if most > least else 0.0,
        size,
        missed(least, float(scaled[few]), bounds.low),
        missed(most, float(scaled[-1 - few]), bounds.high),
    )


def mean_and_interval(sample: NDArray[np.float64], bounds: Bounds) -> tuple[float, Interval | None]:
    """Student's 95% interval, widened on each side for an outcome that the sample missed."""
    mean = mean_of(sample, bounds)
    if mean.size < 2:
        return mean.value, None
    noise, down, up = mean.margins(0.025)
    low = max(mean.value - math.hypot(noise, down), min(bounds.low, mean.value))
    high = min(mean.value + math.hypot(noise, up), max(bounds.high, mean.value))
    return mean.value, (low, high) if math.isfinite(high - low) else None


@lru_cache(maxsize=256)
def student_quantile(tail: float, freedom: int) -> float:
    """The t that is exceeded with this chance, by bisection on the finite sum for its law."""
    freedom, low, high = min(freedom, _MOST_FREEDOM), 0.0, math.pi / 2
    odd = freedom % 2
    for _ in range(50):
        angle = (low + high) / 2
        term, total, square = math.cos(angle) if odd else 1.0, 0.0, math.cos(angle) ** 2
        for power in range(odd, freedom - 1, 2):
            total += term
            term *= square * (power + 1) / (power + 2)
        within = total * math.sin(angle)
        within = (angle + within) * 2 / math.pi if odd else within
        low, high = (angle, high) if (1 - within) / 2 > tail else (low, angle)
    return math.sqrt(freedom) * math.tan(high)


def wilson(hits: int, trials: int) -> Interval:
    """Wilson's 95% interval, corrected for continuity: the plain one can cover as little as 80%."""

    def lower(count: float) -> float:
        weight = _Z_95**2
        half = _Z_95 * math.sqrt(count * (trials - count) / trials + weight / 4)
        return (count + weight / 2 - half) / (trials + weight) if count else 0.0

    return lower(max(hits - 0.5, 0)), 1 - lower(max(trials - hits - 0.5, 0))


def uniformity(returned: Sequence[float], grid: Sequence[float]) -> float:
    """The p-value of Pearson's test that every value of the grid is equally likely."""
    counts, expected = Counter(returned), len(returned) / len(grid)
    statistic = sum((counts[chi] - expected) ** 2 for chi in grid) / expected
    return chi_square_tail(statistic, len(grid) - 1)


def chi_square_tail(statistic: float, freedom: int) -> float:
    """The finite sum that whole degrees of freedom allow."""
    x = statistic / 2
    if x <= 0:
        return 1.0
    odd = freedom % 2 / 2
    orders = (k + odd for k in range(freedom // 2))
    terms = sum(math.exp(a * math.log(x) - x - math.lgamma(a + 1)) for a in orders)
    return min(terms + (math.erfc(math.sqrt(x)) if odd else 0.0), 1.0)


def decades(values: NDArray[np.float64]) -> float | None:
    """If they have one sign and call for a logarithmic axis, the least size that is not 0."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    one_sign = not ((values > 0).any() and (values < 0).any())
    return (
        float(sizes.min()) if one_sign and len(sizes) and sizes.max() >= 100 * sizes.min() else None
    )
