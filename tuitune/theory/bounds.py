"""Cutoff ranges and margins for LeadingOnes that are proved for large n.

Time is cut into *periods* of n²/ψ iterations. During period i, a run's fitness/n lies in an
*interval* from l[i] to u[i+1], which `periods.py` computes. The *end* of a value is the last period
with u < 1: until then none of its runs finishes. A *range* is a stretch of periods in which the
intervals rise up to one value and fall after it. A *margin* of at most 1 shows that the value
ahead finishes before the one behind can catch up.

For two values a < b and ψ ≥ 2b², the gap u_b - u_a rises and then falls (docs/theory.md). So the
periods that separate them are consecutive, and bisection finds what a scan of every period would.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints, Tick, no_tick
from tuitune.theory.periods import Periods
from tuitune.tuning.grid import Grid

DEFAULT_PERIODS = 10**6
MAX_PERIODS = 10**12
# A finer grid has millions of pairs. All are checked, but only neighbours are listed.
MAX_LISTED = 1000
_EPSILON = 1e-11  # the ε in the paper's formula for a margin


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
    """All that is proved for one grid. Cutoffs are in units of n²."""

    ranges: list[Range]
    uncertified: list[float]  # values that are the best for some cutoff, yet have no range
    blind_up_to: float  # no run finishes within this cutoff
    margins: list[Margin]
    certified_beyond: float | None  # the best value for all larger cutoffs, if all margins hold


def bounds(grid: Grid, psi: int, progress: Tick = no_tick) -> Certificate:
    """Return what periods of n²/`psi` iterations prove about this grid."""
    periods = Periods(np.array(grid.values()), psi)
    ends = _ends(periods, psi)
    first_end = float(ends.min())
    # Coarse periods give several values the same end; the closed form tells them apart.
    relative_times = np.expm1(periods.chi) / periods.chi**2
    fastest = int(np.lexsort((relative_times, ends))[0])
    # Periods coarser than this are far too wide to separate anything.
    fine_enough = psi >= 2 * grid.max_chi**2

    ranges = _ranges(periods, first_end, psi) if fine_enough else []
    certified = {entry.chi for entry in ranges}
    margins, all_hold = _margins(
        periods, ends, fastest=fastest, fine_enough=fine_enough, progress=progress
    )
    return Certificate(
        ranges=ranges,
        uncertified=[chi for chi in grid.values()[fastest:] if chi not in certified],
        blind_up_to=first_end / psi,
        margins=margins,
        certified_beyond=grid.chi(fastest + 1) if all_hold else None,
    )


def intervals(grid: Grid, psi: int, period: int) -> list[tuple[float, float, float]]:
    """Return each χ with the lower and the upper bound on its fitness/n during this period."""
    periods = Periods(np.array(grid.values()), psi)
    indices = np.arange(len(grid))
    low = periods.lower(indices, float(period)).clip(0, 1)
    high = periods.upper(indices, period + 1.0).clip(0, 1)
    return list(zip(grid.values(), low.tolist(), high.tolist(), strict=True))


def _first_period(test: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Return the first period from `low` at which `test` turns true for good, or else `high`.

    The arrays hold many searches, which are all bisected at once.
    """
    widest = int((high - low).max(initial=0))
    for _ in range(widest.bit_length()):
        middle = np.floor((low + high) / 2)
        holds = test(middle) | (low >= high)
        low = np.where(holds, low, middle + 1)
        high = np.where(holds, middle, high)
    return high


def _ends(periods: Periods, psi: int) -> Floats:
    """Return each value's last period with u < 1."""
    indices = np.arange(len(periods.chi))
    # By the closed form u passes 1 before this.
    latest = np.ceil(psi * np.expm1(periods.chi) / (2 * periods.chi**2)) + 2
    earliest = np.zeros_like(latest)
    return _first_period(lambda i: periods.upper(indices, i) >= 1, earliest, latest) - 1


