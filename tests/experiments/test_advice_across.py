"""Advice across problems."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import tuitune
from tests.support import truths
from tests.support.advice import height_of, on_a_screen
from tests.support.commands import cli, cli_json, refused
from tests.support.driving import using
from tests.support.instances import on_runtimes, written
from tuitune.experiments.advice.across import advise_across
from tuitune.experiments.advice.goal import Goal
from tuitune.experiments.advice.one_problem import advise_on


def problems(count):
    rng = np.random.default_rng(1)
    return [truths.some_problem(seed, noise=0.3)(rng, 6) for seed in range(count)]


def imported(several, *flags, stretch=lambda task: 1):
    """Returns the command's printout."""
    rows = (
        (f"t{task}", k + 1, run, truths.STEPS[step] * stretch(task), error)
        for task, errors in enumerate(several)
        for (k, run, step), error in np.ndenumerate(errors)
    )
    log = written("log.csv", "task k seed step error", rows)
    return cli("import", log, "--each", "task", *flags).stdout


def surveys(folder):
    return sorted(folder.glob("*.db"))


def test_rows_and_the_held_out_figures_are_those_of_a_plain_simulation(folder):
    imported(several := problems(7))
    advice = cli_json("advise", *surveys(folder))
    own = [truths.Truth(errors, draws=20_000) for errors in several]
    cutoffs = [row["cutoff"] for row in advice["rows"]]
    gains = np.array([[[t.gain(c, r) for r in range(1, 7)] for c in cutoffs] for t in own])
    assert (advice["problems"], advice["provisional"]) == (7, False)
    assert advice["gain"] == pytest.approx(gains[:, -1, 0].mean(), abs=0.01)
    for place, row in enumerate(advice["rows"]):
        its = gains[:, place, (row["runs"] or 6) - 1]
        assert row["gain"] == pytest.approx(its.mean(), abs=0.01)
        assert (its < -0.03).sum() <= row["worse_than_chance"] <= (its < 0.03).sum()
        assert row["share"] == row["cutoff"] / 1000 and row["result"] is None

    held_out = []
    for left_out in range(7):
        others = [path for path in surveys(folder) if name_of(path) != f"t{left_out}"]
        row = tuitune.advise(others)["cheapest"]
        held_out.append(gains[left_out, cutoffs.index(row["cutoff"]), row["runs"] - 1])
    assert advice["held_out"]["gain"] == pytest.approx(np.mean(held_out), abs=0.01)
    assert advice["held_out"]["worse_than_chance"] == sum(gain < 0 for gain in held_out)
    printed = " ".join(cli("advise", *surveys(folder)).stdout.split())
    assert f"gained {advice['held_out']['gain']:.0%} on it" in printed
    assert tuitune.advise(surveys(folder)[::-1]) == advice


def test_a_row_that_a_longer_cutoff_overrules_is_marked_and_the_sentence_says_why(folder):
    several = problems(2)
    for errors in several:
        errors[..., :5] = 1e6 + errors[..., -1:]  # the first steps happen to rank rightly
        errors[..., 5:50] = 1e5 - errors[..., -1:]  # and the next ones wrongly
    imported(several)
    advice = cli_json("advise", *surveys(folder))
    first = advice["rows"][0]
    assert (first["verdict"], first["passed_over"]) == ("works", True)
    assert advice["cheapest"]["share"] > 0.5 and not advice["cheapest"]["passed_over"]
    printed = cli("advise", *surveys(folder)).stdout
    (line,) = (line for line in printed.splitlines() if line.split()[:1] == ["1%"])
    assert line.endswith("passed over")
    why = "1% is good enough, but passed over: 50% fails, so that may be luck"
    assert why in " ".join(printed.split())


