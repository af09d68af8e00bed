"""Advice as a figure: the cost of tuning against the cutoff."""

from typing import TYPE_CHECKING

import numpy as np

from tuitune.experiments.advice import words
from tuitune.experiments.advice.advice import Advice
from tuitune.library.writers.figures import BLUE, GREY, ORANGE, raised
from tuitune.settings.titles import metric_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = {"blind": "o", "misled": "x", "noisy": "+"}


def draw(figure: "Figure", advice: Advice) -> None:
    figure.set_size_inches(7, 4)
    failing, axes = figure.subplots(2, sharex=True, height_ratios=(1, 5))
    names = [metric_title(advice.settings, metric) for metric in advice.metrics]
    looks = zip(advice.metrics, names, (BLUE, ORANGE), ("-o", "--s"), strict=False)
    for height, (metric, name, colour, style) in enumerate(looks):
        rows = advice.by(metric)
        cutoffs = np.array([float(row.cutoff) for row in rows])
        costs = [float(row.cost) if row.works else np.nan for row in rows]
        axes.plot(cutoffs, costs, style, color=colour, ms=4, label=name)
        for verdict, mark in _MARKS.items():
            at = cutoffs[[row.verdict == verdict for row in rows]]
            failing.plot(at, np.full(len(at), height), mark, color=colour, mfc="none")
    for verdict, mark in _MARKS.items():
        if any(row.verdict == verdict for row in advice.rows):
            axes.plot([], [], mark, color=GREY, mfc="none", label=verdict)
    if best := advice.cheapest:
        axes.plot(float(best.cutoff), float(best.cost), "k*", ms=11, label="cheapest")
        axes.set_yscale("log")
    if advice.own_cutoff:
        axes.axvline(float(advice.own_cutoff), color=GREY, ls=":", label="your cutoff")
    time = advice.settings.terms.time
    axes.set(xscale="log", xlabel=f"cutoff, in {time}", ylabel=f"cost of tuning, in {time}")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    failing.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.4, -0.6))
    figure.suptitle(raised(f"{words.title(advice)}\n{advice.source.label}"), fontsize=9)
