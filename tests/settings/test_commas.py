"""In a sweep, a comma between digits may be meant to separate values."""

from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, refused
from tests.support.driving import using

SWEEP = "sweep", "--repeats", 1, "--comparisons", 1, "--jobs", 1


@pytest.mark.parametrize(
    ("flag", "typed"),
    [
        *[("--cutoff", typed) for typed in ("5,50", "5,10,20", "10,20", "500,1000", "1,5n")],
        *[("--cutoff", typed) for typed in ("n^2,3", "5,50..90:3", "1,000,50", "1e4,1e5")],
        ("-n", "1,2e4"),
        ("--runs", "1,3"),
    ],
)
def test_a_list_with_commas_is_refused(flag, typed, folder):
    line = refused(*SWEEP, flag, typed, code=2)
    assert f"'{typed}' is ambiguous" in line and f"repeat {flag} for several" in line
    assert not folder.exists()


def test_so_is_one_in_a_settings_file():
    Path("sweep.toml").write_text("cutoff = 5,50")
    assert "is ambiguous" in refused(*SWEEP, "--config", "sweep.toml", code=2)
    Path("sweep.toml").write_text("cutoff = [5,50]")
    assert cli_json(*SWEEP, "--config", "sweep.toml")["cell_count"] == 2


async def test_and_one_in_the_form():
    async with using() as user:
        await user.press("s", "down", "down", *"5,50")
        assert "'5,50' is ambiguous" in user.words
        await user.press("left", "left", "space")
        assert "cutoff [5, 50]" in user.words


@pytest.mark.parametrize(
    ("typed", "cutoffs"),
    [
        ("0,75n^2", [7500]),
        ("10,000", [10_000]),
        ("1,500,000", [1_500_000]),
        ("0,1n^2..0,3n^2:2", [1000, 3000]),
        ("1,500..7,500:2", [1500, 7500]),
    ],
)
def test_a_comma_that_makes_no_list_is_part_of_the_number(typed, cutoffs):
    assert "one number" not in cli(*SWEEP, "-n", 100, "--cutoff", typed).stderr
    assert [cell["settings"]["cutoff"] for cell in cli_json("show", "last")["cells"]] == cutoffs


def test_thousands_that_could_be_a_list_stay_one_number_with_a_note():
    result = cli(*SWEEP, "-n", "100,200")
    assert "n 100,200 is read as one number, 100200; repeat -n" in result.stderr
    assert cli_json("show", "last")["settings"]["n"] == 100_200
