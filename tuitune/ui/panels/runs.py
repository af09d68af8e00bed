"""The two runs, side by side on shared axes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tuitune.sessions.pruning_verdicts import pruner_of
from tuitune.settings.settings import fitness_span
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.text import brief, distinguishing, full, plural
from tuitune.tuning.metrics import SIDES, Side
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.panels import hints, pruned_run
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race
from tuitune.ui.playback.scales import powers_of_ten
from tuitune.ui.playback.snapshot import Contender, Snapshot

SIDE_INKS = {"incumbent": Ink.INCUMBENT, "challenger": Ink.CHALLENGER}
_EIGHTHS = " ▏▎▍▌▋▊▉"

# Widths within a gauge, in columns.
_LOGGED_DIGITS = 12  # for a log's objective
_LEAST_GAUGE_TEXT = 16
_LEAST_GAUGE_BAR = 4
# What a pane needs for more labels on the objective's axis.
_WORD_OPTIMUM_FROM = 51  # columns
_MIDDLE_LABEL_FROM = 10  # lines


def draw(picture: Picture, frame: Frame) -> None:
    if not frame.snapshot.contenders:
        _introduction(picture, frame.snapshot)
        return
    for side, pane in zip(SIDES, picture.columns(2), strict=True):
        _pane(pane, frame, side)


def time_label(race: Race) -> str:
    """Return the label for the end of the time axis."""
    end = brief(race.time_axis)
    return f"cutoff {end}" if race.time_axis == race.settings.cutoff else end


def bar(share: float, width: int) -> str:
    """Return a bar that fills this share of the width, to an eighth of a cell."""
    full_cells, eighths = divmod(int(8 * width * share), 8)
    return ("█" * full_cells + _EIGHTHS[eighths])[:width]


def _introduction(picture: Picture, snapshot: Snapshot) -> None:
    """Explain the session, before its first step."""
    settings = snapshot.settings
    terms = settings.terms
    first = terms.setting(snapshot.held)
    limit = f"for at most {brief(settings.cutoff)} {terms.time} (the cutoff)"
    if snapshot.noun == "trial":
        how = (
            f"Each trial is one run, {limit}, of {terms.a_value} that the tuner picks; "
            f"it is told the cost by {metric_title(settings)}. {settings.the_tuner.about}"
        )
        if settings.pruner:
            how = f"Each trial is one run, {limit}, of {terms.a_value} that the tuner picks. "
            how += f"{settings.the_tuner.about} A pruner saves time. {pruner_of(settings).RULE}"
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
    about = f"{settings.the_problem.about} {terms.how}"
    inside = picture.box(f"{tuner_title(settings)} tunes {terms.subject}")
    inside.paragraphs((about, Ink.PLAIN), (how, Ink.PLAIN), (question, Ink.PLAIN))


def _pane(picture: Picture, frame: Frame, side: Side) -> None:
    contender = frame.snapshot.contenders[side]
    race = frame.snapshot.race
    inside = picture.box(
        _title(picture, frame, contender),
        ink=SIDE_INKS[side],
        badge="" if frame.racing else contender.badge,
        badge_ink=Ink.WIN if contender.has_won else Ink.ALERT,
    )
    if race is None or contender.absent:
        inside.paragraphs((contender.absent, Ink.PLAIN))
        return
    _gauge(inside.part(1, 0, inside.width - 2, 1), frame, race, side)
    if inside.height < 3:  # there is no room for a plot
        hint = f" {frame.terms.direction.hint} "
        picture.text_before(picture.width - 1, picture.height - 1, hint, Ink.FAINT)
        return

    plot = _axes(picture, inside, race, contender)
    is_under_a_pruner = side == "challenger" and race.settings.pruner is not None
    if is_under_a_pruner:  # here dots are what a pruned run would have done
        pruned_run.draw_background(plot, frame, race)
    elif frame.expected and (curve := frame.expectations.curves.get(contender.chi)):
        for edge in (curve.low, curve.high):
            plot.dots(through(curve.times, edge), every=4)
        plot.dots(through(curve.times, curve.mean))
    _run_so_far(plot, race, side, frame.now)
    if race.local_optimum and plot.row(race.local_optimum) > 0:
        _in_the_gap(plot, race, side, frame.now)
    if is_under_a_pruner:
        pruned_run.draw_marks(plot, frame, race)
    # The border is kept free for the winner's badge.
    hints.draw(plot, frame.terms.direction, is_logarithmic=bool(race.logarithmic), box=None)


def _title(picture: Picture, frame: Frame, contender: Contender) -> str:
    """Return a pane's title. The value stays whole; what is long around it gives way."""
    terms = frame.terms
    title = contender.title
    chi = contender.chi
    if contender.absent and (terms.are_of_a_log or frame.snapshot.noun == "trial"):
        return f"{title} {terms.value(chi)}" if chi in frame.snapshot.settings.grid else title
    if not terms.are_of_a_log:
        return f"{title} {terms.setting(chi)}"
    room = picture.width - 6 - len(contender.badge)  # less the corners, and spaces around both
    short = title.removeprefix("tuitune's ")
    for choice in (f"{title} {terms.setting(chi)}", f"{short} {terms.setting(chi)}"):
        if picture.measure(choice) <= room:
            return choice
    return f"{short} {terms.value(chi)}"


