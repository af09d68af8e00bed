"""Importing logs, and tuning on them."""

import subprocess
import sys

import numpy as np

from benchmarks.measure import Row, command, side_by_side, timed
from tests.support.commands import PROGRAM
from tests.support.terminal import Terminal
from tuitune import Settings, run_sweep

_PANDAS = """import sys, time, pandas
began = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - began)"""


def write_log(path, runs, points):
    """Of 30 values. The smaller ones fall faster at first, and stall sooner."""
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("popsize,run,evaluations,error\n")
        for value in range(4, 64, 2):
            for run in range(runs):
                times = rng.integers(1, 40, points).cumsum()
                times -= times[0] - 1
                falls = rng.exponential(60 / value / points, points) * (1 + rng.random())
                errors = 100 * np.exp(-falls.cumsum()) + 40 / value * rng.lognormal(0, 0.5)
                rows = zip(times.tolist(), errors.tolist(), strict=True)
                file.writelines(f"{value},{run},{time},{error:.6g}\n" for time, error in rows)
    return path


def imported(log, *flags):
    command("import", log, "--dir", home := log.with_suffix(""), *flags)
    return next(home.glob("*.db"))


def _first_frame(*flags):
    with Terminal(PROGRAM, "new", *flags) as terminal:
        terminal.expect("LIVE 0 of 0")
        terminal.send(" ")
        terminal.expect("LIVE 1 of 1")


def rows(folder):
    shapes = {"tiny": (2, 2), "million": (100, 334), "ten": (1000, 334)}
    tiny, million, ten = (write_log(folder / f"{k}.csv", *shape) for k, shape in shapes.items())

    def importing(log):
        took, memory = command("import", log, "--dir", folder / "scratch")
        next((folder / "scratch").glob("*.db")).unlink()
        peaks[log] = max(memory, peaks.get(log, 0))
        return took

    peaks = {}
    start, one, many, pandas = side_by_side(
        *(lambda log=log: importing(log) for log in (tiny, million, ten)),
        lambda: float(subprocess.check_output([sys.executable, "-c", _PANDAS, million])),
    )
    work = "`import` of a million rows, against pandas reading them; start-up aside"
    yield Row(work, (one - start) / pandas, "×", 4, detail=f"{one:.2f} s in all")
    yield Row("Memory of that import", peaks[million], " MB", 250)
    work = "`import` of ten million rows, against one; start-up aside"
    yield Row(work, (many - start) / (one - start), "×", 12, detail=f"{many:.1f} s")

    survey, there = imported(million), ("--dir", folder / "sessions")
    own, built_in = timed(
        lambda: _first_frame("--survey", survey, *there), lambda: _first_frame(*there)
    )
    yield Row("First comparison on that survey, less a built-in one", own - built_in, " s", 1)
    cell = Settings(survey=survey, runs=10, seed=1)
    (took,) = timed(lambda: run_sweep([cell], repeats=50, jobs=1, directory=there[1]).close())
    # Proposals off the grid make no runs, and are rare on 30 values.
    yield Row("A run drawn from it, in a sweep", took * (1e6 / (50 * 100 * 20)), " µs", 50)
