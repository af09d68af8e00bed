"""What a release promises, seen through its commands alone.

To pin a release, run this file with that release installed: `python observe.py FOLDER`.
"""

import hashlib
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

from tuitune.cli.main import tuitune

OWN = Path(__file__).resolve().parent.parent / "data" / "release-1" / "own.py"
SESSIONS = {
    "leadingones-small": "-n 100 --runs 2",
    "leadingones-blocks": "-n 1e7 --start 1.5",
    "leadingones-steep": "-n 1e8 --cutoff 1e18 --max-chi 30 --start 29 --metric time",
    "leadingones-blind": "--preset lo-blind",
    "ridge-small": "--problem ridge -n 9 --cutoff 140 --metric time --penalty 2.5 -d 3",
    "ridge-large": "--preset ridge-fitness",
    "onemax": "--problem onemax",
    "onemax-steep": "--problem onemax -n 70 --max-chi 30 --start 25 --cutoff 300",
    "function": "--problem own.py:weighted -n 30 --cutoff 2000 --optimum 15 --metric time",
    "ioh": "--problem ioh:IsingRing -n 24",
}
SWEEPS = {
    "sweep": "-n 40 -n 1e5 --cutoff 0.2n^2..0.8n^2:2 --metric f --metric t --runs 1 --runs 2",
    "sweep-onemax": "--problem onemax -n 20",
    "sweep-function": "--problem own.py:weighted -n 12",
}
COMMANDS = [
    "run -n 50 --start 1 --comparisons 2",
    "resume last --comparisons 1",
    "run --from last --comparisons 1",
    "show last",
    "list",
    "verify last",
    "export last -o out.csv",
    "odds 1 2",
    "forecast -n 50",
    "bounds --at 0.5n^2",
    "sweep --preset paper-quick --repeats 1 --comparisons 1 --jobs 1",
    "resume last --jobs 1",
]


def printed(command, *more):
    result = CliRunner().invoke(tuitune, [*command.split(), *map(str, more)])
    assert result.exit_code == 0, result.output
    return result.stdout


def comparisons(session="last"):
    """The path, to read, and a digest of every run and trace."""
    steps = json.loads(printed("export --format json --traces -o -", session))["comparisons"]
    fields = "number", "incumbent", "challenger", "winner", "decided_by", "runs"
    whole = json.dumps([[step[key] for key in fields] for step in steps])
    return {
        "path": " ".join(str(round(step[step["winner"]], 3)) for step in steps),
        "digest": hashlib.sha256(whole.encode()).hexdigest(),
    }


def draws(name):
    shutil.copy(OWN, ".")
    if name in SWEEPS:
        effort = "--seed 11 --repeats 3 --comparisons 12 --jobs 1 --json"
        cells = json.loads(printed(f"sweep {SWEEPS[name]} {effort}"))["cells"]
        return [f"{cell['seeds']} {cell['final_chi']}" for cell in cells]
    printed(f"run {SESSIONS.get(name, '-n 1000')} --seed 11 --comparisons 15")
    if name == "fork":
        printed("run --from last --at 9 --runs 3 --seed 12 --comparisons 15")
    return comparisons()


def fields(value, prefix=""):
    """Every field of a JSON value, with its type."""
    if isinstance(value, dict):
        return {f for key, item in value.items() for f in fields(item, f"{prefix}.{key}")}
    if isinstance(value, list):
        return {f"{prefix}[]"} | {f for item in value for f in fields(item, f"{prefix}[]")}
    return {f"{prefix}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def interface():
    found = {}
    for command in COMMANDS:
        seeded = ["--seed", 1] if command.startswith("run") else []
        found[command] = sorted(fields(json.loads(printed(command, *seeded, "--json"))))
        if command.startswith("resume"):
            header = printed("export last --format csv -o -").splitlines()[0]
            found[f"CSV after {command}"] = [header]
    for name, command in tuitune.commands.items():
        found[f"flags of {name}"] = sorted(
            flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"
        )
    return found


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        pins = {"interface": interface()}
        pins["draws"] = {name: draws(name) for name in (*SESSIONS, "fork", *SWEEPS)}
    (target / "pins.json").write_text(json.dumps(pins, indent=1) + "\n")
