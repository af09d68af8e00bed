"""What a cell's sessions add up to."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from tuitune.sweeps.store import CellResult

_Z_95 = 1.959964


@dataclass(frozen=True)
class Summary:
    sessions: int
    mode: float | None  # the value returned most often
    share_best: float | None
    interval: tuple[float, float] | None  # 95%, for that share
    reached: int  # sessions in which the best value was ever the incumbent
    mean_first_hit: float | None  # among those


def summarise(cell: CellResult) -> Summary:
    counts, sessions = Counter(cell.final_chi), len(cell.final_chi)
    hits = [hit for hit in cell.first_hit if hit is not None]
    best = counts[cell.best_chi] if sessions and cell.best_chi is not None else None
    return Summary(
        sessions,
        max(sorted(counts), key=counts.__getitem__, default=None),
        None if best is None else best / sessions,
        None if best is None else wilson(best, sessions),
        len(hits),
        fmean(hits) if hits else None,
    )


def wilson(hits: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval, which stays honest at 0% and 100%."""
    weight = _Z_95**2
    centre = (hits + weight / 2) / (trials + weight)
    half = _Z_95 * math.sqrt(hits * (trials - hits) / trials + weight / 4) / (trials + weight)
    return max(centre - half, 0.0), min(centre + half, 1.0)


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
