"""Pruned sessions and sweeps in everything that reads or continues a file."""

import csv
import json
import signal
from pathlib import Path

import pytest

from tests.sessions.test_verify import unnoticed
from tests.support.commands import PATIENCE, cli, cli_json, edit, only_file, refused, spawn, until
from tests.support.reference import ROOT, need
from tuitune import Sweep

PRUNED = "-n", 2000, "--tuner", "random", "--seed", 3, "--budget", 20
SCIPY = ROOT / "saved_runs" / "example-scipy-runs.db"


def trials(session="last"):
    return cli_json("show", session)["trials"]


def exported(*flags):
    printed = cli("export", "last", "--format", "csv", "-o", "-", *flags).stdout
    return list(csv.DictReader(printed.splitlines()))


@pytest.mark.parametrize("tuner", ["random", "optuna"])
@pytest.mark.parametrize("pruner", ["median", "halving"])
def test_it_resumes_to_the_unbroken_result_and_verifies(tuner, pruner):
    need(tuner)
    flags = *PRUNED, "--tuner", tuner, "--pruner", pruner, "--warm-up", "3%"
    whole = cli_json("run", *flags)["id"]
    cli("run", *flags, "--comparisons", 12)
    cli("resume", "last", "--comparisons", 8)
    assert trials() == trials(whole) and cli_json("verify", "last")["verified"]


def test_a_changed_function_is_noticed_by_a_pruned_trial():
    Path("f.py").write_text("f = lambda x: x.sum()")
    flags = "--problem", "f.py:f"
    cli("run", *PRUNED, "-n", 60, *flags, "--pruner", "halving", "--comparisons", 6)
    cli("resume", "last", *flags, "--comparisons", 1)
    assert trials()[-1]["pruned"]
    Path("f.py").write_text("f = lambda x: x[1:].sum()")
    assert "has changed" in refused("resume", "last", *flags, "--comparisons", 1, code=1)


def test_every_column_is_verified():
    path = cli_json("run", *PRUNED, "--pruner", "halving")["path"]
    pruned = next(trial["number"] for trial in trials() if trial["pruned"])
    assert unnoticed(path, "trials", f"number = {pruned}") == set()
    # The first trial has neither of these, so there are no bytes to spoil.
    assert unnoticed(path, "trials", "number = 1") == {"line", "rest"}


@pytest.mark.parametrize("damage", ["line = x'01'", "checkpoints = x''", "cost = 1", "line = x''"])
def test_a_damaged_trial_is_refused_without_a_traceback(damage):
    path = cli_json("run", *PRUNED, "--pruner", "halving")["path"]
    edit(path, f"UPDATE trials SET {damage} WHERE cost IS NULL")
    assert "damaged" in refused("show", path, code=1)


def test_a_fork_may_change_or_drop_the_pruner():
    parent = cli_json("run", *PRUNED, "--pruner", "median", "--warm-up", "10%")["id"]

    def forked(*flags):
        settings = cli_json("run", "--from", parent, "--comparisons", 2, *flags)["settings"]
        return settings["pruner"], settings["warm_up"]

    assert forked("--pruner", "halving", "--cutoff", 5000) == ("halving", 500)
    assert forked("--pruner", "none") == forked("--tuner", "paramrls") == (None, None)
    assert cli_json("verify", "last")["verified"]


def test_exports_have_a_pruned_run_as_far_as_it_ran():
    pytest.importorskip("matplotlib")
    first = cli_json("run", "--survey", SCIPY, *PRUNED[2:], "--pruner", "halving")["id"]
    cli("run", "--survey", SCIPY, *PRUNED[2:], "--pruner", "median", "--warm-up", "10%")
    shown = trials()
    pruned = next(trial for trial in shown if trial["pruned"])
    assert 0 < pruned["would_reach"] <= pruned["fitness"] == pruned["checkpoints"][-1]
    row = exported()[pruned["number"] - 1]
    assert (row["pruned"], row["cost"], row["pruner"], row["warm_up"]) == ("1", "", "median", "400")
    assert float(row["would_reach"]) == pruned["would_reach"]
    points = [each for each in exported("--traces") if each["trial"] == row["trial"]]
    assert (
        float(points[-1]["iteration"])
        <= float(row["iterations"])
        == 40 * len(pruned["checkpoints"])
    )

    for flags in ("a.svg", f"b.svg --at {pruned['number']}", "ioh --format ioh"):
        cli("export", "last", "-o", *flags.split())
    cli("export", first, "last", "-o", "both.svg")
    assert (
        "pruned" in Path("a.svg").read_text() and "median from 10%" in Path("both.svg").read_text()
    )
    assert all(words in Path("b.svg").read_text() for words in ("if left to run", "line to beat"))
    indexes = [json.loads(path.read_text()) for path in Path("ioh").glob("*/*.json")]
    evaluations = sum(run["evals"] for index in indexes for run in index["scenarios"][0]["runs"])
    assert evaluations == cli_json("show", "last")["iterations"]


