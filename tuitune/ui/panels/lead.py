"""The challenger's lead. At large n the two runs look alike, and only this shows the race."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.text import brief
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, through
from tuitune.ui.panels.runs import time_label
from tuitune.ui.playback.frame import Frame

_TITLE = "challenger's lead"


def draw(picture: Picture, frame: Frame) -> None:
    race, comparison = frame.snapshot.race, frame.snapshot.comparison
    if race is None or comparison is None:
        waiting = "The challenger's fitness minus the incumbent's, as they race."
        picture.box(_TITLE).paragraphs(("No race." if comparison else waiting, Ink.FAINT))
        return

    def lead(times: Floats) -> Floats:
        return race.traces["challenger"].at(times) - race.traces["incumbent"].at(times)

    now = float(lead(np.array([float(frame.now)]))[0])
    exact = all(trace.complete for trace in race.traces.values())
    ink = Ink.CHALLENGER if now > 0 else Ink.INCUMBENT if now < 0 else Ink.PLAIN
    rough = frame.racing and not exact
    inside = picture.box(_TITLE, badge=("≈" if rough else "") + _signed(now), badge_ink=ink)

    leads = lead(np.concatenate([trace.iterations for trace in race.traces.values()]).astype(float))
    low, high = min(float(leads.min()), 0), max(float(leads.max()), 0)
    labels = [(0.0, "0"), (high, _signed(high)), (low, _signed(low))]
    plot = Plot(picture, inside, (0, race.time_axis), (low, high), labels, gutter=6)
    plot.x_labels("0", time_label(race), "iterations")
    plot.line(flat(0), Ink.FAINT)
    curves = [
        frame.expectations.curves.get(chi) for chi in (comparison.challenger, comparison.incumbent)
    ]
    if frame.expected and curves[0] and curves[1]:
        ahead, behind = (through(curve.times, curve.mean) for curve in curves if curve)
        plot.dots(lambda times: ahead(times) - behind(times))
    # Each part of the curve takes the colour of the side that leads there.
    plot.line(lead, Ink.INCUMBENT, (0, frame.now))
    plot.line(lead, Ink.CHALLENGER, (0, frame.now), above=0)


def _signed(lead: float) -> str:
    return ("+" if lead > 0 else "") + brief(round(lead) if abs(lead) >= 100 else lead)
