"""The target on its own, and the tuners other than ParamRLS."""

import csv
import json
import os
import re
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from tests.sessions.test_verify import unnoticed
from tests.support.commands import (
    PATIENCE,
    cli,
    cli_json,
    edit,
    finished,
    has_ended,
    only_file,
    refused,
    spawn,
    until,
)
from tests.support.reference import EXACT, assert_moments, leave_out_smac, need
from tuitune import Recording, Session, Settings, SettingsError, Target, Trial, TunerError
from tuitune.theory.landscape import model_of
from tuitune.tuning.standings import ByMean, Standings
from tuitune.tuning.tuners import TUNERS, grid

OWN = """
import ctypes, random

def halving(cost, values, budget, seed, start):
    print("thinking")
    values = random.Random(seed).sample(values, 16)
    while len(values) > 1:
        values = sorted(values, key=cost)[: len(values) // 2]
    return values[0]

def off_grid(cost, values, *_): cost(values[0]); cost(1.65)
def greedy(cost, values, *_):
    while True: cost(values[0])
def raises(cost, values, *_): cost(values[0]); return 1 / 0
def nonsense(cost, values, *_): cost(values[0]); return "best"
def crashes(cost, values, *_): cost(values[0]); ctypes.string_at(0)
def too_few(cost): pass
"""
SMALL = ("-n", 1000, "--seed", 3, "--budget", 60)
# ParamRLS makes no trials, and a slow tuner has a file of tests to itself.
HOSTED = [name for name, tuner in TUNERS.items() if tuner.step == "trial" and not tuner.slow]
every_tuner = pytest.mark.parametrize("tuner", [*HOSTED, "own.py:halving"])


@pytest.fixture(autouse=True)
def own():
    Path("own.py").write_text(OWN)


def outcome(session):
    shown = cli_json("show", session)
    return shown["trials"], shown["final_chi"]


def test_a_targets_run_depends_on_the_seed_and_on_chi():
    target = Target(Settings(n=10**7))
    assert (target.values[15], target.best_chi) == (1.6, 1.6)
    run = target.run(1.6, 5)
    assert run == target.run(1.6, 5) != target.run(1.6, 6)
    assert target.cost(1.6, 5) == -run.fitness + run.last_improvement / (75 * 10**12 + 1)
    starts = [
        Target(Settings(problem="onemax", cutoff=1)).run(chi, 5).fitness for chi in target.values
    ]
    assert max(starts) - min(starts) > 10
    assert float(cli("cost", 1.6, "--seed", 5).stdout) == target.cost(1.6, 5)
    with pytest.raises(SettingsError, match="not on the grid"):
        target.cost(1.65, 5)
    assert "--seed" in refused("cost", 1.6, code=2)


def test_a_targets_runs_have_the_exact_law():
    case = EXACT["runs"][0]
    target = Target(Settings(problem=case["problem"], n=case["n"], cutoff=case["cutoff"]))
    values = [target.run(case["chi"], seed).fitness for seed in range(3000)]
    assert_moments(values, case["fitness_mean"], case["fitness_sd"])


def test_costs_by_time_and_on_a_users_function():
    assert Target(Settings(metric="PAR2")).cost(1.6, 1) == 2 * 75e12
    finishing = Target(Settings(n=50, cutoff="9n^2", metric="time"))
    assert finishing.cost(1.6, 1) == finishing.run(1.6, 1).iterations
    Path("f.py").write_text("f = lambda x: x.sum() / 7")
    own = Target(Settings(problem="f.py:f", cutoff=50))
    assert own.cost(1, 1) == -own.run(1, 1).fitness and own.best_chi is None


def test_grid_search_goes_round_in_whole_rounds():
    asked = []
    answer = grid.tune(lambda chi: asked.append(chi) or abs(chi - 1), [1, 2, 3], 8, 0, 2)
    assert (asked, answer) == ([2, 3, 1, 2, 3, 1], 1)
    assert grid.tune(lambda chi: -chi, [1, 2, 3], 2, 0, None) == 2


