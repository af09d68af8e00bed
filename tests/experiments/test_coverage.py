"""Whatever says 95% holds the truth at least 90% of the time, and is not much wider than need be.

A law is a large pool of outcomes, so its true means are known exactly.
"""

import math
from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.experiments.test_surveys import pool_of
from tuitune import Settings
from tuitune.experiments.surveys.findings import findings_of
from tuitune.experiments.sweeps.heatmap import HeatMap
from tuitune.experiments.sweeps.ranking import ranking
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult, Sweep
from tuitune.theory import intervals as stats
from tuitune.theory.forecast import forecast
from tuitune.theory.landscape import model_of
from tuitune.theory.measured import Measured
from tuitune.theory.samples import Sample, fitness_bounds

SIZES, TRIALS, POOL = (5, 20, 100), 300, 1500
THREE = {"discretisation": 1, "max_chi": 3}
BUILT_IN = {
    "leadingones": {"problem": "lo", "n": 200, "cutoff": 15_000},
    "nearly-all-finish": {"problem": "lo", "n": 50, "cutoff": 3000},
    "nearly-none-finish": {"problem": "lo", "n": 50, "cutoff": 1100},
    "ridge-hardly-moves": {"problem": "ridge", "n": 100, "cutoff": 8},
    "onemax": {"problem": "jump:1", "n": 30, "cutoff": 600},
    "rare-jump": {"problem": "jump:3", "n": 40, "cutoff": 800},
    "all-jump": {"problem": "jump:2", "n": 12, "cutoff": 2500},
}
# The fitness of a user's function, and its optimum.
OWN = {
    "skewed": (lambda rng, chi: rng.lognormal(chi / 9, 1, POOL), None),
    "errors-over-decades": (lambda rng, chi: -(10 ** rng.uniform(-8, chi / 9, POOL)), None),
    "mostly-equal": (lambda rng, chi: 1.0 * rng.poisson(chi / 30, POOL), None),
    "leap-to-the-optimum": (
        lambda rng, chi: np.where(rng.random(POOL) < chi / 150, 999, rng.normal(-chi, 0.1, POOL)),
        999,
    ),
    "rarely-stuck": (lambda rng, chi: np.where(rng.random(POOL) < 0.07 / chi, 3.0, 9), 9),
}


def law_of(name):
    if name in BUILT_IN:
        settings = Settings(**BUILT_IN[name], **THREE)
        return settings, {chi: Sample(*each) for chi, each in pool_of(settings, POOL).items()}
    (draw, optimum), rng, pool = OWN[name], np.random.default_rng(1), {}
    for chi in (1.0, 2.0, 3.0):
        fitness = draw(rng, chi)
        pool[chi] = Sample(fitness, rng.uniform(50, 60, POOL) * chi, fitness == optimum)
    return Settings(problem="f.py:f", cutoff=1000, optimum=optimum, **THREE), pool


def surveyed(settings, samples):
    model = Measured(samples, settings.cutoff, fitness_bounds(settings))
    survey = SimpleNamespace(settings=settings, samples=lambda: samples, model=lambda _: model)
    return findings_of(survey)


def some_runs(pool, size, rng):
    picks = rng.integers(POOL, size=(len(pool), size))
    return {
        chi: Sample(s.fitness[rows], s.last_improvement[rows], s.solved[rows])
        for (chi, s), rows in zip(pool.items(), picks, strict=True)
    }


def survey_coverage(name):
    (settings, pool), rng, held = law_of(name), np.random.default_rng(2), defaultdict(list)
    truth = surveyed(settings, pool)
    for size in SIZES:
        for _ in range(TRIALS):
            found = surveyed(settings, some_runs(pool, size, rng))
            held["plausible", size].append(truth.best_chi in found.plausible)
            for kind in ("fitness", "solved", "par"):
                for chi, each in getattr(found.estimates, kind).items():
                    if each.interval:
                        low, high = each.interval
                        true_mean = getattr(truth.estimates, kind)[chi].mean
                        held[kind, size, chi].append(low <= true_mean <= high)
    return {key: np.mean(flags) for key, flags in held.items()}


def too_low(coverage):
    return {key: share for key, share in coverage.items() if share < 0.9}


@pytest.mark.parametrize("name", [*BUILT_IN, *OWN])
def test_a_survey_covers(name):
    coverage = survey_coverage(name)
    assert ("fitness", 100, 2) in coverage and too_low(coverage) == {}


