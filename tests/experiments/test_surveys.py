import csv
import re
import signal
from pathlib import Path

import numpy as np
import pytest

from tests.sessions.test_verify import unnoticed
from tests.support.commands import PATIENCE, cli, cli_json, edit, only_file, refused, spawn, until
from tests.support.reference import ONES
from tuitune import Settings
from tuitune.ea import jump
from tuitune.ea.problems import describe
from tuitune.theory import intervals as stats
from tuitune.theory.landscape import model_of
from tuitune.theory.measured import Measured
from tuitune.theory.samples import Sample, estimate

OWN = ("--problem", "f.py:f", "-n", 20, "--cutoff", 60, "-d", 2, "--seed", 1)


@pytest.fixture(autouse=True)
def source():
    Path("f.py").write_text("f = lambda x: x.sum() / 3\nflat = lambda x: 1")


def pool_of(settings, count):
    """Many runs of each χ, from which surveys are drawn."""
    rng, runner = np.random.default_rng(1), describe(settings.problem).runner
    pool = {}
    for chi in settings.grid.values():
        runs = [runner(settings.n, chi, settings.cutoff, rng, False, None) for _ in range(count)]
        fields = "fitness", "last_improvement", "solved"
        pool[chi] = [np.array([getattr(run, field) for run in runs]) for field in fields]
    return pool


@pytest.mark.parametrize(
    ("given", "runs"),
    [
        ({"problem": "lo", "n": 60, "discretisation": 4}, 30),
        ({"problem": "lo", "n": 60, "discretisation": 4}, 3),
        ({"problem": "jump:1", "n": 30, "cutoff": 700, "discretisation": 3}, 50),
        ({"problem": "jump:2", "n": 20, "cutoff": 10**6, "discretisation": 2}, 20),
        ({"problem": "jump:4", "n": 60, "cutoff": 3000, "discretisation": 1, "max_chi": 6}, 100),
    ],
    ids=["by-fitness", "few-runs", "near-the-switch", "by-time", "rare-finishes"],
)
def test_the_plausible_values_hold_the_true_best_in_95_of_100_surveys(given, runs):
    settings, rng = Settings(**given), np.random.default_rng(2)
    pool, best = pool_of(settings, 1500), model_of(settings).best(settings.grid)
    sets = []
    for _ in range(300):
        picks = rng.integers(1500, size=runs)
        samples = {chi: Sample(*(c[picks] for c in columns)) for chi, columns in pool.items()}
        sets.append(Measured(samples, settings.cutoff).plausible())
    assert np.mean([best in found for found in sets]) >= 0.95
    if runs in (30, 50):
        assert np.mean(list(map(len, sets))) < 0.85 * len(pool)


def test_the_rule_is_not_wider_than_it_has_to_be():
    """With two values alike, each is dropped in 5% of surveys; a third lies far below."""
    rng, never, dropped = np.random.default_rng(1), np.zeros(40, dtype=bool), 0
    for _ in range(1500):
        samples = {
            chi: Sample(rng.normal(-9 * (chi > 2), 1, 40), never * 0, never) for chi in (1, 2, 3)
        }
        plausible = Measured(samples, 1).plausible()
        dropped += 1 not in plausible
        assert 3 not in plausible
    # The margin shares its 5% between the two others.
    assert 0.01 < dropped / 1500 < 0.04


def test_intervals_match_published_quantiles_and_cover_the_mean():
    for tail, freedom, t in (
        (0.025, 1, 12.706),
        (0.025, 4, 2.776),
        (0.005, 9, 3.250),
        (0.001, 100, 3.174),
    ):
        assert stats.student_quantile(tail, freedom) == pytest.approx(t, abs=1e-3)
    mean = stats.mean_of(np.array([1.0, 2, 3, 4, 5]), stats.Bounds())
    assert mean.margins(0.025)[0] == pytest.approx(1.9632, abs=1e-4)
    # Of runs that agree, between known bounds, it is Clopper and Pearson's.
    assert estimate(np.zeros(20), stats.Bounds(0, 1)).interval == pytest.approx(
        (0, 0.1684), abs=1e-4
    )
    assert estimate(np.array([1e299, -1e299])).mean == 0


