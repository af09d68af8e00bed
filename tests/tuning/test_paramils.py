"""FocusedILS: its rules on scripted costs, and its answers against the original program's."""

from collections import Counter
from contextlib import suppress
from itertools import chain, count, permutations, repeat
from math import comb
from random import Random

import pytest

from tests.support.reference import assert_share
from tuitune import Session, Settings, Target
from tuitune.tuning.tuners.paramils import FocusedILS, OutOfBudget, tune

GRID = Settings().grid.values()


def scripted(*costs, had=(), budget=1000, random=lambda: 0.999):
    """A search from configuration 0, and the runs that it asks for after those that it `had`.

    Each configuration has a list of costs, whose last repeats. Unless `random` is given, a random
    configuration is the last, and neighbours come from the last down.
    """
    left, asked = [chain(each, repeat(each[-1])) for each in costs], []
    ils = FocusedILS(lambda z: asked.append(z) or next(left[z]), len(costs), budget, random, 0)
    for configuration, runs in enumerate(had):
        for _ in range(runs):
            ils._run(configuration)
    asked.clear()
    return ils, asked


def session(cost, values=GRID, budget=200, seed=1, start=None):
    asked = []
    return tune(lambda chi: asked.append(chi) or cost(chi), values, budget, seed, start), asked


@pytest.mark.parametrize(
    ("first", "second", "dominates"),
    [
        ([1, 1], [2, 2], (True, False)),
        ([1, 3], [2, 2], (True, True)),
        ([1], [2, 2], (False, False)),
        ([2, 99], [2], (True, False)),
        ([3, -99], [2], (False, False)),
        ([1e19, 1], [1e19, 2], (True, False)),
        ([1e308, 1e308], [1e308, 1.1e308], (True, False)),
    ],
)
def test_domination_needs_as_many_runs_and_no_higher_mean_over_the_others(first, second, dominates):
    ils, _ = scripted(first, second, had=(len(first), len(second)))
    assert (ils.dominates(0, 1), ils.dominates(1, 0)) == dominates


@pytest.mark.parametrize(
    ("new", "had", "runs", "wins"),
    [
        pytest.param([4], (0, 0), [0, 1], True, id="level and lower"),
        pytest.param([6], (2, 2), [0, 1], False, id="level and higher"),
        pytest.param([5], (2, 2), [0, 1], True, id="a tie goes to the newcomer"),
        pytest.param([6], (4, 0), [1], False, id="behind and higher"),
        pytest.param([5], (4, 0), [1], False, id="behind and equal"),
        pytest.param([4], (4, 0), [1] * 4, True, id="it has to catch up"),
        pytest.param([4, 4, 9], (9, 0), [1] * 3, False, id="it falls behind on the way"),
        pytest.param([4, 4, 9], (9, 2), [1], False, id="earlier runs count"),
        pytest.param([6], (1, 3), [0, 0], False, id="the old one has to catch up"),
    ],
)
def test_a_comparison_runs_the_one_with_fewer_until_one_dominates(new, had, runs, wins):
    ils, asked = scripted([5], new, had=had)
    assert (ils.better(1, 0), asked) == (wins, runs)


def test_an_accepted_neighbour_and_the_local_optimum_get_the_bonus_runs():
    ils, asked = scripted([5], [9], [9], [1], [9], [9])
    assert ils.local_search(0) == 3
    # The neighbours come as 4, 3, 2, 1 and 5. Only the first comparison begins level.
    assert asked == [0, 4, 3, *[3] * (2 + 1), 2, 1, 5, *[3] * 3]


def test_a_local_search_visits_each_other_value_once_in_a_random_order():
    random, orders = Random(1).random, Counter()
    for _ in range(1200):
        ils, asked = scripted([1], [0], [1], [1], had=(1, 2), random=random)
        assert ils.local_search(1) == 1
        orders[tuple(asked[:-3])] += 1
    assert set(orders) == set(permutations((0, 2, 3)))
    for times in orders.values():
        assert_share(times, 1200, 1 / 6)


def test_a_perturbation_is_three_moves_and_no_run():
    ils, asked = scripted([1], [1], [1], random=Random(1).random)
    # Three moves on a triangle lead home in two of eight ways.
    assert_share(sum(ils.perturb(0) == 0 for _ in range(4000)), 4000, 1 / 4)
    assert not asked


def test_the_incumbent_yields_to_as_many_runs_and_a_lower_mean():
    assert scripted([5], [1], had=(3, 2))[0].incumbent == 0
    assert scripted([5], [1], had=(3, 3))[0].incumbent == 1
    assert scripted([5], [6, 1], had=(1, 2))[0].incumbent == 1
    assert scripted([5], [5], had=(3, 4))[0].incumbent == 0


