"""The mean curves of the best value, and of the one that leads at a cutoff."""

import numpy as np

from tuitune.experiments.advice.curves import MeanCurve, Rivalry
from tuitune.terms import Terms
from tuitune.text import brief
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.scales import logarithmic

# Each curve carries its letter too, so that nothing relies on colour.
_BEST = "B"


def draw(picture: Picture, rivalry: Rivalry, terms: Terms, where: str = "") -> None:
    both = np.append(rivalry.best.fitness, rivalry.rival.fitness)
    low, high = float(both.min()), float(both.max())
    scale = logarithmic(terms, both) if terms.has_curves else None
    title = f"{where}: {rivalry.title}" if where else rivalry.title
    inside = picture.box(title, badge="log scale" if scale else "", badge_ink=Ink.FAINT)
    labels = [(y, brief(terms.shown(y)) if terms.has_curves else f"{y:.0%}") for y in (high, low)]
    if labels[0][1] == labels[1][1]:  # the change is too small to show beside the level
        labels[0] = high, ("-" if terms.minimise else "+") + brief(high - low)
    end = float(rivalry.times[-1])
    plot = Plot(picture, inside, (0, end), (low, high), labels, scale=scale or np.asarray)
    plot.x_labels("0", brief(end), terms.time)

    column = plot.column(rivalry.cutoff)
    for y in range(plot.area.height):
        plot.area.glyphs(column, y, "│", Ink.FAINT)
    role = "leader" if rivalry.rival_leads else "runner-up"
    sides = (
        (rivalry.rival, role[0].upper(), role, Ink.CHALLENGER),
        (rivalry.best, _BEST, "best", Ink.WIN),
    )
    for curve, _, _, ink in sides:
        plot.line(through(rivalry.times, curve.fitness), ink, (float(rivalry.times[0]), end))
    for index, (curve, letter, name, ink) in enumerate(sides):
        for share in (0.2, 0.55, 0.9):
            _mark(plot, rivalry, curve, end * (share + 0.06 * index), letter, ink)
        legend = f"{letter} {name}, {terms.setting(curve.chi)}"
        plot.area.text_before(plot.area.width, plot.area.height - 1 - index, f" {legend}", ink)
    if rivalry.crossing and rivalry.rival_leads:
        _mark(plot, rivalry, rivalry.best, rivalry.crossing, "X", Ink.CURSOR)


def _mark(
    plot: Plot, rivalry: Rivalry, curve: MeanCurve, time: float, glyph: str, ink: Ink
) -> None:
    if time >= rivalry.times[0]:
        plot.mark(time, float(np.interp(time, rivalry.times, curve.fitness)), glyph, ink)
