"""Independent figures, and the statistics that compare samples with them."""

import json
import math
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from tuitune import TuituneError
from tuitune.tuning.tuners import TUNERS

ROOT = Path(__file__).parent.parent.parent
DATA = ROOT / "tests" / "data"
# From the exact Markov chain over fitness levels.
EXACT = json.loads((DATA / "exact.json").read_text())
ONES = json.loads((DATA / "ones.json").read_text())
# What grid search gains, from a simulation that shares no code with tuitune.
ADVICE = json.loads((DATA / "advice.json").read_text())
# Tables 1 and 2 of Hall, Oliveto and Sudholt, GECCO 2020.
TABLES = json.loads((DATA / "tables.json").read_text())

SIGMAS = 4


def case_id(case):
    return "-".join(str(v) for k, v in case.items() if not k.startswith(("p_", "fitness", "last")))


def assert_share(hits, trials, chance):
    error = SIGMAS * math.sqrt(chance * (1 - chance) / trials) + 0.5 / trials
    assert abs(hits / trials - chance) <= error, f"{hits / trials} is not {chance} ± {error}"


def assert_moments(sample, mean, sd):
    sample = np.asarray(sample, dtype=float)
    assert abs(sample.mean() - mean) <= SIGMAS * sd / math.sqrt(len(sample)), "the mean is off"
    squares = (sample - mean) ** 2
    error = SIGMAS * squares.std() / math.sqrt(len(sample))
    assert abs(squares.mean() - sd**2) <= error, "the spread is off"


def assert_same_law(first, second):
    """Kolmogorov-Smirnov at the 0.1% level."""
    first, second = np.sort(first), np.sort(second)
    both = np.concatenate((first, second))
    gap = np.abs(
        np.searchsorted(first, both, side="right") / len(first)
        - np.searchsorted(second, both, side="right") / len(second)
    ).max()
    assert gap <= 1.95 * math.sqrt(1 / len(first) + 1 / len(second)), f"the laws differ by {gap}"


@cache
def version_of(tuner):
    return TUNERS[tuner].version()


@cache
def _missing(tuner):
    try:
        version_of(tuner)
    except TuituneError as error:
        return str(error)
    return None


def leave_out_smac(monkeypatch):
    """From the preset that compares tuners, since it is slow. The others keep their order."""
    others = {name: tuner for name, tuner in TUNERS.items() if name != "smac"}
    monkeypatch.setattr("tuitune.experiments.sweeps.ranking.TUNERS", others)


def need(tuner):
    """Skip the test, with the reason, where this tuner is not installed."""
    if tuner in ("optuna", "irace") and _missing(tuner):
        pytest.skip(_missing(tuner))
    # It is slow to import, and has a version only in a process with a fixed hash seed.
    if tuner == "smac" and not find_spec("smac"):
        pytest.skip('SMAC is not installed; pip install ".[smac]" adds it')