def test_a_survey_agrees_with_the_exact_figures_and_gives_odds():
    case = ONES["runs"][2]
    flags = "--problem", "jump:2", "-n", 20, "--cutoff", 900, "-d", 1, "--seed", 1
    found = cli_json("survey", *flags, "--repeats", 3000, "--jobs", 1)
    assert (found["kind"], found["chi"], found["best_chi"]) == ("survey", [1, 2, 3], 2)
    assert found["plausible_chi"] == [2] and not found["flat"]
    assert found["mean_fitness"][1] == pytest.approx(case["fitness_mean"], abs=0.05)
    assert found["p_solved"][1] == pytest.approx(case["p_solved"], abs=0.025)
    assert found["par"][1] == pytest.approx(
        model_of(Settings(**found["settings"])).par(2, 10), rel=0.1
    )
    for exact in ONES["comparisons"][2:4]:
        odds = cli_json("odds", 2, 1, "--survey", "last", "--metric", exact["metric"])
        assert odds["p_a_wins"] == pytest.approx(exact["p_a_wins"], abs=0.025)
        assert "measured in 3,000 runs" in odds["method"]
    measured = cli_json("forecast", "--survey", "last", "--runs", 3)["p_returned"]
    assert measured == pytest.approx(
        cli_json("forecast", *flags, "--runs", 3)["p_returned"], abs=0.03
    )
    assert "no runs of χ=1.5" in refused("odds", 1.5, 1, "--survey", "last", code=2)
    jump._table.cache_clear()


def test_a_users_function_is_surveyed_whatever_the_workers_and_then_has_a_right_answer():
    one, two = (cli_json("survey", *OWN, "--repeats", 40, "--jobs", jobs) for jobs in (1, 2))
    assert one["mean_fitness"] == two["mean_fitness"] and one["par"] is None is one["p_solved"]
    assert one["best_chi"] in one["plausible_chi"] and 0.5 not in one["plausible_chi"]
    printed = cli("forecast", "--survey", one["id"]).stdout
    assert "Measured in 40 runs" in printed and "xpected at this n" not in printed

    sweep = "sweep", "--survey", one["id"], "--repeats", 3, "--comparisons", 9, "--jobs", 1
    assert "name it again with --problem" in refused(*sweep, code=2)
    (cell,) = cli_json(*sweep, "--problem", "f.py:f")["cells"]
    means = dict(zip(one["chi"], one["mean_fitness"], strict=True))
    loss = np.mean([means[one["best_chi"]] - means[chi] for chi in cell["final_chi"]])
    assert (cell["best_chi"], cell["mean_loss"]) == (one["best_chi"], pytest.approx(loss))
    assert "measured in 40 runs" in cell["basis"]
    Path("f.py").write_text("f = lambda x: x[0]")
    assert "has changed" in refused(*sweep, "--problem", "f.py:f", code=1)


@pytest.mark.parametrize(
    ("flags", "difference"),
    [
        ("-n 30", "n=20, not n=30"),
        ("--cutoff 4n", "cutoff 60, not cutoff 80"),
        ("-d 5", "d=2, not d=5"),
        ("--problem ridge", "OneMax, not Ridge"),
    ],
)
def test_a_survey_of_other_settings_is_refused(flags, difference):
    cli("survey", *OWN, "--problem", "onemax", "--repeats", 2, "--jobs", 1)
    for command in ("forecast", "sweep"):
        assert f"measured {difference}" in refused(
            command, "--survey", "last", *flags.split(), code=2
        )


def test_a_flat_landscape_is_called_one():
    noisy = "survey", "--problem", "onemax", "-n", 100, "--cutoff", 3, "--seed", 1, "--repeats", 20
    printed = " ".join(cli(*noisy).stdout.split())
    assert "flat within the noise; about" in printed and "would settle it" in printed
    assert len(cli_json("show", "last")["plausible_chi"]) == 30
    assert "every χ gave the same" in " ".join(
        cli("survey", *OWN, "--problem", "f.py:flat", "--repeats", 5).stdout.split()
    )


def test_two_runs_are_too_few_and_as_many_as_it_asks_for_do():
    flags = "survey", "-n", "1e3", "--seed", 1, "--jobs", 1, "--repeats"
    printed = " ".join(cli(*flags, 2).stdout.split())
    assert "flat" not in printed.lower() and cli_json("show", "last")["flat"] is False
    asked = re.search(r"any χ: too few runs; about (\d+) runs of each", printed)[1]
    assert int(asked) <= 100 and len(cli_json(*flags, asked)["plausible_chi"]) <= 15


