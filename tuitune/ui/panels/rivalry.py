"""The mean curves of the best value, and of the one that leads at a cutoff."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tuitune.experiments.advice.curves import Rivalry
from tuitune.terms import Direction, Terms
from tuitune.text import brief
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Curve, Plot, through
from tuitune.ui.panels import hints
from tuitune.ui.playback.scales import logarithmic

# The shares of the time axis at which a curve has its letter. The second's are a little later.
_LETTER_SHARES = (0.2, 0.55, 0.9)
_LETTER_STAGGER = 0.06


class _Side(NamedTuple):
    chi: float
    curve: Curve  # in the objective's own sign
    letter: str  # so that nothing relies on colour
    name: str
    ink: Ink


def draw(picture: Picture, rivalry: Rivalry, terms: Terms, where: str = "") -> None:
    times = rivalry.times
    start, end = float(times[0]), float(times[-1])
    best_means = terms.with_own_sign(rivalry.best.fitness)
    rival_means = terms.with_own_sign(rivalry.rival.fitness)
    role = "leader" if rivalry.rival_leads else "runner-up"
    letter = role[0].upper()
    rival = _Side(rivalry.rival.chi, through(times, rival_means), letter, role, Ink.CHALLENGER)
    best = _Side(rivalry.best.chi, through(times, best_means), "B", "best", Ink.WIN)

    means = np.append(best_means, rival_means)
    spell: Callable[[float], str]
    if terms.has_curves:
        scale, spell = logarithmic(terms, means), brief
    else:  # the means are shares of the runs
        scale, spell = None, _percent
    low, high = float(means.min()), float(means.max())
    plot = Plot(
        picture,
        picture.box(f"{where}: {rivalry.title}" if where else rivalry.title),
        x_range=(0, end),
        y_range=(low, high),
        y_labels=_y_labels(low, high, spell),
        scale=scale or np.asarray,
    )
    plot.x_labels("0", brief(end), terms.time)
    plot.vertical_line(rivalry.cutoff, "│", Ink.FAINT)

    def mark(side: _Side, time: float, glyph: str, ink: Ink) -> None:
        if time >= start:
            plot.mark(time, float(side.curve(np.array([time]))[0]), glyph, ink)

    for side in (rival, best):
        plot.line(side.curve, side.ink, span=(start, end))
    for index, side in enumerate((rival, best)):
        for share in _LETTER_SHARES:
            mark(side, end * (share + _LETTER_STAGGER * index), side.letter, side.ink)
    _legend(plot.area, [rival, best], terms)
    if rivalry.crossing and rivalry.rival_leads:
        mark(best, rivalry.crossing, "X", Ink.CURSOR)
    hints.draw(plot, terms.direction, is_logarithmic=bool(scale), box=picture)


def _percent(share: float) -> str:
    return f"{share:.0%}"


def _y_labels(low: float, high: float, spell: Callable[[float], str]) -> list[tuple[float, str]]:
    top, bottom = spell(high), spell(low)
    if top == bottom:  # the change is too small to show beside the level
        top = f"+{brief(high - low)}"
    return [(high, top), (low, bottom)]


def _legend(area: Picture, sides: list[_Side], terms: Terms) -> None:
    """Name the curves in the corner that they move away from, in the order in which they end."""
    for index, side in enumerate(sides):
        y = index if terms.direction is Direction.LOWER else area.height - 1 - index
        text = f" {side.letter} {side.name}, {terms.setting(side.chi)}"
        area.text_before(area.width, y, text, side.ink)
