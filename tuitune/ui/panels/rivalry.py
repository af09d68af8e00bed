"""The mean curves of the best value, and of the one that leads at a cutoff."""

from typing import NamedTuple

import numpy as np

from tuitune.experiments.advice.curves import MeanCurve, Rivalry
from tuitune.terms import Terms
from tuitune.text import brief
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.scales import logarithmic

# The shares of the time axis at which a curve has its letter. The second's are a little later.
_LETTER_SHARES = (0.2, 0.55, 0.9)
_LETTER_STAGGER = 0.06


class _Side(NamedTuple):
    curve: MeanCurve
    letter: str  # so that nothing relies on colour
    name: str
    ink: Ink


def draw(picture: Picture, rivalry: Rivalry, terms: Terms, where: str = "") -> None:
    start, end = float(rivalry.times[0]), float(rivalry.times[-1])
    plot = _axes(picture, rivalry, terms, where, end)
    plot.vertical_line(rivalry.cutoff, "│", Ink.FAINT)

    role = "leader" if rivalry.rival_leads else "runner-up"
    sides = (
        _Side(rivalry.rival, letter=role[0].upper(), name=role, ink=Ink.CHALLENGER),
        _Side(rivalry.best, letter="B", name="best", ink=Ink.WIN),
    )
    for side in sides:
        plot.line(through(rivalry.times, side.curve.fitness), side.ink, span=(start, end))
    for index, side in enumerate(sides):
        for share in _LETTER_SHARES:
            time = end * (share + _LETTER_STAGGER * index)
            _mark(plot, rivalry, side.curve, time, side.letter, side.ink)
        legend = f" {side.letter} {side.name}, {terms.setting(side.curve.chi)}"
        plot.area.text_before(plot.area.width, plot.area.height - 1 - index, legend, side.ink)
    if rivalry.crossing and rivalry.rival_leads:
        _mark(plot, rivalry, rivalry.best, rivalry.crossing, "X", Ink.CURSOR)


def _axes(picture: Picture, rivalry: Rivalry, terms: Terms, where: str, end: float) -> Plot:
    both = np.append(rivalry.best.fitness, rivalry.rival.fitness)
    low, high = float(both.min()), float(both.max())
    scale = logarithmic(terms, both) if terms.has_curves else None
    title = f"{where}: {rivalry.title}" if where else rivalry.title
    inside = picture.box(title, badge="log scale" if scale else "", badge_ink=Ink.FAINT)

    if terms.has_curves:
        top, bottom = brief(terms.with_own_sign(high)), brief(terms.with_own_sign(low))
    else:
        top, bottom = f"{high:.0%}", f"{low:.0%}"
    if top == bottom:  # the change is too small to show beside the level
        sign = "-" if terms.minimise else "+"
        top = sign + brief(high - low)
    plot = Plot(
        picture,
        inside,
        x_range=(0, end),
        y_range=(low, high),
        y_labels=[(high, top), (low, bottom)],
        scale=scale or np.asarray,
    )
    plot.x_labels("0", brief(end), terms.time)
    return plot


def _mark(
    plot: Plot, rivalry: Rivalry, curve: MeanCurve, time: float, glyph: str, ink: Ink
) -> None:
    if time >= rivalry.times[0]:
        plot.mark(time, float(np.interp(time, rivalry.times, curve.fitness)), glyph, ink)
