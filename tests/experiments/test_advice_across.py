"""Advice across problems."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import tuitune
from tests.support import truths
from tests.support.commands import cli, cli_json, refused
from tests.support.driving import using
from tests.support.instances import on_runtimes, written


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
        way = tuitune.advise(others)["cheapest"]
        held_out.append(gains[left_out, cutoffs.index(way["cutoff"]), way["runs"] - 1])
    assert advice["held_out"]["gain"] == pytest.approx(np.mean(held_out), abs=0.01)
    assert advice["held_out"]["worse_than_chance"] == sum(gain < 0 for gain in held_out)
    printed = " ".join(cli("advise", *surveys(folder)).stdout.split())
    assert f"gained {advice['held_out']['gain']:.0%} on it" in printed
    assert tuitune.advise(surveys(folder)[::-1]) == advice


def name_of(path):
    return tuitune.Settings(survey=path).the_problem.title


def test_lengths_may_differ_and_few_problems_are_provisional(folder):
    imported(problems(3), stretch=lambda task: 10**task)
    advice = cli_json("advise", *surveys(folder), "--gain", 60)
    assert advice["provisional"] and advice["gain"] == 0.6
    assert {row["cutoff"] for row in advice["rows"]} == {None}
    assert [row["share"] for row in advice["rows"]][-3:] == [0.5, 0.7, 1]
    printed = cli("advise", *surveys(folder)).stdout
    assert "provisional" in printed and len(printed.splitlines()) <= 23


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
