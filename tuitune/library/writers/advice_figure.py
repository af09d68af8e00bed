"""Advice as a figure: the result against the cutoff, and beside it the curves that explain it."""

from typing import TYPE_CHECKING

import numpy as np

from tuitune.experiments.advice.account import AnyAccount
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.rows import Row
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
from tuitune.settings.titles import problem_title
from tuitune.terms import Terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKS = {"works": "o", "blind": "s", "misled": "X", "noisy": "D"}
_LINE_STYLES = {"fitness": (BLUE, "-"), "time": (ORANGE, "--")}
# Two labels on the axis keep this share of its length apart.
_LABEL_GAP = 0.05


def draw(figure: "Figure", account: AnyAccount) -> None:
    figure.set_size_inches(10, 4.2)
    results, curves = figure.subplots(1, 2, width_ratios=(5, 4))
    _draw_results(results, account)

    row = _explained_row(account)
    source = account.sources[0]
    cutoff = account.cutoff_on(0, row)
    rivalry = rivalries(source, [cutoff])[cutoff, row.metric]
    _draw_curves(curves, rivalry, source.settings.terms)
    title = rivalry.summary.replace(", but", ",\nbut")
    if len(account.sources) > 1:
        title = f"On {problem_title(source.settings)}:\n{title}"
    curves.set_title(title, fontsize=9)
    figure.suptitle(raised(f"{account.title}\n{account.origin}"), fontsize=9)


def _explained_row(account: AnyAccount) -> Row:
    """Return the row whose curves are drawn: the user's own, or else one that misleads."""
    rows: list[Row] = account.by(account.metrics[0])
    own = [row for row in rows if row.cutoff == account.own_cutoff]
    if own:
        return own[0]
    misled = [row for row in rows if row.verdict == "misled"]
    if misled:
        return misled[-1]
    return account.cheapest or rows[0]


def _draw_results(axes: "Axes", account: AnyAccount) -> None:
    for metric in account.metrics:
        _draw_metric(axes, account, metric)
    # Empty lines put the marks into the legend.
    for verdict, mark in _MARKS.items():
        if any(row.verdict == verdict for row in account.rows):
            fill = _fill(verdict, GREY)
            axes.plot([], [], mark, color=GREY, mfc=fill, ms=5, label=verdict)
    enough = account.levels()[0]
    axes.axhline(enough.height, color="black", ls=":", lw=1, label=enough.name)
    if cheapest := account.cheapest:
        axes.plot(float(cheapest.length), account.height(cheapest), "k*", ms=13, label="cheapest")
    if account.own_cutoff:
        axes.axvline(float(account.own_cutoff), color=GREY, ls="-.", lw=0.8, label="your cutoff")

    _label_levels(axes, account)
    if len(account.sources) > 1:
        xlabel = "cutoff, as a share of the full length"
    else:
        xlabel = f"cutoff, in {account.sources[0].settings.terms.time}"
    axes.set(xscale="log", xlabel=xlabel)
    axes.set_ylabel(account.plot_title)
    axes.legend(frameon=False, fontsize=8, ncols=4, loc="lower left", bbox_to_anchor=(0, 1))


def _draw_metric(axes: "Axes", account: AnyAccount, metric: str) -> None:
    """Draw one metric's result against the cutoff, with a mark for each verdict."""
    rows = account.by(metric)
    colour, dash = _LINE_STYLES[metric]
    lengths = np.array([float(row.length) for row in rows])
    heights = np.array([account.height(row) for row in rows])
    axes.plot(lengths, heights, dash, color=colour, label=account.metric_title(metric))
    for verdict, mark in _MARKS.items():
        chosen = [row.verdict == verdict for row in rows]
        fill = _fill(verdict, colour)
        axes.plot(lengths[chosen], heights[chosen], mark, color=colour, mfc=fill, ms=5)


def _fill(verdict: str, colour: str) -> str:
    return colour if verdict == "works" else "white"


def _label_levels(axes: "Axes", account: AnyAccount) -> None:
    """Name the levels on the y axis, leaving out any that would crowd an earlier one."""
    low, high = account.heights()
    gap = _LABEL_GAP * (high - low)
    labels: dict[float, str] = {}
    for level in account.levels():
        if all(abs(level.height - other) > gap for other in labels):
            labels[level.height] = ", ".join(part for part in (level.name, level.figure) if part)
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
        scale_y_axis(axes, terms, np.append(rivalry.best.fitness, rivalry.rival.fitness))
    axes.axvline(float(rivalry.cutoff), color=GREY, ls="-.", lw=0.8, label="cutoff")
    axes.set(xlabel=terms.time, xlim=(0, None))
    label_y_axis(axes, rivalry.title, terms.direction)
    axes.legend(frameon=False, fontsize=8)
