import os
import signal
import subprocess
import sys
from functools import cache

import psutil
import pytest

from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    has_ended,
    only_file,
    spawn,
    until,
)
from tests.support.reference import TABLES
from tuitune import Session, Settings, Sweep, run_sweep
from tuitune.experiments.sweeps import paper, plan
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.theory import intervals as stats

SMALL = ("sweep", "-n", 30, "-n", 60, "--metric", "f", "--metric", "t", "--seed", 1)
SMALL += ("--cutoff", "0.2n^2..0.8n^2:3", "--repeats", 5, "--comparisons", 15)
LONG = ("sweep", "-n", 100, "--seed", 2, "--repeats", 500, "--comparisons", 60)


def done_in(path):
    with Sweep(path) as sweep:
        return sweep.summary()["session_count"]


def test_cells_are_all_combinations_and_do_not_depend_on_the_workers():
    one, three = (cli_json(*SMALL, "--jobs", jobs) for jobs in (1, 3))
    assert one["cells"] == three["cells"]
    cells = [
        tuple(cell["settings"][key] for key in ("n", "metric", "cutoff")) for cell in one["cells"]
    ]
    assert cells[:4] == [
        (30, "fitness", 180),
        (30, "fitness", 450),
        (30, "fitness", 720),
        (30, "time", 180),
    ]
    assert len(set(cells)) == 12
    assert len({seed for cell in one["cells"] for seed in cell["seeds"]}) == 60
    assert cli_json("show", one["id"]) == one
    assert [entry["kind"] for entry in cli_json("list")] == ["sweep", "sweep"]


def test_lists_and_ranges_come_from_a_settings_file_too(tmp_path):
    (tmp_path / "s.toml").write_text(
        'n = [30, 60]\nmetric = ["f", "T"]\ncutoff = "0,2n^2 .. 0,8n^2:3"\nseed = 1\n'
        "repeats = 5\ncomparisons = 15\n"
    )
    assert cli_json("sweep", "--config", "s.toml")["cells"] == cli_json(*SMALL)["cells"]


def test_a_range_is_evenly_spaced_and_exact():
    cells = plan.combinations({}, {"n": 10**8, "cutoff": "0.1n^2..0.8n^2:15"})
    assert [cell.cutoff for cell in cells] == [(10 + 5 * k) * 10**14 for k in range(15)]
    assert cells[1].cutoff_formula == "0.15n^2"


def test_each_outcome_is_the_session_with_that_seed():
    with run_sweep(
        [Settings(n=10**5, runs=2, discretisation=4)], repeats=4, comparisons=20
    ) as sweep:
        (cell,) = sweep.cells()
    for seed, final, first_hit in zip(cell.seeds, cell.final_chi, cell.first_hit, strict=True):
        with Session.start(cell.settings.replace(seed=seed)) as session:
            session.run(20)
            path = [chi for _, chi in session.steps.path(20)]
        assert path[-1] == final
        assert first_hit == (path.index(cell.best_chi) if cell.best_chi in path else None)


def test_a_sweep_builds_no_traces(monkeypatch):
    monkeypatch.setattr("tuitune.ea.leadingones.trace_of", None)
    assert len(cli_json(*SMALL, "--jobs", 1)["cells"]) == 12


def test_the_default_is_the_affinity_not_the_machine():
    script = "from tuitune.experiments.workers.pools import allowed_cores; print(allowed_cores())"
    one_core = {min(os.sched_getaffinity(0))}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], preexec_fn=lambda: os.sched_setaffinity(0, one_core)
    )
    assert int(printed) == 1


@cache
def unbroken():
    return cli_json(*LONG, "--jobs", 1, "--dir", "unbroken")["cells"]


@pytest.mark.parametrize(
    ("victim", "number"), [("parent", signal.SIGKILL), ("parent", signal.SIGTERM), ("worker", 9)]
)
def test_a_killed_sweep_leaves_no_workers_and_resumes(folder, victim, number):
    process = spawn(*LONG, "--jobs", 2)
    path = only_file(folder)
    until(lambda: done_in(path))
    children = psutil.Process(process.pid).children()
    (process if victim == "parent" else children[0]).send_signal(number)
    _, err = process.communicate(timeout=PATIENCE)
    until(lambda: all(map(has_ended, children)), "the workers to end")
    assert len(children) == 2 and process.returncode != 0 and "Traceback" not in err
    assert 0 < done_in(path) < 500 and "Unfinished" in cli("show", path).stdout
    assert cli_json("resume", path)["cells"] == unbroken()


def test_the_small_paper_sweep_upholds_every_claim():
    claims = cli_json("sweep", "--preset", "paper-quick")["claims"]
    assert len(claims) == 12 and all(claim["holds"] for claim in claims)
    assert "12 of 12 claims hold" in cli("show", "last").stdout


def test_every_claim_can_fail():
    def contrary(cell):
        grid = cell.settings.grid.values()
        returned = grid * 10 if cell.claim == "sighted" else [grid[0]] * 60
        return CellResult(
            1, cell.settings, 60, 25, 1.5, cell.claim, [], returned, [20] * 59 + [None]
        )

    claims = paper.claims([contrary(cell) for cell in paper.paper_cells("paper-quick", {})])
    assert len(claims) == 12 and not any(claim.holds for claim in claims)


def test_the_full_paper_sweep_has_a_cell_in_each_range_of_table_1():
    cells = [cell for cell in paper.paper_cells("paper", {}) if cell.claim == "range"]
    for cell, entry in zip(cells, TABLES["ranges"], strict=True):
        assert cell.settings.n == 10**8
        assert entry["from"] < cell.settings.cutoff / 10**16 < entry["to"]


def test_statistics_match_published_values():
    assert stats.wilson(81, 263) == pytest.approx((0.2535, 0.3682), abs=1e-4)
    assert stats.wilson(0, 20) == pytest.approx((0, 0.2005), abs=1e-4)
    for statistic, freedom, tail in ((3.841, 1, 0.05), (9.21, 2, 0.01), (42.557, 29, 0.05)):
        assert stats.chi_square_tail(statistic, freedom) == pytest.approx(tail, abs=1e-4)
