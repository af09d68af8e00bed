import math
from itertools import groupby

import numpy as np
import pytest

from tests.support.reference import TABLES
from tuitune.theory.bounds import bounds, intervals
from tuitune.theory.periods import Periods
from tuitune.tuning.grid import Grid


def test_table_1_to_the_last_digit():
    found = bounds(Grid(10, 3), 10**6)
    assert [{"chi": r.chi, "from": r.start, "to": r.stop} for r in found.ranges] == TABLES["ranges"]
    assert (found.blind_up_to, found.certified_beyond) == (TABLES["blind_up_to"], 1.6)
    assert found.uncertified == []


def test_table_2_to_the_printed_decimal():
    found = {(m.ahead, m.behind): m.margin for m in bounds(Grid(10, 3), 10**6).margins}
    printed = {(m["ahead"], m["behind"]): m["margin_times_1e5"] for m in TABLES["margins"]}
    assert {pair: round(margin * 1e5, 1) for pair, margin in found.items()} == printed


def recurrence(chi, psi, count):
    upper, lower = [0.0], [0.0]
    for _ in range(count):
        upper.append(upper[-1] + 2 * chi / psi * math.exp(-chi * upper[-1]))
        lower.append(lower[-1] + 2 * chi / psi * math.exp(-chi * upper[-1]))
    return np.array(upper), np.array(lower)


@pytest.mark.parametrize("psi", [1, 50, 2000, 10**6])
@pytest.mark.parametrize("chi", [0.1, 1.6, 30.0])
def test_the_series_equals_the_recurrence(chi, psi):
    upper, lower = recurrence(chi, psi, 20_000)
    periods, which, numbers = (
        Periods(np.array([chi]), psi),
        np.zeros(20_001, int),
        np.arange(20_001),
    )
    for series, exact in ((periods.upper, upper), (periods.lower, lower)):
        assert (abs(series(which, numbers) - exact) <= np.maximum(1e-11 * exact, 1e-12)).all()


def scan(grid, psi):
    """The definition: look at every period."""
    rates = grid.values()
    count = int(psi * max(math.expm1(chi) / (2 * chi**2) for chi in rates)) + 5
    upper, lower = np.array([recurrence(chi, psi, count) for chi in rates]).transpose(1, 0, 2)
    ends = (upper < 1).sum(axis=1) - 1

    def certified(i):
        rises, falls = lower[1:, i] > upper[:-1, i + 1], lower[:-1, i] > upper[1:, i + 1]
        return next((c for k, c in enumerate(rates) if rises[:k].all() and falls[k:].all()), None)

    stretches = [(chi, list(run)) for chi, run in groupby(range(ends.min() + 1), certified) if chi]

    def ahead(a, b):
        i = np.arange(ends.min() + 1, ends[a] + 1)
        return (lower[a, i - 1] > upper[b, i]).all() and lower[a, ends[a]] > upper[b, ends[a]]

    return [(chi, run[0] / psi, run[-1] / psi) for chi, run in stretches], ends.min() / psi, ahead


@pytest.mark.parametrize(
    ("d", "phi", "psi"),
    [(10, 3, p) for p in (1, 10, 18, 300, 1000, 8000)]
    + [(1, 1, 100), (1, 2, 7), (1, 2, 60), (2, 6, 3000), (3, 1, 500), (1, 8, 2000)],
)
def test_bisection_finds_what_a_scan_of_every_period_does(d, phi, psi):
    grid = Grid(d, phi)
    ranges, blind_up_to, ahead = scan(grid, psi)
    found = bounds(grid, psi)
    assert [(r.chi, r.start, r.stop) for r in found.ranges] == ranges
    assert found.blind_up_to == blind_up_to
    for m in found.margins if psi >= 2 * phi**2 else []:
        assert (m.margin is not None) == ahead(grid.z(m.ahead) - 1, grid.z(m.behind) - 1)


def test_coarse_periods_certify_less():
    found = bounds(Grid(10, 3), 1000)
    assert found.certified_beyond is None
    assert 2.5 in found.uncertified


def test_the_largest_grid_lists_neighbours_only():
    found = bounds(Grid(1000, 30), 10**6)
    assert len(found.margins) == 29_999
    assert found.blind_up_to == pytest.approx(0.77207, abs=1e-5)


def test_intervals_hold_the_closed_form():
    for chi, low, high in intervals(Grid(10, 3), 10**6, 500_000):
        assert low < math.log1p(chi**2) / chi < high < low + 1e-5