def test_one_problem_and_two_like_it_get_the_same_verdicts():
    errors = truths.ordinary(np.random.default_rng(1), 8)
    errors[..., 0] = 50  # blind
    errors[..., 1] = np.where(np.arange(9) < 3, 40, 45)[:, None]  # a tie
    sources = [truths.source_of(errors), truths.source_of(1024 * errors)]
    across = advise_across(sources, Goal(gain=0.97))
    assert {row.verdict for row in across.rows} >= {"blind", "tied", "misled", "works"}
    for row in across.rows:
        alone = advise_on(sources[0], Goal(gain=0.97), own_cutoff=row.common_cutoff)
        (same,) = (each for each in alone.rows if each.length == row.common_cutoff)
        assert (same.verdict, same.runs) == (row.verdict, row.runs)


def test_a_figure_of_equal_gains_has_an_axis(folder, recwarn):
    pytest.importorskip("matplotlib")
    falling = np.arange(1, 4)[:, None, None] + np.ones((3, 4, 1)) / truths.STEPS
    imported([falling, 2 * falling])
    advice = cli_json("advise", *surveys(folder), "-o", "equal.svg")
    assert {row["gain"] for row in advice["rows"]} == {1}
    assert not [each for each in recwarn if issubclass(each.category, UserWarning)]
    drawn = Path("equal.svg").read_text()
    assert "at random, 0%" in drawn and "higher is better" in drawn


def name_of(path):
    return tuitune.Settings(survey=path).the_problem.title


def test_lengths_may_differ_and_few_problems_are_provisional(folder):
    imported(problems(3), stretch=lambda task: 10**task)
    advice = cli_json("advise", *surveys(folder), "--gain", 60)
    assert advice["provisional"] and advice["gain"] == 0.6
    assert {row["cutoff"] for row in advice["rows"]} == {None}
    assert [row["share"] for row in advice["rows"]][-3:] == [0.5, 0.7, 1]
    printed = on_a_screen("advise", *surveys(folder))
    assert "provisional" in printed and height_of(printed) <= 23


def test_the_commands_that_are_printed_lead_into_a_session():
    printed = imported(problems(5), "--dir", "my tasks")
    assert printed.endswith("advise 'my tasks'/*.db\n")
    before = cli("advise", *surveys(Path("my tasks"))).stdout
    command = shlex.split(before.partition("Try it: ")[2])
    session = cli_json(*command[command.index("run") :], "--dir", "my tasks")
    assert session["finished"]
    shutil.copy(command[command.index("--survey") + 1], "my tasks/copy.db")
    after = cli("advise", *surveys(Path("my tasks")))
    assert after.stdout.partition("Try")[0] == before.partition("Try")[0]
    assert "1 file of a session" in after.stderr and "1 file with the same runs" in after.stderr

    again = shlex.split(imported(problems(3), "--dir", "my tasks").partition(" advise ")[2])
    assert cli_json("advise", *again)["problems"] == 3


@pytest.mark.parametrize(
    ("flags", "cause"), [("--within 1", "use --gain"), ("--cutoff 50", "has its own")]
)
def test_what_belongs_to_one_problem_is_refused(flags, cause, folder):
    imported(problems(2))
    assert cause in refused("advise", *surveys(folder), *flags.split(), code=2)


def test_curves_and_runtimes_have_no_metric_in_common(folder):
    imported(problems(2))
    on_runtimes()
    assert "no metric in common" in refused("advise", *surveys(folder), code=2)


def test_tables_of_runtimes_are_advised_on_by_par(folder):
    several = [on_runtimes(seed=seed)["path"] for seed in (1, 2, 3)]
    advice = cli_json("advise", *several, "-o", "across.svg")
    assert advice["goal"] == "time" and {row["metric"] for row in advice["rows"]} == {"time"}
    assert "share solved" in Path("across.svg").read_text()


async def test_the_app_advises_across_the_marked_surveys(folder):
    imported(problems(3))
    async with using() as user:
        await user.press("end", "space", "up", "space", "up", "space", "a")
        user.assert_snapshot("advice-across")
        await user.press("n")
        assert "t1: mean error" in user.text
        await user.press("enter", "space")
        assert "grid  t1" in user.text and "LIVE 1 of 1" in user.text