def test_a_sweep_has_a_cell_for_each_pruner_and_warm_up_and_equals_its_sessions():
    pruners = "--pruner", "none", "--pruner", "median", "--pruner", "halving"
    flags = "sweep", *PRUNED, *pruners, "--warm-up", "1%", "--warm-up", "25%", "--repeats", 2
    sweep = cli_json(*flags, "--jobs", 2)
    cells = sweep["cells"]
    assert [(cell["settings"]["pruner"], cell["settings"]["warm_up"]) for cell in cells] == [
        (None, None),
        *((pruner, time) for pruner in ("median", "halving") for time in (30_000, 750_000)),
    ]
    assert cli_json("verify", "last")["verified"]
    printed = cli("show", "last").stdout
    assert "time spent" in printed and "halving 25%" in printed
    rows = exported()
    for number, cell in enumerate(cells, 1):
        sessions = [
            cli_json("run", "--from", sweep["id"], "--cell", number, "--repeat", r) for r in (1, 2)
        ]
        assert [session["final_chi"] for session in sessions] == cell["final_chi"]
        times = [session["iterations"] for session in sessions]
        assert sum(times) / 2 == cell["mean_iterations"]
        assert [int(row["iterations"]) for row in rows if row["cell"] == str(number)] == times
    edit(sweep["path"], "UPDATE time_spent SET iterations = 5")
    assert "iterations is 5" in refused("verify", sweep["path"], code=1)


def test_a_percentage_keeps_its_cells_in_one_map_over_cutoffs():
    flags = "--pruner", "median", "--warm-up", "10%", "--cutoff", "1000..3000:3", "--repeats", 1
    printed = cli("sweep", *PRUNED, *flags, "--jobs", 1).stdout
    assert printed.count("time spent") == 1 and "median from 10%" in printed


def test_an_ordinary_sweep_keeps_its_format_and_has_times_unless_some_are_missing():
    sweep = cli_json(
        "sweep", "-n", 100, "--cutoff", 50, "--start", 1.5, "--comparisons", 4, "--jobs", 1
    )
    assert Path(sweep["path"]).read_bytes()[60:64] == (1).to_bytes(4)
    assert sweep["cells"][0]["mean_iterations"] == 4 * 2 * 50
    edit(
        sweep["path"], "DELETE FROM time_spent WHERE repeat = 3"
    )  # as if an earlier release made it
    assert cli_json("show", "last")["cells"][0]["mean_iterations"] is None
    assert cli_json("verify", "last")["verified"]


def test_a_killed_sweep_resumes_to_the_unbroken_result(folder):
    flags = "sweep", "--survey", SCIPY, *PRUNED[2:], "--pruner", "halving", "--repeats", 150
    process = spawn(*flags, "--jobs", 2)
    path = only_file(folder)
    with Sweep(path) as sweep:
        until(sweep.done)
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    resumed = cli_json("resume", path, "--survey", SCIPY, "--jobs", 1)
    assert resumed["cells"] == cli_json(*flags, "--jobs", 1)["cells"]


@pytest.mark.parametrize("command", ["advise", "survey --repeats 2 --jobs 1"])
def test_commands_without_a_tuner_take_a_pruned_preset(command):
    flags = *command.split(), "-n", 50, "-d", 2, "--seed", 1
    pruned, plain = (cli_json(*flags, "--preset", name) for name in ("lo-pruned", "lo-fitness"))
    figures = "rows" if command == "advise" else "mean_fitness"
    assert pruned[figures] == plain[figures]
