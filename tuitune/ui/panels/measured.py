"""A survey's curves against the values, with their intervals."""

import numpy as np

from tuitune.experiments.surveys.findings import Findings
from tuitune.experiments.surveys.series import Series
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.panels import hints
from tuitune.ui.playback.scales import logarithmic

_TWO_ROWS_FROM = 12  # lines


def draw(picture: Picture, findings: Findings) -> None:
    """Draw the first series on top, and the others side by side below it if there is room."""
    first, *others = findings.series
    top = picture.height
    if others and picture.height >= _TWO_ROWS_FROM:
        top = picture.height * 11 // 20
    _curve(picture.part(0, 0, picture.width, top), findings, first, is_main=True)
    if others:
        below = picture.part(0, top, picture.width, picture.height - top)
        for series, area in zip(others, below.columns(len(others)), strict=True):
            _curve(area, findings, series, is_main=False)


def _curve(picture: Picture, findings: Findings, series: Series, *, is_main: bool) -> None:
    """Plot one series. Only the main one marks the plausible values, and has a legend."""
    terms = findings.settings.terms
    grid = findings.settings.grid
    estimates = series.estimates
    inside = picture.box(f"{series.title}, measured")
    if not estimates:
        inside.paragraphs(("No run is done yet.", Ink.FAINT))
        return

    chis = list(estimates)
    means = [each.mean for each in estimates.values()]
    scale = logarithmic(terms, means)
    # An interval may reach 0, or pass it, so a logarithmic axis leaves the intervals out.
    limits = (min(means), max(means)) if scale else series.extent
    plot = Plot(
        picture,
        inside,
        x_range=(grid.chi(1), grid.max_chi),
        y_range=limits,
        y_labels=[(y, series.spell(y)) for y in limits],
        scale=scale or np.asarray,
    )
    caption = terms.parameter
    if is_main and findings.best_chi:
        caption += "; ▲ best, ● plausible"
    plot.x_labels(terms.value(grid.chi(1)), terms.value(grid.max_chi), caption)

    span = chis[0], chis[-1]
    lows, highs = zip(*(each.span for each in estimates.values()), strict=True)
    plot.dots(through(chis, lows), span=span)
    plot.dots(through(chis, highs), span=span)
    plot.line(through(chis, means), Ink.PLAIN, span=span)
    if is_main:
        for chi in findings.plausible:
            plot.mark(chi, estimates[chi].mean, "●", Ink.INCUMBENT)
    if best := findings.best_chi:
        plot.mark(best, estimates[best].mean, "▲", Ink.WIN)
    hints.draw(plot, series.direction, is_logarithmic=bool(scale), box=picture)