def _ranges(periods: Periods, first_end: float, psi: int) -> list[Range]:
    """Return the ranges up to the period `first_end`, the shortest cutoffs first."""
    # The indices of all pairs of neighbours.
    smaller = np.arange(len(periods.chi) - 1)
    larger = smaller + 1

    def lead(ahead: Ints, behind: Ints, period: Floats) -> Floats:
        return periods.lower(ahead, period) - periods.upper(behind, period + 1)

    def speed(indices: Ints, period: Floats) -> Floats:
        chi = periods.chi[indices]
        return np.asarray(chi * np.exp(-chi * periods.upper(indices, period + 1)))

    def gap_shrinks(period: Floats) -> Flags:
        return np.asarray(speed(larger, period) <= speed(smaller, period))

    # A pair rises while its larger value leads, and falls while its smaller one does.
    start = np.zeros(len(smaller))
    stop = np.full(len(smaller), first_end + 1)
    peak = _first_period(gap_shrinks, start, stop - 1)
    rising_from = _first_period(lambda i: lead(larger, smaller, i) > 0, start, peak + 1)
    rising_to = _first_period(lambda i: lead(larger, smaller, i) <= 0, peak, stop) - 1
    falling_from = _first_period(lambda i: lead(smaller, larger, i) > 0, peak, stop)

    # A value is certified while all pairs below it rise and all above it fall.
    all_below_rise = np.maximum.accumulate(np.append(0, rising_from))
    all_above_fall = np.maximum.accumulate(np.append(falling_from, 0)[::-1])[::-1]
    first = np.maximum(all_below_rise, all_above_fall)
    last = np.minimum.accumulate(np.append(first_end, rising_to))
    return [
        Range(chi=float(periods.chi[k]), start=float(first[k] / psi), stop=float(last[k] / psi))
        for k in np.flatnonzero(first <= last)[::-1]
    ]


def _margins(
    periods: Periods, ends: Floats, *, fastest: int, fine_enough: bool, progress: Tick
) -> tuple[list[Margin], bool]:
    """Return the margins to list, and whether all margins hold, listed or not."""
    size = len(periods.chi)
    listed: list[Margin] = []

    def margins_of(ahead: Ints, behind: Ints) -> Floats:
        if not fine_enough:
            return np.full(len(ahead), np.nan)
        return _margins_of_pairs(periods, ends, ahead, behind)

    if size > MAX_LISTED:
        # Set each value against its neighbour on the side of the fastest.
        behind = np.delete(np.arange(size), fastest)
        ahead = behind + np.sign(fastest - behind)
        margins = margins_of(ahead, behind)
        listed += _records(periods.chi[ahead], periods.chi[behind], margins)
        if not (margins <= 1).all():
            return listed, False

    all_hold = True
    for index in range(size):
        progress(index / size)
        behind = _further_from_fastest(index, fastest, size)
        ahead = np.full(len(behind), index)
        margins = margins_of(ahead, behind)
        if size <= MAX_LISTED:
            listed += _records(periods.chi[ahead], periods.chi[behind], margins)
        if not (margins <= 1).all():
            all_hold = False
    return listed, all_hold


def _further_from_fastest(index: int, fastest: int, size: int) -> Ints:
    """Return the indices that lie beyond this one, as seen from the fastest value."""
    if index < fastest:
        return np.arange(index)
    if index > fastest:
        return np.arange(index + 1, size)
    return np.delete(np.arange(size), fastest)


def _records(ahead: Floats, behind: Floats, margins: Floats) -> list[Margin]:
    rows = zip(ahead.tolist(), behind.tolist(), margins.tolist(), strict=True)
    return [Margin(a, b, None if np.isnan(margin) else margin) for a, b, margin in rows]


def _margins_of_pairs(periods: Periods, ends: Floats, ahead: Ints, behind: Ints) -> Floats:
    """Return each pair's margin, or NaN where `ahead` does not stay ahead until its end."""
    a, b = periods.chi[ahead], periods.chi[behind]
    first_end = ends.min()
    end = ends[ahead]
    low_a = periods.lower(ahead, end)
    low_b = periods.lower(behind, end)
    lead = low_a - periods.upper(behind, end)

    # The pair must be separated in all periods after `first_end`, up to `end`, if there are any.
    # The periods that separate it are consecutive, so the outer two suffice.
    stays_ahead = lead > 0
    for period in (np.minimum(first_end + 1, end), end):
        separated = periods.lower(ahead, period - 1) > periods.upper(behind, period)
        stays_ahead &= separated | (end == first_end)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = (2 * b / (lead * np.exp(b * low_b)) + _EPSILON) * (1 - low_a) * np.exp(a) / (2 * a)
    return np.where(stays_ahead, margin, np.nan)
