"""What a release promises, seen through its commands alone.

To pin a release, run `python -m tests.releases.observe FOLDER` with that release installed. It pins
every case below, so add the release's new ones first. Releases 1 and 2 are pinned without AVX-512:
set NPY_DISABLE_CPU_FEATURES to run them so.
"""

import csv
import hashlib
import json
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from click.testing import CliRunner

from tests.releases.logs import LOGS, curves, table
from tuitune.cli.main import tuitune

DATA = Path(__file__).resolve().parent.parent / "data"
OWN_CODE = DATA / "release-1" / "own.py", DATA / "release-2" / "tuner.py"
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
    "leadingones-largest": "-n 1e8 --start 1.6",
    "jump": "--preset jump-misled",
    "jump-large": "--problem jump:2 -n 1e4 --cutoff 1e9 --metric time",
    "jump-in-the-gap": "--problem jump:8 -n 16 --cutoff 1e6 --max-chi 7 -d 2",
    "budget": "-n 1e6 --runs 2 --budget 40",
    "grid": "--tuner grid -d 3 --budget 18 --start 2",
    "grid-ridge": "--tuner grid --problem ridge -n 1e6 --cutoff 3n^2 --metric time -d 2",
    "grid-function": "--tuner grid --problem own.py:weighted -n 30 -d 2 --budget 12",
    "tuner": "--tuner tuner.py:halving --problem jump:2 -d 4",
    "optuna": "--tuner optuna --budget 15",
    "irace": "--tuner irace --budget 60",
    "paramils": "--tuner paramils --budget 40",
    "paramils-blind": "--tuner paramils --budget 40 --metric time --start 2",
    "plain": "--survey last --cutoff 9 --runs 3",
    "plain-time": "--survey last --metric time --start 8",
    "plain-paramils": "--survey last --tuner paramils --budget 30 --cutoff 40",
    "names": "--survey last --cutoff 2.5 --budget 60 --runs 2",
    "names-grid": "--survey last --tuner grid --budget 15 --metric PAR2",
    "noisy": "--survey last --cutoff 3",
    "ioh-grid": "--survey last --tuner grid --budget 15",
    "instances": "--survey last --cutoff 30 --runs 3",
    "instances-early": "--survey last --cutoff 1",
    "instances-grid": "--survey last --tuner grid --budget 15",
    "instances-tuner": "--survey last --tuner tuner.py:halving",
    "runtimes": "--survey last --cutoff 12.5 --runs 2",
    "runtimes-paramils": "--survey last --tuner paramils --budget 30 --metric PAR2",
    "smoothed": "--survey last --cutoff 50",
}
SWEEPS = {
    "sweep": "-n 40 -n 1e5 --cutoff 0.2n^2..0.8n^2:2 --metric f --metric t --runs 1 --runs 2",
    "sweep-onemax": "--problem onemax -n 20",
    "sweep-function": "--problem own.py:weighted -n 12",
    "sweep-large": "-n 1e7 -d 1000 --start 1.6 --runs 3",
    "sweep-jump": "--problem jump:3 --cutoff 3000 --budget 24",
    "sweep-tuners": "--tuner paramrls --tuner grid --tuner tuner.py:halving -d 4 --budget 12",
    "preset-tuners": "--preset tuners --budget 44",
    "sweep-plain": "--survey last --cutoff 5..190:2 --metric f --metric t",
    "sweep-names": "--survey last --tuner grid --tuner paramils --budget 12",
    "sweep-instances": "--survey last --tuner paramrls --tuner grid --budget 12",
    "sweep-runtimes": "--survey last --cutoff 5..60:2",
}
SURVEYS = {
    "survey": "-d 4",
    "survey-largest": "-n 1e8 -d 2",
    "survey-jump": "--preset jump-misled",
    "survey-function": "--problem own.py:weighted -n 12 -d 2 --optimum 6",
}
# The log that each of these is tuned on.
ON_A_LOG = {
    **dict.fromkeys(("plain", "plain-time", "plain-paramils", "sweep-plain"), "plain"),
    **dict.fromkeys(("names", "names-grid", "sweep-names"), "names"),
    "noisy": "noisy",
    "ioh-grid": "ioh",
    **dict.fromkeys(("instances", "instances-early", "instances-grid"), "instances"),
    **dict.fromkeys(("instances-tuner", "sweep-instances"), "instances"),
    **dict.fromkeys(("runtimes", "runtimes-paramils", "sweep-runtimes"), "runtimes"),
    "smoothed": "json_lines",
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
    "run -n 50 --tuner grid -d 1 --budget 6 --comparisons 2",
    "resume last --comparisons 4",
    "show last --ascii",
    "verify last --traceback",
    "survey -n 20 --cutoff 4000 --repeats 30 -d 1 --seed 1 --jobs 1",
    "resume last --jobs 2",
    "verify last --ascii",
    "forecast --survey last",
    "odds 1 2 --survey last",
    "sweep --survey last --tuner grid --budget 6 --repeats 30 --seed 1 --jobs 1",
    "resume last --jobs 3",
    "verify last --unicode",
    "list --ascii",
    "advise -n 30 -d 2",
    "import plain.csv --optimum 5",
    "resume last --jobs 4",
    "verify last --ascii --traceback",
    "advise --survey last",
    "odds 4 8 --survey last",
    "forecast --survey last --cutoff 9",
    "run --survey last --comparisons 2",
    "resume last --comparisons 2",
    "run --survey last --tuner paramils --budget 6 --comparisons 2",
    "resume last --comparisons 5",
    "sweep --survey last --repeats 30 --comparisons 3 --seed 1 --jobs 1",
    "resume last --jobs 5",
    "list --unicode",
    "import instances.csv --instance map",
    "resume last --jobs 6",
    "advise last",
    "run --survey last --tuner grid --budget 6 --comparisons 2",
    "resume last --comparisons 6",
    "show last --unicode",
    "import runtimes.csv --instance cnf --solved status=ok",
    "resume last --jobs 7",
    "advise last --ascii",
    "run --survey last --comparisons 3",
    "resume last --comparisons 3",
    "export last -o runtimes-out.csv",
    "import problems.csv --each task",
    "advise 1.db 2.db",
]