def test_the_leader_has_the_lowest_mean_and_equal_costs_leave_the_first():
    ranking = ByMean()
    for number, (chi, cost, leader) in enumerate([(1, 5, 1), (2, 4, 2), (2, 8, 1), (3, 5, 1)], 1):
        ranking.add(number=number, chi=chi, cost=cost, turn=0)
        assert ranking.leader == leader
    blind = Standings(ByMean)
    for number in range(1, 500):
        blind.add(Trial(number, chi=1 + (number % 3 == 0), cost=0.1, run=None), turn=0)
    assert (blind.ranking.leader, blind.costs_differ) == (1, False)


@every_tuner
def test_a_session_resumes_to_the_unbroken_result_and_verifies(tuner):
    need(tuner)
    named = ("--tuner", tuner) if ":" in tuner else ()
    whole = cli_json("run", *SMALL, "--tuner", tuner)
    assert (whole["kind"], whole["finished"]) == ("trials", True) and 30 <= whole[
        "trial_count"
    ] <= 60
    part = cli_json("run", *SMALL, "--tuner", tuner, "--comparisons", 7)
    assert (part["trial_count"], part["finished"], part["final_chi"]) == (7, False, None)
    cli("resume", part["id"], "--comparisons", 1000, *named)
    assert outcome(part["id"]) == outcome(whole["id"])
    assert cli_json("verify", part["id"], *named)["verified"]


@pytest.mark.parametrize("tuner", ["grid", "optuna", "irace", "random", "procrastination"])
def test_by_par10_a_tuner_hands_back_its_start(tuner):
    need(tuner)
    printed = " ".join(
        cli("run", "--tuner", tuner, "--metric", "t", "--start", 0.7, "--budget", 45).stdout.split()
    )
    assert "returns χ=0.7, which is just its first configuration" in printed
    assert "has learnt nothing" in printed


def test_a_killed_irace_session_leaves_no_r_and_no_folder_and_resumes(folder, tmp_path):
    need("irace")
    (scratch := tmp_path / "scratch").mkdir()
    flags = "run", "--tuner", "irace", "--problem", "onemax", "-n", 600, "--seed", 1, "--budget", 70
    process = spawn(*flags, env=os.environ | {"TMPDIR": str(scratch)})
    path = only_file(folder)
    with Recording(path) as recording:
        until(lambda: recording.trial_count)
    family = psutil.Process(process.pid).children(recursive=True)
    assert "R" in [member.name() for member in family]
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    until(lambda: all(map(has_ended, family)), "R to end")
    assert not list(scratch.iterdir()) and not cli_json("list")[0]["finished"]
    cli("resume", path, "--comparisons", 70)
    assert outcome(path) == outcome(cli_json(*flags)["path"])


@pytest.mark.parametrize(
    ("name", "cause", "kept"),
    [
        ("off_grid", "asked for '1.65', which is not one of the values", 1),
        ("greedy", "asked for more than its budget of 60 runs, at own.py line 13", 60),
        ("raises", "raised ZeroDivisionError: division by zero, at own.py line 14", 1),
        ("nonsense", "returned 'best', which is not one of the values", 1),
        ("crashes", "crashed with SIGSEGV", 1),
        ("too_few", "takes 1 positional argument but 5 were given", None),
    ],
    ids=lambda value: value if str(value).isidentifier() else "",
)
def test_a_misbehaving_tuner_is_named_and_its_trials_are_kept(name, cause, kept):
    line = refused("run", *SMALL, "--tuner", f"own.py:{name}", code=1)
    assert f"the tuner own.py:{name} " in line and cause in line
    assert [entry["trial_count"] for entry in cli_json("list")] == ([kept] if kept else [])


def test_settings_that_do_not_fit_the_tuner_are_refused(folder):
    assert "belongs to ParamRLS" in refused("run", "--tuner", "grid", "--runs", 2, code=2)
    assert "did you mean 'optuna'" in refused("run", "--tuner", "optunna", code=2)
    assert "about ParamRLS" in refused("forecast", "--tuner", "grid", code=2)
    assert "use --budget" in refused("sweep", "--tuner", "grid", "--comparisons", 5, code=2)
    assert Settings.from_preset("many-runs", tuner="grid").runs == 1
    need("irace")
    for command in ("run", "sweep"):
        assert "at least 42" in refused(command, "--tuner", "irace", "--budget", 41, code=2)
    assert not folder.exists()


