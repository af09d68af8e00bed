"""Cutoff ranges and margins for LeadingOnes that are proved for large n.

For two values a < b and ψ ≥ 2b², the gap u_b - u_a rises and then falls (docs/theory.md). So the
periods that separate them are intervals, and bisection finds what a scan of every period would.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints, Tick, no_tick
from tuitune.theory.periods import Periods
from tuitune.tuning.grid import Grid

DEFAULT_PERIODS = 10**6
MAX_PERIODS = 10**12
# A finer grid has millions of pairs. All are checked, but only neighbours are listed.
MAX_LISTED = 1000
_EPSILON = 1e-11


@dataclass(frozen=True)
class Range:
    """`chi` is the best value for cutoffs from `start`·n² to `stop`·n²."""

    chi: float
    start: float
    stop: float


@dataclass(frozen=True)
class Margin:
    ahead: float
    behind: float
    margin: float | None  # None where the two intervals overlap


@dataclass(frozen=True)
class Certificate:
    ranges: list[Range]
    uncertified: list[float]  # values that are the best for some cutoff, yet have no range
    blind_up_to: float
    margins: list[Margin]
    certified_beyond: float | None


def bounds(grid: Grid, psi: int, progress: Tick = no_tick) -> Certificate:
    periods = Periods(np.array(grid.values()), psi)
    everyone = np.arange(len(grid))
    # By the closed form u passes 1 before this.
    late = np.ceil(psi * np.expm1(periods.chi) / (2 * periods.chi**2)) + 2
    ends = _first(lambda i: periods.upper(everyone, i) >= 1, 0 * late, late) - 1
    end = float(ends.min())
    # Coarse periods give several values the same end; the closed form tells them apart.
    fastest = int(np.lexsort((np.expm1(periods.chi) / periods.chi**2, ends))[0])
    # Periods coarser than this are far too wide to separate anything.
    usable = psi >= 2 * grid.max_chi**2

    ranges = _ranges(periods, end, psi) if usable else []
    certified = {entry.chi for entry in ranges}
    margins, proved = _margins(periods, ends, fastest, usable, progress)
    return Certificate(
        ranges,
        [chi for chi in grid.values()[fastest:] if chi not in certified],
        end / psi,
        margins,
        grid.chi(fastest + 1) if proved else None,
    )


def intervals(grid: Grid, psi: int, period: int) -> list[tuple[float, float, float]]:
    """Each χ, and the bounds on its fitness/n during this period."""
    periods, everyone = Periods(np.array(grid.values()), psi), np.arange(len(grid))
    low, high = periods.lower(everyone, float(period)), periods.upper(everyone, period + 1.0)
    return list(zip(grid.values(), low.clip(0, 1).tolist(), high.clip(0, 1).tolist(), strict=True))


def _first(test: Callable[[Floats], NDArray[np.bool_]], low: Floats, high: Floats) -> Floats:
    """The first period from `low` at which `test` turns true for good, or `high`."""
    for _ in range(int((high - low).max(initial=0)).bit_length()):
        middle = np.floor((low + high) / 2)
        holds = test(middle) | (low >= high)
        low, high = np.where(holds, low, middle + 1), np.where(holds, middle, high)
    return high


def _ranges(periods: Periods, end: float, psi: int) -> list[Range]:
    lower, higher = np.arange(len(periods.chi) - 1), np.arange(1, len(periods.chi))

    def lead(ahead: Ints, behind: Ints, i: Floats) -> Floats:
        return periods.lower(ahead, i) - periods.upper(behind, i + 1)

    def gap_shrinks(i: Floats) -> NDArray[np.bool_]:
        a, b = (
            periods.chi[k] * np.exp(-periods.chi[k] * periods.upper(k, i + 1))
            for k in (lower, higher)
        )
        return np.asarray(b <= a)

    start, stop = np.zeros(len(lower)), np.full(len(lower), end + 1)
    peak = _first(gap_shrinks, start, stop - 1)
    rising_from = _first(lambda i: lead(higher, lower, i) > 0, start, peak + 1)
    rising_to = _first(lambda i: lead(higher, lower, i) <= 0, peak, stop) - 1
    falling_from = _first(lambda i: lead(lower, higher, i) > 0, peak, stop)

    # A value is certified while all neighbours below it rise and all above it fall.
    first = np.maximum(
        np.maximum.accumulate(np.append(0, rising_from)),
        np.maximum.accumulate(np.append(falling_from, 0)[::-1])[::-1],
    )
    last = np.minimum.accumulate(np.append(end, rising_to))
    return [
        Range(float(periods.chi[k]), float(first[k] / psi), float(last[k] / psi))
        for k in np.flatnonzero(first <= last)[::-1]
    ]


def _margins(
    periods: Periods, ends: Floats, fastest: int, usable: bool, progress: Tick
) -> tuple[list[Margin], bool]:
    chi, size = periods.chi, len(periods.chi)
    margins: list[Margin] = []

    def check(ahead: Ints, behind: Ints, listed: bool) -> bool:
        values = _margin(periods, ends, ahead, behind) if usable else np.full(len(ahead), np.nan)
        if listed:
            columns = chi[ahead].tolist(), chi[behind].tolist(), values.tolist()
            rows = zip(*columns, strict=True)
            margins.extend(Margin(a, b, None if np.isnan(m) else m) for a, b, m in rows)
        return bool((values <= 1).all())

    proved = True
    if size > MAX_LISTED:
        behind = np.delete(np.arange(size), fastest)
        if not check(behind + np.sign(fastest - behind), behind, listed=True):
            return margins, False
    for a in range(size):
        progress(a / size)
        behind = np.concatenate(
            (np.arange(a if a <= fastest else 0), np.arange(a + 1 if a >= fastest else size, size))
        )
        proved &= check(np.full(len(behind), a), behind, listed=size <= MAX_LISTED)
    return margins, proved


def _margin(periods: Periods, ends: Floats, ahead: Ints, behind: Ints) -> Floats:
    """The margins of these pairs; NaN where `ahead` does not stay ahead until its end."""
    a, b, last = periods.chi[ahead], periods.chi[behind], ends[ahead]
    low_a, low_b = periods.lower(ahead, last), periods.lower(behind, last)
    lead = low_a - periods.upper(behind, last)
    apart = lead > 0
    for i in (np.minimum(ends.min() + 1, last), last):
        separated = periods.lower(ahead, i - 1) > periods.upper(behind, i)
        apart &= separated | (last == ends.min())
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = (2 * b / (lead * np.exp(b * low_b)) + _EPSILON) * (1 - low_a) * np.exp(a) / (2 * a)
    return np.where(apart, margin, np.nan)
