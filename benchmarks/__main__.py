"""Prints one Markdown table: `python -m benchmarks [GROUP ...]`."""

import os
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks import engine, hosting, logs, peers, pruning, screen, storage, sweeps, theory

GROUPS = {
    "peers": peers.rows,
    "engine": engine.rows,
    "hosting": hosting.rows,
    "storage": storage.rows,
    "library": storage.library,
    "logs": logs.rows,
    "instances": logs.instances,
    "screen": screen.rows,
    "theory": theory.rows,
    "advice": theory.advice,
    "pruning": pruning.rows,
    "sweeps": sweeps.rows,
    "presets": sweeps.presets,
}


def main(names):
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"unknown group {unknown.pop()}; use {', '.join(GROUPS)}")
    os.environ |= {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
    # An installed package has its bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "textual", "ioh", "deap", "optuna")
    )
    cores = len(os.sched_getaffinity(0))
    print(f"{cores} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}\n")
    print("| Work | Target | Measured | Met |\n|---|---|---|---|", flush=True)
    missed = 0
    for name in names or GROUPS:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["XDG_CACHE_HOME"] = f"{folder}/cache"
            for row in GROUPS[name](Path(folder)):
                missed += not row.met
                print(f"| {' | '.join(row.cells())} |", flush=True)
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