def test_a_missing_tuner_says_how_to_install_it_and_replay_needs_none(monkeypatch):
    need("optuna")
    path = cli_json("run", *SMALL, "--tuner", "optuna")["path"]
    Path("hiding").mkdir()
    for name in ("optuna", "smac"):
        Path(f"hiding/{name}.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", "hiding")
    monkeypatch.setenv("PATH", "")
    assert "pip install optuna" in refused("run", "--tuner", "optuna", code=1)
    assert "pip install smac" in refused("run", "--tuner", "smac", code=1)
    assert "apt install r-cran-irace" in refused("run", "--tuner", "irace", code=1)
    assert "the runs are checked and its choices are not" in cli("verify", path).stderr
    result = cli("sweep", "--preset", "tuners", "--repeats", 2, "--budget", 30, "--jobs", 1)
    assert all(f"{title} is left out" in result.stderr for title in ("Optuna", "irace", "SMAC"))
    assert "5 of 5 claims hold" in result.stdout


def test_optuna_where_ties_are_sorted_otherwise_is_another_version(monkeypatch):
    need("optuna")
    flags = *SMALL, "--tuner", "optuna"
    session = cli_json("run", *flags)["path"]
    sweep = cli_json("sweep", *flags, "--repeats", 3, "--jobs", 1)["path"]
    assert cli("verify", session).stderr == ""
    # As another processor might: equal values come last first.
    Path("sitecustomize.py").write_text(
        "import numpy as np\n"
        "usual = np.argsort\n"
        "np.argsort = lambda a, **k: usual(a, **k) if k else np.lexsort((-np.arange(len(a)), a))"
    )
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    assert "the runs are checked and its choices are not" in cli("verify", session).stderr
    edit(sweep, "UPDATE outcomes SET final_chi = 0.1")
    assert "with tie order" in refused("verify", sweep, code=1)
    edit(sweep, "DELETE FROM outcomes WHERE repeat = 3")
    assert "with tie order" in cli("resume", sweep, "--jobs", 1).stderr


def test_a_worker_with_another_version_of_the_tuner_is_refused(monkeypatch):
    writer = os.getpid()
    other = grid.TUNER._replace(version=lambda: "1" if os.getpid() == writer else "2")
    monkeypatch.setitem(TUNERS, "grid", other)
    line = refused("sweep", *SMALL, "--tuner", "grid", "--jobs", 2, code=1)
    assert "a worker has grid '2', and this is '1'" in line


def test_a_file_never_imports_a_tuner_and_a_changed_one_is_refused():
    code, out, err = finished("run", *SMALL, "--tuner", "own.py:halving", "--comparisons", 3)
    assert (code, err) == (0, "thinking\n") and "--tuner own.py:halving" in out
    for command in ("resume last --comparisons 1", "verify last", "run --from last"):
        assert "name it again with --tuner" in refused(*command.split(), code=2)
    Path("own.py").write_text(OWN.replace("Random(seed)", "Random(seed + 1)"))
    line = refused("resume", "last", "--comparisons", 1, "--tuner", "own.py:halving", code=1)
    assert "now asks for" in line and "fork" in line


def test_trials_from_python():
    with Session.start(Settings(n=1000, tuner="own.py:halving", seed=1)) as session:
        first = session.step()
        assert (first.number, session.trial_count, session.final_chi) == (1, 1, None)
    with Session.resume(session.path, tuner="own.py:halving") as session:
        session.run()
        assert session.finished and session.step() is None
    with Recording(session.path) as recording:
        trials = list(recording.trials(traces=True))
        assert (len(trials), trials[0]) == (30, first)
        assert recording.final_chi == min(trials[-2:], key=lambda trial: trial.cost).chi
    with Session.start(Settings(n=1000, tuner="own.py:raises")) as session:
        with pytest.raises(TunerError):
            session.run()
        assert session.trial_count == 1


def test_every_column_of_a_trial_is_verified():
    path = cli_json("run", *SMALL, "--tuner", "grid")["path"]
    for table, where in (("trials", "number = 3"), ("traces", "trial = 3"), ("answer", "1")):
        assert unnoticed(path, table, where) == set()
    edit(
        shutil.copy(path, "cut.db"),
        "DELETE FROM traces WHERE trial = 60; DELETE FROM trials WHERE number = 60",
    )
    assert "the tuner goes on" in refused("verify", "cut.db", code=1)


