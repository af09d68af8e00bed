"""Tuning over instances, and on tables of runtimes."""

import csv
import io
import itertools
from collections import Counter, defaultdict
from statistics import fmean

import numpy as np
import pytest

from tests.support.commands import cli, cli_json, edit, refused
from tests.support.instances import (
    CUTOFF,
    curve_rows,
    on_curves,
    on_runtimes,
    runtime_rows,
    written,
)
from tests.support.reference import assert_share, need
from tuitune import Session, Settings, Target, run_sweep
from tuitune.tuning.standings import WithinInstances
from tuitune.tuning.tuners import TUNERS

LOGGED = {(solver, instance): (time, status) for solver, instance, time, status in runtime_rows()}
NAMES = ["quick", "steady", "slow"]


def par10(solver, instance, cutoff):
    time, status = LOGGED[solver, instance]
    return time if status == "ok" and time <= cutoff else 10 * cutoff


def uneven(instance):
    return 1 + 3 * (instance == 0)


def rows_of(*arguments):
    return list(
        csv.DictReader(io.StringIO(cli("export", *arguments, "--format", "csv", "-o", "-").stdout))
    )


def test_both_sides_of_a_pair_get_one_instance_and_each_is_as_likely():
    survey = on_curves(instances=4, repeats=uneven)["path"]
    logged = {(k, i, -cost) for k, i, _, step, cost in curve_rows(4, uneven) if step == 4}
    with Session.start(Settings(survey=survey, runs=20, seed=1)) as session:
        session.run(100)
        pairs = [(step, pair) for step in session.comparisons() for pair in step.runs]
    for step, (ours, theirs) in pairs:
        assert ours.instance == theirs.instance
        assert (step.incumbent, ours.instance, ours.fitness) in logged
    for count in Counter(pair.incumbent.instance for _, pair in pairs).values():
        assert_share(count, len(pairs), 1 / 4)
    on_first = {
        p.incumbent.fitness for s, p in pairs if (s.incumbent, p.incumbent.instance) == (5, "i00")
    }
    assert len(on_first) == 4


@pytest.mark.parametrize(
    "tuner", [name for name in TUNERS if name not in ("paramrls", "procrastination")]
)
def test_a_tuner_meets_the_instances_in_one_order_and_goes_on_after_a_break(tuner):
    need(tuner)
    settings = Settings(
        survey=on_runtimes("--cutoff", CUTOFF, instances=7)["path"], tuner=tuner, budget=60, seed=2
    )
    with Session.start(settings) as broken:
        broken.run(11)
    with Session.resume(broken.path) as resumed, Session.start(settings) as whole:
        resumed.run()
        whole.run()
        trials = list(whole.trials())
        assert list(resumed.trials()) == trials
    met = defaultdict(list)
    for trial in trials:
        met[trial.chi].append(trial.run.instance)
        assert trial.cost == pytest.approx(
            par10(NAMES[int(trial.chi) - 1], trial.run.instance, CUTOFF)
        )
    # SMAC stops before it has met them all, so grid search gives the seed's order.
    with Session.start(settings.replace(tuner="grid")) as grid:
        grid.run()
        order = [trial.run.instance for trial in grid.trials() if trial.chi == 1][:7]
    assert len(set(order)) == 7 and max(map(len, met.values())) > 1
    for own in met.values():
        assert own == [order[turn % 7] for turn in range(len(own))]
    assert cli_json("verify", resumed.path)["verified"]


def test_the_seed_decides_the_order_and_a_targets_instance():
    settings = Settings(survey=on_runtimes()["path"])
    target = Target(settings)
    by_seed = [{target.run(value, seed).instance for value in target.values} for seed in range(30)]
    assert all(len(names) == 1 for names in by_seed) and len(set.union(*by_seed)) > 15


