"""Intervals and plausible values over instances, against a known truth.

An interval is for a value's lead over the mean of the others, and stands about its own mean.
"""

from functools import cache

import numpy as np
import pytest

from tests.support.instances import CUTOFF, on_curves, on_runtimes
from tuitune import Settings
from tuitune.theory.landscape import measured_model
from tuitune.theory.measured import Measured
from tuitune.theory.paired import paired_estimates
from tuitune.theory.samples import Sample, estimates_of

SURVEYS = 200
EFFECTS = np.array([0.0, 0.1, 0.5, 1.0, 2.0])[:, None]


def offsets(rng, count, effects):
    """Instances differ a thousand times more than values do."""
    return -(1000 * rng.normal(size=count) + effects + rng.normal(size=(len(effects), count)))


def scales(rng, count, effects):
    """Larger instances have larger differences, too."""
    noise = rng.normal(size=(len(effects), count))
    return -rng.lognormal(0, 1.5, count) * (10 + effects + noise)


def runtimes(rng, count, effects):
    return np.exp(rng.normal(0, 2, count) + effects + rng.normal(size=(len(effects), count)))


def pareto_runtimes(rng, count, effects):
    tails = rng.pareto(0.8, (len(effects), count))
    return np.exp(rng.normal(-1, 1, count) + effects) * tails


def figures(law, drawn):
    """By their names in `Estimates`: each run's figure, and its limits."""
    if law in (offsets, scales):
        return {"fitness": (drawn, -np.inf, np.inf)}
    solved = drawn <= CUTOFF
    return {"par": (np.where(solved, drawn, 10 * CUTOFF), 0, 10 * CUTOFF), "solved": (solved, 0, 1)}


@cache
def true_means(law):
    drawn = law(np.random.default_rng(0), 10**6, EFFECTS)
    return {name: runs.mean(axis=1) for name, (runs, _, _) in figures(law, drawn).items()}


def surveys(law, count, effects=EFFECTS):
    rng, instances = np.random.default_rng(count), np.arange(count)
    for _ in range(SURVEYS):
        drawn = law(rng, count, effects)
        if law in (offsets, scales):
            columns = [(row, 0 * row, row == np.inf) for row in drawn]
        else:
            columns = [(1.0 * (t <= CUTOFF), t * (t <= CUTOFF), t <= CUTOFF) for t in drawn]
        yield drawn, {chi: Sample(*each, instances) for chi, each in enumerate(columns, 1)}


def settings_for(law):
    return Settings(survey=(on_curves if law in (offsets, scales) else on_runtimes)()["path"])


def leads(means):
    return means - (means.sum() - means) / (len(means) - 1)


every_law = pytest.mark.parametrize("law", [offsets, scales, runtimes, pareto_runtimes])
every_size = pytest.mark.parametrize("count", [5, 20, 200])


@every_law
@every_size
def test_intervals_cover(law, count):
    settings, hits = settings_for(law), {}
    for drawn, samples in surveys(law, count):
        estimates = paired_estimates(samples, settings)._asdict()
        for name, (runs, low, high) in figures(law, drawn).items():
            means = runs.mean(axis=1)
            truths = np.clip(means - leads(means) + leads(true_means(law)[name]), low, high)
            for (chi, found), truth in zip(estimates[name].items(), truths, strict=True):
                if found.interval:
                    covers = found.interval[0] <= truth <= found.interval[1]
                    hits.setdefault((name, chi), []).append(covers)
    assert len(hits) >= len(EFFECTS) and min(map(len, hits.values())) > SURVEYS / 2
    assert min(map(np.mean, hits.values())) >= 0.9, {k: np.mean(v) for k, v in hits.items()}


@every_law
@every_size
def test_the_true_best_stays_plausible(law, count):
    settings = settings_for(law)
    # With all values nearly alike, any of them may rule out the best by chance.
    found = [measured_model(s, settings).plausible() for _, s in surveys(law, count, EFFECTS / 100)]
    assert np.mean([1 in plausible for plausible in found]) >= 0.93


@every_law
def test_equal_values_are_called_flat_and_different_ones_are_not(law):
    settings = settings_for(law)
    for effects, share in ((0 * EFFECTS, 0.99), (EFFECTS, 0)):
        flat = [measured_model(s, settings).is_flat for _, s in surveys(law, 60, effects)]
        assert np.mean(flat) == pytest.approx(share, abs=0.025)


def check_that_differences_show(model_of, estimates):
    settings = settings_for(offsets)
    all_samples = [samples for _, samples in surveys(offsets, 20)]
    assert (
        np.mean([5 not in model_of(samples, settings).plausible() for samples in all_samples]) > 0.9
    )
    widths = [np.ptp(estimates(samples, settings).fitness[1].interval) for samples in all_samples]
    assert np.median(widths) < 3


def test_a_poor_value_is_ruled_out_although_instances_differ_far_more():
    check_that_differences_show(measured_model, paired_estimates)


@pytest.mark.parametrize(
    ("model_of", "estimates"),
    [
        (lambda samples, settings: Measured(samples, settings.cutoff), paired_estimates),
        (measured_model, estimates_of),
    ],
)
def test_that_fails_if_the_pairing_is_dropped(model_of, estimates):
    with pytest.raises(AssertionError):
        check_that_differences_show(model_of, estimates)
