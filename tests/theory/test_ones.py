"""The theory of OneMax and Jump."""

import numpy as np
import pytest

from tests.support.commands import cli, cli_json
from tests.support.reference import ONES, assert_moments, assert_share, case_id
from tuitune import Settings
from tuitune.ea import jump
from tuitune.theory import ones_chain
from tuitune.theory.forecast import forecast
from tuitune.theory.landscape import model_of
from tuitune.theory.odds import odds
from tuitune.tuning.metrics import METRICS, Pair


def settings_of(case):
    keys = "problem", "n", "cutoff", "metric", "runs", "discretisation", "max_chi"
    return Settings(**{key: case[key] for key in keys if key in case})


@pytest.mark.parametrize("case", ONES["runs"], ids=case_id)
def test_a_run_is_expected_as_the_exact_chain_has_it(case):
    model = model_of(settings_of(case))
    assert model.fitness(case["chi"]) == pytest.approx(case["fitness_mean"], abs=1e-6)
    assert model.finish(case["chi"]).chance == pytest.approx(case["p_solved"], abs=1e-7)


@pytest.mark.parametrize("case", ONES["comparisons"], ids=case_id)
def test_odds_equal_the_exact_ones(case):
    found = odds(settings_of(case), case["chi_a"], case["chi_b"])
    assert found.p_a_wins == pytest.approx(case["p_a_wins"], abs=1e-4)


@pytest.mark.parametrize("case", ONES["fastest"], ids=case_id)
def test_the_fastest_value_is_exact(case):
    settings = settings_of(case)
    model = model_of(settings)
    assert model.fastest(settings.grid) == case["fastest_chi"]
    assert model.time(case["fastest_chi"]) == pytest.approx(case["expected_time"], rel=1e-8)


def test_a_large_chain_agrees_with_stepping_it_through():
    n, cutoff, chi = 4000, 4200, 1.5
    moves = jump.improving_moves(n, 1, chi)[:, 1:]
    law = ones_chain._starts(n)[:n].copy()
    for _ in range(cutoff):
        flow = law[:, None] * moves[:, :8]
        law -= flow.sum(axis=1)
        for step in range(1, 9):
            law[step:] += flow[:-step, step - 1]
    fitness, arrived = ones_chain.endings(ones_chain.Chain(n, 1, chi), cutoff)
    assert abs(arrived[:, -1] - law[fitness - 1]).sum() < 1e-5


@pytest.mark.parametrize(
    ("problem", "n", "cutoff", "metric", "runs", "a", "b"),
    [
        ("jump:3", 200, 10**7, "fitness", 1, 1.0, 3.0),
        ("jump:3", 200, 10**7, "time", 3, 2.0, 3.0),
        ("jump:2", 40, 10**18, "time", 12, 1.0, 2.0),
        ("jump:10", 61, 10**12, "fitness", 1, 25.0, 20.0),
        ("jump:1", 1500, 3000, "fitness", 3, 1.4, 1.2),
        ("jump:5", 10, 2, "fitness", 1, 1.0, 4.0),
    ],
    ids=range(6),
)
def test_odds_agree_with_simulation(problem, n, cutoff, metric, runs, a, b):
    settings = Settings(problem=problem, n=n, cutoff=cutoff, metric=metric, runs=runs)
    rng, gap, count = np.random.default_rng(1), int(problem[5:]), 4000 // runs

    def pair():
        return Pair(*(jump.sample(gap, n, chi, cutoff, rng, False) for chi in (a, b)))

    leaders = [
        METRICS[metric].score([pair() for _ in range(runs)], settings.rules).leader
        for _ in range(count)
    ]
    wins = leaders.count("incumbent") + leaders.count(None) / 2
    assert_share(wins, count, odds(settings, a, b).p_a_wins)


def test_par_agrees_with_simulation():
    rng, model = np.random.default_rng(1), model_of(Settings(problem="jump:2", n=30, cutoff=10**6))
    times = [jump.sample(2, 30, 2.0, 10**6, rng, False).iterations for _ in range(3000)]
    assert model.par(2.0, 10) == pytest.approx(model.time(2.0), rel=1e-3)
    assert_moments(times, model.time(2.0), np.std(times))


def test_on_jump_best_fitness_is_misled_and_time_is_blind():
    flags = "--problem", "jump:4", "-n", 60, "--cutoff", 3000, "-d", 2, "--max-chi", 6
    found = cli_json("forecast", *flags)
    assert (found["favoured_chi"], found["best_chi"], found["fastest_chi"]) == (1.5, 4.0, 4.0)
    assert found["conclusions"]["fitness"].startswith(
        "misled: comparisons favour χ=1.5, and the fastest is χ=4.0"
    )
    assert found["conclusions"]["time"].startswith("blind") and found["paper_bound"] is None
    assert "Proved" not in cli("forecast", *flags).stdout


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "given",
    [
        {"problem": "onemax", "n": 3, "max_chi": 1, "discretisation": 2, "cutoff": 1},
        {"problem": "jump:30", "n": 61, "max_chi": 30, "discretisation": 1, "cutoff": 10**4},
        {"problem": "jump:12", "max_chi": 2, "discretisation": 1, "cutoff": 10**18, "runs": 10**4},
        {"problem": "onemax", "max_chi": 2, "discretisation": 1, "cutoff": 10**18},
    ],
    ids=range(4),
)
def test_every_corner_has_a_forecast(given):
    found = forecast(Settings(**given), 100)
    assert sum(found.p_returned) == pytest.approx(1) and len(found.conclusions) == 2
