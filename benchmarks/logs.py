"""Importing logs, and tuning on them."""

import shutil
import subprocess
import sys
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measure import Row, command, seconds, side_by_side, timed
from tests.support.commands import PROGRAM
from tests.support.terminal import Terminal
from tuitune import Settings, run_sweep

_RUNNING_BEST = """import sys, pandas
table = pandas.read_csv(sys.argv[1]).sort_values(["popsize", "run", "evaluations"])
assert len(table.groupby(["popsize", "run"]).error.cummin()) > 1_000_000"""
_JOINING = """import pathlib, sys, pandas
parts = [
    pandas.read_csv(path).assign(algorithm=path.parts[-3], task=path.parts[-2], seed=path.stem)
    for path in pathlib.Path(sys.argv[1]).glob("*/*/*.csv")
]
assert len(pandas.concat(parts)) == 80_000"""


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


def write_tasks(folder):
    """A file of 100 noisy epochs for each of 4 algorithms, 25 tasks and 8 seeds."""
    rng, epochs = np.random.default_rng(1), np.arange(1, 101)
    for task, algorithm, seed in product(range(25), range(4), range(8)):
        level = 100 * (1 + (task + algorithm) % 4) * rng.lognormal(0, 0.2)
        rewards = level * epochs / (epochs + level / 10) + rng.normal(0, 5, 100)
        rows = "".join(f"{epoch},{reward:.6g}\n" for epoch, reward in enumerate(rewards, 1))
        (path := folder / f"A{algorithm}/task{task}/{seed}.csv").parent.mkdir(
            parents=True, exist_ok=True
        )
        path.write_text("epoch,reward\n" + rows)
    return f"{folder}/{{algorithm}}/{{task}}/{{seed}}.csv"


def imported(log, *flags):
    command("import", log, "--dir", home := log.with_suffix(""), *flags)
    return next(home.glob("*.db"))


def _pandas(script, path):
    return seconds(lambda: subprocess.check_call([sys.executable, "-c", script, path]))


def _asking(log):
    def ask():
        result = subprocess.run([PROGRAM, "import", log], capture_output=True, check=False)
        assert b"Say what the columns are for" in result.stderr

    return seconds(ask)


def _first_frame(*flags):
    with Terminal(PROGRAM, "new", *flags) as terminal:
        terminal.expect("LIVE 0 of 0")
        terminal.send(" ")
        terminal.expect("LIVE 1 of 1")


def rows(folder):
    million = write_log(folder / "million.csv", 100, 334)
    ten = write_log(folder / "ten.csv", 1000, 334)
    peaks = {}

    def importing(log, *flags):
        took, memory = command("import", log, *flags, "--dir", folder / "scratch")
        shutil.rmtree(folder / "scratch")
        peaks[log] = max(memory, peaks.get(log, 0))
        return took

    one, many, pandas = side_by_side(
        lambda: importing(million), lambda: importing(ten), lambda: _pandas(_RUNNING_BEST, million)
    )
    work = "`import` of a million rows, against pandas reading, sorting and taking the best so far"
    yield Row(work, one / pandas, "×", 4, detail=f"{one:.2f} s")
    yield Row("Memory of that import", peaks[million], " MB", 300)
    yield Row(
        "`import` of ten million rows, against one", many / one, "×", 12, detail=f"{many:.1f} s"
    )

    # One question comes before the rows are put into runs, and the other after all checks.
    body = million.read_text().partition("\n")[2] + "4,0,2,999\n"
    for about, header in (("columns", "a,b,c,d"), ("direction", "a,run,time,score")):
        (log := folder / f"{about}.csv").write_text(f"{header}\n{body}")
        _, run, time, objective = header.split(",")
        flags = "--parameter", "a", "--run", run, "--time", time, "--fitness", objective
        asked, answered = side_by_side(
            partial(_asking, log), partial(importing, log, *flags, "--minimise")
        )
        work = f"The question about their {about}, against importing them"
        yield Row(work, asked / answered, "×", 1, detail=f"{asked:.2f} s")

    pattern = write_tasks(folder / "tasks")
    ours, pandas = side_by_side(
        lambda: importing(pattern, "--each", "task"),
        lambda: _pandas(_JOINING, folder / "tasks"),
    )
    work = "`import` of 800 files into 25 surveys, against pandas joining them"
    yield Row(work, ours / pandas, "×", 3, detail=f"{ours:.2f} s")

    survey, there = imported(million), ("--dir", folder / "sessions")
    own, built_in = timed(
        lambda: _first_frame("--survey", survey, *there), lambda: _first_frame(*there)
    )
    yield Row("First comparison on that survey, less a built-in one", own - built_in, " s", 1)
    cell = Settings(survey=survey, runs=10, seed=1)
    (took,) = timed(lambda: run_sweep([cell], repeats=50, jobs=1, directory=there[1]).close())
    # Proposals off the grid make no runs, and are rare on 30 values.
    yield Row("A run drawn from it, in a sweep", took * (1e6 / (50 * 100 * 20)), " µs", 50)


def write_runtimes(path, instances):
    """Of 30 solvers. The later ones start slowly, and have shorter tails."""
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("solver,instance,seconds,status\n")
        for instance in range(instances):
            logs = rng.normal(3, 2) + rng.normal(np.linspace(0, 1.5, 30), np.linspace(3, 0.5, 30))
            for solver, time in enumerate(np.exp(logs).clip(0.01, 1800).tolist()):
                status = "ok" if time < 1800 else "timeout"
                file.write(f"s{solver},family/problem-{instance}.cnf,{time:.2f},{status}\n")
    return path


def instances(folder):
    flags = "--solved", "status=ok", "--instance", "instance"
    logs = [write_runtimes(folder / f"times{count}.csv", count) for count in (1000, 10_000)]
    surveys = [imported(log, *flags) for log in logs]
    commands = {
        "import": ([("import", log, *flags, "--dir", folder / "scratch") for log in logs], 3),
        "advise": ([("advise", survey) for survey in surveys], 5),
    }
    for name, ((small, large), target) in commands.items():
        few, many = side_by_side(
            lambda words=small: command(*words)[0], lambda words=large: command(*words)[0], rounds=3
        )
        yield Row(f"`{name}` on 30 values and 1,000 instances", few, " s", target)
        yield Row(
            "Ten times the instances, against that", many / few, "×", 12, detail=f"{many:.1f} s"
        )
        yield Row("Memory of that", command(*large)[1], " MB", 300)