def test_a_value_does_not_lead_for_having_had_only_easy_instances():
    standings = WithinInstances()
    trials = [(1, 10), (2, 12), (1, 500), (3, 11), (3, 490), (1, 900)]
    leaders, rivals = [], []
    for number, (chi, cost) in enumerate(trials, 1):
        turn = [earlier for earlier, _ in trials[: number - 1]].count(chi)
        rivals.append(standings.rival(turn))
        standings.add(number=number, chi=chi, cost=cost, turn=turn)
        leaders.append(standings.leader)
    assert leaders == [1, 1, 1, 1, 3, 3] and rivals == [None, 1, None, 1, 3, None]


def test_a_crash_costs_the_penalty_and_uses_only_its_own_time():
    survey = on_runtimes()["path"]
    session = cli_json(
        "run", "--survey", survey, "--tuner", "grid", "--budget", 180, "--cutoff", 20
    )
    trials = cli_json("show", session["path"])["trials"]
    assert len({(trial["chi"], trial["instance"]) for trial in trials}) == 180
    for trial in trials:
        key = NAMES[int(trial["chi"]) - 1], trial["instance"]
        assert trial["fitness"] is None and trial["cost"] == pytest.approx(par10(*key, 20))
        assert trial["iterations"] == min(LOGGED[key][0], 20)
    assert session["iterations"] == pytest.approx(sum(min(t, 20) for t, _ in LOGGED.values()))
    printout = cli("show", session["path"]).stdout
    assert all(words in printout for words in ("was solved", "timed out", "failed at 0.5"))
    assert "fitness" not in printout


def test_paramrls_penalises_a_crash_as_it_does_a_time_out():
    session = cli_json("run", "--survey", on_runtimes()["path"], "--start", "slow", "--seed", 1)
    steps = [s for s in cli_json("show", session["path"])["comparisons"] if s["runs"]]
    for step in steps:
        instance = step["runs"][0]["incumbent"]["instance"]
        sides = "incumbent", "challenger"
        costs = {side: par10(NAMES[int(step[side]) - 1], instance, CUTOFF) for side in sides}
        assert costs[step["winner"]] == min(costs.values())
    assert any(
        run["iterations"] == 0.5 and not run["solved"]
        for s in steps
        for run in s["runs"][0].values()
    )


@pytest.mark.parametrize("runs", [1, 2, 3])
def test_odds_by_par_are_those_of_all_choices_of_instances(runs):
    survey = on_runtimes(instances=20)["path"]
    leads = [
        par10("steady", f"p{k:02}.cnf", 5) - par10("quick", f"p{k:02}.cnf", 5) for k in range(20)
    ]
    exact = fmean((1 + np.sign(sum(some))) / 2 for some in itertools.product(leads, repeat=runs))
    flags = "--survey", survey, "--cutoff", 5, "--runs", runs
    found = cli_json("odds", "quick", "steady", *flags)
    assert found["p_a_wins"] == pytest.approx(exact, abs=1e-6 if runs == 1 else 0.012)
    assert ("approximation" in found["method"]) == (runs > 1)
    assert cli_json("odds", "steady", "quick", *flags)["p_a_wins"] == pytest.approx(
        1 - found["p_a_wins"]
    )


def test_odds_of_many_runs_go_on_from_those_of_fewer():
    flags = "quick", "steady", "--survey", on_runtimes()["path"], "--cutoff", 22, "--runs"
    simulated, normal = (cli_json("odds", *flags, runs) for runs in (200, 201))
    assert "normal" in normal["method"] and 0.02 < normal["p_a_wins"] < 0.98
    assert normal["p_a_wins"] == pytest.approx(simulated["p_a_wins"], abs=0.015)


def test_odds_by_fitness_weigh_instances_alike():
    rows = [(k, i, s, t, c + 2 * s * (k == 5)) for k, i, s, t, c in curve_rows(4, uneven)]
    log = written("log.csv", "k instance seed step cost", rows)
    survey = cli_json("import", log, "--instance", "instance")["path"]
    costs = defaultdict(list)
    for k, instance, _, step, cost in rows:
        costs[k, instance] += [cost] * (step == 4)
    shares = [
        fmean(a < b for a in costs[5, f"i0{i}"] for b in costs[4, f"i0{i}"]) for i in range(4)
    ]
    assert 0 < shares[0] < 1
    assert cli_json("odds", 5, 4, "--survey", survey)["p_a_wins"] == pytest.approx(fmean(shares))


