"""Logs SciPy's differential evolution on Ackley's function, for the example that ships here.

`python scripts/log_differential_evolution.py FILE.csv` needs SciPy, which tuitune does not.
"""

import csv
import sys
from contextlib import suppress

import numpy as np
from scipy.optimize import differential_evolution

DIMENSIONS, EVALUATIONS, RUNS = 8, 4000, 24
POPULATIONS = (5, 8, 12, 18, 28, 44, 70, 110)
BOUND = 32.768


class SpentError(Exception):
    pass


def ackley(x):
    bowl = 20 * np.exp(-0.2 * np.sqrt(np.mean(x * x)))
    return 20 + np.e - bowl - np.exp(np.mean(np.cos(2 * np.pi * x)))


def improvements(population, run):
    """The evaluations so far and the error, whenever that has fallen in its first three digits."""
    rng, rows, count = np.random.default_rng([population, run]), [], 0

    def logged(x):
        nonlocal count
        if (count := count + 1) > EVALUATIONS:
            raise SpentError
        error = ackley(x)
        shown = float(f"{error:.3g}")
        if not rows or shown < rows[-1][1]:
            rows.append((count, shown))
        return error

    start, box = rng.uniform(-BOUND, BOUND, (population, DIMENSIONS)), [(-BOUND, BOUND)]
    with suppress(SpentError):
        differential_evolution(logged, box * DIMENSIONS, init=start, rng=rng, tol=0, polish=False)
    return [*rows, (EVALUATIONS, rows[-1][1])]


def main(path):
    with open(path, "w", newline="") as file:  # noqa: PTH123
        table = csv.writer(file)
        table.writerow(["population", "run", "evaluations", "error"])
        for population in POPULATIONS:
            for run in range(RUNS):
                table.writerows((population, run, *row) for row in improvements(population, run))


if __name__ == "__main__":
    main(sys.argv[1])