def test_trials_are_exported():
    pytest.importorskip("matplotlib")
    trials, _ = outcome(cli_json("run", *SMALL, "--tuner", "grid")["id"])
    assert list(trials[0]) == [
        *("number", "chi", "cost", "fitness", "last_improvement", "solved"),
        *("cutoff", "repeat", "pruned"),
    ]
    for flags in ("a.csv", "a.svg", "b.svg --at 9", "ioh --format ioh"):
        cli("export", "last", "-o", *flags.split())
    with Path("a.csv").open(newline="") as file:
        assert [float(row["cost"]) for row in csv.DictReader(file)] == [t["cost"] for t in trials]
    assert "answer" in Path("a.svg").read_text() and "Trial 9" in Path("b.svg").read_text()
    index = json.loads(next(Path("ioh/chi_1.6").glob("*.json")).read_text())
    assert len(index["scenarios"][0]["runs"]) == 2


def test_paramrls_spends_a_budget_and_no_more():
    summary = cli_json("run", "-n", 100, "--runs", 3, "--budget", 65, "--seed", 1)
    assert (summary["kind"], summary["comparison_count"]) == ("session", 10)
    assert cli_json("resume", "last", "--comparisons", 5)["comparison_count"] == 10
    steps = cli_json("show", "last")["comparisons"]
    cli("run", "-n", 100, "--runs", 3, "--comparisons", 10, "--seed", 1)
    assert cli_json("show", "last")["comparisons"] == steps


def test_a_file_has_the_oldest_format_that_holds_it():
    def version(*flags):
        data = Path(cli_json(*flags, "-n", 20, "--comparisons", 2)["path"]).read_bytes()
        return data[68:72], int.from_bytes(data[60:64])

    assert version("run") == (b"TUNE", 1) and version("run", "--budget", 9) == (b"TUNE", 2)
    assert version("sweep", "--jobs", 1) == (b"TUNS", 1)
    assert version("sweep", "--jobs", 1, "--budget", 9) == (b"TUNS", 2)


def test_a_sweep_compares_tuners_whatever_the_workers():
    tuners = "--tuner", "paramrls", "--tuner", "grid", "--tuner", "own.py:halving"
    flags = "sweep", *SMALL, *tuners, "--runs", 2, "--repeats", 5
    one, two = (cli_json(*flags, "--jobs", jobs) for jobs in (1, 2))
    assert one["cells"] == two["cells"]
    assert [(c["settings"]["runs"], c["comparisons"]) for c in one["cells"]] == [
        (2, 15),
        (1, 60),
        (1, 60),
    ]
    assert cli_json("verify", "last", "--tuner", "own.py:halving")["verified"]

    model = model_of(Settings(n=1000))
    for number, cell in enumerate(one["cells"], 1):
        losses = [model.fitness(cell["best_chi"]) - model.fitness(c) for c in cell["final_chi"]]
        low, high = cell["mean_loss_interval"]
        assert (
            low <= cell["mean_loss"] == pytest.approx(sum(losses) / 5) and cell["mean_loss"] < high
        )
        place = "--from", one["id"], "--cell", number, "--repeat", 4, "--tuner", "own.py:halving"
        assert cli_json("run", *place)["final_chi"] == cell["final_chi"][3]


def test_the_tuners_preset_shows_blindness_and_that_claim_can_fail(monkeypatch):
    need("optuna"), need("irace")
    leave_out_smac(monkeypatch)
    printed = cli("sweep", "--preset", "tuners", "--repeats", 2, "--budget", 44).stdout
    assert "7 of 7 claims hold" in printed and "cannot tell these tuners apart" in printed
    edit(cli_json("list")[0]["path"], "UPDATE outcomes SET blind_chi = 9 WHERE cell = 8")
    assert re.search("FAILS  irace", cli("show", "last").stdout)


def test_a_ranking_claims_what_the_intervals_show():
    flags = "--tuner", "grid", "--tuner", "paramrls", "--start", 0.1, "--budget", 30, "--seed", 1
    assert "By mean regret, grid beats ParamRLS." in cli("sweep", *flags, "--repeats", 8).stdout


def test_the_help_lists_every_tuner():
    listed = " ".join(cli("run", "--help").stdout.split()).partition("--tuner TUNER")[2]
    assert all(f" {name}" in listed.partition("file.py")[0] for name in TUNERS)
