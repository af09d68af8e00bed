"""The two runs, side by side on shared axes."""

from functools import partial

import numpy as np

from tuitune.settings.settings import fitness_span
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.text import brief, distinguishing, full, plural
from tuitune.tuning.metrics import SIDES, Side
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.scales import powers_of_ten
from tuitune.ui.playback.snapshot import Contender, Race, Snapshot

SIDE_INKS = {"incumbent": Ink.INCUMBENT, "challenger": Ink.CHALLENGER}
_LOGGED_DIGITS = 12
_EIGHTHS = " ▏▎▍▌▋▊▉"


def draw(picture: Picture, frame: Frame) -> None:
    if not frame.snapshot.contenders:
        _introduction(picture, frame.snapshot)
        return
    half = picture.width // 2
    for side, x, width in zip(SIDES, (0, half), (half, picture.width - half), strict=True):
        _pane(picture.part(x, 0, width, picture.height), frame, side)


def time_label(race: Race) -> str:
    return f"{'cutoff ' if race.time_axis == race.settings.cutoff else ''}{brief(race.time_axis)}"


def bar(share: float, width: int) -> str:
    """Return a bar that fills this share of the width, to an eighth of a cell."""
    full_cells, eighths = divmod(int(8 * width * share), 8)
    return ("█" * full_cells + _EIGHTHS[eighths])[:width]


def _introduction(picture: Picture, snapshot: Snapshot) -> None:
    settings, terms = snapshot.settings, snapshot.settings.terms
    first = terms.setting(snapshot.held)
    limit = f"for at most {brief(settings.cutoff)} {terms.time} (the cutoff)"
    if snapshot.noun == "trial":
        how = (
            f"Each trial is one run, {limit}, of {terms.a_value} that the tuner picks; "
            f"it is told the cost by {metric_title(settings)}. {settings.the_tuner.about}"
        )
        question = (
            f"It starts with {first}. Will it find the best {terms.parameter} in "
            f"{plural(settings.budget or 0, 'trial')}?"
        )
    else:
        rule = settings.the_metric.winner.format(penalty=settings.penalty)
        times = "once" if settings.runs == 1 else f"{settings.runs:,} times"
        how = (
            f"The incumbent is {first}. In each comparison a neighbour challenges it: both run "
            f"{times}, {limit}, and {rule}."
        )
        question = f"The winner is the next incumbent. Will it find the best {terms.parameter}?"
    title = f"{tuner_title(settings)} tunes {terms.subject}"
    picture.box(title).paragraphs(
        *(
            (text, Ink.PLAIN)
            for text in (f"{settings.the_problem.about} {terms.how}", how, question)
        )
    )


