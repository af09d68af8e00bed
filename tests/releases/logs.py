"""Logs in each layout that a release imported rightly. Their bytes are the same everywhere."""

import gzip
import json
from pathlib import Path
from random import Random


def curves(values, *, seed, runs=6, noise=0.0):
    """Yield a value, a run, a time and an error. Earlier values start faster and stall sooner."""
    random = Random(seed).random
    for rank, value in enumerate(values, 1):
        for run in range(runs):
            time, floor = 1 + int(3 * random()), (8 + 4 * random()) / rank
            while time <= 200:
                error = floor + 100 / (1 + time * time / (8 * rank * rank)) + noise * random()
                yield value, run, time, round(error, 4)
                time += 1 + int(time * random())


def table(path, header, rows, separator=","):
    text = "".join(separator.join(map(str, row)) + "\n" for row in [header.split(), *rows])
    Path(path).write_text(text.replace(".", ",") if separator == ";" else text)
    return path


def plain():
    rows = curves([4, 8, 16, 32], seed=1)
    return [table("plain.csv", "popsize run evaluations error", rows), "--optimum", "5"]


def names():
    rows = [(v, r, t / 8, -e) for v, r, t, e in curves(["sgd", "adam", "lion"], seed=2)]
    return [table("names.csv", "optimiser seed seconds reward", rows, ";"), "--optimum", "-6"]


def noisy():
    """Shuffled and packed, with gaps and a second clock."""
    rows = [
        (v, 2**63 + r, t, "nan" if t % 7 == 5 else e, 250 * t)
        for v, r, t, e in curves(["0.001", "1e-2", "0.10"], seed=3, noise=9)
    ]
    random = Random(3).random
    rows.sort(key=lambda _: random())
    text = Path(table("noisy.csv", "lr seed epoch val_loss frame", rows)).read_bytes()
    Path("noisy.csv.gz").write_bytes(gzip.compress(text))
    return ["noisy.csv.gz", "--cutoff", "150"]


def files():
    """A file for each seed, and no column for it."""
    rows = list(curves([1, 2, 3], seed=4, runs=11))
    return [
        table(f"seed-{run}.csv", "k step loss", [(v, t, e) for v, r, t, e in rows if r == run])
        for run in range(11)
    ]


def chosen():
    """Two problems, and headings that say nothing."""
    rows = [(p, *row) for p in (1, 2) for row in curves([3, 5, 7], seed=p)]
    flags = "--parameter a --run b --time c --fitness d --minimise --where map=2"
    return [table("chosen.tsv", "map a b c d", rows, "\t"), *flags.split()]


def ioh():
    rows = list(curves([10, 2, 5], seed=5, runs=11))
    for size in (10, 2, 5):
        runs = [[(t, e) for v, r, t, e in rows if (v, r) == (size, run)] for run in range(11)]
        entries = [
            {"instance": 1 + number % 2, "evals": 200, "best": {"evals": t, "y": y}}
            for number, (*_, (t, y)) in enumerate(runs)
        ]
        index = {
            "function_id": 1,
            "function_name": "Sphere",
            "maximization": False,
            "algorithm": {"name": "ES", "info": ""},
            "experiment_attributes": [{"size": str(size)}],
            "scenarios": [{"dimension": 2, "path": "f.dat", "runs": entries}],
        }
        (folder := Path("logger", str(size))).mkdir(parents=True, exist_ok=True)
        (folder / "IOHprofiler_f1.json").write_text(json.dumps(index))
        blocks = ("".join(f"{t} {y:.10f}\n" for t, y in [*run, (200, 99)]) for run in runs)
        (folder / "f.dat").write_text("".join(f"evaluations raw_y\n{block}" for block in blocks))
    return ["logger"]


def instances():
    """Curves on seven instances, with two runs on each."""
    rows = [
        (v, f"map-{i}", r, t, round(e + 50 * i, 4))
        for i in range(7)
        for v, r, t, e in curves([2, 4, 8], seed=10 + i, runs=2)
    ]
    log = table("instances.csv", "width map seed step cost", rows)
    return [log, "--instance", "map"]


def solver_runs():
    """Yield a solver, an instance, a time and a status. The time limit is 60."""
    random = Random(6).random
    for instance in range(15):
        hardness = 0.2 + 4 * random()
        for rank, solver in enumerate(("luby", "geometric", "none"), 1):
            time = round(hardness * (rank + 25 * random() * random()), 2)
            status = "timeout" if time > 60 else "crash" if random() < 0.05 else "ok"
            yield solver, f"p{instance}.cnf", min(time, 60), status


def runtimes():
    log = table("runtimes.csv", "restarts cnf seconds status", solver_runs())
    return [log, "--instance", "cnf", "--solved", "status=ok"]


def aslib():
    head = [
        "@RELATION ALGORITHM_RUNS",
        "@ATTRIBUTE instance_id STRING",
        "@ATTRIBUTE repetition NUMERIC",
        "@ATTRIBUTE algorithm STRING",
        "@ATTRIBUTE runtime NUMERIC",
        "@ATTRIBUTE runstatus {ok, timeout, memout, not_applicable, crash, other}",
        "@DATA",
    ]
    rows = [f"{cnf},1,{solver},{time},{status}" for solver, cnf, time, status in solver_runs()]
    Path("algorithm_runs.arff").write_text("\n".join([*head, *rows, ""]))
    return ["algorithm_runs.arff", "--cutoff", "60"]


def json_lines():
    keys = "batch", "seed", "epoch", "val_loss"
    rows = curves([16, 64, 256], seed=7, noise=5)
    lines = (json.dumps(dict(zip(keys, row, strict=True))) + "\n" for row in rows)
    Path("log.jsonl").write_text("".join(lines))
    return ["log.jsonl", "--smooth", "2"]


def _file_for_each_run(path, header, seed):
    rows = list(curves(["0.1", "0.01", "1e-3"], seed=seed, runs=4))
    for lr, run in dict.fromkeys(row[:2] for row in rows):
        file = Path(path.format(lr=lr, seed=run))
        file.parent.mkdir(parents=True, exist_ok=True)
        lines = [f"{t},{e}\n" for v, r, t, e in rows if (v, r) == (lr, run)]
        file.write_text(header + "".join(lines))


def folders():
    _file_for_each_run("keyed/lr={lr}/seed={seed}/progress.csv", "step,loss\n", seed=8)
    return ["keyed"]


def pattern():
    """Files without a header."""
    path = "bare/lr_{lr}/run{seed}.csv"
    _file_for_each_run(path, "", seed=9)
    return [path, "--columns", "step,loss"]


# Each writes its files, and returns the arguments of `import`.
_OF_RELEASE_3 = plain, names, noisy, files, chosen, ioh
_OF_RELEASE_4 = instances, runtimes, aslib, json_lines, folders, pattern
LOGS = {write.__name__: write for write in (*_OF_RELEASE_3, *_OF_RELEASE_4)}
