"""What the metric sees: expected performance of each value, with the incumbent on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tuitune.settings.titles import leader_title, metric_title
from tuitune.text import brief, distinguishing
from tuitune.theory.landscape import Landscape
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.scales import logarithmic

_FLAT_WITHIN = 1e-12  # of the highest value; a smaller difference is a rounding error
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
    better = "lower" if by_time else terms.better
    inside = picture.box(f"{measure}, {basis}", badge=f"{better} is better", badge_ink=Ink.FAINT)
    landscape = frame.expectations.landscape
    if landscape is None:
        inside.paragraphs(("Working it out...", Ink.FAINT))
        return

    plot = _axes(picture, inside, frame, landscape)
    curve = through(landscape.chi, landscape.values)
    plot.line(curve, Ink.PLAIN)
    is_flat = _is_flat(landscape)
    if is_flat:
        text = f"Flat: every {terms.parameter} looks the same to this metric."
        plot.area.text(1, 0, text, Ink.FAINT)

    marks = _marks(frame)
    for mark in marks:
        height = float(curve(np.array([mark.chi]))[0])
        plot.mark(mark.chi, height, mark.glyph, mark.ink)
    # The legend goes where the curve is not: under a hill, over a valley.
    y = 0 if by_time and not is_flat else plot.area.height - 1
    _legend(plot.area, y, frame, marks)


def _is_flat(landscape: Landscape) -> bool:
    low, high = min(landscape.values), max(landscape.values)
    return high - low <= _FLAT_WITHIN * abs(high)


def _axes(picture: Picture, inside: Picture, frame: Frame, landscape: Landscape) -> Plot:
    terms = frame.terms
    low, high = min(landscape.values), max(landscape.values)
    y_range = low, high
    spell: Callable[[float], str] = brief
    if _is_flat(landscape):
        y_range = low - 1 - abs(low) / 10, high + 1 + abs(high) / 10
    elif brief(low) == brief(high):
        spell = distinguishing(low, high)
    shown = float if frame.snapshot.settings.metric == "time" else terms.with_own_sign

    first, last = landscape.chi[0], landscape.chi[-1]
    plot = Plot(
        picture,
        inside,
        x_range=(first, last),
        y_range=y_range,
        y_labels=[(y, spell(shown(y))) for y in (high, low)],
        scale=logarithmic(terms, landscape.values) or np.asarray,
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
