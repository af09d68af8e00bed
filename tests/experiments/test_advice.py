"""Advice: its gains against independent figures and real sweeps, its verdicts, and its words."""

import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tests.support.advice import height_of, made_row, on_a_screen, said
from tests.support.commands import PROGRAM, cli, cli_json, edit, refused
from tests.support.driving import using
from tests.support.logged import POPULATIONS, RUNS, best_by, imported, made_up
from tests.support.reference import ADVICE, DATA, ROOT, SIGMAS
from tests.support.terminal import Terminal
from tuitune import Settings, Target
from tuitune.experiments.advice.asking import source_of
from tuitune.experiments.advice.grid_search import CostDistribution, GridSearch
from tuitune.experiments.advice.rows import cheapest_of
from tuitune.experiments.advice.sources import Expected
from tuitune.theory.landscape import model_of

EXAMPLE = ROOT / "saved_runs" / "example-scipy-runs.db"
WEIGHTED = "import numpy as np\ndef f(x): return int(x @ np.arange(1, len(x) + 1))\n"


@cache
def rankings_of(problem):
    source = Expected(Settings(problem=problem, n=400))
    cutoffs = sorted({case["cutoff"] for case in ADVICE if case["problem"] == problem})
    return source, {(each.cutoff, each.metric): each for each in source.rankings(cutoffs)}


def worst_error(problem, regrets):
    errors = []
    for case in (case for case in ADVICE if case["problem"] == problem):
        own = regrets(case)
        regret_with = rankings_of(problem)[1][case["cutoff"], case["metric"]].regret_by_runs(
            own, 100
        )
        for runs, gain in case["gain_by_runs"].items():
            errors.append(abs(1 - regret_with(int(runs)) / own.mean() - gain))
    assert len(errors) == 60
    return max(errors)


@pytest.mark.parametrize("problem", ["ridge", "leadingones"])
def test_gains_are_those_of_the_reference(problem):
    assert worst_error(problem, lambda _: rankings_of(problem)[0].regrets) < 0.03


def test_that_fails_if_the_regret_is_taken_at_the_cutoff():
    def at_the_cutoff(case):
        model = model_of(settings := Settings(n=400, cutoff=case["cutoff"]))
        best, by_time = model.best(settings.grid), model.goes_by_time(settings.grid)
        return np.array([model.regret(chi, best, by_time) for chi in settings.grid.values()])

    assert worst_error("leadingones", at_the_cutoff) > 0.5


@pytest.mark.parametrize(
    ("problem", "n", "cutoff"),
    [
        ("jump:2", 30, 150),
        ("jump:2", 30, 1500),
        ("jump:1", 100, 800),
        ("ridge", 10**6, 3 * 10**6),
        ("leadingones", 10**4, 77 * 10**6),
    ],
)
def test_the_distribution_of_a_runs_cost_is_that_of_real_runs(problem, n, cutoff):
    settings = Settings(problem=problem, n=n, cutoff=cutoff, discretisation=1)
    rankings = Expected(settings).rankings([cutoff, 9 * cutoff])
    found = {(each.cutoff, each.metric): each.new_search.args[0] for each in rankings}
    runs = [Target(settings).run(2, seed) for seed in range(1500)]
    for metric in ("fitness", "time"):
        judged, expected = settings.replace(metric=metric), found[cutoff, metric][1]
        costs = (
            np.array([judged.the_metric.cost(run, judged.rules) for run in runs]) - expected.usual
        )
        assert abs(costs.mean() - expected.mean) <= SIGMAS * costs.std() / len(costs) ** 0.5
        squares = (costs - expected.mean) ** 2
        assert (
            abs(squares.mean() - expected.quantiles.var())
            <= SIGMAS * squares.std() / len(costs) ** 0.5
        )


