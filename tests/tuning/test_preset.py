"""The cells of `sweep --preset tuners`. Grid search stands in for the tuners of other people."""

import pytest

from tests.support.commands import cli, cli_json
from tuitune import TuituneError
from tuitune.experiments.sweeps.presets import cells_for
from tuitune.tuning.tuners import TUNERS, grid

PRESET = "sweep", "--preset", "tuners", "--budget", 4, "--jobs", 1


def install(monkeypatch, installed):
    def missing():
        raise TuituneError("it is missing")

    for name in ("optuna", "irace", "smac"):
        version = grid.TUNER.version if name in installed else missing
        stand_in = TUNERS[name]._replace(tune=grid.tune, version=version, own_process=False)
        monkeypatch.setitem(TUNERS, name, stand_in)


@pytest.mark.parametrize("smac", [[], ["smac"]])
@pytest.mark.parametrize("others", [[], ["optuna"], ["irace"], ["optuna", "irace"]])
def test_later_tuners_leave_the_earlier_cells_their_numbers(others, smac, monkeypatch):
    install(monkeypatch, others + smac)
    first = ["paramrls", "grid", *others]
    assert [
        (cell.settings.tuner, cell.settings.metric, cell.repeats)
        for cell in cells_for({"preset": "tuners"})
    ] == [
        *((name, "fitness", 60) for name in first),
        *((name, "time", 10) for name in first),
        ("paramils", "fitness", 60),
        ("paramils", "time", 10),
        *([("smac", "fitness", 30), ("smac", "time", 5)] if smac else []),
        ("random", "fitness", 60),
        ("random", "time", 10),
        ("procrastination", "time", 10),
    ]


def test_smac_gets_fewer_sessions_also_on_resuming_and_the_report_says_so(monkeypatch):
    install(monkeypatch, ["smac"])
    whole = cli_json(*PRESET, "--repeats", 13)
    assert [len(cell["seeds"]) for cell in whole["cells"][-7:-3]] == [13, 3, 7, 2]
    assert "fewer sessions" not in cli(*PRESET, "--repeats", 1).stdout
    assert cli_json("resume", "last", "--repeats", 13, "--jobs", 1)["cells"] == whole["cells"]
    printed = cli("show", "last").stdout
    assert "SMAC is slow, so it gets fewer sessions: 7, where the others get 13." in printed


def test_outside_the_preset_smac_gets_the_sessions_that_were_asked_for():
    assert [cell.repeats for cell in cells_for({"tuner": ["grid", "smac"], "repeats": 8})] == [8, 8]
