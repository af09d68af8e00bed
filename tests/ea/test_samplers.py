import itertools
import math
from functools import cache, partial

import numpy as np
import pytest

from tests.support.reference import EXACT, assert_moments, assert_same_law, assert_share, case_id
from tuitune.ea import leadingones, literal, ridge
from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.run import thinned

SAMPLERS = {"leadingones": leadingones.sample, "ridge": ridge.sample}
GROUPING = {"leadingones": "block", "ridge": "stretch"}


def draw(problem, n, chi, cutoff, count, group=None, traced=False, seed=1):
    sample = partial(SAMPLERS[problem], **{GROUPING[problem]: group})
    rng = np.random.default_rng(seed)
    return [thinned(sample(n, chi, cutoff, rng, traced)) for _ in range(count)]


@cache
def literal_runs(problem, n, chi, cutoff, count=3000):
    rng = np.random.default_rng(2)
    f = {"leadingones": literal.leading_ones, "ridge": literal.ridge, "onemax": literal.one_max}
    on_ridge = problem == "ridge"
    starts = rng.integers(0, 1 if on_ridge else 2, (count, n))
    return [literal.run(f[problem], x, 2 * n if on_ridge else n, chi, cutoff, rng) for x in starts]


def assert_exact(runs, case):
    assert_share(sum(run.solved for run in runs), len(runs), case["p_solved"])
    for name in ("fitness", "last_improvement"):
        values = [getattr(run, name) for run in runs]
        assert_moments(values, case[f"{name}_mean"], case[f"{name}_sd"])


def check_against_exact(case, group):
    assert_exact(draw(case["problem"], case["n"], case["chi"], case["cutoff"], 8000, group), case)


def assert_same_runs(first, second):
    for name in ("fitness", "last_improvement", "iterations"):
        assert_same_law(*([getattr(run, name) for run in runs] for runs in (first, second)))


@pytest.mark.parametrize("group", [None, 5, 13])
@pytest.mark.parametrize("case", EXACT["runs"], ids=case_id)
def test_sampler_has_the_exact_law(case, group):
    check_against_exact(case, group)


@pytest.mark.parametrize("case", [c for c in EXACT["runs"] if c["n"] == 8], ids=case_id)
def test_literal_ea_has_the_exact_law(case):
    assert_exact(literal_runs(case["problem"], 8, case["chi"], case["cutoff"]), case)


@pytest.mark.parametrize("group", [None, 8])
@pytest.mark.parametrize("case", [("leadingones", 12, 4.0, 120), ("ridge", 9, 2.5, 140)], ids=str)
def test_sampler_agrees_with_the_literal_ea(case, group):
    assert_same_runs(draw(*case, 6000, group), literal_runs(*case))


def test_a_clipped_ridge_jump_is_caught(monkeypatch):
    monkeypatch.setattr(ridge, "_land", lambda position, length, n: min(position + length, n))
    with pytest.raises(AssertionError):
        check_against_exact(EXACT["runs"][4], None)


def test_a_redrawn_last_block_is_caught(monkeypatch):
    case = EXACT["runs"][2]

    def redraw(rng, block, time, cutoff):
        p = case["chi"] / case["n"]
        leg = leadingones._by_levels(rng, p, block.start, block.stop, time, cutoff)
        return leg.level, leg.time

    monkeypatch.setattr(leadingones, "_refine", redraw)
    with pytest.raises(AssertionError):
        check_against_exact(case, 13)


def test_forgotten_slow_levels_are_caught(monkeypatch):
    monkeypatch.setattr(leadingones, "_slow_offsets", lambda *_: np.zeros(0, dtype=np.int64))
    with pytest.raises(AssertionError):
        check_against_exact(EXACT["runs"][2], 5)


@pytest.mark.parametrize(("n", "chi"), [(10**5, 1.6), (10**8, 1.6), (10**6, 12.0)])
def test_large_leadingones_times_have_the_textbook_moments(n, chi):
    p, growth = chi / n, -math.log1p(-chi / n)
    first, second = (math.expm1(k * growth * n) / math.expm1(k * growth) / p**k for k in (1, 2))
    times = [run.iterations for run in draw("leadingones", n, chi, 10**18, 500)]
    assert_moments(times, first / 2, math.sqrt(0.75 * second - first / 2))


