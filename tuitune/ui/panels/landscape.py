"""What the metric sees: expected performance of each value, with the incumbent on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tuitune.settings.titles import leader_title, metric_title
from tuitune.terms import Direction, Terms
from tuitune.text import brief, distinguishing
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.panels import hints
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.scales import Scale, logarithmic

_FLAT_WITHIN = 1e-12  # of the largest size; a smaller difference is a rounding error
# The legend is centred as if it had this width, with settings of this length.
_USUAL_LEGEND_WIDTH = 36
_USUAL_SETTING_LENGTH = 5


class _Mark(NamedTuple):
    chi: float
    glyph: str
    name: str
    ink: Ink


def draw(picture: Picture, frame: Frame) -> None:
    terms = frame.terms
    settings = frame.snapshot.settings
    model = frame.expectations.model
    by_time = settings.metric == "time"
    measure = metric_title(settings) if by_time else f"{terms.result} at the cutoff"
    basis = model.label if model else ""
    inside = picture.box(f"{measure}, {basis}")
    landscape = frame.expectations.landscape
    if landscape is None:
        inside.paragraphs(("Working it out...", Ink.FAINT))
        return

    if by_time:
        means, direction = landscape.values, Direction.LOWER
    else:
        means, direction = list(map(terms.with_own_sign, landscape.values)), terms.direction
    scale = logarithmic(terms, means)
    plot = _axes(picture, inside, terms, chis=landscape.chi, means=means, scale=scale)
    curve = through(landscape.chi, means)
    plot.line(curve, Ink.PLAIN)
    is_flat = _is_flat(means)
    if is_flat:
        text = f"Flat: every {terms.parameter} looks the same to this metric."
        plot.area.text(1, 0, text, Ink.FAINT)

    marks = _marks(frame)
    for mark in marks:
        height = float(curve(np.array([mark.chi]))[0])
        plot.mark(mark.chi, height, mark.glyph, mark.ink)
    # The legend goes where the curve is not: under a hill, over a valley.
    is_valley = direction is Direction.LOWER and not is_flat
    _legend(plot.area, 0 if is_valley else plot.area.height - 1, frame, marks)
    hints.draw(plot, direction, is_logarithmic=bool(scale), box=picture)


def _is_flat(means: list[float]) -> bool:
    low, high = min(means), max(means)
    return high - low <= _FLAT_WITHIN * max(abs(low), abs(high))


def _axes(
    picture: Picture,
    inside: Picture,
    terms: Terms,
    *,
    chis: list[float],
    means: list[float],
    scale: Scale | None,
) -> Plot:
    low, high = min(means), max(means)
    y_range = low, high
    spell: Callable[[float], str] = brief
    if _is_flat(means):
        y_range = low - 1 - abs(low) / 10, high + 1 + abs(high) / 10
    elif brief(low) == brief(high):
        spell = distinguishing(low, high)

    first, last = chis[0], chis[-1]
    plot = Plot(
        picture,
        inside,
        x_range=(first, last),
        y_range=y_range,
        y_labels=[(y, spell(y)) for y in (high, low)],
        scale=scale or np.asarray,
    )
    plot.x_labels(terms.value(first), terms.value(last), terms.parameter)
    return plot


def _marks(frame: Frame) -> list[_Mark]:
    snapshot = frame.snapshot
    marks = []
    if frame.expectations.best is not None:
        marks.append(_Mark(frame.expectations.best, "▲", "best", Ink.WIN))
    name = leader_title(snapshot.settings) if snapshot.noun == "trial" else "incumbent"
    marks.append(_Mark(frame.held, "●", name, Ink.INCUMBENT))
    return marks


def _legend(area: Picture, y: int, frame: Frame, marks: list[_Mark]) -> None:
    terms = frame.terms
    width = _USUAL_LEGEND_WIDTH
    if terms.are_of_a_log:
        width += sum(len(terms.setting(mark.chi)) - _USUAL_SETTING_LENGTH for mark in marks)
    x = max((area.width - width) // 2, 0)
    for mark in marks:
        x = area.glyphs(x, y, mark.glyph, mark.ink)
        x = area.text(x, y, f" {mark.name} {terms.setting(mark.chi)}  ")