def _pane(picture: Picture, frame: Frame, side: Side) -> None:
    contender, race, ink = frame.snapshot.contenders[side], frame.snapshot.race, SIDE_INKS[side]
    terms, title = frame.terms, _title(picture, frame, contender)
    inside = picture.box(title, ink, "" if frame.racing else contender.badge, Ink.WIN)
    if race is None or contender.absent:
        inside.paragraphs((contender.absent, Ink.PLAIN))
        return
    _gauge(inside.part(1, 0, inside.width - 2, 1), frame, race, side)
    if inside.height < 3:
        return

    (low, high), (floor, optimum) = race.fitness_axis, fitness_span(race.settings)
    # On Ridge the gains may be far too small to show beside n itself.
    close = floor is not None and brief(high) == brief(low)
    spell = (
        distinguishing(low, high) if terms.may_span_decades and brief(high) == brief(low) else brief
    )
    spell = full if race.local_optimum else spell
    top = "optimum" if high == optimum and inside.width > 50 else spell(terms.shown(high))
    labels = [(high, f"+{brief(high - low)}" if close else top), (low, spell(terms.shown(low)))]
    if race.logarithmic:
        labels += [(y, brief(terms.shown(y))) for y in powers_of_ten(low, high, inside.height // 3)]
    elif race.local_optimum:
        labels.insert(1, (race.local_optimum, spell(race.local_optimum)))
    elif inside.height > 9 and not close and high - low >= 10:
        labels.append(((low + high) / 2, brief(terms.shown(round((low + high) / 2)))))
    area = inside.part(0, 1, inside.width, inside.height - 1)
    plot = Plot(picture, area, (0, race.time_axis), (low, high), labels, scale=race.scale)
    which = f"run {race.index + 1:,} of {race.settings.runs:,}"
    caption = which if race.settings.runs > 1 else contender.caption or terms.time
    plot.x_labels("0", time_label(race), caption)
    if race.logarithmic:
        plot.area.text_before(plot.area.width, plot.area.height - 1, "log scale", Ink.FAINT)
    if frame.expected and (curve := frame.expectations.curves.get(contender.chi)):
        for edge in (curve.low, curve.high):
            plot.dots(through(curve.times, edge), every=4)
        plot.dots(through(curve.times, curve.mean))
    run = getattr(race.pair, side)
    end = min(frame.now, run.iterations)
    if race.local_optimum and run.solved and end == run.iterations:
        end += race.time_axis / max(plot.area.width - 1, 1)  # the jump lies between two dots
    plot.line(partial(race.fitness, side), ink, (0, end))
    if run.solved and frame.now >= run.iterations:
        plot.mark(run.iterations, run.fitness, "●", ink)
    if race.local_optimum and plot.row(race.local_optimum) > 0:
        _in_the_gap(plot, race, side, frame.now)


def _in_the_gap(plot: Plot, race: Race, side: Side, now: float) -> None:
    run, gap, row = (
        getattr(race.pair, side),
        race.settings.the_problem.gap,
        plot.row(race.local_optimum or 0),
    )
    if run.solved and now >= run.iterations:
        x, y = plot.column(run.iterations), row // 2
        if x < plot.area.width // 2:
            plot.area.text(x + 2, y, "jump!", Ink.WIN)
        else:
            plot.area.text_before(x - 1, y, "jump!", Ink.WIN)
    elif race.fitness(side, np.array([now]))[0] == race.local_optimum:
        ways = f"stuck: must flip {gap} bits at once", f"stuck below a gap of {gap}", "stuck"
        text = next((way for way in ways if len(way) < plot.area.width), "")
        plot.area.text_before(plot.area.width, row - 1, text, Ink.ALERT)


def _title(picture: Picture, frame: Frame, contender: Contender) -> str:
    """The value stays whole; what is long around it gives way."""
    terms, title, chi = frame.terms, contender.title, contender.chi
    if contender.absent and (terms.names or frame.snapshot.noun == "trial"):
        return title if chi not in frame.snapshot.settings.grid else f"{title} {terms.value(chi)}"
    room, short = picture.width - 4 - len(contender.badge), title.removeprefix("tuitune's ")
    ways = (
        f"{title} {terms.setting(chi)}",
        f"{short} {terms.setting(chi)}",
        f"{short} {terms.value(chi)}",
    )
    return next(
        (way for way in ways if not terms.names or picture.measure(way) <= room - 2), ways[-1]
    )


def _gauge(line: Picture, frame: Frame, race: Race, side: Side) -> None:
    run, trace = getattr(race.pair, side), race.traces[side]
    fitness = float(race.fitness(side, np.array([float(frame.now)]))[0])
    name, shown = frame.terms.objective, frame.terms.shown
    low, height, high = race.scale(np.array([race.fitness_axis[0], fitness, race.fitness_axis[1]]))
    if run.solved and frame.now >= run.iterations:
        text = f"solved at {brief(run.iterations)}"
    elif frame.now >= run.last_improvement:
        text = f"{name} {full(shown(run.fitness))}"
    else:
        # Between the stored points of a long run, fitness is interpolated.
        text = f"{name} {full(shown(fitness)) if trace.complete else '≈' + brief(shown(fitness))}"
    # Both bars have the same length, for the whole race.
    digits = _LOGGED_DIGITS if frame.terms.names else max(len(full(r.fitness)) for r in race.pair)
    room = line.width - max(16, digits + line.measure(name) + 1) - 1
    if room < 4:
        line.text(0, 0, text if len(text) <= line.width else text.removeprefix(f"{name} "))
        return
    share = (height - low) / (high - low) if high > low else 0
    line.glyphs(0, 0, bar(share, room), SIDE_INKS[side])
    line.text_before(line.width, 0, text)
