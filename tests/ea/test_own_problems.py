from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, count_in, finished, only_file, refused
from tests.support.driving import using
from tuitune import Recording

SOURCE = """
import pathlib, sys
import numpy as np

pathlib.Path("imported").touch()
calls = 0

def signed(x): return (2 * x - 1).sum() / 8 - 10
def binary_value(x): return int("".join(map(str, x)), 2)
def chatty(x): print("noise"); return x.sum()
def raises(x): return 1 / 0
def exits(x): sys.exit(3)
def nan(x): return np.nan
def nothing(x): pass
def array(x): return x
def text(x): return "3"
def writes(x): x[0] = 1
def unlocks(x): x.flags.writeable = True

def tires(x):
    global calls
    calls += 1
    return x.sum() if calls < 2000 else float("inf")
"""
QUICK = ("-n", 20, "--cutoff", 200, "--start", 1, "--seed", 1)


@pytest.fixture(autouse=True)
def source(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE)


def runs_of(session="last"):
    steps = cli_json("show", session)["comparisons"]
    return [run for step in steps for pair in step["runs"] for run in pair.values()]


def test_onemax_is_built_in_with_defaults_that_suit_it():
    settings = cli_json("run", "--problem", "OneMax", "--comparisons", 5)["settings"]
    assert (settings["n"], settings["cutoff"]) == (100, 1381)
    assert cli_json("verify", "last")["verified"]


@pytest.mark.parametrize("problem", ["own.py:signed", "own:signed"])
def test_fitness_may_be_fractional_and_negative(problem):
    cli(
        "run",
        "--problem",
        problem,
        *QUICK,
        "--cutoff",
        90,
        "--optimum",
        -7.5,
        "--metric",
        "t",
        "--comparisons",
        9,
    )
    assert {(run["fitness"], run["solved"]) for run in runs_of()} >= {(-7.5, True), (-7.75, False)}
    assert cli_json("verify", "last", "--problem", problem)["verified"]


def test_a_fork_keeps_the_optimum_only_for_the_same_function_and_size():
    parent = cli_json(
        "run", "--problem", "own.py:signed", *QUICK, "--optimum", -7.5, "--comparisons", 1
    )
    fork = ("run", "--from", parent["id"], "--comparisons", 0, "--problem")
    changes = [("own:signed",), ("own:signed", "-n", 30), ("own:chatty",), ("onemax",)]
    optima = [cli_json(*fork, *change)["settings"]["optimum"] for change in changes]
    assert optima == [-7.5, None, None, None]


def test_huge_integers_are_compared_exactly():
    problem = ("--problem", "own.py:binary_value")
    cli("run", *problem, "-n", 70, "--cutoff", 5000, "--start", 1, "--comparisons", 2, "--seed", 1)
    assert {run["fitness"] for run in runs_of()} == {2.0**70}
    assert cli_json("verify", "last", *problem)["verified"]


def test_what_a_function_prints_stays_out_of_the_json():
    assert cli_json("run", "--problem", "own.py:chatty", *QUICK, "--comparisons", 1)


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        ("raises", "raised ZeroDivisionError"),
        ("exits", "raised SystemExit"),
        ("nan", "returned NaN"),
        ("nothing", "returned 'None'"),
        ("array", "not a finite number"),
        ("text", "not a finite number"),
        ("writes", "tried to change its argument"),
        ("unlocks", "tried to change its argument"),
        ("tires", "returned 'inf'"),
    ],
)
def test_a_misbehaving_function_is_named_and_the_recording_stays_whole(folder, function, fault):
    line = refused("run", "--problem", f"own.py:{function}", *QUICK, code=1)
    assert f"own.py:{function}" in line and fault in line
    if function == "tires":
        assert len(runs_of()) == 2 * count_in(only_file(folder)) > 0
    else:
        assert not list(folder.iterdir())


def test_a_fault_in_a_sweeps_worker_is_named_too():
    assert "own.py:nan returned NaN" in refused(
        "sweep", "--problem", "own.py:nan", "--jobs", 2, code=1
    )


