"""The R package irace, on the position of χ in the grid."""

import os
import re
import shutil
import subprocess
import tempfile
from collections import deque
from collections.abc import Callable
from functools import cache
from pathlib import Path

from tuitune.errors import SettingsError, TuituneError, TunerError
from tuitune.text import clean, shorten

_ASKS = "tuitune asks"
_ANSWER = "# Best configurations as commandlines"
# The target runner is an R function that asks on stdout and reads the cost from stdin.
_SCENARIO = """
parameterFile = "parameters.txt"
trainInstancesDir = ""
trainInstancesFile = "instances.txt"
logFile = ""
maxExperiments = {budget}
seed = {seed}
.costs = file("stdin", open = "r")
targetRunner = function(experiment, scenario) {{
    cat("\\n{asks}", experiment$configuration[["z"]], "\\n")
    flush(stdout())
    list(cost = as.numeric(readLines(.costs, n = 1)))
}}
"""
# Version 4 renamed the function.
_MAIN = """
name <- intersect(c("irace_cmdline", "irace.cmdline"), getNamespaceExports("irace"))[1]
invisible(getExportedValue("irace", name)(c("--scenario", "scenario.txt")))
"""


@cache
def version() -> str:
    if rscript := shutil.which("Rscript"):
        command = [rscript, "-e", 'cat("", format(packageVersion("irace")))']
        found = subprocess.run(command, capture_output=True, text=True, check=False)
        if found.returncode == 0 and found.stdout.split():
            return found.stdout.split()[-1]
    raise TuituneError(
        "--tuner irace needs R and its package irace. Install them with: apt install r-cran-irace "
        '(or, in R: install.packages("irace"))'
    )


def tune(
    cost: Callable[[float], float], values: list[float], budget: int, seed: int, start: float | None
) -> float:
    if len(values) < 2:
        raise SettingsError("irace needs a grid of at least two values", "tuner")
    files = {
        "main.R": _MAIN,
        "scenario.txt": _SCENARIO.format(budget=budget, seed=seed, asks=_ASKS),
        "parameters.txt": f'z "" i (1, {len(values)})\n',
        "instances.txt": "only\n",
    }
    if start is not None:
        files["scenario.txt"] += 'configurationsFile = "start.txt"\n'
        files["start.txt"] = f"z\n{values.index(start) + 1}\n"
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        with subprocess.Popen(
            ["Rscript", "main.R"],
            cwd=folder,
            env=os.environ | {"TMPDIR": folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as r:
            try:
                return values[_converse(r, lambda z: cost(values[z - 1]), budget) - 1]
            finally:
                r.kill()


def _converse(r: "subprocess.Popen[str]", cost: Callable[[int], float], budget: int) -> int:
    assert r.stdin and r.stdout
    said: deque[str] = deque(maxlen=60)
    for line in r.stdout:
        if line.startswith(_ASKS):
            os.write(r.stdin.fileno(), f"{cost(int(float(line.split()[-1])))!r}\n".encode())
        elif said and said[-1].startswith(_ANSWER):
            return int(float(line.split()[-1]))
        else:
            said.append(line)
    text = " ".join("".join(said).split())
    if "Insufficient budget" in text:
        least = re.search(r"at least '?(\d+)", text)
        advice = f"at least {least[1]}" if least else "more"
        raise SettingsError(f"irace cannot race with {budget:,} runs; give it {advice}", "budget")
    cause = text.rpartition("Error")[2] or f"exit code {r.wait()}"
    error = TunerError(f"irace stopped without an answer: {shorten(clean(cause.strip(': ')), 200)}")
    error.trace = "".join(said)
    raise error
