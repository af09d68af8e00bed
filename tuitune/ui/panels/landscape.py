"""What the metric sees: expected performance of each value, with the incumbent on it."""

import numpy as np

from tuitune.settings.titles import leader_title, metric_title
from tuitune.text import brief, distinguishing
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.scales import logarithmic


def draw(picture: Picture, frame: Frame) -> None:
    terms = frame.terms
    settings, found = frame.snapshot.settings, frame.expectations.landscape
    model = frame.expectations.model
    by_time = settings.metric == "time"
    title = (
        f"{metric_title(settings) if by_time else f'{frame.terms.result} at the cutoff'}, "
        f"{model.label if model else ''}"
    )
    inside = picture.box(
        title, badge=f"{'lower' if by_time else frame.terms.better} is better", badge_ink=Ink.FAINT
    )
    if found is None:
        inside.paragraphs(("Working it out...", Ink.FAINT))
        return
    low, high = min(found.values), max(found.values)
    level, shown = high - low <= 1e-12 * abs(high), float if by_time else frame.terms.shown
    spell = brief if brief(low) != brief(high) or level else distinguishing(low, high)
    y_range = (low - 1 - abs(low) / 10, high + 1 + abs(high) / 10) if level else (low, high)
    scale = logarithmic(frame.terms, found.values)
    labels = [(high, spell(shown(high))), (low, spell(shown(low)))]
    plot = Plot(
        picture, inside, (found.chi[0], found.chi[-1]), y_range, labels, scale=scale or np.asarray
    )
    plot.x_labels(terms.value(found.chi[0]), terms.value(found.chi[-1]), terms.parameter)
    curve = through(found.chi, found.values)
    plot.line(curve, Ink.PLAIN)
    if level:
        plot.area.text(
            1, 0, f"Flat: every {terms.parameter} looks the same to this metric.", Ink.FAINT
        )

    held = leader_title(settings) if frame.snapshot.noun == "trial" else "incumbent"
    marks = [(frame.held, "●", held, Ink.INCUMBENT)]
    if frame.expectations.best is not None:
        marks.insert(0, (frame.expectations.best, "▲", "best", Ink.WIN))
    for chi, glyph, _, ink in marks:
        plot.mark(chi, float(curve(np.array([chi]))[0]), glyph, ink)
    # The legend goes where the curve is not: under a hill, over a valley.
    y = 0 if by_time and not level else plot.area.height - 1
    longer = (
        sum(len(frame.terms.setting(mark[0])) - 5 for mark in marks) if frame.terms.names else 0
    )
    x = max((plot.area.width - 36 - longer) // 2, 0)
    for chi, glyph, name, ink in marks:
        x = plot.area.glyphs(x, y, glyph, ink)
        x = plot.area.text(x, y, f" {name} {terms.setting(chi)}  ")