def test_a_rare_finish_is_as_noisy_as_it_really_is():
    chances, runs, solved = (2e-4, 1e-4), 8000, np.array([True, False])
    costs = [
        CostDistribution.of(
            np.array([0.0, 1]), chances=np.array([p, 1 - p]), solved=solved, value_count=2
        )
        for p in chances
    ]
    first, second = np.random.default_rng(1).binomial(runs, chances, (10**5, 2)).T
    expected = np.sign(first - second).mean()
    assert GridSearch(costs).chances(runs) @ [1, -1] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    "flags",
    [
        "--problem ridge -n 400",
        "-n 400",
        "--problem jump:2 -n 30 -d 1 --max-chi 6 --gain 80",
        f"--survey {shlex.quote(str(EXAMPLE))}",
    ],
    ids=["ridge", "leadingones", "jump", "example"],
)
def test_real_sweeps_that_follow_the_advice_gain_what_it_says(flags):
    printed = cli("advise", *shlex.split(flags)).stdout
    command = shlex.split(printed.partition("Try it: ")[2])
    pasted = command[command.index("run") + 1 :]
    advice, session = cli_json("advise", *shlex.split(flags)), cli_json("run", *pasted)
    best, used = advice["cheapest"], session["settings"]
    assert session["finished"] and session["trial_count"] * used["cutoff"] == best["cost"]
    assert (used["cutoff"], used["metric"]) == (best["cutoff"], best["metric"])

    (cell,) = cli_json("sweep", *pasted, "--repeats", 150, "--seed", 1, "--jobs", 1)["cells"]
    if "parameter" in session:
        means = np.array(cli_json("show", EXAMPLE)["mean_fitness"])
    else:
        settings = Settings(**used)
        means = np.array([model_of(settings).time(chi) for chi in settings.grid.values()])
    places = np.round(np.array(cell["final_chi"]) * used["discretisation"]).astype(int) - 1
    gains = 1 - (means - means.min())[places] / (means - means.min()).mean()
    margin = 3 * gains.std() / len(gains) ** 0.5
    assert best["gain"] >= advice["gain"] and abs(gains.mean() - best["gain"]) < margin < 0.1


def test_verdicts_and_the_cheapest_row_on_the_papers_problems():
    ridge = cli_json("advise", "--problem", "ridge", "-n", "1e8")
    assert (ridge["goal"], ridge["gain"]) == ("time", 0.9) and 20 <= len(ridge["rows"]) <= 24
    assert ridge["cheapest"] in ridge["rows"] and ridge["cheapest"]["cutoff"] < 30 * 10**8
    working = [row for row in ridge["rows"] if row["verdict"] == "works"]
    assert all(row["cost"] == 30 * row["runs"] * row["cutoff"] for row in working)
    assert ridge["cheapest"]["spent"] <= 1.1 * min(row["spent"] for row in working)
    by_time = [row for row in ridge["rows"] if row["metric"] == "time"]
    assert all((row["verdict"] == "blind") == (row["cutoff"] < np.e * 1e16) for row in by_time)
    assert min(row["cutoff"] for row in by_time if row["runs"]) < 1.05 * np.e * 1e16

    assert re.search(
        r"12k \(yours\) [^a-z]*(n [^a-z]*)?misled to 3.0", said("-n", 400, "--cutoff", 12000)
    )
    rows = cli_json("advise", "--problem", "ridge", "--gain", "99.9%")["rows"]
    noisy = [row for row in rows if row["verdict"] == "noisy"]
    assert noisy and all(row["runs"] is row["cost"] is None for row in noisy)


def test_of_rows_within_a_tenth_the_one_with_fewer_runs_is_the_cheapest():
    rows = [made_row(runs=runs, price=price) for runs, price in ((9, 100), (3, 109), (1, 111))]
    assert cheapest_of(rows).runs == 3


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ({"regret": 1, "regret_interval": (0, 99)}, "works"),
        ({"regret": 2, "endless_regret": 1}, "noisy"),
        ({"regret": 2}, "misled"),
        ({"regret": 2, "regret_interval": (1.1, 3)}, "misled"),
        ({"regret": 2, "regret_interval": (0.9, 3)}, "noisy"),
        ({"regret": 2, "has_tie": True}, "tied"),
        ({"regret": 2, "is_blind": True, "gain": 0}, "blind"),
    ],
)
def test_a_verdict_follows_from_the_rows_figures(figures, verdict):
    assert made_row(**figures).verdict == verdict


def test_the_answer_comes_first_and_alike_rows_share_a_line():
    assert said().startswith(
        "To tune χ, run each value once with a cutoff of 4.6e13 iterations (0.46n^2), and judge by "
        "best fitness: that picks a winner with 1.05× the best value's time, and is 1.7 times "
        "cheaper than full-length runs."
    )
    assert "fitness 10M to 1.5e13 n to 0.15n^2 30,000 1.37× misled to 3.0 fitness 3.9e13" in said()
    assert len(cli_json("advise")["rows"]) == 24


def test_a_short_terminal_keeps_the_answer_in_sight_and_a_pipe_gets_every_row():
    with Terminal(PROGRAM, "advise", EXAMPLE) as terminal:
        terminal.expect("Try it")
        terminal.settle()
        assert "To tune population" in terminal.text and "4,000 (full)" in terminal.text
        assert "all rows" in " ".join(terminal.text.split())
    assert "all rows" not in said(EXAMPLE) and said(EXAMPLE).count("(full)") == 2


