"""The challenger's lead. At large n the two runs look alike, and only this shows the race."""

from functools import partial

import numpy as np

from tuitune.ea.run import Floats
from tuitune.text import brief
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, through
from tuitune.ui.panels.runs import time_label
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race

_MOST_DECADES = 300  # a larger power of ten might overflow


def draw(picture: Picture, frame: Frame) -> None:
    race = frame.snapshot.race
    contenders = frame.snapshot.contenders
    if frame.snapshot.noun == "trial":
        left, right = "leader", "trial"
    else:
        left, right = "incumbent", "challenger"
    title = f"{right}'s lead"
    if not contenders:
        terms = frame.terms
        about = f"How much {terms.better} the {right}'s {terms.objective} is than the {left}'s."
        picture.box(title).paragraphs((about, Ink.FAINT))
    elif race is None or contenders["incumbent"].absent:
        picture.box(title).paragraphs(("No race.", Ink.FAINT))
    else:
        badge, ink = _badge(frame, race)
        _plot(picture, picture.box(title, badge=badge, badge_ink=ink), frame, race)


def _lead(race: Race, times: Floats) -> Floats:
    """Return how far the challenger is ahead; on a logarithmic axis, in decades."""
    scale = race.logarithmic or np.asarray
    challenger = scale(race.objective("challenger", times))
    incumbent = scale(race.objective("incumbent", times))
    return np.asarray(race.settings.terms.direction.lead(of=challenger, over=incumbent))


def _badge(frame: Frame, race: Race) -> tuple[str, Ink]:
    """Return the lead as it stands: in the objective, or in time once both runs have solved it."""
    if all(run.solved for run in race.pair) and not frame.racing:
        saved = race.pair.incumbent.iterations - race.pair.challenger.iterations
        if not saved:
            return "a dead heat", Ink.PLAIN
        return f"{brief(abs(saved))} {'sooner' if saved > 0 else 'later'}", _leader_ink(saved)
    lead = float(_lead(race, np.array([float(min(frame.now, race.comparable_until))]))[0])
    exact = all(trace.complete for trace in race.traces.values())
    about = "≈" if frame.racing and not exact else ""
    return about + _lead_text(race, lead), _leader_ink(lead)


def _leader_ink(lead: float) -> Ink:
    if lead > 0:
        return Ink.CHALLENGER
    if lead < 0:
        return Ink.INCUMBENT
    return Ink.PLAIN


def _plot(picture: Picture, inside: Picture, frame: Frame, race: Race) -> None:
    lead = partial(_lead, race)
    stored_times = np.concatenate([trace.iterations for trace in race.traces.values()])
    leads = lead(stored_times.astype(float).clip(max=race.comparable_until))
    low = min(float(leads.min()), 0)
    high = max(float(leads.max()), 0)
    labels = [
        (0.0, "even" if race.logarithmic else "0"),
        (high, _lead_text(race, high)),
        (low, _lead_text(race, low)),
    ]
    plot = Plot(
        picture, inside, x_range=(0, race.time_axis), y_range=(low, high), y_labels=labels, gutter=6
    )
    plot.x_labels("0", time_label(race), frame.terms.time)
    plot.line(flat(0), Ink.FAINT)
    if frame.expected:
        _expected_lead(plot, frame)
    # Each part of the curve takes the colour of the side that leads there.
    span = 0, min(frame.now, race.comparable_until)
    plot.line(lead, Ink.INCUMBENT, span=span)
    plot.line(lead, Ink.CHALLENGER, span=span, above=0)


def _expected_lead(plot: Plot, frame: Frame) -> None:
    contenders = frame.snapshot.contenders
    challenger = frame.expectations.curves.get(contenders["challenger"].chi)
    incumbent = frame.expectations.curves.get(contenders["incumbent"].chi)
    if challenger and incumbent:
        challenger_mean = through(challenger.times, challenger.mean)
        incumbent_mean = through(incumbent.times, incumbent.mean)
        plot.dots(lambda times: challenger_mean(times) - incumbent_mean(times))


def _lead_text(race: Race, lead: float) -> str:
    if race.logarithmic:
        return _as_factor(lead)
    sign = "+" if lead > 0 else ""
    return sign + brief(round(lead) if abs(lead) >= 100 else lead)


def _as_factor(decades: float) -> str:
    if not decades:
        return "even"
    factor = brief(10 ** min(abs(decades), _MOST_DECADES))
    return f"{factor}×" if decades > 0 else f"1/{factor}"