def test_a_function_that_cannot_be_loaded_leaves_no_file(folder):
    Path("broken.py").write_text("def f(:")
    assert "did you mean 'signed'" in refused("run", "--problem", "own.py:singed", code=2)
    assert "SyntaxError" in refused("run", "--problem", "broken.py:f", code=2)
    Path("wide.py").write_text("f = sum", encoding="utf-16")
    assert "save the file as UTF-8" in refused("run", "--problem", "wide.py:f", code=2)
    assert "ModuleNotFoundError" in refused("run", "--problem", "no_such_module:f", code=2)
    assert "--optimum" in refused("run", "--problem", "own.py:signed", "--metric", "t", code=2)
    assert not folder.exists()


def test_a_file_never_causes_an_import():
    problem = ("--problem", "own.py:signed")
    sweep = cli_json("sweep", *problem, *QUICK, "--repeats", 2, "--comparisons", 2)
    assert (sweep["cells"][0]["best_chi"], sweep["cells"][0]["first_hit"]) == (None, [None, None])
    cli("run", *problem, *QUICK, "--comparisons", 3)
    Path("imported").unlink()
    for command in ("list", "show last", "export last -o a.csv", "export last -o a --format ioh"):
        cli(*command.split())
    needy = ["resume last --comparisons 1", "verify last", "run --from last --comparisons 1"]
    needy.append(f"resume {sweep['id']}")
    for command in needy:
        assert "name it again with --problem" in refused(*command.split(), code=2)
    assert "not 'own.py:nan'" in refused(*needy[0].split(), "--problem", "own.py:nan", code=2)
    assert not Path("imported").exists()
    for command in needy:
        cli(*command.split(), *problem)


async def test_the_app_replays_without_the_function_and_leaves_theory_out(folder):
    assert finished("run", "--problem", "own.py:signed", *QUICK, "--comparisons", 3)[0] == 0
    Path("imported").unlink()
    async with using(only_file(folder)) as user:
        assert "optimum is not known" in user.text and "Odds" not in user.text
        await user.press("l")
        assert "no theory for own.py:signed" in user.text
        for key in "ycf":
            await user.press(key)
            assert "--problem" in user.text
            await user.press("escape")
    async with using() as user:
        await user.press("end", "e", "enter")
        assert "problem:" in user.text
    assert not Path("imported").exists()
    async with using(only_file(folder), problem="own.py:signed") as user:
        await user.press("c", "space")
        assert "LIVE 4 of 4" in user.text


async def test_a_function_typed_into_the_form_can_be_forked():
    async with using() as user:
        await user.press("n")
        await user.type("own.py:signed")
        await user.press("enter", "f")
        assert "Fork from" in user.text and "own.py:signed" in user.text


async def test_a_problem_named_at_the_start_does_not_hinder_other_sessions():
    path = cli_json("run", "-n", 50, "--comparisons", 1)["path"]
    async with using(path, problem="ridge") as user:
        await user.press("c", "f")
        assert "Fork from" in user.text


def test_ioh_problems_bring_their_optimum():
    pytest.importorskip("ioh")
    problem = ("--problem", "IOH:linear")
    summary = cli_json("run", *problem, *QUICK, "--metric", "time", "--comparisons", 9)
    assert summary["settings"]["optimum"] == 210
    assert any(run["solved"] for run in runs_of())
    assert cli_json("verify", "last", *problem)["verified"]
    with Recording(cli_json("run", "--from", "last", *problem, "-n", 10)["path"]) as fork:
        assert fork.settings.optimum == 55
    assert "did you mean 'labs'" in refused("run", "--problem", "ioh:labz", code=2)
    assert "--optimum" in refused("run", "--problem", "ioh:LABS", "--metric", "time", code=2)
    assert "perfect square" in refused("run", "--problem", "ioh:NQueens", "-n", 10, code=2)


def test_a_missing_ioh_names_its_install_command(monkeypatch):
    Path("hiding").mkdir()
    Path("hiding/ioh.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", "hiding")
    assert "pip install ioh" in refused("run", "--problem", "ioh:OneMax", code=1)
