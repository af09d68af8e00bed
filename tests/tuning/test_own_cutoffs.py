"""A tuner that chooses each run's cutoff, and Structured Procrastination."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.sessions.test_verify import unnoticed
from tests.support import instances
from tests.support.commands import cli, cli_json, refused
from tests.support.reference import ROOT
from tuitune import Recording, Session, Settings, run_sweep
from tuitune.tuning.tuners import procrastination

OWN = """
def fixed(cost, values, budget, seed, start):
    return min(values[:4] * 2, key=lambda chi: cost(chi, cutoff=cost.cutoff * 0.3))

def plain(cost, values, budget, seed, start):
    return min(values[:4] * 2, key=cost)

def ladder(cost, values, budget, seed, start):
    for repeat in (3, 0):
        for share in (0.02, 0.2, 0.5, 1, 1):
            cost(values[1], cutoff=cost.cutoff * share, repeat=repeat)
    return values[1]

def late(cost, values, budget, seed, start):
    cost(values[0]); cost(values[1])
    for chi in values[:4]:
        cost(chi, cutoff=cost.cutoff // 4)
    cost(values[2])
    return values[2]

def rising(cost, values, budget, seed, start):
    for chi, share in ((3, 0.1), (1, 0.1), (0.1, 0.5), (1, 0.2), (0.5, 0.5)):
        cost(chi, cutoff=cost.cutoff * share)
    return 0.5
"""
SCIPY = ROOT / "saved_runs" / "example-scipy-runs.db"


@pytest.fixture(autouse=True)
def own():
    Path("own.py").write_text(OWN)


def target(name):
    surveys = {"runtimes": instances.on_runtimes, "instances": instances.on_curves}
    if name in surveys:
        return {"survey": surveys[name]()["path"]}
    others = {"log": {"survey": SCIPY}, "onemax": {"problem": "onemax", "n": 30}}
    return others.get(name, {"n": 100, "cutoff": 20_000})


def trials_of(**settings):
    with Session.start(Settings(seed=5, **settings)) as session:
        session.run()
        return list(session.trials(traces=True))


def format_of(path):
    return int.from_bytes(Path(path).read_bytes()[60:64])


@pytest.mark.parametrize(
    ("name", "metric"),
    [
        *((name, metric) for name in ("ea", "onemax", "log") for metric in ("fitness", "time")),
        ("instances", "fitness"),
        ("runtimes", "time"),
    ],
)
def test_its_cost_is_what_a_session_with_that_cutoff_gives(name, metric):
    shared = target(name) | {"metric": metric}
    shorter = Settings(**shared).cutoff * 0.3
    own = trials_of(**shared, tuner="own.py:fixed")
    assert own == trials_of(**shared | {"cutoff": shorter}, tuner="own.py:plain")
    assert max(trial.run.iterations for trial in own) <= shorter


@pytest.mark.parametrize("name", ["ea", "onemax", "log", "runtimes"])
def test_a_repeat_is_the_same_run_under_any_cutoff(name):
    trials = trials_of(**target(name), metric="time", tuner="own.py:ladder")
    assert trials[4].run != trials[9].run
    for *shorter, whole, again in (trials[:5], trials[5:]):
        assert whole.run == again.run
        for trial in shorter:
            is_solved = whole.run.solved and whole.run.iterations <= trial.cutoff
            assert trial.cost == (whole.cost if is_solved else 10 * trial.cutoff)
            assert trial.run.instance == whole.run.instance
            if whole.run.trace.complete and trial.run.last_improvement:
                assert trial.run.fitness == whole.run.trace.at(trial.cutoff)


def test_a_repeat_is_on_the_instance_of_that_turn():
    shared = target("runtimes")
    by_turn = [trial.run.instance for trial in trials_of(**shared, tuner="grid", budget=12)[::3]]
    repeats = trials_of(**shared, tuner="own.py:ladder")
    assert [trial.run.instance for trial in repeats] == [by_turn[3]] * 5 + [by_turn[0]] * 5


def test_the_leader_is_among_the_runs_with_the_longest_cutoff_so_far():
    with Session.start(Settings(n=10**5, tuner="own.py:rising", seed=1)) as session:
        session.run()
        assert [session.steps.chi_after(number) for number in range(1, 6)] == [3, 3, 0.1, 0.1, 0.5]


def test_a_file_keeps_its_format_until_a_trial_needs_more():
    settings = Settings(n=1000, tuner="own.py:late", seed=1)
    with Session.start(settings) as session, Recording(session.path) as follower:
        session.run(2)
        assert format_of(session.path) == 1
        session.run(2)
        assert format_of(session.path) == 4
        assert [trial.cutoff for trial in follower.trials()] == [750_000] * 2 + [187_500] * 2
    cli("resume", session.path, "--comparisons", 9, "--tuner", "own.py:late")
    assert cli_json("verify", session.path, "--tuner", "own.py:late")["verified"]
    whole = cli_json("run", "-n", 1000, "--tuner", "own.py:late", "--seed", 1)
    assert cli_json("show", session.path)["trials"] == cli_json("show", whole["path"])["trials"]
    assert "χ=0.1 (cutoff 188k) costs" in cli("show", "last").stdout


def test_a_tuner_that_now_asks_for_another_cutoff_is_refused():
    flags = "--tuner", "own.py:fixed"
    cli("run", "-n", 100, *flags, "--comparisons", 2)
    Path("own.py").write_text(OWN.replace("0.3", "0.45"))
    line = refused("resume", "last", "--comparisons", 1, *flags, code=1)
    assert "now asks for χ=0.1 (cutoff 3,375) where trial 1 has χ=0.1 (cutoff 2,250)" in line
    assert "trial 1" in refused("verify", "last", *flags, code=1)


@pytest.mark.parametrize(
    ("arguments", "metric", "cause"),
    [
        ("cutoff=0.5", "time", "the cutoff '0.5', below the shortest, which is 1"),
        ("cutoff=7501", "time", "the cutoff '7501', above the session's 7,500"),
        ("cutoff=float('inf')", "time", "above the session's"),
        ("cutoff=float('nan')", "time", "which is not a number"),
        ("cutoff='n^2'", "time", "which is not a number"),
        ("repeat=0", "fitness", "a repeat, which needs --metric time"),
        ("repeat=-1", "time", "not a whole number from 0"),
        ("repeat=0.5", "time", "not a whole number from 0"),
    ],
)
def test_a_bad_request_is_named_and_the_trials_are_kept(arguments, metric, cause):
    Path("bad.py").write_text(f"def tune(cost, *_):\n    cost(1, 50)\n    cost(1, {arguments})")
    line = refused("run", "-n", 100, "--metric", metric, "--tuner", "bad.py:tune", code=1)
    assert cause in line and "bad.py line 3" in line
    assert cli_json("list")[0]["trial_count"] == 1


def test_a_sweep_of_such_a_tuner_over_cutoffs_resumes_and_equals_its_sessions():
    flags = "--tuner", "own.py:fixed"
    cli("sweep", "-n", 100, *flags, "--cutoff", 1000, "--cutoff", 5000, "--repeats", 1, "--jobs", 2)
    sweep = cli_json("resume", "last", *flags, "--repeats", 2, "--jobs", 2)
    assert [cell["mean_iterations"] for cell in sweep["cells"]] == [8 * 300, 8 * 1500]
    session = cli_json("run", "--from", "last", "--cell", 2, "--repeat", 2, *flags)
    assert session["final_chi"] == sweep["cells"][1]["final_chi"][1]


def plainly(times, cutoff, budget):
    """The algorithm as its steps are stated, on a table of each value's times."""

    def length(started):
        return math.ceil(12 / 0.2**2 * math.log(3 * 3 * len(times) * started**2 / 0.1))

    queues = [[(repeat, cutoff / 8) for repeat in range(length(1))] for _ in times]
    made = [length(1)] * len(times)
    latest = [{} for _ in times]
    totals = [0] * len(times)
    asked = []
    for _ in range(budget):
        value = min(range(len(times)), key=lambda v: totals[v] / max(len(latest[v]), 1))
        repeat, cap = queues[value].pop(0)
        asked.append((value, cap, repeat))
        time = min(times[value][repeat], cap)
        totals[value] += time - latest[value].get(repeat, 0)
        latest[value][repeat] = time
        if times[value][repeat] >= cap and cap < cutoff:
            queues[value].append((repeat, 2 * cap))
        while len(queues[value]) < length(len(latest[value])):
            queues[value].insert(0, (made[value], cap))
            made[value] += 1
    return asked, totals.index(max(totals))


@pytest.mark.parametrize("penalty", [1, 10])
def test_procrastination_follows_its_steps_up_to_the_cutoff(penalty):
    rng = np.random.default_rng(1)
    times = [rng.integers(1, high, 60_000).tolist() for high in (2400, 1600)]
    asked = []

    def cost(chi, cutoff, repeat):
        asked.append((chi, cutoff, repeat))
        time = times[chi][repeat]
        return time if time <= cutoff else penalty * cutoff

    cost.cutoff = 800
    answer = procrastination.tune(cost, [0, 1], 60_000, 0, None)
    assert (asked, answer) == plainly(times, 800, 60_000)
    assert {cap for _, cap, _ in asked} == {100, 200, 400, 800}


def returned(cutoff, start):
    settings = Settings(
        n=200,
        discretisation=1,
        tuner="procrastination",
        budget=3000,
        cutoff=cutoff,
        start=start,
        seed=1,
    )
    with run_sweep([settings], repeats=2, jobs=1) as sweep:
        return sweep.cells()[0].final_chi


@pytest.mark.parametrize("start", [1, 3])
def test_procrastination_is_blind_below_the_bound_and_not_above_it(start):
    assert returned("0.3n^2", start) == [start, start]
    assert returned("8n^2", start) == [2, 2]


def test_procrastination_needs_time_and_every_column_of_its_trials_is_verified():
    flags = "run", "--tuner", "procrastination", "-n", 30, "--cutoff", "8n^2", "--seed", 1
    assert "judges runs by their time" in refused(*flags, "--metric", "fitness", code=2)
    path = cli_json(*flags, "--budget", 40)["path"]
    assert format_of(path) == 4 and unnoticed(path, "trials", "number = 35") == set()
