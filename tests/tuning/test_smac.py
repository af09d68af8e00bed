"""The real SMAC. Each process takes seconds to import it, so a test checks several things."""

import os
import signal
from importlib import metadata
from pathlib import Path

import psutil
import pytest

from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    finished,
    has_ended,
    only_file,
    refused,
    spawn,
    until,
)
from tests.support.reference import need
from tuitune import Session, Settings
from tuitune.tuning.tuners import smac

GRID = Settings().grid.values()
RUN = "run", "--tuner", "smac", "-n", 1000, "--seed", 3


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    need("smac")
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)


def session(cost, values=GRID, budget=20, seed=1, start=None):
    asked = []
    return smac.tune(lambda chi: asked.append(chi) or cost(chi), values, budget, seed, start), asked


def outcome(path):
    shown = cli_json("show", path)
    return shown["trials"], shown["final_chi"]


def test_it_chooses_as_smac_does_alone_and_ignores_what_that_left():
    from ConfigSpace import ConfigurationSpace, Integer
    from smac import AlgorithmConfigurationFacade, Scenario

    def target(config, seed):
        alone.append(GRID[config["z"] - 1])
        return abs(alone[-1] - 2.3)

    alone, space = [], ConfigurationSpace({"z": Integer("z", (1, 30), default=5)})
    scenario = Scenario(space, n_trials=30, seed=1)
    best = AlgorithmConfigurationFacade(scenario, target, logging_level=False).optimize()
    left = {path: path.read_bytes() for path in Path("smac3_output").rglob("*.json")}
    assert len(alone) == 30 and left
    assert session(lambda chi: abs(chi - 2.3), budget=30, start=0.5) == (GRID[best["z"] - 1], alone)
    assert left == {path: path.read_bytes() for path in Path().rglob("*.json")}


def test_the_smallest_grids_and_budget():
    assert session(lambda chi: 1.0, [1.0]) == (1.0, [1.0])
    assert session(lambda chi: 1.0, budget=1, start=0.7) == (0.7, [0.7])
    answer, asked = session(lambda chi: -chi, [0.5, 1.0], budget=200, start=0.5)
    assert answer == 1.0 and len(asked) < 200  # it has run out of values


def test_blind_it_hands_back_its_default_which_is_any_value():
    answer, asked = session(lambda chi: 1e19, seed=2)
    assert answer == asked[0] and len(set(asked)) > 5
    firsts = [session(lambda chi: 1.0, budget=1, seed=seed)[0] for seed in range(12)]
    assert len(set(firsts)) > 6


@pytest.mark.parametrize(
    "cost",
    [
        pytest.param(lambda chi: 1e19 - 2048 * round(10 * chi), id="last digits of 1e19"),
        pytest.param(lambda chi: -1e8 - 2**-26 * round(10 * chi), id="last digits of a fitness"),
        pytest.param(lambda chi: 1e19 if chi < 1 else 1000 - chi, id="timeouts among times"),
        pytest.param(lambda chi: 1e200 / chi, id="squares overflow"),
    ],
)
def test_it_returns_the_best_that_it_tried_at_any_scale(cost, recwarn, caplog):
    answer, asked = session(cost, GRID[7:12], budget=60, start=0.8)
    assert answer == min(asked, key=cost) != 0.8
    assert not recwarn.list and not caplog.records


def test_a_killed_session_leaves_nothing_and_resumes_to_the_unbroken_result(folder, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    process = spawn(*RUN, env=environment)
    path = only_file(folder)
    until(lambda: cli_json("list")[0]["trial_count"] > 5)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    until(lambda: all(map(has_ended, family)), "SMAC to end")
    assert family and not list(scratch.iterdir()) and not cli_json("list")[0]["finished"]

    code, _, err = finished("resume", path, "--comparisons", 200, env=environment)
    assert code == 0 and all(line.startswith("Recording in") for line in err.splitlines())
    assert set(tmp_path.iterdir()) == {folder, scratch} and not list(scratch.iterdir())
    # The Python API has this process's hash seed, and must give the same.
    with Session.start(Settings(tuner="smac", n=1000, seed=3)) as whole:
        whole.run()
    assert outcome(path) == outcome(whole.path) and 30 < len(outcome(path)[0]) < 200


def test_its_choices_are_verified_only_with_the_same_hashes_and_replay_needs_none(monkeypatch):
    made = cli_json(*RUN, "--budget", 12)
    assert cli("verify", "last").stderr == ""

    monkeypatch.setenv("TUITUNE_SAMPLER", "1")
    assert "set PYTHONHASHSEED=0" in refused(*RUN, code=1)
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    said = " ".join(cli("verify", "last").stderr.split())
    assert "the runs are checked and its choices are not" in said
    for name in ("smac", "ConfigSpace", "scikit-learn", "numpy", "scipy"):
        assert metadata.version(name) in said

    Path("smac.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    assert "the runs are checked and its choices are not" in cli("verify", "last").stderr
    assert len(outcome("last")[0]) == 12 and outcome("last")[1] == made["final_chi"]


def test_a_sweeps_session_is_the_one_that_runs_alone():
    flags = "--tuner", "smac", "-n", 1000, "--seed", 3, "--budget", 12, "--repeats", 3
    (cell,) = cli_json("sweep", *flags, "--jobs", 1)["cells"]
    alone = cli_json("run", "--from", "last", "--cell", 1, "--repeat", 3)
    assert alone["final_chi"] == cell["final_chi"][2] and len(set(cell["final_chi"])) > 1
