import numpy as np
import pytest

from tests.support.reference import EXACT, TABLES, case_id
from tuitune.settings.settings import Settings
from tuitune.theory.forecast import forecast
from tuitune.theory.landscape import best_chi, landscape, model_of
from tuitune.theory.odds import odds
from tuitune.theory.walk import Walk, walk_of


def conclusion(settings, comparisons):
    return forecast(settings, comparisons, both=False).conclusions[settings.metric]


@pytest.mark.parametrize("case", EXACT["sessions"], ids=case_id)
def test_forecast_equals_the_exact_law(case):
    settings = Settings(**{k: v for k, v in case.items() if k not in ("comparisons", "p_returned")})
    found = forecast(settings, case["comparisons"]).p_returned
    assert found == pytest.approx(case["p_returned"], abs=1e-4)


@pytest.mark.parametrize(
    ("n", "chance"), [(1e2, 0.06), (1e4, 0.20), (1e5, 0.37), (1e6, 0.64), (1e7, 0.95), (1e8, 1.0)]
)
def test_the_chance_to_return_the_best_value_grows_slowly_with_n(n, chance):
    assert forecast(Settings(n=n), 100).p_returned[15] == pytest.approx(chance, abs=0.01)


def test_the_best_value_follows_table_1():
    for entry in TABLES["ranges"]:
        cutoff = (entry["from"] + entry["to"]) / 2 * 10**16
        assert best_chi(Settings(n=10**8, cutoff=cutoff)) == entry["chi"]


@pytest.mark.parametrize("cutoff", [1, "10n", "n^2", "10^18"])
def test_ridge_is_best_at_one_for_every_cutoff(cutoff):
    assert best_chi(Settings(problem="ridge", n=10**8, cutoff=cutoff)) == 1.0


def test_the_fastest_value_on_the_finest_grid():
    settings = Settings(discretisation=1000, max_chi=30, cutoff="10n^2")
    assert model_of(settings).fastest(settings.grid) == best_chi(settings) == 1.594


def test_interpolated_odds_give_the_same_law():
    settings = Settings(n=10**8, discretisation=200, start=1.5, runs=50)
    walk, grid = walk_of(settings, best_chi(settings)), settings.grid
    rises = [odds(settings, grid.chi(z + 1), grid.chi(z)).p_a_wins for z in range(1, len(grid))]
    assert "interpolation" in walk.method
    assert abs(walk.after(300) - Walk(np.array(rises), walk.start, "").after(300)).sum() < 0.005


def test_expected_comparisons_solve_the_chain():
    rises = np.random.default_rng(1).uniform(0.2, 0.8, 7)
    step = np.diag(rises / 2, 1) + np.diag((1 - rises) / 2, -1)
    step += np.diag(1 - step.sum(axis=1))
    others = np.delete(np.delete(step, 3, 0), 3, 1)
    expected = np.linalg.solve(np.eye(7) - others, np.ones(7)).sum() / 8
    assert Walk(rises, np.full(8, 1 / 8), "").comparisons_to_reach(3) == pytest.approx(expected)


def test_conclusions():
    assert conclusion(Settings(), 100) == "works: it returns χ=1.6 with probability 95%"
    assert conclusion(Settings(metric="time"), 100) == (
        "blind: a run finishes with probability below 10^-9; PAR10 needs a cutoff of about 0.773n^2"
    )
    assert conclusion(Settings(n=10**8), 20).startswith("too few comparisons")
    assert conclusion(Settings(metric="time", cutoff="0.78n^2"), 100).startswith("partly blind")
    assert "even 10,000 runs" in conclusion(Settings(problem="ridge", cutoff=1), 100)


def test_the_advised_runs_are_enough_and_fewer_are_not():
    advice = conclusion(Settings(n=10**5), 100)
    assert advice.startswith("too noisy at this n")
    runs = int(advice.split("about ")[1].split()[0])
    assert forecast(Settings(n=10**5, runs=runs), 100).p_returned[15] >= 0.945
    assert forecast(Settings(n=10**5, runs=runs // 2), 100).p_returned[15] < 0.945


def test_a_blind_landscape_is_flat():
    assert set(landscape(Settings(metric="time")).values) == {7.5e14}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("metric", ["fitness", "time"])
@pytest.mark.parametrize(
    "given",
    [
        {"n": 3, "max_chi": 1, "discretisation": 1},
        {"n": 61, "max_chi": 30, "discretisation": 1, "cutoff": 10**18, "problem": "ridge"},
        {"n": 10**8, "max_chi": 30, "discretisation": 1000, "cutoff": 10**18},
        {"n": 10**8, "cutoff": 1, "runs": 10_000, "discretisation": 2},
    ],
    ids=range(4),
)
def test_every_corner_has_a_forecast(given, metric):
    settings = Settings(metric=metric, **given)
    assert sum(forecast(settings, 100).p_returned) == pytest.approx(1)
    assert conclusion(settings, 100).split()[0] in ("works:", "blind:", "too", "partly")
