"""A trial's lead over its pruner's line: at each rung, or as a curve."""

import math
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Time
from tuitune.sessions.pruning_verdicts import (
    final_lead,
    gap_text,
    pruner_of,
    share_of_cutoff,
    why_no_line,
)
from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.text import brief, sentence
from tuitune.tuning.trials import Trial
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.panels.pruned_run import LINE_SIGN, STOP_SIGN
from tuitune.ui.playback.frame import Frame

_TITLE = f"lead over the line ({LINE_SIGN})"
_LABEL_WIDTH = len("rung 64%")
_LEAD_WIDTH = len("+1,000,000")


class _Lead(NamedTuple):
    time: Time
    fitness: float  # positive if the trial is ahead


def draw(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    pruner = pruner_of(snapshot.settings)
    if not snapshot.trials:
        about = "The pruner sets a line from the earlier runs. A run that is behind it is stopped."
        picture.box(_TITLE).paragraphs((about, Ink.FAINT))
        return
    trial = snapshot.trials[-1].trial
    leads = _leads(frame, trial)
    if not leads:
        why = sentence(why_no_line(snapshot.settings))
        picture.box(_TITLE).paragraphs((f"There is no line. {why}.", Ink.FAINT))
    elif pruner.HAS_RUNGS:
        _at_rungs(picture, frame, trial, leads)
    else:
        _as_a_curve(picture, frame, trial, leads)


def _leads(frame: Frame, trial: Trial) -> list[_Lead]:
    """Return the lead at each point of the line, also at those that a pruned run never reached."""
    assert trial.pruning
    times = checkpoints_of(frame.snapshot.settings)
    return [
        _Lead(times[each.checkpoint - 1], trial.pruning.lead_over(each))
        for each in trial.pruning.line
    ]


def _signed(lead: float) -> str:
    sign = "+" if lead > 0 else "-" if lead < 0 else ""
    return sign + gap_text(abs(lead))


def _as_a_curve(picture: Picture, frame: Frame, trial: Trial, leads: list[_Lead]) -> None:
    cutoff = frame.snapshot.settings.cutoff
    stop = trial.run.iterations if trial.pruned else cutoff
    now = frame.now if frame.racing else cutoff
    seen = [lead for lead in leads if lead.time <= min(now, stop)]
    is_stopped = trial.pruned and now >= stop
    badge = _signed(seen[-1].fitness) if seen else "warm-up"
    inside = picture.box(_TITLE, badge=badge, badge_ink=Ink.ALERT if is_stopped else Ink.PLAIN)

    times, fitness = np.array(leads, dtype=np.float64).T
    low = min(float(fitness.min()), 0)
    high = max(float(fitness.max()), 0)
    labels = [(0.0, "median"), (high, f"+{brief(high)}"), (low, brief(low))]
    plot = Plot(picture, inside, x_range=(0, cutoff), y_range=(low, high), y_labels=labels)
    plot.x_labels("0", f"cutoff {brief(cutoff)}", frame.terms.time)
    plot.scatter([(lead.time, 0) for lead in leads], Ink.ALERT, LINE_SIGN)
    curve = through(times, fitness)
    if trial.pruned:
        plot.dots(curve, span=(stop, min(now, times[-1])))
    plot.line(curve, Ink.CHALLENGER, span=(times[0], min(now, stop, times[-1])))
    if is_stopped:
        plot.mark(stop, seen[-1].fitness, STOP_SIGN, Ink.ALERT)


def _at_rungs(picture: Picture, frame: Frame, trial: Trial, leads: list[_Lead]) -> None:
    """Draw a bar for each rung, and a last one for the lead over the best run at the cutoff."""
    settings = frame.snapshot.settings
    inside = picture.box(_TITLE)
    stop = trial.run.iterations if trial.pruned else math.inf
    rows = [(f"rung {share_of_cutoff(settings, lead.time):>3}", lead) for lead in leads]
    if best := frame.snapshot.rival:
        rows.append(("the end", _Lead(settings.cutoff, final_lead(trial, best))))
        picture.text_before(
            picture.width - 1, picture.height - 1, " the end: against the best run ", Ink.FAINT
        )
    largest = max(abs(lead.fitness) for _, lead in rows)
    # Where lines are short, the end and the rung that stopped the run matter most.
    by_weight = sorted(rows, key=lambda row: row[1].time not in (stop, settings.cutoff))
    shown = sorted(by_weight[: inside.height], key=lambda row: row[1].time)

    spacing = max(inside.height // max(len(shown), 1), 1)
    for index, (label, lead) in enumerate(shown):
        line = inside.part(1, index * spacing, inside.width - 2, 1)
        line.text(0, 0, label, Ink.FAINT if lead.time > stop else Ink.PLAIN)
        if not frame.racing or lead.time <= frame.now:
            _bar(line.part(_LABEL_WIDTH + 1, 0, line.width, 1), lead, largest, stop)


def _bar(line: Picture, lead: _Lead, largest: float, stop: float) -> None:
    """Draw a lead to the right of the middle, or to its left if the trial is behind."""
    glyph, ink = "█", Ink.CHALLENGER
    if lead.time > stop:
        glyph, ink = "·", Ink.FAINT
    elif lead.time == stop:
        glyph, ink = STOP_SIGN, Ink.ALERT
    line.text_before(line.width, 0, _signed(lead.fitness), ink if lead.time >= stop else Ink.PLAIN)
    half = (line.width - _LEAD_WIDTH - 2) // 2
    if half < 1:
        return
    line.glyphs(half, 0, "│", Ink.ALERT)
    length = math.ceil(half * abs(lead.fitness) / largest) if largest else 0
    line.glyphs(half + 1 if lead.fitness > 0 else half - length, 0, glyph * length, ink)