@pytest.mark.parametrize(
    "flags",
    [
        "--preset lo-blind",
        "--problem jump:3 --cutoff 12345678 --ascii",
        "--problem jump:30 -d 1",
        "--problem ridge -n 3 --max-chi 1",
        f"--survey {shlex.quote(str(EXAMPLE))} --cutoff 222 --gain 95.5",
    ],
)
def test_it_fits_one_screen(flags):
    printed = on_a_screen("advise", *shlex.split(flags))
    *lines, _ = printed.splitlines()
    assert height_of(printed) <= 23 and max(map(len, lines)) < 80
    assert lines[0].startswith(("To tune", "No cutoff is good enough"))


def test_a_surveys_gains_are_those_of_its_own_runs():
    survey = imported()["path"]
    advice = cli_json("advise", "--survey", survey, "--cutoff", 77, "--gain", 99)
    regrets = np.array([np.mean(best_by(value, 1000)) for value in POPULATIONS])
    regrets, rng = regrets - regrets.min(), np.random.default_rng(1)
    assert advice["goal"] == "fitness" and {row["metric"] for row in advice["rows"]} == {"fitness"}
    for row in advice["rows"]:
        costs = [best_by(value, row["cutoff"]) for value in POPULATIONS]
        totals = [rng.choice(each, (40_000, row["runs"] or 20)).sum(axis=1) for each in costs]
        gain = 1 - regrets[np.argmin(totals, axis=0)].mean() / regrets.mean()
        assert row["gain"] == pytest.approx(gain, abs=0.03)
        assert row["gain_interval"][0] <= row["gain"] <= row["gain_interval"][1]
    assert re.search(r"-\d+% misled to 5", said(survey)) and "needs --optimum" in said(survey)


def test_a_flat_survey_gets_no_advice_but_the_runs_that_would_settle_it():
    alike = made_up(120)[20]
    survey = imported(runs={value: alike[k::5] for k, value in enumerate(POPULATIONS)})["path"]
    printed = " ".join(cli("advise", "--survey", survey).stdout.split())
    assert "no advice" in printed and "runs of each would settle it" in printed
    shown = cli_json("advise", "--survey", survey)
    assert (shown["rows"], shown["cheapest"]) == ([], None)


def test_fractional_times_get_a_command_that_works():
    runs = {v: [[(t / 7000, e) for t, e in run] for run in each] for v, each in RUNS.items()}
    survey = imported("--optimum", 0.1, runs=runs, time="seconds")["path"]
    advice = cli_json("advise", "--survey", survey)
    command = shlex.split(cli("advise", "--survey", survey).stdout.partition("Try it: ")[2])
    session = cli_json(*command[command.index("run") :])
    assert session["settings"]["cutoff"] == advice["cheapest"]["cutoff"] <= 1 / 7
    assert min(row["cutoff"] for row in advice["rows"]) < 0.01


def test_a_survey_of_a_function_keeps_every_improvement_and_serves(folder):
    Path("w.py").write_text(WEIGHTED)
    flags = "--problem", "w.py:f", "-n", 700, "-d", 1, "--max-chi", 4, "--cutoff", 3000
    path = cli_json("survey", *flags, "--repeats", 12, "--seed", 1, "--jobs", 1)["path"]
    source = source_of(
        Settings(problem="w.py:f", n=700, discretisation=1, max_chi=4, cutoff=9), Path(path)
    )
    assert np.diff(source.runs.offsets).min() > 144
    assert [s.mean() for s in source.scores] == pytest.approx(
        cli_json("show", path)["mean_fitness"]
    )
    assert cli_json("verify", path, *flags[:2])["verified"]

    Path("w.py").rename("away.py")  # advice runs no code
    printed = cli("advise", "--survey", path, "--cutoff", 50).stdout
    assert "measured in 12 runs" in " ".join(printed.split()) and "yours" in printed
    assert "runs end at 3,000" in refused("advise", "--survey", path, "--cutoff", 3001, code=2)
    assert "measured n=700" in refused("advise", "--survey", path, "-n", 20, code=2)
    Path("away.py").rename("w.py")
    command = shlex.split(printed.partition("Try it: ")[2])
    assert cli_json(*command[command.index("run") :])["settings"]["n"] == 700

    edit(path, "UPDATE improvements SET times = zeroblob(length(times)) WHERE repeat = 1")
    assert "times has other points" in refused("verify", path, *flags[:2], code=1)
    for older in ("DELETE FROM improvements WHERE repeat = 12", "DROP TABLE improvements"):
        edit(path, older)
        assert "make it again" in refused("advise", "--survey", path, code=2)
    assert cli_json("resume", path, *flags[:2], "--repeats", 13, "--jobs", 1)["run_count"] == 52


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--gain 0.9", "such as 90"),
        ("--gain 80 --within 5%", "excludes --gain"),
        ("--within 0", "above 0"),
        ("--within soon", "within"),
        ("--gain 100", "up to 99.9"),
        ("--problem a.py:b", "tuitune survey"),
        ("-d 1 --max-chi 1", "2 to 1,000 values"),
        ("-d 1000", "this has 3,000"),
        ("-o advice.txt", ".png"),
    ],
)
def test_what_cannot_be_advised_on_is_refused(flags, cause):
    assert cause in refused("advise", *flags.split(), code=2)


