"""Figures of sessions: a tuner's path, and several paths side by side."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from tuitune.library.writers.figures import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    name_values,
    raised,
)
from tuitune.library.writers.race_figures import draw_comparison, draw_trial
from tuitune.sessions.recording import Recording
from tuitune.sessions.tracks import tracks
from tuitune.settings.titles import headline
from tuitune.terms import Terms
from tuitune.text import clean

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 5000
_HEADROOM = 1.03  # keeps the largest value clear of the frame


def session(figure: "Figure", recording: Recording, at: int | None) -> None:
    """Draw the path of ParamRLS's incumbent, or the race of comparison `at`."""
    if at is None:
        _draw_path(figure.subplots(), recording, path_label="incumbent")
    else:
        draw_comparison(figure, recording, at)


def trials(figure: "Figure", recording: Recording, at: int | None) -> None:
    """Draw the values that a tuner tried and which of them led, or the race of trial `at`."""
    if at is None:
        _draw_all_trials(figure.subplots(), recording)
    else:
        draw_trial(figure, recording, at)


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
        tried = steps.tried(count, _MOST_POINTS)
        pruned = steps.pruned_among(tried)
        finished = sorted(set(tried) - set(pruned))
        if pruned:
            axes.plot(*np.transpose(pruned), "x", color=GREY, ms=4, mew=0.8, label="pruned")
            axes.plot(*np.transpose(finished), "o", color=BLUE, ms=4, label="finished")
        else:
            axes.plot(*np.transpose(tried), ".", color=GREY, ms=3, label="tried")
    if answer := steps.answer():
        axes.plot([count], [answer], "*", color="black", ms=9, label="the tuner's answer")
    has_instances = recording.settings.the_problem.instance_count
    path_label = "leader" if has_instances else "best mean cost so far"
    _draw_path(axes, recording, "best run so far" if recording.settings.pruner else path_label)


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
