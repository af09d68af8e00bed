"""The challenger's lead. At large n the two runs look alike, and only this shows the race."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.text import brief
from tuitune.tuning.metrics import SIDES
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, through
from tuitune.ui.panels.runs import time_label
from tuitune.ui.playback.frame import Frame


def draw(picture: Picture, frame: Frame) -> None:
    race, sides = frame.snapshot.race, frame.snapshot.contenders
    left, right = ("leader", "trial") if frame.snapshot.noun == "trial" else SIDES
    title = f"{right}'s lead"
    if race is None or sides["incumbent"].absent:
        first, second = (left, right) if frame.terms.minimise else (right, left)
        waiting = f"The {first}'s {frame.terms.objective} minus the {second}'s, as they race."
        picture.box(title).paragraphs(("No race." if sides else waiting, Ink.FAINT))
        return

    scale, signed = race.logarithmic or np.asarray, _as_factor if race.logarithmic else _signed

    def lead(times: Floats) -> Floats:
        ahead, behind = (scale(race.fitness(side, times)) for side in SIDES[::-1])
        return ahead - behind

    now = float(lead(np.array([float(frame.now)]))[0])
    exact = all(trace.complete for trace in race.traces.values())
    badge = ("≈" if frame.racing and not exact else "") + signed(now)
    if all(run.solved for run in race.pair) and not frame.racing:
        now = race.pair.incumbent.iterations - race.pair.challenger.iterations
        badge = f"{brief(abs(now))} {'sooner' if now > 0 else 'later'}" if now else "a dead heat"
    ink = Ink.CHALLENGER if now > 0 else Ink.INCUMBENT if now < 0 else Ink.PLAIN
    inside = picture.box(title, badge=badge, badge_ink=ink)

    leads = lead(np.concatenate([trace.iterations for trace in race.traces.values()]).astype(float))
    low, high = min(float(leads.min()), 0), max(float(leads.max()), 0)
    labels = [(0.0, "even" if race.logarithmic else "0"), (high, signed(high)), (low, signed(low))]
    plot = Plot(picture, inside, (0, race.time_axis), (low, high), labels, gutter=6)
    plot.x_labels("0", time_label(race), frame.terms.time)
    plot.line(flat(0), Ink.FAINT)
    curves = [frame.expectations.curves.get(sides[side].chi) for side in SIDES[::-1]]
    if frame.expected and curves[0] and curves[1]:
        ahead, behind = (through(curve.times, curve.mean) for curve in curves if curve)
        plot.dots(lambda times: ahead(times) - behind(times))
    # Each part of the curve takes the colour of the side that leads there.
    plot.line(lead, Ink.INCUMBENT, (0, frame.now))
    plot.line(lead, Ink.CHALLENGER, (0, frame.now), above=0)


def _signed(lead: float) -> str:
    return ("+" if lead > 0 else "") + brief(round(lead) if abs(lead) >= 100 else lead)


def _as_factor(decades: float) -> str:
    factor = brief(10 ** min(abs(decades), 300))
    return f"{factor}×" if decades > 0 else f"1/{factor}" if decades else "even"
