"""Fitness at the checkpoints, against the plain EA."""

from functools import cache, partial

import numpy as np
import pytest

from tests.ea.test_samplers import GROUPING, SAMPLERS, assert_exact
from tests.support.reference import EXACT, assert_moments, assert_same_law, case_id
from tuitune.ea import leadingones, literal
from tuitune.ea.checkpoints import RunInStretches, WholeRun, checkpoint_times
from tuitune.ea.run import cut, finished_run, trace_of

CASES = [("leadingones", 16, 2.0, 200), ("ridge", 9, 2.5, 200)]
# Ten checkpoints of the hundred: longer stretches have room for blocks.
TIMES = tuple(range(20, 201, 20))


@cache
def literal_curves(problem, n, chi, cutoff, count=2000):
    """The fitness at TIMES of runs that are made bit by bit."""
    rng = np.random.default_rng(2)
    on_ridge = problem == "ridge"
    function = literal.ridge if on_ridge else literal.leading_ones
    curves = []
    for start in rng.integers(0, 1 if on_ridge else 2, (count, n)):
        values = []

        def watched(x, values=values):
            values.append(function(x))
            return values[-1]

        literal.run(watched, start, 2 * n if on_ridge else n, chi, cutoff, rng)
        curves.append([max(values[: time + 1]) for time in TIMES])
    return np.array(curves)


def in_stretches(problem, n, chi, times, rng, group=None, traced=False):
    sample = partial(SAMPLERS[problem], **{GROUPING[problem]: group})
    return RunInStretches(
        lambda length, start: sample(n, chi, length, rng, traced, start=start), times
    )


def stretch_curves(case, group):
    rng = np.random.default_rng(1)
    runs = (in_stretches(*case[:3], TIMES, rng, group) for _ in range(2000))
    return np.array([run.fitness_until(len(TIMES)) for run in runs])


def assert_same_curves(found, expected):
    """Both the fitness at each checkpoint and its gain since the one before."""
    for ours, theirs in ((found, expected), (np.diff(found), np.diff(expected))):
        for column in range(ours.shape[1]):
            assert_same_law(ours[:, column], theirs[:, column])


@pytest.mark.parametrize("group", [None, 5])
@pytest.mark.parametrize("case", CASES, ids=str)
def test_checkpoints_have_the_distribution_of_the_literal_ea(case, group):
    assert_same_curves(stretch_curves(case, group), literal_curves(*case))


def test_an_interpolated_trace_is_caught():
    case = CASES[0]
    rng = np.random.default_rng(1)
    runs = [leadingones.sample(*case[1:], rng, block=5) for _ in range(2000)]
    interpolated = np.array([run.trace.at(TIMES).round() for run in runs])
    with pytest.raises(AssertionError):
        assert_same_curves(interpolated, literal_curves(*case))


@pytest.mark.parametrize("group", [None, 5])
def test_a_forgotten_visit_is_caught(monkeypatch, group):
    def by_chance(rng, p, level, cutoff):
        return leadingones._by_levels(rng, p, level, level + 1, 0, cutoff)

    monkeypatch.setattr(leadingones, "_from_a_visit", by_chance)
    with pytest.raises(AssertionError):
        assert_same_curves(stretch_curves(CASES[0], group), literal_curves(*CASES[0]))


@pytest.mark.parametrize("case", [EXACT["runs"][2], EXACT["runs"][4]], ids=case_id)
def test_a_run_in_stretches_ends_with_the_exact_figures(case):
    rng = np.random.default_rng(3)
    times = checkpoint_times(case["cutoff"], are_whole=True)[9::10]
    assert times[-1] == case["cutoff"]
    runs = (in_stretches(case["problem"], case["n"], case["chi"], times, rng) for _ in range(4000))
    assert_exact([run.until(len(times)) for run in runs], case)


def test_a_hundred_stretches_at_a_large_n_have_the_textbook_moments():
    n, chi = 10**6, 1.6
    p, growth = chi / n, -np.log1p(-chi / n)
    first, second = (np.expm1(k * growth * n) / np.expm1(k * growth) / p**k for k in (1, 2))
    rng = np.random.default_rng(5)
    times = checkpoint_times(n * n, are_whole=True)
    runs = [in_stretches("leadingones", n, chi, times, rng).until(100) for _ in range(80)]
    assert_moments([run.iterations for run in runs], first / 2, np.sqrt(0.75 * second - first / 2))


@pytest.mark.parametrize(("n", "cutoff"), [(5, 7), (60, 10**4), (10**5, 10**10), (10**8, 10**18)])
@pytest.mark.parametrize("problem", SAMPLERS)
def test_a_trace_changes_no_draw_and_agrees_with_the_checkpoints(problem, n, cutoff):
    times = checkpoint_times(cutoff, are_whole=True)
    traced, bare = (
        in_stretches(problem, n, 1.5, times, np.random.default_rng(1), traced=traced)
        for traced in (True, False)
    )
    assert traced.fitness_until(len(times)) == bare.fitness_until(len(times))
    for checkpoint in (1, len(times) // 2, len(times)):
        run = traced.until(checkpoint)
        points = run.trace.iterations, run.trace.fitness
        assert (points[0][-1], points[1][-1]) == (run.last_improvement, run.fitness)
        assert all((np.diff(each) > 0).all() for each in points)
        assert run.iterations == (run.last_improvement if run.solved else times[checkpoint - 1])


def test_checkpoints_are_hundredths_and_whole_times_are_rounded_up():
    assert checkpoint_times(250, are_whole=True)[:4] == (3, 5, 8, 10)
    assert checkpoint_times(7, are_whole=True) == (1, 2, 3, 4, 5, 6, 7)
    assert checkpoint_times(10**18 - 1, are_whole=True)[-2:] == (99 * 10**16, 10**18 - 1)
    fractional = checkpoint_times(0.7, are_whole=False)
    assert (len(fractional), fractional[0], fractional[29], fractional[-1]) == (
        100,
        0.007,
        0.21,
        0.7,
    )


def test_a_logged_run_has_the_worst_fitness_before_its_first_row():
    trace = trace_of([3, 5, 9], [-7, -4, -1], complete=True)
    run = finished_run(fitness=-1, last=9, solved=False, cutoff=10, trace=trace)
    whole = WholeRun(run, times=(2, 4, 5, 10), worst=-20)
    assert whole.fitness_until(4) == [-20, -7, -4, -1]
    assert (whole.until(1).fitness, whole.until(3).last_improvement) == (-20, 5)
    assert cut(run, 10) is run
