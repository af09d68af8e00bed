"""Advice against the truth, on fresh runs. `python -m tests.support.rates` does this at scale."""

import numpy as np
import pytest

from tests.support import truths
from tests.support.rates import checks_of, held_out_excess
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.one_problem import advise_on


@pytest.mark.parametrize(
    ("generator", "runs", "surveys"),
    [
        (truths.ordinary, 10, 40),
        (truths.diverged, 10, 40),
        (truths.decades, 10, 40),
        (truths.stopping, 10, 40),
        (truths.fifty, 10, 15),
        (truths.noisy, 20, 40),
        (truths.noisy, 100, 20),
        (truths.instances, 30, 30),
    ],
)
def test_advice_is_near_good_enough_and_intervals_cover(generator, runs, surveys):
    checks = checks_of(generator, runs, surveys)
    assert len(checks.firm_is_true + checks.provisional_is_true) >= 0.85 * surveys
    assert len(checks.firm_is_true) >= surveys / 3 and np.mean(checks.firm_is_true) >= 0.8
    assert np.mean(checks.regret_covered) >= 0.9 and np.mean(checks.gain_covered) >= 0.9
    assert np.mean(checks.advised_covered) >= 0.85


def test_ordinary_advice_on_30_runs_is_seldom_provisional():
    checks = checks_of(truths.ordinary, 30, 20)
    assert len(checks.firm_is_true) >= 18


def test_advice_on_30_heavy_tailed_instances_is_provisional():
    checks = checks_of(truths.runtimes, 30, 40)
    assert len(checks.provisional_is_true) >= 10 and not checks.firm_is_true


def test_intervals_cover_on_heavy_tailed_runtimes():
    checks = checks_of(truths.runtimes, 50, 40)
    assert np.mean(checks.regret_covered) >= 0.9 and np.mean(checks.gain_covered) >= 0.9


def test_that_fails_if_good_enough_goes_by_the_mean_regret():
    truth, rng = truths.truth_of(truths.diverged), np.random.default_rng(1)
    by_mean = advise_on(truths.source_of(truths.diverged(rng, 10)), Goal(gain=0.9)).cheapest
    assert truth.regret(by_mean.length, by_mean.runs) > 1


def test_a_row_that_works_with_endless_runs_is_not_called_misled_by_luck():
    truth, rng = truths.truth_of(truths.noisy), np.random.default_rng(1)
    sources = [truths.source_of(truths.noisy(rng, 20)) for _ in range(30)]
    rows = [row for source in sources for row in advise_on(source, Goal(gain=0.8)).rows]
    misled = [row for row in rows if row.verdict == "misled"]
    assert len(misled) > 30 and all(truth.gain(row.length, 500) < 0.8 for row in misled)


def test_the_held_out_gain_is_that_on_unseen_problems():
    assert abs(held_out_excess(noise=0.4, collections=8)) < 0.05