def printed(command, *more):
    result = CliRunner().invoke(tuitune, [*command.split(), *map(str, more)])
    assert result.exit_code == 0, result.output
    return result.stdout


def digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def _instance_field(rows):
    return ("instance",) if "instance" in rows[0] else ()


def steps(session="last"):
    """The path, to read, and a digest of every run and trace."""
    shown = json.loads(printed("show --json", session))
    has_curves = '"fitness": null' not in json.dumps(shown)
    if has_curves:
        shown = json.loads(printed("export --format json --traces -o -", session))
    if "trials" in shown:
        path = [trial["chi"] for trial in shown["trials"]]
        fields = "number", "chi", "cost", "fitness", "last_improvement", "solved"
        fields += ("trace",) if has_curves else ("iterations",)
        fields += _instance_field(shown["trials"])
        whole = [shown["final_chi"], *([trial[key] for key in fields] for trial in shown["trials"])]
    else:
        path = [step[step["winner"]] for step in shown["comparisons"]]
        fields = "number", "incumbent", "challenger", "winner", "decided_by", "runs"
        whole = [[step[key] for key in fields] for step in shown["comparisons"]]
    return {"path": " ".join(str(round(chi, 3)) for chi in path), "digest": digest(whole)}


def outcomes(sweep="last"):
    cells = json.loads(printed("show --json", sweep))["cells"]
    return [f"{cell['seeds']} {cell['final_chi']}" for cell in cells]


def runs(survey="last"):
    rows = list(csv.DictReader(printed("export --format csv -o -", survey).splitlines()))
    fields = "chi", "repeat", "fitness", "last_improvement", "solved", "iterations"
    fields += _instance_field(rows)
    return digest([[row[key] for key in fields] for row in rows])


def copy_own_code():
    for path in OWN_CODE:
        shutil.copy(path, ".")


def survey_of(log):
    """What the imported survey says of the log, and a digest of each run with its label."""
    path = json.loads(printed("import --json", *LOGS[log]()))["path"]
    said = "digest, title, parameter, names, time, is_whole, length, objective, minimise, optimum"
    with closing(sqlite3.connect(path)) as file:
        (head,) = file.execute(f"SELECT {said} FROM imported")
        labels = None  # a table of runtimes has none
        if file.execute("SELECT 1 FROM sqlite_master WHERE name = 'improvements'").fetchall():
            labels = file.execute("SELECT chi, repeat, label FROM improvements").fetchall()
    return {"imported": list(head), "labels": digest(labels), "runs": runs()}


def draws(name):
    copy_own_code()
    if name in ON_A_LOG:
        survey_of(ON_A_LOG[name])
    if name in SURVEYS:
        printed(f"survey {SURVEYS[name]} --seed 11 --repeats 5 --jobs 1")
        return runs()
    if name in SWEEPS:
        effort = "--repeats 1" if "preset" in name else "--repeats 3 --comparisons 12"
        printed(f"sweep {SWEEPS[name]} --seed 11 {effort} --jobs 1")
        return outcomes()
    count = 60 if name == "irace" else 15
    printed(f"run {SESSIONS.get(name, '-n 1000')} --seed 11 --comparisons {count}")
    if name == "fork":
        printed("run --from last --at 9 --runs 3 --seed 12 --comparisons 15")
    return steps()


def versions():
    """Of the tuners that are other people's. Their choices are pinned for these alone."""
    found = {}
    for tuner in ("optuna", "irace"):
        run = json.loads(printed(f"run --tuner {tuner} --comparisons 0 --json"))
        with closing(sqlite3.connect(run["path"])) as file:
            (found[tuner],) = file.execute("SELECT tuner_version FROM session").fetchone()
    return found


def fields(value, prefix=""):
    """Every field of a JSON value, with its type."""
    if isinstance(value, dict):
        return {f for key, item in value.items() for f in fields(item, f"{prefix}.{key}")}
    if isinstance(value, list):
        return {f"{prefix}[]"} | {f for item in value for f in fields(item, f"{prefix}[]")}
    return {f"{prefix}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def interface():
    found = {}
    # With fewer than ten runs of each value, advice has no intervals.
    table("plain.csv", "popsize run evaluations error", curves([4, 8, 16, 32], seed=1, runs=12))
    LOGS["instances"]()
    LOGS["runtimes"]()
    rows = [(task, *row) for task in (1, 2) for row in curves([4, 8, 16], seed=task, runs=12)]
    table("problems.csv", "task popsize run evaluations error", rows)
    for command in COMMANDS:
        seeded = ["--seed", 1] if command.startswith("run") else []
        result = json.loads(printed(command, *seeded, "--json"))
        found[command] = sorted(fields(result))
        if "--each" in command:
            for number, survey in enumerate(result, 1):
                shutil.copy(survey["path"], f"{number}.db")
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
        pins["draws"] = {name: draws(name) for name in (*SESSIONS, "fork", *SWEEPS, *SURVEYS)}
        pins["imports"] = {log: survey_of(log) for log in LOGS}
        pins["versions"] = versions()
    (target / "pins.json").write_text(json.dumps(pins, indent=1) + "\n")
