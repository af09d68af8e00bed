"""Advice as a figure: the result against the cutoff, and beside it the curves that explain it."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.rows import Row
from tuitune.library.reports.advice.axis import ResultAxis
from tuitune.library.reports.advice.sentences import Sentences, rivalry_summary
from tuitune.library.reports.advice.table import mark
from tuitune.library.writers.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    label_y_axis,
    raised,
    scale_y_axis,
)
from tuitune.settings.titles import metric_title, problem_title
from tuitune.terms import Terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = {
    "works": "o",
    "passed over": "o",
    "blind": "s",
    "tied": "P",
    "misled": "X",
    "noisy": "D",
}
_LINE_STYLES = {"fitness": (BLUE, "-"), "time": (ORANGE, "--")}
# Two labels on the axis keep this share of its length apart.
_LABEL_GAP = 0.05
_TITLE_WIDTH = 36  # characters, above the curves


def draw(figure: "Figure", advice: Advice) -> None:
    figure.set_size_inches(10, 4.2)
    results, curves = figure.subplots(1, 2, width_ratios=(5, 4))
    _draw_results(results, advice)

    row = _explained_row(advice)
    settings = advice.source.settings
    cutoff = row.cutoffs[0]
    rivalry = rivalries(advice.source, [cutoff])[cutoff, row.metric]
    _draw_curves(curves, rivalry, settings.terms)
    title = textwrap.fill(rivalry_summary(rivalry, settings.terms), _TITLE_WIDTH)
    if advice.is_across:
        title = f"On {problem_title(settings)}:\n{title}"
    curves.set_title(title, fontsize=9)
    figure.suptitle(raised(Sentences(advice).title()), fontsize=9)


def _explained_row(advice: Advice) -> Row:
    """Return the row whose curves are drawn: the user's own, or else one that misleads."""
    rows = advice.by(advice.metrics[0])
    own = [row for row in rows if row.length == advice.own_cutoff]
    if own:
        return own[0]
    misled = [row for row in rows if row.verdict == "misled"]
    if misled:
        return misled[-1]
    return advice.cheapest or rows[0]


def _draw_results(axes: "Axes", advice: Advice) -> None:
    axis = ResultAxis(advice)
    for metric in advice.metrics:
        _draw_metric(axes, advice, axis, metric)
    # Empty lines put the markers into the legend.
    for word, marker in _MARKERS.items():
        if any(mark(advice, row) == word for row in advice.rows):
            axes.plot([], [], marker, color=GREY, mfc=_fill(word, GREY), ms=5, label=word)
    axes.axhline(axis.good_enough.height, color="black", ls=":", lw=1, label="good enough")
    if best := advice.cheapest:
        label = "advised, provisionally" if advice.is_provisional else "advised"
        axes.plot(float(best.length), axis.height(best.regret), "k*", ms=13, label=label)
    if advice.own_cutoff:
        axes.axvline(float(advice.own_cutoff), color=GREY, ls="-.", lw=0.8, label="your cutoff")

    _label_levels(axes, axis)
    if advice.is_across:
        xlabel = "cutoff, as a share of the full length"
    else:
        xlabel = f"cutoff, in {advice.source.settings.terms.time}"
    axes.set(xscale="log", xlabel=xlabel)
    label_y_axis(axes, axis.title, axis.direction)
    axes.legend(frameon=False, fontsize=8, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))


def _draw_metric(axes: "Axes", advice: Advice, axis: ResultAxis, metric: str) -> None:
    """Draw one metric's result against the cutoff, with a marker for each verdict."""
    rows = advice.by(metric)
    colour, dash = _LINE_STYLES[metric]
    lengths = np.array([float(row.length) for row in rows])
    heights = np.array([axis.height(row.regret) for row in rows])
    label = metric_title(advice.source.settings, metric)
    axes.plot(lengths, heights, dash, color=colour, label=label)
    for word, marker in _MARKERS.items():
        chosen = [mark(advice, row) == word for row in rows]
        fill = _fill(word, colour)
        axes.plot(lengths[chosen], heights[chosen], marker, color=colour, mfc=fill, ms=5)


def _fill(word: str, colour: str) -> str:
    return colour if word == "works" else "white"


def _label_levels(axes: "Axes", axis: ResultAxis) -> None:
    """Name the levels on the y axis, leaving out any that would crowd an earlier one."""
    low, high = axis.ends
    gap = _LABEL_GAP * (high - low)
    labels: dict[float, str] = {}
    for level in axis.levels:
        if all(abs(level.height - other) > gap for other in labels):
            labels[level.height] = ", ".join(part for part in (level.name, level.result) if part)
    axes.set_yticks(list(labels), list(labels.values()))
    axes.set_ylim(low - gap, high + gap)


def _draw_curves(axes: "Axes", rivalry: Rivalry, terms: Terms) -> None:
    rival_role = "leader" if rivalry.rival_leads else "runner-up"
    sides = (
        (rivalry.best, "best", "-", GREEN),
        (rivalry.rival, rival_role, "--", PINK),
    )
    for curve, role, dash, colour in sides:
        label = f"{role}, {terms.setting(curve.chi)}"
        axes.plot(
            rivalry.times, terms.with_own_sign(curve.fitness), dash, color=colour, label=label
        )
    if terms.has_curves:
        both = np.append(rivalry.best.fitness, rivalry.rival.fitness)
        scale_y_axis(axes, terms, terms.with_own_sign(both))
    axes.axvline(float(rivalry.cutoff), color=GREY, ls="-.", lw=0.8, label="cutoff")
    axes.set(xlabel=terms.time, xlim=(0, None))
    label_y_axis(axes, rivalry.title, terms.direction)
    axes.legend(frameon=False, fontsize=8)
