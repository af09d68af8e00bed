"""Advice as a figure: the result against the cutoff, and beside it the curves that explain it."""

from typing import TYPE_CHECKING

import numpy as np

from tuitune.experiments.advice.account import AnyAccount
from tuitune.experiments.advice.curves import Rivalry, rivalries
from tuitune.experiments.advice.rows import Row
from tuitune.library.writers.figures import BLUE, GREY, ORANGE, objective_up, raised
from tuitune.settings.titles import problem_title
from tuitune.terms import Terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKS = {"works": "o", "blind": "s", "misled": "X", "noisy": "D"}
_LOOKS = {"fitness": (BLUE, "-"), "time": (ORANGE, "--")}
# Two labels on the axis keep this share of its length apart.
_LABEL_GAP = 0.05


def draw(figure: "Figure", account: AnyAccount) -> None:
    figure.set_size_inches(10, 4.2)
    results, curves = figure.subplots(1, 2, width_ratios=(5, 4))
    _results(results, account)
    row, source = _explained(account), account.sources[0]
    cutoff = account.cutoff_on(0, row)
    rivalry = rivalries(source, [cutoff])[cutoff, row.metric]
    _curves(curves, rivalry, source.settings.terms)
    where = f"On {problem_title(source.settings)}:\n" if len(account.sources) > 1 else ""
    curves.set_title(where + rivalry.summary.replace(", but", ",\nbut"), fontsize=9)
    figure.suptitle(raised(f"{account.title}\n{account.origin}"), fontsize=9)


def _explained(account: AnyAccount) -> Row:
    """Return the row whose curves are drawn: the user's own, or else one that misleads."""
    rows: list[Row] = account.by(account.metrics[0])
    own = [row for row in rows if row.cutoff == account.own_cutoff]
    misled = [row for row in rows if row.verdict == "misled"]
    return (own or misled[-1:] or [account.cheapest or rows[0]])[0]


def _results(axes: "Axes", account: AnyAccount) -> None:
    for metric in account.metrics:
        rows, (colour, dash) = account.by(metric), _LOOKS[metric]
        lengths = np.array([float(row.length) for row in rows])
        heights = np.array([account.height(row) for row in rows])
        axes.plot(lengths, heights, dash, color=colour, label=account.metric_title(metric))
        for verdict, mark in _MARKS.items():
            chosen = [row.verdict == verdict for row in rows]
            fill = colour if verdict == "works" else "white"
            axes.plot(lengths[chosen], heights[chosen], mark, color=colour, mfc=fill, ms=5)
    for verdict, mark in _MARKS.items():
        if any(row.verdict == verdict for row in account.rows):
            fill = GREY if verdict == "works" else "white"
            axes.plot([], [], mark, color=GREY, mfc=fill, ms=5, label=verdict)
    enough = account.levels()[0]
    axes.axhline(enough.height, color="black", ls=":", lw=1, label=enough.name)
    if best := account.cheapest:
        axes.plot(float(best.length), account.height(best), "k*", ms=13, label="cheapest")
    if account.own_cutoff:
        axes.axvline(float(account.own_cutoff), color=GREY, ls="-.", lw=0.8, label="your cutoff")
    _label_levels(axes, account)
    across = len(account.sources) > 1
    unit = "share of the full length" if across else account.sources[0].settings.terms.time
    axes.set(xscale="log", xlabel=f"cutoff, {'as a' if across else 'in'} {unit}")
    axes.set_ylabel(account.plot_title)
    axes.legend(frameon=False, fontsize=8, ncols=4, loc="lower left", bbox_to_anchor=(0, 1))


def _label_levels(axes: "Axes", account: AnyAccount) -> None:
    low, high = account.heights()
    labels: dict[float, str] = {}
    for level in account.levels():
        if all(abs(level.height - other) > _LABEL_GAP * (high - low) for other in labels):
            labels[level.height] = ", ".join(filter(None, [level.name, level.figure]))
    axes.set_yticks(list(labels), list(labels.values()))
    axes.set_ylim(low - _LABEL_GAP * (high - low), high + _LABEL_GAP * (high - low))


def _curves(axes: "Axes", rivalry: Rivalry, terms: Terms) -> None:
    sides = (
        (rivalry.best, "best", "-", "#009E73"),
        (rivalry.rival, "leader" if rivalry.rival_leads else "runner-up", "--", "#CC79A7"),
    )
    for curve, role, dash, colour in sides:
        label = f"{role}, {terms.setting(curve.chi)}"
        axes.plot(rivalry.times, terms.shown(curve.fitness), dash, color=colour, label=label)
    if terms.has_curves:
        objective_up(axes, terms, np.append(rivalry.best.fitness, rivalry.rival.fitness))
    axes.axvline(float(rivalry.cutoff), color=GREY, ls="-.", lw=0.8, label="cutoff")
    axes.set(xlabel=terms.time, ylabel=rivalry.title, xlim=(0, None))
    axes.legend(frameon=False, fontsize=8)
