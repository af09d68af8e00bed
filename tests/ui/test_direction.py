"""Every picture has its small numbers at the bottom or the left, and says which way is better."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.support.commands import cli, cli_json
from tests.support.driving import using
from tests.support.logged import RUNS, imported
from tests.support.reference import ROOT
from tuitune.library.kinds import open_saved
from tuitune.library.writers import repeat_figures, session_figures


def changed(change):
    return {
        size: [[(time, change(error)) for time, error in run] for run in runs]
        for size, runs in RUNS.items()
    }


# The same runs in several guises: the change, and whether the result is minimised. Those that keep
# their sign and span decades get a logarithmic axis.
GUISES = {
    "error": (lambda error: error + 100, True),
    "error-in-decades": (lambda error: error, True),
    "error-down-to-zero": (lambda error: max(error - 0.01, 0), True),
    "negative-energy": (lambda error: error - 500, True),
    "score": (lambda error: 200 - error, False),
    "negative-reward-in-decades": (lambda error: -error, False),
}


class Logged:
    """A survey, and a session on it in which one challenger wins and another loses."""

    def __init__(self, change, is_minimised):
        flag = "--minimise" if is_minimised else "--maximise"
        self.is_minimised = is_minimised
        self.hint = "lower is better" if is_minimised else "higher is better"
        self.survey = Path(imported(flag, runs=changed(change), objective="result")["path"])
        flags = "--start", 10, "--seed", 1, "--comparisons", 6
        self.session = Path(cli_json("run", "--survey", self.survey, *flags)["path"])
        with open_saved(self.session) as recording:
            raced = [step for step in recording.comparisons() if step.decided_by == "fitness"]
        self.won = next(step.number for step in raced if step.winner == "challenger")
        self.lost = next(step.number for step in raced if step.winner == "incumbent")


@pytest.fixture(params=GUISES)
def logged(request):
    return Logged(*GUISES[request.param])


def plot_rows(text, columns=slice(0, 80)):
    """The label and the drawing in each row of the first plot, in ASCII, from the top."""
    rows = []
    for line in text.splitlines():
        if row := re.fullmatch(r"\|([^|+]*)[|+](.*)\|", line[columns]):
            rows.append((row[1].strip(), row[2]))
        elif rows:
            return rows
    raise AssertionError(f"there is no plot:\n{text}")


def assert_labels_fall(rows):
    numbers = [float(label) for label, _ in rows if label]
    assert len(numbers) >= 2
    assert all(above > below for above, below in pairwise(numbers))


def row_at(rows, column):
    """Where a curve passes this column, counted from the top. Letters are not a curve."""
    return np.mean([y for y, (_, drawn) in enumerate(rows) if drawn[column] in "'-_.|"])


async def test_a_race_falls_if_it_is_minimised(logged):
    async with using(logged.session, at=1, ascii_only=True) as user:
        text = user.text
    for pane in (slice(0, 40), slice(40, 80)):
        rows = plot_rows(text, pane)
        assert_labels_fall(rows)
        assert (row_at(rows, 0) < row_at(rows, -1)) == logged.is_minimised
        assert any(logged.hint in drawn for _, drawn in rows)


async def test_the_lead_is_positive_when_the_challenger_is_ahead(logged):
    for number, is_ahead in ((logged.won, True), (logged.lost, False)):
        async with using(logged.session, at=number, ascii_only=True) as user:
            text = user.text
        lead = re.search(r"challenger's lead -* (\S+)", text)[1]
        assert lead.startswith(("-", "1/")) != is_ahead

        figure = Figure()
        with open_saved(logged.session) as recording:
            session_figures.session(figure, recording, number)
        assert (figure.axes[1].lines[0].get_ydata()[-1] > 0) == is_ahead


async def test_the_larger_number_has_the_longer_bar(logged):
    flags = "--start", 20, "--cutoff", 30, "--seed", 1, "--comparisons", 1
    session = cli_json("run", "--survey", logged.survey, *flags)["path"]
    async with using(session, at=1, ascii_only=True) as user:
        gauges = user.text.splitlines()[2]
    left, right = map(float, re.findall(r"result (\S+)", gauges))
    assert np.sign(gauges[:40].count("#") - gauges[40:].count("#")) == np.sign(left - right) != 0


async def test_the_best_of_a_minimised_landscape_is_at_the_bottom(logged):
    for path, keys in ((logged.session, ["l"]), (logged.survey, [])):
        async with using(path, ascii_only=True) as user:
            await user.press(*keys)
            text = user.text
        rows = plot_rows(text)
        assert_labels_fall(rows)
        # The smallest population is by far the worst.
        assert (row_at(rows, 1) < len(rows) / 2) == logged.is_minimised
        assert logged.hint in text


async def test_the_mean_curves_of_a_survey_fall_if_they_are_minimised(logged):
    async with using(logged.survey, ascii_only=True) as user:
        await user.press("v")
        text = user.text
    rows = plot_rows(text)
    assert_labels_fall(rows)
    assert (row_at(rows, 1) < len(rows) / 2) == logged.is_minimised
    assert logged.hint in text


async def test_a_small_screen_without_plots_says_which_way_is_better():
    logged = Logged(*GUISES["error"])
    async with using(logged.session, at=1, size=(60, 16)) as user:
        assert "cutoff" not in user.text.splitlines()[3]
        assert user.text.splitlines()[3].count(logged.hint) == 2


def test_the_bars_of_a_printout_grow_to_the_right(logged):
    text = cli("show", logged.survey).stdout
    heading = re.search(r"interval +(\S+) +(\S+)\n", text)
    assert float(heading[1]) < float(heading[2])
    # The worst value lies beyond the end of the axis.
    worst = next(line for line in text.splitlines() if line.split()[:1] == ["5"])
    assert worst.endswith(">" if logged.is_minimised else "<")
    assert logged.hint in " ".join(text.split())


def test_an_axis_of_errors_does_not_reach_below_zero():
    survey = ROOT / "saved_runs" / "example-scipy-runs.db"
    assert float(re.search(r"interval +(\S+)", cli("show", survey).stdout)[1]) >= 0
    figure = Figure()
    with open_saved(survey) as file:
        repeat_figures.survey(figure, file, None)
    assert figure.axes[0].get_ylim()[0] > 0


def heights_on_the_page(axes):
    return axes.transData.transform(axes.lines[0].get_xydata())[:, 1]


def test_figures_fall_if_they_are_minimised(logged):
    race, landscape = Figure(), Figure()
    with open_saved(logged.session) as recording:
        session_figures.session(race, recording, 1)
    with open_saved(logged.survey) as survey:
        repeat_figures.survey(landscape, survey, None)

    # A run begins at its worst, and so does the landscape.
    for axes in (race.axes[0], landscape.axes[0]):
        bottom, top = axes.get_ylim()
        assert bottom < top
        heights = heights_on_the_page(axes)
        assert (heights[0] > heights[-1]) == logged.is_minimised
        assert logged.hint in axes.get_ylabel()
