"""Figures of sessions: a tuner's path, a race, and several paths side by side."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from tuitune.errors import SettingsError
from tuitune.library.writers.figures import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    label_y_axis,
    name_values,
    raised,
    scale_y_axis,
)
from tuitune.sessions.recording import Recording
from tuitune.sessions.tracks import tracks
from tuitune.sessions.verdicts import told, value_of, verdict
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.terms import Direction, Terms
from tuitune.text import clean
from tuitune.tuning.metrics import SIDES, Pair, outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 5000
_MOST_PAIRS = 20
_MOST_LABELLED_PAIRS = 5
_HEADROOM = 1.03  # keeps the largest value clear of the frame
# Each for the incumbent, and then for the challenger.
_SIDE_COLOURS = (BLUE, ORANGE)
_SIDE_DASHES = ("-", "--")
_SIDE_BAR_SHIFTS = (-0.2, 0.2)


def session(figure: "Figure", recording: Recording, at: int | None) -> None:
    """Draw the path of ParamRLS's incumbent, or the race of comparison `at`."""
    if at is None:
        _draw_path(figure.subplots(), recording, path_label="incumbent")
    else:
        _draw_comparison(figure, recording, at)


def trials(figure: "Figure", recording: Recording, at: int | None) -> None:
    """Draw the values that a tuner tried and which of them led, or the race of trial `at`."""
    if at is None:
        _draw_all_trials(figure.subplots(), recording)
    else:
        _draw_trial(figure, recording, at)


def side_by_side(figure: "Figure", recordings: list[Recording]) -> None:
    """Draw the paths of several sessions against the runs that they spent."""
    terms = recordings[0].settings.terms
    axes = figure.subplots()
    shared_settings, all_tracks = tracks(recordings, _MOST_POINTS)
    dashes = cycle(("-", "--", "-."))
    for track, colour, dash in zip(all_tracks, cycle(COLOURS), dashes, strict=False):
        label = raised(track.label)
        axes.step(*np.transpose(track.path), where="post", color=colour, ls=dash, label=label)
    bests = {recording.best_chi() for recording in recordings}
    for best in sorted(best for best in bests if best):
        label = f"best {terms.setting(best)} ({_basis(terms)})"
        axes.axhline(best, color=GREY, ls=":", label=label)
    top = max(recording.settings.max_chi for recording in recordings)
    axes.set(
        xlabel="runs spent",
        ylabel=terms.parameter,
        ylim=(0, top * _HEADROOM),
        title=raised(shared_settings),
    )
    axes.set_xlim(left=0)
    name_values(axes.yaxis, terms)
    axes.legend(frameon=False)


def _draw_all_trials(axes: "Axes", recording: Recording) -> None:
    steps = recording.trial_steps
    count = steps.count()
    if count:
        numbers, values = np.transpose(steps.tried(count, _MOST_POINTS))
        axes.plot(numbers, values, ".", color=GREY, ms=3, label="tried")
    if answer := steps.answer():
        axes.plot([count], [answer], "*", color="black", ms=9, label="the tuner's answer")
    has_instances = recording.settings.the_problem.instance_count
    _draw_path(axes, recording, path_label="leader" if has_instances else "best mean cost so far")


def _draw_path(axes: "Axes", recording: Recording, path_label: str) -> None:
    """Draw the value that stood after each step. A fork's path continues its parent's."""
    settings = recording.settings
    terms = settings.terms
    count = recording.steps.count()
    forked_at = 0
    if recording.parent:
        parent, forked_at = recording.parent
        label = f"parent {clean(parent)}"
        axes.step(*np.transpose(recording.parent_path()), where="post", color=GREY, label=label)
    numbers, values = np.transpose(recording.steps.path(count, _MOST_POINTS))
    axes.step(numbers + forked_at, values, where="post", color=BLUE, label=path_label)
    if best := recording.best_chi():
        label = f"best {terms.parameter} ({_basis(terms)})"
        axes.axhline(best, color=ORANGE, ls="--", lw=0.8, label=label)
    if recording.bests and recording.lesson():
        axes.axhline(recording.bests.at_length, color=GREY, ls=":", label="best at the full length")

    top = settings.max_chi * _HEADROOM
    axes.set(xlabel=recording.steps.NOUN, ylabel=terms.parameter, ylim=(0, top))
    axes.set_xlim(left=0)
    name_values(axes.yaxis, terms)
    axes.locator_params(axis="x", integer=True)
    title = ", ".join([*headline(settings), f"seed {settings.seed}"])
    axes.set_title(raised(title))
    axes.legend(frameon=False)


def _basis(terms: Terms) -> str:
    """Say how the best value is known."""
    return f"{terms.known_how} {terms.basis}"


