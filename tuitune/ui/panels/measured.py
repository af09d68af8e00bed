"""A survey's curves against the values, with their intervals."""

import numpy as np

from tuitune.experiments.surveys.findings import Findings
from tuitune.experiments.surveys.series import Series
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.scales import logarithmic


def draw(picture: Picture, findings: Findings) -> None:
    first, *others = findings.series
    top = picture.height if not others or picture.height < 12 else picture.height * 11 // 20
    _curve(picture.part(0, 0, picture.width, top), findings, first, legend=True)
    for index, series in enumerate(others):
        left, right = (picture.width * k // len(others) for k in (index, index + 1))
        _curve(picture.part(left, top, right - left, picture.height - top), findings, series)


def _curve(picture: Picture, findings: Findings, series: Series, legend: bool = False) -> None:
    terms, grid = findings.settings.terms, findings.settings.grid
    curve = series.estimates
    inside = picture.box(f"{series.title}, measured")
    if not curve:
        inside.paragraphs(("No run is done yet.", Ink.FAINT))
        return
    rates, means = list(curve), [each.mean for each in curve.values()]
    lows, highs = zip(*(each.span for each in curve.values()), strict=True)
    drawn = [*means, *(end for each in curve.values() for end in each.interval or ())]
    spell, limits = series.spell, (min(drawn), max(drawn))
    if scale := logarithmic(terms, means):
        limits = min(means), max(means)  # an interval may reach 0, or pass it
        picture.text_before(picture.width - 1, 0, " log scale ", Ink.FAINT)
    labels, across = [(y, spell(y)) for y in limits], (grid.chi(1), grid.max_chi)
    plot = Plot(picture, inside, across, limits, labels, scale=scale or np.asarray)
    note = (
        f"{terms.parameter}; ▲ best, ● plausible"
        if legend and findings.best_chi
        else terms.parameter
    )
    plot.x_labels(terms.value(grid.chi(1)), terms.value(grid.max_chi), note)
    span = rates[0], rates[-1]
    for edge in (lows, highs):
        plot.dots(through(rates, edge), span=span)
    plot.line(through(rates, means), Ink.PLAIN, span)
    for chi in findings.plausible if legend else ():
        plot.mark(chi, curve[chi].mean, "●", Ink.INCUMBENT)
    if best := findings.best_chi:
        plot.mark(best, curve[best].mean, "▲", Ink.WIN)
