from functools import partial

import numpy as np
import pytest

from tests.ea.test_samplers import assert_exact, assert_same_runs
from tests.support.reference import ONES, assert_moments, case_id
from tuitune import Settings, SettingsError
from tuitune.ea import jump, literal


def draw(gap, n, chi, cutoff, count, traced=False):
    rng = np.random.default_rng(1)
    return [jump.sample(gap, n, chi, cutoff, rng, traced) for _ in range(count)]


def check_against_exact(case):
    is_jump = case["problem"] != "onemax"
    gap = int(case["problem"].partition(":")[2] or 1)
    runs = draw(gap, case["n"], case["chi"], case["cutoff"], 6000)
    assert_exact(runs, case | {"fitness_mean": case["fitness_mean"] + (not is_jump)})


def check_against_literal(gap, n, chi, cutoff):
    rng, f = np.random.default_rng(2), partial(literal.jump, gap)
    starts = rng.integers(0, 2, (2000, n))
    slow = [literal.run(f, x, n + gap, chi, cutoff, rng) for x in starts]
    assert_same_runs(draw(gap, n, chi, cutoff, 5000), slow)


@pytest.fixture(autouse=True)
def fresh_tables():
    yield
    jump._table.cache_clear()


@pytest.mark.parametrize("case", ONES["runs"], ids=case_id)
def test_the_sampler_has_the_exact_law(case):
    check_against_exact(case)


# In the first, a third of the runs start inside the gap.
@pytest.mark.parametrize("case", [(5, 10, 1.0, 3), (3, 8, 3.0, 60)], ids=str)
def test_the_sampler_agrees_with_the_literal_ea(case):
    check_against_literal(*case)


def test_a_jump_cut_from_the_band_is_caught(monkeypatch):
    # What is left keeps a run on the local optimum beyond any cutoff.
    monkeypatch.setattr(jump, "_jumps", lambda n, *_: np.full(n + 1, 1e-200))
    with pytest.raises(AssertionError):
        check_against_exact(ONES["runs"][2])


def test_a_forgotten_start_inside_the_gap_is_caught(monkeypatch):
    monkeypatch.setattr(jump, "_start", lambda rng, n, gap: min(rng.binomial(n, 0.5), n - gap))
    with pytest.raises(AssertionError):
        check_against_literal(5, 10, 1.0, 3)


def test_a_jump_longer_than_the_band_is_kept():
    moves = jump.improving_moves(100, 30, 0.5)
    assert moves.shape[1] < 30
    assert moves[70].sum() == pytest.approx(0.005**30 * 0.995**70, rel=1e-9)


@pytest.mark.parametrize(("gap", "n"), [(3, 1000), (4, 10_000)])
def test_long_runs_take_the_time_of_the_jump(gap, n):
    wait = (n / gap) ** gap / (1 - gap / n) ** (n - gap)
    runs = draw(gap, n, float(gap), 10**18, 1000 if n == 1000 else 400, traced=True)
    assert_moments([run.iterations for run in runs], wait, wait)
    assert all(run.trace.fitness[-1] == n + gap for run in runs)


@pytest.mark.filterwarnings("error")
def test_a_wait_beyond_every_cutoff_ends_on_the_local_optimum():
    (run,) = draw(30, 10_000, 0.001, 10**18, 1)
    assert (run.fitness, run.solved, run.iterations) == (10_000, False, 10**18)


def test_the_gap_is_checked():
    assert Settings(problem=" Jump: 3").problem == "jump:3" and Settings(problem="jump:3").n == 100
    assert Settings(problem="jump:f").problem == "jump:f"
    for given in ({"problem": f"jump{k}"} for k in ("", ":0", ":31", ":2.5", ":-1")):
        with pytest.raises(SettingsError, match="gap"):
            Settings(**given)
    with pytest.raises(SettingsError, match="at least 12 bits"):
        Settings(problem="jump:6", n=11)


@pytest.mark.filterwarnings("error")
def test_a_state_that_is_all_but_surely_left_is_left_at_once(monkeypatch):
    monkeypatch.setattr(jump, "_start", lambda rng, n, gap: n - 1)
    run = jump.sample(2, 100, 30.0, 5, np.random.default_rng(1))
    assert run.trace.iterations[:2].tolist() == [0, 1]
