import itertools

import numpy as np
import pytest

from tests.support.reference import EXACT, assert_share, case_id
from tuitune.sessions.target import prepare
from tuitune.settings.settings import Settings
from tuitune.theory import fitness_odds, ladder_chain
from tuitune.theory import ladder_runs as runs
from tuitune.theory.landscape import model_of
from tuitune.theory.odds import odds


@pytest.mark.parametrize("case", EXACT["comparisons"], ids=case_id)
def test_odds_equal_the_exact_ones(case):
    settings = Settings(**{key: case[key] for key in ("problem", "n", "cutoff", "metric", "runs")})
    chance, method = odds(settings, case["chi_a"], case["chi_b"])
    assert chance == pytest.approx(
        case["p_a_wins"], abs=1e-6 if method == ladder_chain.EXACT else 1e-4
    )
    assert (method == ladder_chain.EXACT) <= (case["cutoff"] < 2048)


@pytest.mark.parametrize("case", EXACT["runs"], ids=case_id)
def test_expectations_equal_the_exact_ones(case):
    ladder = model_of(Settings(problem=case["problem"], n=case["n"])).ladder(case["chi"])
    fitness = ladder.floor + runs.expected_level(ladder, case["cutoff"])
    assert fitness == pytest.approx(case["fitness_mean"], abs=0.005)
    assert runs.finish(ladder, case["cutoff"]).chance == pytest.approx(case["p_solved"], abs=1e-4)
    assert ladder.finish_bound(case["cutoff"]) >= case["p_solved"]
    curve = runs.expected_curve(ladder, case["cutoff"])
    assert curve.mean[-1] == pytest.approx(case["fitness_mean"], abs=0.1)


def simulated_wins(settings, chi_a, chi_b, pool, trials):
    """Comparisons put together from simulated runs, judged without the product's metrics."""
    sample, rng = prepare(settings)[1], np.random.default_rng(8)
    sides = []
    for chi in (chi_a, chi_b):
        made = [sample(settings.n, chi, settings.cutoff, rng, False, None) for _ in range(pool)]
        rows = np.array([(r.fitness, r.last_improvement, r.solved) for r in made], dtype=float)
        sides.append(rows[rng.integers(0, pool, (trials, settings.runs))].T)
    (fitness_a, last_a, solved_a), (fitness_b, last_b, solved_b) = sides
    pairs = np.where(fitness_a == fitness_b, last_b - last_a, fitness_a - fitness_b)
    unsolved = settings.penalty * settings.cutoff
    saved = np.where(solved_b, last_b, unsolved) - np.where(solved_a, last_a, unsolved)
    lead = np.sign(pairs).sum(axis=0) if settings.metric == "fitness" else saved.sum(axis=0)
    return (np.sign(lead).mean() + 1) / 2


@pytest.mark.parametrize(
    ("problem", "n", "cutoff", "metric", "count", "penalty", "a", "b"),
    [
        ("lo", 10**5, "0.75n^2", "fitness", 1, 10, 1.6, 1.4),
        ("lo", 10**5, "0.773n^2", "fitness", 1, 10, 1.6, 1.5),  # runs begin to finish
        ("lo", 10**5, "0.771n^2", "time", 3, 10, 1.6, 1.5),
        ("lo", 2000, "0.78n^2", "time", 7, 1, 1.6, 1.3),
        ("lo", 10**8, "n", "fitness", 1, 10, 3.0, 1.0),
        ("lo", 400, "10^15", "fitness", 1, 10, 29.0, 30.0),
        ("ridge", 10**8, "3n", "fitness", 1, 10, 1.0, 2.5),  # a few improvements
        ("ridge", 10**8, "n/10", "fitness", 5, 10, 1.0, 3.0),
        ("ridge", 10**7, "900n", "fitness", 1, 10, 1.0, 1.3),
        ("ridge", 10**5, "2.72n^2", "time", 1, 10, 1.0, 1.1),
        ("lo", 3, "10^9", "time", 1, 10, 1.0, 0.001),  # far-apart time scales
        ("ridge", 3, "2", "time", 12, 1, 1.0, 0.5),
    ],
)
def test_odds_agree_with_simulation(problem, n, cutoff, metric, count, penalty, a, b):
    settings = Settings(
        problem=problem, n=n, cutoff=cutoff, metric=metric, runs=count, penalty=penalty, max_chi=1
    )
    pool, chance = 6000, odds(settings, a, b).p_a_wins
    assert 0.52 < chance < 0.98
    share = simulated_wins(settings, a, b, pool, 100_000)
    # Every comparison draws on the same pool, so the pool's size sets the error.
    assert_share(share * pool / count, pool / count, chance)


@pytest.mark.parametrize(
    ("problem", "n", "cutoff", "a", "b"),
    [
        ("lo", 320, "0.77n^2", 1.6, 1.5),
        ("lo", 320, "0.6n^2", 1.2, 2.7),
        ("lo", 10**6, "60n", 3.0, 2.9),
        ("ridge", 10**6, "600n", 1.0, 1.1),
        ("ridge", 320, "2.7n^2", 1.0, 1.2),
    ],
)
def test_both_methods_agree_closely_enough_for_10000_runs(problem, n, cutoff, a, b):
    settings = Settings(problem=problem, n=n, cutoff=cutoff)
    ladders = model_of(settings).ladder(a), model_of(settings).ladder(b)
    win, _, method = fitness_odds.pair(*ladders, settings.cutoff)
    top = min(ladder.window(settings.cutoff)[1] for ladder in ladders)
    assert method.startswith("Edgeworth")
    assert win == pytest.approx(fitness_odds._by_chain(*ladders, settings.cutoff, top)[0], abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("metric", ["fitness", "time"])
@pytest.mark.parametrize("problem", ["lo", "ridge"])
def test_odds_are_symmetric_in_every_corner(problem, metric):
    for n, cutoff, count in itertools.product((3, 61, 10**8), (1, 10**9, 10**18), (1, 10_000)):
        settings = Settings(
            problem=problem, n=n, cutoff=cutoff, metric=metric, runs=count, max_chi=1
        )
        high = 1.0 if n == 3 else 30.0
        for a, b in ((0.001, 0.002), (0.001, high), (high, high - 0.001), (high, high)):
            both = odds(settings, a, b).p_a_wins + odds(settings, b, a).p_a_wins
            assert both == pytest.approx(1, abs=0.004), (n, cutoff, count, a, b)