def test_runs_that_all_missed_the_jump_allow_for_it():
    printed = cli("survey", "--preset", "jump-misled", "--seed", 1, "--jobs", 1).stdout
    found = cli_json("show", "last")
    truth = model_of(Settings(**found["settings"]))
    assert "100.00 to 100.00" not in printed and found["mean_fitness"][:4] == [100] * 4
    for index, chi in enumerate(found["chi"][:4]):
        for key, value in (("mean_fitness", truth.fitness(chi)), ("par", truth.par(chi, 10))):
            low, high = found[f"{key}_interval"][index]
            assert low <= value <= high and high - low < value / 25


def test_one_table_tells_the_leaders_apart():
    lines = cli("survey", "--problem", "jump:2", "--seed", 1, "--jobs", 1).stdout.splitlines()
    rows = [line for line in lines if re.match(r" +\d\.\d ", line)]
    assert len(rows) == 30 and len(lines) <= 42 and max(map(len, lines[2:])) <= 80
    leaders = {(re.search(r"\d{2,}\.\d+", row)[0], row.rfind("o")) for row in rows[5:24]}
    means, places = map(set, zip(*leaders, strict=True))
    assert len(means) == len(places) == len(leaders) >= 6
    assert "<" in rows[0] and "▲" in rows[22]


def test_runs_that_agree_get_no_interval_where_nothing_bounds_them():
    printed = cli("survey", *OWN, "--problem", "f.py:flat", "--repeats", 5, "--jobs", 1).stdout
    found = cli_json("show", "last")
    assert found["mean_fitness_interval"] == [None] * 6 and found["flat"] is False
    assert "1 to 1" not in printed and "There is none where" in " ".join(printed.split())


def test_values_may_have_unequal_runs_and_fractional_times():
    def sample(*times):
        return Sample(np.ones(len(times)), np.array(times), np.ones(len(times), dtype=bool))

    model = Measured({1: sample(0.25, 0.75), 2: sample(0.5, 0.75, 1.25, 2.5)}, 9)
    assert model.label == "measured in 2 to 4 runs of each χ"
    assert model.pair(1, 2)[:2] == (6 / 8, 1 / 8) and model.pair(2, 1)[:2] == (1 / 8, 6 / 8)
    assert (model.finish(2).chance, model.time(2)) == (1, 1.25)
    assert (model.finishing(2).horizon / model.ticks, model.par(2, 10)) == pytest.approx(
        (2.5, 1.25)
    )
    assert model.plausible() == [1, 2] and not model.is_flat and model.runs_to_settle() >= 20


def test_a_thousand_values_over_many_decades_are_told_apart():
    rng, samples = np.random.default_rng(1), {}
    for z in range(1000):
        never = np.zeros(rng.integers(20, 60), dtype=bool)
        samples[z] = Sample(-rng.lognormal(z / 2 - 100, 1, len(never)), never * 0.0, never)
    model = Measured(samples, 1)
    assert not model.is_flat and 0 in model.plausible() and max(model.plausible()) < 30


def test_a_killed_survey_resumes_to_the_unbroken_result(folder):
    flags = "survey", "-n", "1e6", "--seed", 1, "--repeats", 100
    process = spawn(*flags, "--jobs", 1)
    path = only_file(folder)
    until(lambda: cli_json("list")[0]["run_count"])
    process.send_signal(signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    assert "Unfinished" in cli("show", path).stdout and cli_json("show", path)["best_chi"] is None
    assert "is unfinished" in refused("forecast", "--survey", path, code=2)
    assert cli_json("resume", path)["mean_fitness"] == cli_json(*flags)["mean_fitness"]


def test_a_survey_is_verified_and_exported():
    pytest.importorskip("matplotlib")
    found = cli_json("survey", "-n", 30, "-d", 2, "--seed", 1, "--repeats", 4, "--jobs", 1)
    assert unnoticed(found["path"], "runs", "chi = 1 AND repeat = 2") == set()
    cli("export", "last", "-o", "runs.csv"), cli("export", "last", "-o", "a.svg")
    with Path("runs.csv").open(newline="") as file:
        values = [float(row["fitness"]) for row in csv.DictReader(file)]
    assert np.reshape(values, (6, 4)).mean(axis=1) == pytest.approx(found["mean_fitness"])
    assert all(word in Path("a.svg").read_text() for word in ("plausible", "PAR10", "measured in"))
    edit(found["path"], "DELETE FROM runs")
    assert "0 of 24 runs" in cli("show", "last").stdout
    cli("export", "last", "-o", "empty.svg")
