"""A made-up log: a small population falls fast and stalls, and a large one is slow."""

import csv
from pathlib import Path

import numpy as np

from tests.support.commands import cli_json

POPULATIONS = [5, 10, 20, 40, 80]


def made_up(count=24, seed=1):
    """For each value, its runs as pairs of a time and an error. Each is an improvement."""
    rng = np.random.default_rng(seed)

    def run(size):
        times = np.unique(
            np.append([1, 1000], np.geomspace(2, 990, 14) * rng.uniform(0.8, 1, 14)).round()
        )
        rate, floor = (
            0.5 / size * rng.uniform(0.8, 1.2),
            20 * np.exp(-size / 4.5) * rng.lognormal(0, 0.5),
        )
        errors = floor * (1 + 1 / times) + 100 * np.exp(-rate * times)
        return list(zip(times.astype(int).tolist(), errors.tolist(), strict=True))

    return {size: [run(size) for _ in range(count)] for size in POPULATIONS}


RUNS = made_up()


def best_by(value, cutoff, runs=RUNS):
    return [min(error for time, error in run if time <= cutoff) for run in runs[value]]


def log_of(runs, parameter="popsize", time="evaluations", objective="error"):
    with Path("log.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow([parameter, "run", time, objective])
        for value, each in runs.items():
            table.writerows([value, k, *point] for k, run in enumerate(each) for point in run)
    return Path("log.csv")


def imported(*flags, runs=RUNS, **headings):
    named = ("--fitness", headings["objective"]) if "objective" in headings else ()
    return cli_json("import", log_of(runs, **headings), *named, *flags)