def test_a_local_optimum_takes_the_incumbents_place_by_a_tie():
    for cost, runs, incumbent in ((5, 3, 1), (5, 4, 0), (6, 3, 0)):
        ils, _ = scripted([5], [cost], had=(runs, 3))
        ils._neighbours = lambda _: iter(())
        assert (ils.local_search(1), ils.incumbent) == (1, incumbent)


@pytest.mark.parametrize(
    ("wins", "draw", "then"), [(True, 0.01, 102), (False, 0.01, 100), (True, 0.0099, 9)]
)
def test_the_search_starts_perturbs_accepts_and_restarts(wins, draw, then):
    draws = chain((k / 1000 + 1e-6 for k in range(1, 11)), [draw], repeat(0.0095))
    ils, steps = FocusedILS(None, 1000, 0, draws.__next__, 500), []

    def better(new, old):
        steps.append((new, old))
        return new == 4 or (new > 10 and wins)

    def perturb(current):
        steps.append(f"perturb {current}")
        if len(steps) > 13:
            raise OutOfBudget
        return 101

    ils.better, ils.perturb = better, perturb
    ils.local_search = lambda z: steps.append(f"search {z}") or {4: 100, 101: 102}[z]
    with suppress(OutOfBudget):
        ils.search()
    assert steps[:10] == [(k, 500 if k <= 4 else 4) for k in range(1, 11)]
    assert steps[10:] == ["search 4", "perturb 100", "search 101", (102, 100), f"perturb {then}"]


@pytest.mark.parametrize("size", [1, 2, 3, 30, 30_000])
def test_it_spends_exactly_its_budget_on_any_grid(size):
    values = [z / 1000 for z in range(1, size + 1)]
    for budget in (1, 2, 3, 25, 500):
        for cost in (lambda chi: 1.0, lambda chi: -chi):
            answer, asked = session(cost, values, budget, start=values[size // 3])
            assert (len(asked), asked[0]) == (budget, values[size // 3]) and answer in asked


def test_a_large_grid_takes_no_more_draws_than_runs():
    random, draws = Random(1).random, count()
    ils = FocusedILS(lambda z: -z, 30_000, 200, lambda: (next(draws), random())[1], 0)
    with suppress(OutOfBudget):
        ils.search()
    assert next(draws) <= 200


def test_without_a_start_the_default_is_any_value():
    firsts = Counter(session(lambda chi: 1.0, budget=1, seed=seed)[0] for seed in range(900))
    assert set(firsts) == set(GRID)
    assert_share(firsts[1.5] + firsts[1.6], 900, 2 / 30)


def test_a_seed_gives_what_it_gave():
    with Session.start(Settings(tuner="paramils", n=1000, seed=11, budget=30)) as recorded:
        path = [recorded.step().chi for _ in range(30)]
        recorded.run()
        assert recorded.final_chi == 1.6
    assert " ".join(map(str, path)) == (
        "1.4 1.7 2.8 1.7 1.4 1.6 1.8 0.6 1.6 1.9 2.4 0.3 0.9 0.3 2.2 "
        "1.9 0.2 2.4 2.3 1.5 1.3 0.4 0.1 1.0 2.5 2.0 1.7 1.6 1.6 1.6"
    )
    # Long enough for perturbations and restarts.
    noise = Random(2).random
    answer, asked = session(lambda chi: abs(chi - 0.3) + noise(), GRID[:5], 5000, 11)
    assert (answer, round(sum(k * chi for k, chi in enumerate(asked)) * 10)) == (0.3, 37984706)


def assert_like_the_original(ours, sessions, theirs):
    """Fisher's exact test against 20 sessions of ParamILS 2.3.8, at 1%: 5% for all five."""
    hits = ours + theirs
    ways = [comb(20, k) * comb(sessions, hits - k) for k in range(min(hits, 20) + 1)]
    assert sum(w for w in ways if w <= ways[theirs]) > 0.01 * sum(ways), f"{ours} of {sessions}"


def test_by_best_fitness_it_finds_the_best_value_as_often_as_the_original():
    target, seeds = Target(Settings(n=10**5)), count()
    found = Counter(
        tune(lambda chi: target.cost(chi, next(seeds)), GRID, 200, seed, 0.5) for seed in range(40)
    )
    assert_like_the_original(found[1.6], 40, 13)
    assert_like_the_original(found[1.5] + found[1.6] + found[1.7], 40, 19)


def test_with_equal_costs_it_wanders_as_the_original_does_by_par10():
    found = Counter(tune(lambda chi: 7.5e10, GRID, 200, seed, 0.5) for seed in range(200))
    assert_like_the_original(found[1.6], 200, 1)
    assert_like_the_original(found[1.5] + found[1.6] + found[1.7], 200, 4)
    assert_like_the_original(found[0.5], 200, 1)