def test_the_forecast_is_what_a_sweep_finds():
    survey = on_runtimes()["path"]
    forecast = cli_json("forecast", "--survey", survey, "--runs", 2, "--comparisons", 5)
    assert list(forecast["conclusions"]) == ["time"]
    cells = [Settings(survey=survey, runs=2, seed=1)]
    with run_sweep(cells, repeats=1500, comparisons=5, jobs=1) as sweep:
        returned = sweep.cells()[0].final_chi
    for chi, chance in zip(forecast["chi"], forecast["p_returned"], strict=True):
        assert_share(returned.count(chi), len(returned), chance)


def test_a_sweep_has_the_sessions_that_its_seeds_give_and_each_cutoff_its_own_best():
    survey = on_runtimes()["path"]
    flags = "--tuner", "paramils", "--budget", 40, "--cutoff", 1, "--cutoff", CUTOFF, "--repeats", 4
    sweep = cli_json("sweep", "--survey", survey, *flags, "--jobs", 1)
    assert [cell["best_chi"] for cell in sweep["cells"]] == [1, 2]
    for repeat, final in enumerate(sweep["cells"][0]["final_chi"], 1):
        again = cli_json("run", "--from", sweep["path"], "--cell", 1, "--repeat", repeat)
        assert again["final_chi"] == final
    assert cli_json("verify", sweep["path"])["verified"]


def test_a_fork_keeps_the_instances_and_verify_checks_them():
    parent = cli_json("run", "--survey", on_curves()["path"], "--comparisons", 9, "--seed", 1)
    fork = cli_json("run", "--from", parent["path"], "--cutoff", 2, "--comparisons", 9)
    assert all(row["instance"].startswith("i") for row in rows_of(fork["path"]))
    assert cli_json("verify", fork["path"])["verified"]
    edit(fork["path"], "UPDATE runs SET instance = 'other' WHERE side = 'challenger'")
    assert (
        "instance of the challenger's run 1 is other" in cli("verify", fork["path"], code=1).output
    )


def test_a_survey_whose_instances_were_swapped_is_refused():
    survey = on_runtimes()["path"]
    assert cli_json("verify", survey)["verified"]
    edit(survey, "UPDATE runs SET instance = 'p01.cnf' WHERE chi = 1 AND repeat = 1")
    assert "not those that were imported" in refused("run", "--survey", survey, code=1)


def test_exports_name_the_instance():
    rows = [(k, f"={i}", *rest) for k, i, *rest in curve_rows(3)]
    log = written("log.csv", "k instance seed step cost", rows)
    survey = cli_json("import", log, "--instance", "instance")["path"]
    session = cli_json("run", "--survey", survey, "--tuner", "grid", "--budget", 24)["path"]
    for arguments in ([survey], [session], [session, "--traces"]):
        assert {row["instance"] for row in rows_of(*arguments)} == {"'=i00", "'=i01", "'=i02"}
    cli("export", session, "--format", "ioh", "-o", "ioh")
    again = cli_json("import", "ioh", "--instance", "instance")
    assert again["mean_fitness"] == cli_json("show", survey)["mean_fitness"]


def test_a_table_of_runtimes_has_no_fitness_to_judge_or_export(tmp_path):
    survey = on_runtimes()["path"]
    assert "has no fitness" in refused("run", "--survey", survey, "--metric", "fitness", code=2)
    assert "says itself" in refused("run", "--survey", survey, "--optimum", 1, code=2)
    session = cli_json("run", "--survey", survey, "--start", "steady", "--runs", 3)["path"]
    assert {row["fitness"] for row in rows_of(session) + rows_of(survey)} == {""}
    assert "no curves" in refused("export", session, "--format", "ioh", "-o", "ioh", code=2)
    cli("export", session, "--at", 1, "-o", "race.svg")
    cli("export", survey, "-o", "survey.svg")
    assert "solved at" in (tmp_path / "race.svg").read_text()
    assert "share solved" in (tmp_path / "survey.svg").read_text()
