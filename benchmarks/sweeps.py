"""Sweeps, on two cores."""

import os
from importlib.util import find_spec
from unittest.mock import patch

from benchmarks.measure import Row, command, side_by_side, timed
from benchmarks.storage import bare
from tuitune import Settings, run_sweep


def rows(folder):
    sweep = "sweep", "--seed", 1, "--dir", folder
    one, two = side_by_side(
        *(lambda j=j: command(*sweep, "--repeats", 100, "--jobs", j)[0] for j in (1, 2)), rounds=3
    )
    yield Row(
        "Sweep with two workers, against one",
        one / two,
        "×",
        at_least=1.7,
        detail=f"{one:.1f} s; {two:.1f} s",
    )

    small = Settings(n=100, seed=1)
    sessions = [small.replace(seed=seed) for seed in range(200)]
    swept, alone = timed(
        lambda: run_sweep([small], repeats=200, jobs=1, directory=folder).close(),
        lambda: [bare(settings, 100, traced=False) for settings in sessions],
        rounds=15,
    )
    yield Row(
        "Sweep at n = 100 with one worker, against the bare comparisons", swept / alone, "×", 1.2
    )

    few, many = (
        command(*sweep, "-n", 10, "--comparisons", 1, "--repeats", r)[1]
        for r in (10**4, 11 * 10**4)
    )
    # A result is a seed, a value and a first hit in three lists: about 60 bytes.
    yield Row("Memory for each further session of a sweep", (many - few) * 10, " bytes", 150)


def presets(folder):
    def seconds(name):
        return command("sweep", "--preset", name, "--dir", folder)[0]

    yield Row("`sweep --preset paper`", seconds("paper"), " s", 300)
    (hiding := folder / "hiding").mkdir()
    (hiding / "smac.py").write_text("raise ImportError")
    with patch.dict(os.environ, PYTHONPATH=str(hiding)):
        without = seconds("tuners")
    yield Row("`sweep --preset tuners`", without, " s", 300)
    if find_spec("smac"):
        yield Row("`sweep --preset tuners`, with SMAC", seconds("tuners"), " s", 600)