def share_coverage(size):
    """Exact, at the worst chance: one just outside an interval."""
    cell = cell_of(Settings(), [])
    ends = np.array(
        [
            summarise(replace(cell, final_chi=[1.6] * hits + [1.5] * (size - hits))).interval
            for hits in range(size + 1)
        ]
    )
    p, hits = (ends + np.array([-1e-9, 1e-9])).clip(0, 1).reshape(-1, 1), np.arange(size + 1)
    ways = np.array([float(math.comb(size, k)) for k in range(size + 1)])
    inside = (ends[:, 0] <= p) & (p <= ends[:, 1])
    return (ways * p**hits * (1 - p) ** (size - hits) * inside).sum(axis=1).min()


def test_a_share_covers_whatever_the_chance():
    assert too_low({size: share_coverage(size) for size in (*range(1, 21), 60, 100)}) == {}


def cell_of(settings, returned, comparisons=100):
    """Of a sweep whose best χ is 1.6, with the regrets that its file would give."""
    cell = CellResult(1, settings, len(returned), comparisons, 1.6, None, [], returned, [])
    cell = replace(cell, loss_in="fitness")
    file = SimpleNamespace(file=SimpleNamespace(decoding=np.errstate))
    cell.losses.update(Sweep._regrets(file, cell))
    return cell


@pytest.fixture
def quick_regrets(monkeypatch):
    """The theory's regrets, worked out once for all of a test's sweeps."""
    models = {}

    def remembered(settings):
        if settings.n not in models:
            model, grid = model_of(settings), settings.grid.values()
            regrets = {chi: model.regret(chi, 1.6, False) for chi in grid}
            models[settings.n] = SimpleNamespace(regret=lambda chi, *_: regrets[chi])
        return models[settings.n]

    monkeypatch.setattr("tuitune.experiments.sweeps.sweep.theory_of", remembered)


RARELY_LOST = np.bincount([0] * 3 + [14] * 10 + [15] * 77 + [16] * 10, minlength=30) / 100
SWEEPS = {
    "noisy": ({"n": 10**5}, 100, None),
    "very-noisy": ({"n": 1000}, 100, None),
    "nearly-sure": ({"n": 10**7}, 100, None),
    "too-short": ({"n": 10**7}, 15, None),
    "partly-blind": ({"n": 10**5, "metric": "time"}, 100, RARELY_LOST),
    "own-tuner": ({"n": 10**5, "tuner": "own.py:tune"}, 100, RARELY_LOST),
}


def regret_coverage(name):
    (given, comparisons, law), rng, held = SWEEPS[name], np.random.default_rng(3), defaultdict(list)
    settings = Settings(**given)
    if law is None:
        law = np.array(forecast(settings, comparisons, both=False).p_returned)
    grid = settings.grid.values()
    regrets = cell_of(settings, grid).losses
    truth = law @ [regrets[chi] for chi in grid]
    for size in SIZES:
        for returned in rng.choice(grid, (TRIALS, size), p=law / law.sum()).tolist():
            low, high = summarise(cell_of(settings, returned, comparisons)).regret_interval
            held[size].append(low <= truth <= high)
    return {key: np.mean(flags) for key, flags in held.items()}


@pytest.mark.usefixtures("quick_regrets")
@pytest.mark.parametrize("name", SWEEPS)
def test_a_mean_regret_covers(name):
    assert too_low(regret_coverage(name)) == {}


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({"n": 10**4, "cutoff": "0.3n^2"}, "fitness"),
        ({"n": 300, "cutoff": "9n^2"}, "par"),
        ({"problem": "jump:1", "n": 100, "cutoff": 60}, "fitness"),
    ],
)
def test_well_behaved_runs_get_little_more_than_students_interval(given, kind):
    settings, ratios = Settings(**given, **THREE), []
    pool = pool_of(settings, 300)
    for part in np.split(np.arange(300), 3):
        samples = {chi: Sample(*(c[part] for c in columns)) for chi, columns in pool.items()}
        for chi, each in getattr(surveyed(settings, samples).estimates, kind).items():
            values = samples[chi].last_improvement if kind == "par" else samples[chi].fitness
            students = 2 * stats.student_quantile(0.025, 99) * values.std(ddof=1) / 10
            ratios.append(np.ptp(each.interval) / students)
    assert 1 <= np.median(ratios) < 1.4


@pytest.mark.usefixtures("quick_regrets")
def test_sixty_sessions_tell_clearly_different_tuners_apart():
    close = cell_of(Settings(n=10**5, tuner="grid"), [1.6] * 40 + [1.5, 1.7] * 10)
    loose = cell_of(Settings(n=10**5), [1.6, 1.5, 1.7, 1.4, 1.8, 1.9] * 10)
    assert (
        ranking(HeatMap("", "tuner", [loose, replace(close, number=2)]))
        == "By mean regret, grid beats ParamRLS."
    )
