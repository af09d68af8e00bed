"""Intervals and tests, without SciPy."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean

Interval = tuple[float, float]
_Z_95 = 1.959964
# With more, Student's quantiles hardly move, and stopping here errs on the wide side.
_MOST_FREEDOM = 1000


def mean_interval(mean: float, deviation: float, count: int) -> Interval | None:
    """Student's 95% interval."""
    if count < 2:
        return None
    half = student_quantile(0.025, count - 1) * deviation / math.sqrt(count)
    return mean - half, mean + half


def mean_and_interval(sample: Sequence[float]) -> tuple[float, Interval | None]:
    mean = fmean(sample)
    variance = math.fsum((value - mean) ** 2 for value in sample) / max(len(sample) - 1, 1)
    return mean, mean_interval(mean, math.sqrt(variance), len(sample))


@lru_cache(maxsize=64)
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