def _draw_comparison(figure: "Figure", recording: Recording, number: int) -> None:
    settings = recording.settings
    comparison = recording.comparison(number, traces=False)
    if not comparison.runs:
        raise SettingsError(f"comparison {number} went off the grid, so it has no runs", "at")
    shown = min(len(comparison.runs), _MOST_PAIRS)
    remark = f" (first {shown} pairs)" if shown < len(comparison.runs) else ""
    _draw_race(
        figure,
        settings,
        pairs=[recording.comparison_steps.traced_pair(number, index) for index in range(shown)],
        labels=[f"{side} {value_of(settings, comparison, side)}" for side in SIDES],
        lead_label="challenger's lead",
        title=f"Comparison {number}{remark}: {verdict(settings, comparison)}",
    )


def _draw_trial(figure: "Figure", recording: Recording, number: int) -> None:
    """Draw a trial's run against its rival's, or against itself if it has no rival."""
    settings = recording.settings
    steps = recording.trial_steps
    (standing,) = steps.read(number, number, traces=True)
    rival_number = standing.rival or number
    (rival_standing,) = steps.read(rival_number, rival_number, traces=True)
    rival, trial = rival_standing.trial, standing.trial
    labels = [f"trial {each.number}, {settings.terms.setting(each.chi)}" for each in (rival, trial)]
    _draw_race(
        figure,
        settings,
        pairs=[Pair(incumbent=rival.run, challenger=trial.run)],
        labels=labels,
        lead_label="trial's lead",
        title=f"Trial {number}: {told(settings, trial)}",
    )


def _draw_race(
    figure: "Figure",
    settings: Settings,
    *,
    pairs: list[Pair],
    labels: list[str],
    lead_label: str,
    title: str,
) -> None:
    """Draw pairs of runs, with one of the `labels` for each side."""
    instance = pairs[0].challenger.instance
    if len(pairs) == 1 and instance is not None:
        title += f"\nOn the instance {clean(instance)}"
    about = raised(", ".join(headline(settings)))
    figure.suptitle(f"{about}\n{title}", fontsize=9)
    if settings.terms.has_curves:
        _draw_curves(figure, settings.terms, pairs, labels, lead_label)
    else:
        _draw_runtimes(figure.subplots(), settings, pairs, labels)


def _draw_curves(
    figure: "Figure", terms: Terms, pairs: list[Pair], labels: list[str], lead_label: str
) -> None:
    """Draw the runs' curves in one panel, and the challenger's lead in another."""
    run_axes, lead_axes = figure.subplots(1, 2, sharex=True)
    line_width = 1.3 if len(pairs) == 1 else 0.6
    all_heights = []
    for index, pair in enumerate(pairs):
        traces = [run.trace for run in pair if run.trace]
        end = max(run.iterations for run in pair)
        trace_times = [trace.iterations for trace in traces]
        times = np.unique(np.concatenate([*trace_times, [end]]))
        # Only a complete trace is level between its points.
        drawstyle = "steps-post" if all(trace.complete for trace in traces) else "default"
        style = {"drawstyle": drawstyle, "lw": line_width}
        sides = zip(traces, labels, _SIDE_COLOURS, _SIDE_DASHES, strict=True)
        for trace, label, colour, dash in sides:
            heights = terms.with_own_sign(trace.at(times))
            all_heights.append(heights)
            legend_label = label if index == 0 else None
            run_axes.plot(times, heights, color=colour, ls=dash, label=legend_label, **style)
        incumbent, challenger = traces
        lead_axes.plot(times, challenger.at(times) - incumbent.at(times), color="black", **style)
    lead_axes.axhline(0, color=GREY, lw=0.6)
    run_axes.set(xlabel=terms.tick)
    label_y_axis(run_axes, terms.result, terms.direction)
    lead_axes.set(xlabel=terms.tick, ylabel=lead_label)
    scale_y_axis(run_axes, terms, np.concatenate(all_heights))
    run_axes.legend(frameon=False)


def _draw_runtimes(axes: "Axes", settings: Settings, pairs: list[Pair], labels: list[str]) -> None:
    """Draw a bar for each run of a table of runtimes. An unsolved one is hollow."""
    for index, pair in enumerate(pairs):
        sides = zip(pair, labels, _SIDE_COLOURS, _SIDE_BAR_SHIFTS, strict=True)
        for run, label, colour, shift in sides:
            bars = axes.barh(
                index + 1 + shift,
                run.iterations,
                height=0.35,
                color=colour if run.solved else "none",
                edgecolor=colour,
                label=label if index == 0 else None,
            )
            if len(pairs) <= _MOST_LABELLED_PAIRS:
                axes.bar_label(bars, [outcome(run, settings.cutoff)], padding=3)
    axes.axvline(settings.cutoff, color=GREY, ls=":", label="cutoff")
    time_label = f"{settings.terms.time} ({Direction.LOWER.hint})"
    axes.set(xlabel=time_label, xlim=(0, 1.25 * settings.cutoff), ylabel="pair")
    axes.set_yticks(range(1, len(pairs) + 1))
    axes.invert_yaxis()  # the first pair is on top
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
