"""Generators of errors over time with a known truth, against which advice is held.

Each returns an array with the axes value, run and step. The truth comes from fresh runs, by plain
NumPy; nothing of tuitune's has a part in it.
"""

from functools import cache

import numpy as np

from tuitune import Settings
from tuitune.experiments.advice.sources import Logged
from tuitune.imported.description import Imported
from tuitune.imported.runs import Improvements, Instances, Runtimes

STEPS = np.arange(10, 1001, 10)
FRESH_RUNS = 3000


def _falling(rng, runs, floors, speeds, noise):
    """Errors fall from 10 above a floor. The noise is of each run's floor and speed."""
    shape = len(floors), runs, 1
    floor = floors[:, None, None] * rng.lognormal(0, noise, shape)
    speed = speeds[:, None, None] * rng.lognormal(0, noise, shape)
    return floor + 10 * np.exp(-speed * STEPS)


def ordinary(rng, runs):
    """The quick starters end worst."""
    floors = np.array([3.0, 2.4, 1.9, 1.5, 1.2, 1.05, 1.0, 1.1, 1.4])
    return _falling(rng, runs, floors, np.geomspace(0.08, 0.008, 9), noise=0.15)


def diverged(rng, runs):
    return np.concatenate([ordinary(rng, runs), np.full((1, runs, len(STEPS)), 1e9)])


def decades(rng, runs):
    """The errors end between 10^-12 and 10^2."""
    ends = np.array([2, 0, -1, -3, -5, -8, -12, -10, -6.0])[:, None, None]
    ends = ends + rng.normal(0, 0.4, (9, runs, 1))
    speeds = np.geomspace(0.05, 0.002, 9)[:, None, None] * rng.lognormal(0, 0.15, (9, runs, 1))
    return 10 ** (2.5 + (ends - 2.5) * -np.expm1(-speeds * STEPS) / -np.expm1(-speeds * 1000))


def stopping(rng, runs):
    """A run stops once it hardly improves, which NaN stands for."""
    errors = _falling(rng, runs, np.linspace(3, 1, 8), np.geomspace(0.1, 0.02, 8), noise=0.15)
    goes_on = np.diff(errors, prepend=np.inf) < -0.002
    return np.where(goes_on, errors, np.nan)


def fifty(rng, runs):
    places = np.linspace(-1.4, 0.8, 50)
    return _falling(rng, runs, 1 + places**2, np.geomspace(0.08, 0.008, 50), noise=0.15)


def noisy(rng, runs):
    """The values lie a fraction of their deviation apart."""
    floors = np.array([4.0, 2.2, 1.5, 1.1, 1.0, 1.3])
    return _falling(rng, runs, floors, np.geomspace(0.06, 0.01, 6), noise=0.4)


def instances(rng, runs):
    """Each value's k-th run is on the k-th instance. They differ in offset and in scale."""
    return rng.uniform(0, 1000, (runs, 1)) + rng.lognormal(0, 0.5, (runs, 1)) * ordinary(rng, runs)


def runtimes(rng, runs):
    """Times to a solution, on instances. Quick starts have long tails."""
    means, spreads = np.array([[2.0, 2.6, 3.2, 3.8, 5.0, 6.0], [4.0, 3.0, 1.8, 0.8, 1.0, 1.5]])
    logs = rng.normal(0, 1.5, runs) + means[:, None] + spreads[:, None] * rng.normal(size=(6, runs))
    return np.ceil(np.exp(logs))


GENERATORS = (ordinary, diverged, decades, stopping, fifty, noisy, instances, runtimes)
PAIRED = (instances, runtimes)


def costs_at(errors, cutoff):
    if errors.ndim == 2:
        return np.where(errors <= cutoff, errors, 10 * cutoff)
    return np.nanmin(errors[..., : np.searchsorted(STEPS, cutoff, side="right")], axis=2)


def _recorded(errors, paired):
    count, runs = errors.shape[:2]
    rates = np.repeat(np.arange(1.0, count + 1), runs)
    shared = Instances(tuple(map(str, range(runs))), np.tile(np.arange(runs), count))
    if errors.ndim == 2:
        times = errors.ravel()
        return Runtimes.of(
            rates=rates, times=times.clip(0, 1000), solved=times <= 1000, instances=shared
        )
    logged = ~np.isnan(errors)
    sizes = logged.sum(axis=2).ravel()
    return Improvements(
        rates=rates,
        offsets=np.append(0, sizes.cumsum()),
        times=np.broadcast_to(STEPS, errors.shape)[logged].astype(float),
        fitness=-errors[logged],
        instances=shared if paired else None,
        log_ends=STEPS[sizes - 1].astype(float),
    )


def source_of(errors, paired=False):
    """What advice would get from a survey of these runs, without a file."""
    count, runs = errors.shape[:2]
    log = Imported(
        survey_id="",
        digest="",
        title="made up",
        parameter="k",
        names=tuple(map(str, range(1, count + 1))),
        is_numeric=True,
        time="step",
        is_whole=True,
        shortest=10,
        length=1000,
        objective="error",
        minimise=errors.ndim == 3,
        optimum=None,
        instance_count=runs * paired,
        has_curves=errors.ndim == 3,
    )
    return Logged(Settings(survey=log), _recorded(errors, paired))


class Truth:
    def __init__(self, errors, paired=False, draws=100_000):
        self._errors, self._paired, self._draws = errors, paired, draws
        means = costs_at(errors, 1000).mean(axis=1)
        self.regrets = means - means.min()
        self.regret = cache(self._regret)

    def _regret(self, cutoff, runs):
        """The mean regret of grid search's winner."""
        sessions = min(40_000, self._draws // runs)
        costs, rng = costs_at(self._errors, cutoff), np.random.default_rng(0)
        picks = rng.integers(
            costs.shape[1], size=(1 if self._paired else len(costs), sessions, runs)
        )
        totals = costs[np.arange(len(costs))[:, None, None], picks].sum(axis=2)
        totals += rng.random(totals.shape) * (1e-6 if self._errors.ndim == 2 else 0)  # for ties
        return self.regrets[np.argmin(totals, axis=0)].mean()

    def gain(self, cutoff, runs):
        return 1 - self.regret(cutoff, runs) / self.regrets.mean()


@cache
def truth_of(generator):
    return Truth(generator(np.random.default_rng(0), FRESH_RUNS), generator in PAIRED)


def some_problem(seed, noise):
    """A generator of four values, whose order early on says something of their order at the end."""
    rng = np.random.default_rng(seed)
    floors = rng.lognormal(0, 0.5, 4)
    speeds = 0.02 * rng.lognormal(0, 0.6, 4)
    scale = 10.0 ** rng.integers(-3, 4)
    return lambda rng, runs: scale * _falling(rng, runs, floors, speeds, noise)