def test_a_survey_of_a_built_in_problem_gives_its_settings_to_the_theory():
    result = cli("advise", "--survey", DATA / "format-1-survey.db")
    assert "n=20" in result.stdout and "not from the survey" in result.stderr


def test_a_figure_has_plain_numbers_and_replaces_nothing():
    pytest.importorskip("matplotlib")
    flags = "advise", "--survey", EXAMPLE, "--cutoff", 200, "-o", "a.svg"
    cli(*flags)
    drawn = Path("a.svg").read_text()
    assert all(word in drawn for word in ("blind", "misled", "your cutoff", "good enough"))
    assert "leader, population=8" in drawn and "best, population=44" in drawn
    assert drawn.count("lower is better") == 2
    assert "mathdefault" not in drawn and "--force" in refused(*flags, code=1)


async def test_a_opens_it_from_home_and_enter_starts_a_session_there():
    async with using() as user:
        await user.press("a")
        user.assert_snapshot("advice")
        await user.press("left", "right", "down")
        assert "your cutoff of 7.5e13 iterations (0.75n^2)" in user.text and "> PAR10" in user.text
        await user.press("enter", "space")
        assert "LIVE 1 of 1" in user.text
    used = cli_json("show", "last")["settings"]
    assert [used[key] for key in ("tuner", "cutoff", "metric")] == ["grid", 75 * 10**12, "time"]


async def test_a_opens_it_from_a_session_and_a_survey_in_ascii(folder):
    folder.mkdir()
    session, survey = (shutil.copy(path, folder) for path in sorted(EXAMPLE.parent.glob("*scipy*")))
    async with using(session, ascii_only=True) as user:
        await user.press("a")
        user.assert_snapshot("advice-measured")
        await user.press("v")
        assert "At your cutoff of 200 evaluations" in user.text
        assert "population=8 leads here, but 44 overtakes it" in user.text and "X" in user.text
    async with using(survey) as user:
        await user.press("a")
        await user.click("40 ")
        await user.press(*["left"] * 12, "enter", "space")
        assert "cutoff 40" in user.text and "population=5" in user.text


async def test_advice_on_a_function_runs_no_code_that_was_not_typed():
    Path("w.py").write_text(WEIGHTED)
    flags = "--problem", "w.py:f", "-n", 30, "-d", 1, "--max-chi", 9, "--cutoff", 150
    async with using(cli_json("run", *flags, "--comparisons", 1)["path"]) as user:
        await user.press("a")
        assert "needs a survey" in user.text
    survey = cli_json("survey", *flags, "--repeats", 20, "--seed", 1, "--jobs", 1)["path"]
    async with using(survey) as user:
        await user.press("a", "enter")
        assert "--problem" in user.dialog
    async with using(survey, problem="w.py:f", size=(40, 12)) as user:
        await user.press("a", "enter")
        assert "LIVE" in user.text


async def test_a_on_a_saved_line_advises_on_that_file(folder):
    folder.mkdir()
    shutil.copy(EXAMPLE, folder)
    async with using() as user:
        await user.press("end", "a")
        assert "SciPy DE: grid search" in user.text and "yours" not in user.text


async def test_v_shows_the_curves_that_cross_and_a_wide_screen_shows_both():
    async with using(EXAMPLE) as user:
        await user.press("v", "left", "left", "left", "left")
        user.assert_snapshot("survey-curves")
        await user.press("a", *["left"] * 8, "v")
        user.assert_snapshot("advice-curves")
    async with using(EXAMPLE, size=(160, 40)) as user:
        assert "B best, population=44" in user.text and "plausible" in user.text
        await user.press("a")
        assert "B best, population=44" in user.text and "good enough" in user.text


@pytest.mark.parametrize("size", [(20, 6), (40, 12), (60, 16), (119, 20)])
async def test_a_small_screen_draws_what_fits(size):
    async with using(EXAMPLE, size=size) as user:
        await user.press("v", "left", "a", "left", "v", "up")
        assert "SciPy" in user.text
