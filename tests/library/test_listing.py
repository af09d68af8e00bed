"""The table of `tuitune list`, which the home screen shares."""

import re
import shutil

import pytest
from rich.cells import cell_len

from tests.support.commands import PROGRAM, cli, edit, only_file
from tests.support.reference import ROOT
from tests.support.terminal import Terminal
from tuitune.library.reports.listing import Listing
from tuitune.text import to_ascii

ROW = {
    "id": "ad62c3d3b4",
    "name": "example: closes in",
    "problem": "LeadingOnes 10^7",
    "cutoff": "0.75n^2",
    "tuner": "Optuna",
    "metric": "fitness",
    "result": "χ=1.6 at 80",
    "started": "12-20 10:14",
    "more": "3 runs, seed 7",
}
AWKWARD = ROW | {
    "name": "日本語の名前 " * 9,
    "problem": "a_function_with_a_long_name.py:fitness 10,000",
    "cutoff": "75,000,000,000,001",
    "tuner": "procrastination, halving",
    "metric": "PAR1000",
    "result": "a-solver-with-a-long-name at 1,000",
}


def by_column(header, line):
    starts = [match.start() for match in re.finditer(r"\S+", header)]
    cells = [
        line[start:end].strip() for start, end in zip(starts, [*starts[1:], None], strict=True)
    ]
    return dict(zip(header.split(), cells, strict=True))


def test_the_examples_take_a_line_each_in_a_terminal_of_80_columns(folder):
    folder.mkdir()
    for example in ROOT.glob("saved_runs/example-*.db"):
        shutil.copy(example, folder)
    with Terminal(PROGRAM, "list") as terminal:
        assert terminal.exit_code() == 0
    header, *lines = terminal.text.strip().splitlines()
    rows = {row["name"]: row for row in (by_column(header, line) for line in lines)}
    assert len(lines) == len(list(folder.iterdir())) and "…" not in terminal.text
    columns = "problem", "cutoff", "tuner", "metric"
    assert [rows["example: its start"][c] for c in columns] == [
        "LO 10^7",
        "0.75n^2",
        "irace",
        "PAR10",
    ]
    assert [rows[""][c] for c in columns] == ["SciPy DE", "4,000", "", ""]


@pytest.mark.parametrize("spell", [str, to_ascii])
def test_at_any_width_lines_fit_and_line_up_with_the_tuner_and_the_metric_whole(spell):
    listing = Listing([ROW, AWKWARD], spell)
    for width in range(44, 260):
        layout = listing.fitted(width)
        for row in (ROW, AWKWARD):
            line = layout.line(row)
            assert cell_len(line) <= width
            for title in ("id", "tuner", "metric"):
                before, whole, _ = line.rpartition(row[title])
                assert whole and cell_len(before) == layout.header().index(title)


@pytest.mark.parametrize("tuner", ["random, halving", "procrastination"])
def test_a_long_tuner_leaves_the_name_the_problem_and_the_result_at_80_columns(tuner):
    row = ROW | {"tuner": tuner}
    layout = Listing([row], str).fitted(79)
    cells = by_column(layout.header(), layout.line(row))
    assert cells.items() >= {"name": ROW["name"], "tuner": tuner, "result": ROW["result"]}.items()
    assert cells["problem"] == "LO 10^7"


def test_a_wide_terminal_has_everything_and_a_cut_cell_keeps_its_number():
    layout = Listing([ROW], str).fitted(120)
    assert by_column(layout.header(), layout.line(ROW)) == ROW
    line = Listing([AWKWARD], str).fitted(120).line(AWKWARD)
    assert "… 10,000" in line and "… 1,000" in line


def test_a_sweep_names_no_one_value_of_what_it_varies_and_another_year_is_given(folder):
    varied = "--tuner", "grid", "--tuner", "paramrls", "--metric", "f", "--metric", "t"
    cli("sweep", "-n", 20, *varied, "--budget", 4, "--repeats", 1, "--jobs", 1)
    edit(only_file(folder), "UPDATE sweep SET created_at = '2001-06-15T12:00:00+00:00'")
    row = by_column(*cli("list").stdout.splitlines())
    assert (row["tuner"], row["metric"], row["cutoff"]) == ("several", "several", "0.75n^2")
    assert row["started"].startswith("2001-06-1")
