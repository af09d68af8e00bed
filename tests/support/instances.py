"""Made-up logs over instances, which differ far more than the values do."""

import csv
from pathlib import Path

import numpy as np

from tests.support.commands import cli_json

CUTOFF = 100
SOLVERS = {"quick": (0.0, 2.6), "steady": (1.2, 0.4), "slow": (2.6, 0.5)}  # of the log of a time


def written(name, header, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])
    return Path(name)


def curve_rows(instances=20, repeats=lambda instance: 1, seed=1):
    """The value 5 is the best at the end, and 1 after the first step."""
    rng = np.random.default_rng(seed)
    for instance in range(instances):
        offset = 1000 * rng.uniform(1, 9)
        for k in range(1, 9):
            for run in range(repeats(instance)):
                end = abs(k - 5) + rng.normal(0, 0.3)
                for step, excess in enumerate((20 + 3 * k, 12 + end, 6 + end, end), 1):
                    yield k, f"i{instance:02}", run, step, round(offset + excess, 3)


def on_curves(*flags, **shape):
    log = written("curves.csv", "k instance seed step cost", curve_rows(**shape))
    return cli_json("import", log, "--instance", "instance", *flags)


def runtime_rows(instances=60, seed=1):
    """`quick` solves most in a second, and `steady` the most in all. `slow` crashes at times."""
    rng = np.random.default_rng(seed)
    for instance in range(instances):
        hardness = rng.normal(1, 1)
        for solver, (mean, spread) in SOLVERS.items():
            time = round(float(np.exp(hardness + rng.normal(mean, spread))) + 0.01, 2)
            status = "ok" if time <= CUTOFF else "timeout"
            if solver == "slow" and instance % 5 == 0:
                time, status = 0.5, "crash"
            yield solver, f"p{instance:02}.cnf", min(time, CUTOFF), status


def on_runtimes(*flags, **shape):
    log = written("times.csv", "solver instance seconds status", runtime_rows(**shape))
    return cli_json("import", log, "--instance", "instance", "--solved", "status=ok", *flags)
