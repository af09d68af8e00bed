"""Everything that works on the EA, on imported runs."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests.sessions.test_verify import unnoticed
from tests.support.commands import cli, cli_json, edit, finished, refused
from tests.support.driving import using
from tests.support.logged import POPULATIONS, RUNS, best_by, imported, log_of
from tests.support.reference import assert_share, need
from tuitune import FileError, Recording, Session, Settings, SettingsError, Target, run_sweep
from tuitune.ui.requests import Compare

FOREIGN = re.compile(r"χ|\bn=|at this n|iteration|(?<![\w.e)])-\d")
ODD = ["[/b] =1+1", "$x^2$ 'a' {b}", "random", "a very long name that has no end in sight, one"]
ODD += ["a very long name that has no end in sight, two"]


@pytest.fixture
def survey():
    return imported()["path"]


def words(*arguments):
    return " ".join(cli(*arguments).stdout.split())


def steps(session):
    shown = json.loads(cli("export", session, "--format", "json", "--traces", "-o", "-").stdout)
    return shown.get("comparisons") or shown["trials"]


def test_it_says_what_it_took_then_the_landscape_then_a_command_that_works():
    printed = cli("import", log_of(RUNS)).stdout
    parts = "Parameter  popsize", "error (minimised", "popsize=40 has the lowest mean error", "Try"
    assert sorted(parts, key=printed.index) == list(parts)
    hint = shlex.split(printed.splitlines()[-1].removeprefix("Try next"))
    assert "popsize" in subprocess.check_output(hint, text=True, stdin=subprocess.DEVNULL)


def test_the_json_has_the_logs_own_values_and_sign():
    shown = imported()
    assert shown["parameter"] == {"name": "popsize", "values": POPULATIONS}
    assert (shown["best_value"], shown["best_chi"], shown["minimise"]) == (40, 4, True)
    means = [np.mean(best_by(value, 1000)) for value in POPULATIONS]
    assert shown["mean_fitness"] == pytest.approx(means) and shown["chi"] == [1, 2, 3, 4, 5]
    spans = shown["mean_fitness_interval"]
    assert all(low < mean < high for mean, (low, high) in zip(means, spans, strict=True))
    assert cli_json("verify", "last")["verified"] and cli_json("resume", "last") == shown


def test_nothing_is_written_unless_all_is_read(folder):
    Path("bad.csv").write_text(log_of(RUNS).read_text() + "40,1,7,oops\n")
    assert "oops" in refused("import", "bad.csv", code=1) and not folder.exists()
    assert "COLUMN=VALUE" in refused("import", "bad.csv", "--where", "x", code=2)


@pytest.mark.parametrize("cutoff", [1, 77, 1000])
def test_a_run_is_one_of_the_logged_ones_cut_at_the_cutoff(survey, cutoff):
    target, logged = Target(Settings(survey=survey, cutoff=cutoff)), best_by(20, cutoff)
    assert target.values == [1, 2, 3, 4, 5]
    drawn = Counter(target.cost(3, seed) for seed in range(3000))
    assert set(drawn) == set(logged)
    for error, count in drawn.items():
        assert_share(count, 3000, logged.count(error) / len(logged))
    run = target.run(3, 5)
    points = [(t, -f) for t, f in zip(run.trace.iterations, run.trace.fitness, strict=True)]
    assert points in [[point for point in each if point[0] <= cutoff] for each in RUNS[20]]
    assert (
        float(cli("cost", 20, "--seed", 5, "--survey", survey, "--cutoff", cutoff).stdout)
        == -run.fitness
    )


def test_par_needs_an_optimum_and_a_run_stops_there(survey):
    assert "--optimum" in refused("run", "--survey", survey, "--metric", "time", code=2)
    target = Target(Settings(survey=survey, metric="PAR3", optimum=0.01))
    times = {next((t for t, error in run if error <= 0.01), 3000) for run in RUNS[40]}
    assert {target.cost(4, seed) for seed in range(400)} == times and len(times) > 3
    assert Settings(survey=imported("--optimum", 0.01)["path"], metric="time").optimum == 0.01


def test_a_short_cutoff_picks_the_smallest_and_a_fork_at_the_full_length_climbs_back(survey):
    flags = "--survey", survey, "--runs", 9, "--seed", 1, "--start", 40
    short = cli_json("run", *flags, "--cutoff", 20)
    assert (short["initial_chi"], short["final_value"], short["best_chi"]) == (4, 5, 1)
    assert "the best at the full 1,000 evaluations is popsize=40" in words("show", "last")
    fork = cli_json("run", "--from", "last", "--cutoff", 1000, "--seed", 1)
    assert (fork["initial_chi"], fork["final_value"]) == (1, 40) and "But" not in words(
        "show", "last"
    )
    assert [e for e in cli_json("list") if e["id"] == fork["id"]] == [fork]
    assert Settings(**fork["settings"]) == Recording(fork["path"]).settings


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--cutoff 1001", "use 1 to 1,000 evaluations"),
        ("--cutoff 0.5", "use 1 to 1,000 evaluations"),
        ("--cutoff 2n", "uses n"),
        ("--start 3", "the log has no popsize '3'"),
        ("-n 50", "leave it out"),
        ("--problem ridge", "leave it out"),
        ("--preset small", "not an imported survey"),
    ],
)
def test_what_does_not_fit_is_refused(survey, flags, cause):
    assert cause in refused("run", "--survey", survey, *flags.split(), code=2)


@pytest.mark.parametrize("tuner", ["paramrls", "grid", "optuna", "irace"])
def test_every_tuner_resumes_to_the_unbroken_result_and_verifies(survey, tuner):
    need(tuner)
    flags = (
        "run",
        "--survey",
        survey,
        "--tuner",
        tuner,
        "--budget",
        50,
        "--seed",
        2,
        "--cutoff",
        300,
    )
    whole, part = cli_json(*flags), cli_json(*flags, "--comparisons", 4)
    assert cli_json("resume", part["id"])["final_value"] == whole["final_value"] in POPULATIONS
    assert steps(part["id"]) == steps(whole["id"]) and cli_json("verify", part["id"])["verified"]


def test_a_session_replays_alone_and_goes_on_only_with_the_same_runs(survey, folder):
    session = cli_json("run", "--survey", survey, "--cutoff", 20, "--comparisons", 3)["path"]
    before = cli("show", session).stdout
    shutil.move(survey, "away.db")
    other = imported(runs={**RUNS, 5: RUNS[5][1:]})["path"]
    assert cli("show", session).stdout == before
    for command in (
        ("resume", session, "--comparisons", 1),
        ("verify", session),
        ("run", "--from", session),
    ):
        assert "name it with --survey" in refused(*command, code=1)
        assert "has other runs" in refused(*command, "--survey", other, code=2)
        cli(*command, "--survey", "away.db")
    with pytest.raises(FileError):
        Session.resume(session)
    with Session.resume(session, survey="away.db") as live, Session.fork(live, metric="f") as fork:
        assert fork.step().number == 1
    shutil.copy("away.db", folder / "renamed.db")
    assert cli_json("verify", session)["verified"]
    edit(folder / "renamed.db", "UPDATE improvements SET fitness = zeroblob(length(fitness))")
    assert "not those that were imported" in refused("verify", session, code=1)


def test_the_hint_names_a_survey_that_lies_elsewhere(survey):
    shutil.move(survey, "away.db")
    printed = cli("run", "--survey", "away.db", "--tuner", "grid", "--comparisons", 1).stdout
    hint = shlex.split(printed.partition("Unfinished")[2].splitlines()[0])
    assert "grid returns popsize=40" in subprocess.check_output(
        hint, text=True, stdin=subprocess.DEVNULL
    )


def test_verify_sees_every_change_of_the_runs_and_of_the_best_values(survey):
    assert unnoticed(survey, "runs", "chi = 2 AND repeat = 3") == set()
    assert unnoticed(survey, "improvements", "chi = 2 AND repeat = 3") == {"label"}
    session = cli_json("run", "--survey", survey, "--comparisons", 2)["path"]
    edit(session, "UPDATE session SET best_at_length = 1")
    assert "best_at_length" in refused("verify", session, code=1)


def test_a_sweep_judges_each_cutoff_by_its_own_best_whatever_the_workers(survey):
    flags = "sweep", "--survey", survey, "--tuner", "grid", "--cutoff", "20..1000:2", "--seed", 1
    one, two = (cli_json(*flags, "--repeats", 4, "--jobs", jobs) for jobs in (1, 2))
    assert one["cells"] == two["cells"] and one["parameter"]["name"] == "popsize"
    assert [(c["best_chi"], set(c["final_chi"])) for c in one["cells"]] == [(1, {1}), (4, {4})]
    assert cli_json("verify", "last")["verified"] and "mean regret in error" in words(
        "show", "last"
    )
    assert cli_json("resume", "last", "--repeats", 5)["session_count"] == 10
    assert cli_json("run", "--from", one["id"], "--cell", 1, "--repeat", 2)["final_value"] == 5
    shutil.move(survey, "away.db")
    with run_sweep([Settings(survey="away.db")], repeats=2, jobs=1) as sweep:
        assert sweep.cells()[0].best_chi == 4
    with pytest.raises(SettingsError, match="all must be"):
        run_sweep([Settings(survey="away.db"), Settings(n=9)])


@pytest.mark.parametrize("unit", [1, 1e-4], ids=["whole", "fractional"])
def test_odds_are_those_of_the_logged_runs(unit):
    runs = {v: [[(t * unit, e) for t, e in run] for run in each] for v, each in RUNS.items()}
    survey = "--survey", imported("--optimum", 0.3, runs=runs)["path"]
    times = {v: [next((t for t, e in r if e <= 0.3), 1e4) for r in RUNS[v]] for v in (20, 40)}
    chance = np.mean([(a < b) + (a == b) / 2 for a in times[20] for b in times[40]])
    found = cli_json("odds", 20, 40, *survey, "--metric", "time")
    assert (found["chi_a"], found["p_a_wins"]) == (3, pytest.approx(chance, abs=0.005))
    assert 0.1 < chance < 0.99
    assert cli_json("forecast", *survey, "--cutoff", 20 * unit)["best_chi"] == 1


def test_fractional_times_are_typed_kept_and_shown_in_the_logs_unit():
    runs = {v: [[(t / 400, e) for t, e in run] for run in each] for v, each in RUNS.items()}
    survey = "--survey", imported("--optimum", 5, runs=runs, time="seconds")["path"]
    session = cli_json(
        "run", *survey, "--cutoff", "0,55", "--metric", "t", "--seed", 1, "--start", 20
    )
    assert session["settings"]["cutoff"] == 0.55 and "0.55 seconds" in words("show", "last")
    trace = steps("last")[0]["runs"][0]["incumbent"]["trace"]
    points = list(zip(trace["iterations"], trace["fitness"], strict=True))
    assert points in [run[: len(points)] for run in runs[20]] and len(points) > 1
    assert cli_json("verify", "last")["verified"]
    cells = cli_json("sweep", *survey, "--cutoff", "0.1..0.4:4", "--repeats", 1, "--jobs", 1)[
        "cells"
    ]
    assert [cell["settings"]["cutoff"] for cell in cells] == [0.1, 0.2, 0.3, 0.4]


def test_printouts_and_tables_speak_the_logs_language(survey):
    on = "--survey", survey, "--cutoff", 200
    printed = [cli("forecast", *on).stdout, cli("odds", 5, 10, *on).stdout]
    for command in (("run",), ("run", "--tuner", "grid"), ("sweep", "--repeats", 2, "--jobs", 1)):
        cli(*command, *on)
        printed.append(cli("show", "last").stdout)
        rows = list(
            csv.DictReader(cli("export", "last", "--format", "csv", "-o", "-").stdout.splitlines())
        )
        assert all(
            float(r.get("fitness", 1)) > 0 and int(r["final_value"]) in POPULATIONS for r in rows
        )
    for text in (*printed, cli("list").stdout):
        assert not FOREIGN.search(re.sub(r"/\S+", "", text)), text


def test_exports_of_a_session_read_back_in():
    cli("run", "-n", 30, "--start", 1, "--seed", 4, "--comparisons", 3)
    runs = list(
        csv.DictReader(cli("export", "last", "--format", "csv", "-o", "-").stdout.splitlines())
    )
    cli("export", "last", "--format", "ioh", "-o", "ea")
    kept = sorted(chi for chi, count in Counter(float(r["chi"]) for r in runs).items() if count > 1)
    result = cli("import", "ea", "--json")
    shown = json.loads(result.stdout)
    assert shown["parameter"] == {"name": "chi", "values": kept} and "only one run" in result.stderr
    means = [np.mean([int(r["fitness"]) for r in runs if float(r["chi"]) == chi]) for chi in kept]
    assert shown["mean_fitness"] == pytest.approx(means)

    cli("run", "--survey", imported()["path"], "--tuner", "grid", "--budget", 10)
    errors = [trial["fitness"] for trial in steps("last")]
    cli("export", "last", "--format", "ioh", "-o", "own")
    again = cli_json("import", "own")
    assert again["parameter"]["values"] == POPULATIONS and again["minimise"]
    assert again["mean_fitness"] == pytest.approx(np.reshape(errors, (2, 5)).mean(axis=0))


def odd_session(*flags):
    headings = {
        "parameter": "[b]a parameter with {a} long name",
        "objective": "$validation$ loss of the model",
    }
    survey = imported(runs=dict(zip(ODD, RUNS.values(), strict=True)), **headings)["path"]
    return survey, cli_json("run", "--survey", survey, "--start", "random", "--cutoff", 200, *flags)


def test_names_stay_text_in_tables_and_figures():
    pytest.importorskip("matplotlib")
    survey, session = odd_session("--tuner", "grid", "--budget", 5)
    assert session["initial_chi"] == 3 and session["parameter"]["values"] == ODD
    rows = csv.DictReader(cli("export", "last", "--format", "csv", "-o", "-").stdout.splitlines())
    assert {row["value"] for row in rows} == set(ODD)
    sweep = cli_json("sweep", "--survey", survey, "--repeats", 1, "--jobs", 1)["path"]
    assert max(map(len, re.sub(r"/tmp\S+", "", cli("show", sweep).stdout).splitlines())) < 80
    for flags in ((survey,), (session["id"],), (session["id"], "--at", 4), (sweep,)):
        cli("export", *flags, "-o", "a.svg", "--force")
        assert "--at" in flags or "$x^2$ 'a' {b}" in Path("a.svg").read_text()


async def test_enter_tunes_it_with_a_form_of_what_applies(survey):
    async with using(survey) as user:
        assert "mean error" in user.text and "popsize=40" in user.text
        await user.press("enter", *"20")
        assert not re.search("Problem|Size|Discret|Penalty", user.text)
        assert "But the best at the full 1,000 evaluations" in user.words
        await user.press(*["down"] * 6, *"40", "enter", "space")
        assert "incumbent popsize=40" in user.text and "best at full length" in user.text
        assert "popsize=5 is the best here, but the best at the full 1,000" in user.words
        await user.press("f", *"1000", "enter", "space", "?")
        assert not FOREIGN.search(user.text)
        await user.press("escape", "l")
        assert "error at the cutoff" in user.text and "Short cutoff" not in user.text


async def test_a_replay_needs_no_survey_and_many_decades_get_a_log_axis(survey):
    session = cli_json("run", "--survey", survey, "--start", 40, "--seed", 1, "--comparisons", 3)
    Path(survey).unlink()
    async with using(session["path"]) as user:
        user.assert_snapshot("imported")
        await user.press("l")
        assert "needs the survey" in user.text
        await user.press("c")
        assert "--survey" in user.dialog


@pytest.mark.parametrize("tuner", ["paramrls", "grid"])
async def test_long_and_odd_names_fit_on_the_screen(tuner):
    _, session = odd_session("--tuner", tuner, "--seed", 1, "--budget", 10, "--name", "odd")
    async with using(session["path"], at=3) as user:
        user.assert_snapshot(f"odd-names-{tuner}")
        await user.press("?", "escape", "ctrl+p", "escape", "f", "f1")
        assert "The first [b]a paramete..." in user.words


async def test_sessions_are_compared_only_on_the_same_values(survey):
    paths = [Path(cli_json("run", "--survey", survey, "--cutoff", c)["path"]) for c in (20, 1000)]
    async with using(Compare(paths)) as user:
        assert "best at this cutoff, 5 for A, 40 for B" in user.text
    other = cli_json("run", "-n", 9)["path"]
    pytest.importorskip("matplotlib")
    assert "different parameters" in refused("export", paths[0], other, "-o", "a.svg", code=2)


@pytest.mark.parametrize("words", ["log.csv", "advise log.csv", "advise --survey log.csv"])
def test_a_log_in_the_wrong_place_is_pointed_to_import(words):
    log_of(RUNS)
    code, _, err = finished(*words.split())
    assert code and "`tuitune import` it first" in err