def test_large_ridge_progress_is_poisson():
    n, cutoff = 10**8, 10**14
    mean = cutoff / n * math.exp(-1)
    gains = [run.fitness - n for run in draw("ridge", n, 1.0, cutoff, 2000)]
    assert_moments(gains, mean, math.sqrt(mean))


def test_automatic_blocks_agree_with_single_levels(monkeypatch):
    case = ("leadingones", 30_000, 3.0, 3 * 10**8, 2500)
    by_blocks = draw(*case)
    monkeypatch.setattr(leadingones, "_FEW_LEVELS", 10**9)
    assert_same_runs(by_blocks, draw(*case, seed=5))


@pytest.mark.parametrize("problem", SAMPLERS)
def test_every_corner_gives_a_consistent_run_and_trace(problem):
    sizes, rates = (3, 61, 1000, 9000, 10**8), (0.001, 1.0, 30.0)
    for n, chi, cutoff in itertools.product(sizes, rates, (1, 10**5, 10**11, 10**18)):
        if chi >= n / 2:
            continue
        runs = draw(problem, n, chi, cutoff, 3, traced=True)
        bare = draw(problem, n, chi, cutoff, 3)
        for run, untraced in zip(runs, bare, strict=True):
            assert untraced.trace is None
            assert (run.fitness, run.last_improvement) == (
                untraced.fitness,
                untraced.last_improvement,
            )
            assert 0 <= run.last_improvement <= run.iterations <= cutoff
            assert run.solved == (run.fitness == (2 * n if problem == "ridge" else n))
            times, values = run.trace.iterations, run.trace.fitness
            assert (times[0], times[-1], values[-1]) == (0, run.last_improvement, run.fitness)
            assert (np.diff(times) > 0).all() and (np.diff(values) > 0).all()
            assert len(times) <= 256 and (run.trace.complete or len(times) >= 128)


@pytest.mark.parametrize("problem", SAMPLERS)
def test_trace_points_have_the_law_of_a_shorter_run(problem):
    long = draw(problem, 60, 1.5, 10**4, 3000, traced=True)
    short = draw(problem, 60, 1.5, 900, 3000, seed=3)
    assert all(run.trace.complete for run in long)
    assert_same_law([run.trace.at(900) for run in long], [run.fitness for run in short])


@pytest.mark.parametrize("case", EXACT["runs"][:2], ids=case_id)
def test_fast_bitwise_ea_has_the_exact_law(case):
    ea, rng = BitwiseEA("lo", literal.leading_ones, 8), np.random.default_rng(4)
    assert_exact([ea(8, case["chi"], case["cutoff"], rng) for _ in range(6000)], case)


def test_fast_bitwise_ea_agrees_with_the_literal_one_across_batches(monkeypatch):
    monkeypatch.setattr("tuitune.ea.bitwise._FLIPS_A_BATCH", 16)
    ea, rng = BitwiseEA("onemax", literal.one_max, 20), np.random.default_rng(4)
    runs = [ea(20, 1.5, 70, rng) for _ in range(3000)]
    assert_same_runs(runs, literal_runs("onemax", 20, 1.5, 70))


def test_fast_bitwise_ea_skips_offspring_that_equal_their_parent():
    calls = []
    BitwiseEA("flat", lambda x: calls.append(1) or 0, None)(
        50, 0.5, 20_000, np.random.default_rng(1)
    )
    assert_share(len(calls) - 1, 20_000, 1 - (1 - 0.01) ** 50)


def test_fast_bitwise_ea_keeps_an_offspring_of_equal_fitness():
    seen = set()
    flat = BitwiseEA("flat", lambda x: seen.add(x.tobytes()) or 0, None)
    flat(10, 0.1, 100_000, np.random.default_rng(1))
    assert len(seen) > 1000
