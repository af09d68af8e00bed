"""A result comes with what is needed to judge it."""

import csv
import shlex
from pathlib import Path

from tests.support.commands import cli, cli_json, refused


def words(*arguments):
    return " ".join(cli(*arguments).stdout.split())


def hinted(printed):
    """The arguments of the command that a printout suggests."""
    line = next(line for line in printed.splitlines() if " survey " in line or " forecast " in line)
    arguments = shlex.split(line)
    return arguments[
        next(k for k, word in enumerate(arguments) if word in ("survey", "forecast")) :
    ]


def test_the_best_value_stands_beside_the_result():
    assert "Best χ 1.6 for this cutoff (expected at this n): the result misses it" in words(
        "run", "--preset", "lo-blind", "--seed", 1
    )
    assert "misses it" in words("show", "last") and cli_json("show", "last")["best_chi"] == 1.6
    printed = words("run", "--tuner", "grid", "-d", 2, "--budget", 6)
    assert "Best χ 1.5" in printed and "the result is right" in printed
    assert cli_json("run", "--comparisons", 1)["best_chi"] == 1.6


def test_so_does_the_fastest_where_that_is_another():
    printed = words("run", "--preset", "lo-short", "--comparisons", 1)
    assert "Best χ 3.0" in printed and "Fastest χ 1.6" in printed
    assert "Fastest" not in words("run", "--comparisons", 1)


def test_a_slow_theory_is_left_to_a_command_that_is_given():
    flags = "--problem", "jump:2", "-n", 2000, "--comparisons", 1
    assert cli_json("run", *flags)["best_chi"] is None
    assert hinted(cli("show", "last").stdout) == ["forecast", "--problem", "jump:2", "-n", "2000"]


def test_a_survey_judges_a_users_function():
    Path("f.py").write_text("f = lambda x: int(x.argmin())")
    flags = "--problem", "f.py:f", "-n", 12, "-d", 1, "--comparisons", 2
    path = cli_json("run", *flags)["path"]
    best = cli_json(*hinted(cli("show", path).stdout), "--repeats", 5, "--jobs", 1)["best_chi"]
    survey = "--survey", "last"
    assert cli_json("show", path)["best_chi"] is None
    assert cli_json("show", path, *survey)["best_chi"] == best
    assert cli_json("resume", path, *survey, *flags[:2], *flags[-2:])["best_chi"] == best
    assert "measured in 5 runs" in words("run", *survey, *flags[:2], *flags[-2:])
    assert "measured n=12" in refused("run", *survey, *flags[:2], "-n", 13, code=2)


def test_one_table_of_several_tuners_has_no_gaps_in_what_tells_them_apart():
    small = "-n", 50, "--start", 1
    made = [
        cli_json("run", *small, "--seed", 7, "--comparisons", 3, "--runs", 2),
        cli_json("run", *small, "--seed", 8, "--tuner", "grid", "--budget", 5),
    ]
    table = cli("export", *(each["id"] for each in made), "--format", "csv", "-o", "-").stdout
    keys = "tuner", "budget", "seed", "final_chi"
    assert {tuple(row[key] for key in keys) for row in csv.DictReader(table.splitlines())} == {
        ("paramrls", "12", "7", str(made[0]["final_chi"])),
        ("grid", "5", "8", str(made[1]["final_chi"])),
    }