def _axes(picture: Picture, inside: Picture, race: Race, contender: Contender) -> Plot:
    plot = Plot(
        picture,
        inside.part(0, 1, inside.width, inside.height - 1),  # below the gauge
        x_range=(0, race.time_axis),
        y_range=race.objective_axis,
        y_labels=_objective_labels(inside, race),
        scale=race.scale,
    )
    if race.settings.runs > 1:
        caption = f"run {race.index + 1:,} of {race.settings.runs:,}"
    else:
        caption = contender.caption or race.settings.terms.time
    plot.x_labels("0", time_label(race), caption)
    return plot


def _objective_labels(inside: Picture, race: Race) -> list[tuple[float, str]]:
    """Return the labels of the objective's axis, the most important first."""
    terms = race.settings.terms
    low, high = race.objective_axis
    floor, optimum = fitness_span(race.settings)
    ends_look_alike = brief(high) == brief(low)
    spell: Callable[[float], str] = brief
    if race.local_optimum:
        spell = full
    elif terms.may_span_decades and ends_look_alike:
        spell = distinguishing(low, high)

    ends = {high: spell(high), low: spell(low)}
    # On Ridge the gains may be far too small to show beside n itself.
    shows_the_gain = floor is not None and ends_look_alike
    if shows_the_gain:
        ends[high] = f"+{brief(high - low)}"
    elif inside.width >= _WORD_OPTIMUM_FROM and optimum is not None:
        goal = terms.with_own_sign(optimum)
        if goal in ends:
            ends[goal] = "optimum"

    labels = list(ends.items())
    if race.logarithmic:
        powers = powers_of_ten(low, high, most=inside.height // 3)
        labels += [(power, brief(power)) for power in powers]
    elif race.local_optimum:
        labels.insert(1, (race.local_optimum, spell(race.local_optimum)))
    elif inside.height >= _MIDDLE_LABEL_FROM and not shows_the_gain and high - low >= 10:
        middle = (low + high) / 2
        labels.append((middle, brief(round(middle))))
    return labels


def _run_so_far(plot: Plot, race: Race, side: Side, now: float) -> None:
    run = race.run(side)
    is_solved = run.solved and now >= run.iterations
    end = min(now, run.iterations)
    if race.local_optimum and is_solved:
        end += race.time_axis / max(plot.area.width - 1, 1)  # the jump lies between two dots
    plot.line(partial(race.objective, side), SIDE_INKS[side], span=(0, end))
    if is_solved:
        result = race.settings.terms.with_own_sign(run.fitness)
        plot.mark(run.iterations, result, "●", SIDE_INKS[side])


def _in_the_gap(plot: Plot, race: Race, side: Side, now: float) -> None:
    """Write in Jump's gap that the run has crossed it, or that it is stuck below it."""
    run = race.run(side)
    gap = race.settings.the_problem.gap
    row = plot.row(race.local_optimum or 0)
    if run.solved and now >= run.iterations:
        x, y = plot.column(run.iterations), row // 2
        if x < plot.area.width // 2:
            plot.area.text(x + 2, y, "jump!", Ink.WIN)
        else:
            plot.area.text_before(x - 1, y, "jump!", Ink.WIN)
    elif race.objective(side, np.array([now]))[0] == race.local_optimum:
        choices = f"stuck: must flip {gap} bits at once", f"stuck below a gap of {gap}", "stuck"
        text = next((choice for choice in choices if len(choice) < plot.area.width), "")
        plot.area.text_before(plot.area.width, row - 1, text, Ink.ALERT)


def _gauge(line: Picture, frame: Frame, race: Race, side: Side) -> None:
    """Show a run's present objective in words, and as a bar along its axis if there is room."""
    name = frame.terms.objective
    present = float(race.objective(side, np.array([float(frame.now)]))[0])
    text = _gauge_text(frame, race, side, present)
    # Both bars have the same length, for the whole race.
    digits = _LOGGED_DIGITS
    if not frame.terms.are_of_a_log:
        digits = max(len(full(run.fitness)) for run in race.pair)
    room = line.width - max(_LEAST_GAUGE_TEXT, digits + line.measure(name) + 1) - 1
    if room < _LEAST_GAUGE_BAR:
        line.text(0, 0, text if len(text) <= line.width else text.removeprefix(f"{name} "))
        return
    low, high = race.objective_axis
    bottom, height, top = race.scale(np.array([low, present, high]))
    share = (height - bottom) / (top - bottom) if top > bottom else 0
    line.glyphs(0, 0, bar(share, room), SIDE_INKS[side])
    line.text_before(line.width, 0, text)


def _gauge_text(frame: Frame, race: Race, side: Side, present: float) -> str:
    terms = frame.terms
    run = race.run(side)
    if run.solved and frame.now >= run.iterations:
        return f"solved at {brief(run.iterations)}"
    if frame.now >= run.last_improvement:
        return f"{terms.objective} {full(terms.with_own_sign(run.fitness))}"
    if race.traces[side].complete:
        return f"{terms.objective} {full(present)}"
    # Between the stored points of a long run, the objective is interpolated.
    return f"{terms.objective} ≈{brief(present)}"
