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
    name_values,
    objective_up,
    raised,
)
from tuitune.sessions.recording import Recording
from tuitune.sessions.tracks import tracks
from tuitune.sessions.verdicts import told, value_of, verdict
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.text import clean
from tuitune.tuning.metrics import SIDES, Pair, outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELLED_PAIRS = 5


def session(figure: "Figure", recording: Recording, at: int | None) -> None:
    if at is None:
        _path(figure.subplots(), recording)
    else:
        _comparison(figure, recording, at)


def side_by_side(figure: "Figure", recordings: list[Recording]) -> None:
    terms = recordings[0].settings.terms
    axes, (shared, found) = figure.subplots(), tracks(recordings, 5000)
    styles = zip(cycle(COLOURS), cycle(("-", "--", "-.")), found, strict=False)
    for colour, dash, track in styles:
        label = raised(track.label)
        axes.step(*np.transpose(track.path), where="post", color=colour, ls=dash, label=label)
    settings = [recording.settings for recording in recordings]
    for best in sorted({best for each in recordings if (best := each.best_chi())}):
        label = f"best {terms.setting(best)} ({_basis(recordings[0])})"
        axes.axhline(best, color=GREY, ls=":", label=label)
    top = max(each.max_chi for each in settings)
    axes.set(
        xlabel="runs spent", ylabel=terms.parameter, ylim=(0, top * 1.03), title=raised(shared)
    )
    axes.set_xlim(left=0)
    name_values(axes.yaxis, terms)
    axes.legend(frameon=False)


def trials(figure: "Figure", recording: Recording, at: int | None) -> None:
    terms = recording.settings.terms
    settings, steps = recording.settings, recording.trial_steps
    if at is not None:
        (now,) = steps.read(at, at, traces=True)
        (rival,) = steps.read(now.rival or at, now.rival or at, traces=True)
        labels = [f"trial {s.trial.number}, {terms.setting(s.trial.chi)}" for s in (rival, now)]
        title = f"Trial {at}: {told(settings, now.trial)}"
        _race(
            figure, recording, [Pair(rival.trial.run, now.trial.run)], labels, "trial's lead", title
        )
        return
    axes, count = figure.subplots(), steps.count()
    if count:
        axes.plot(*np.transpose(steps.tried(count, 5000)), ".", color=GREY, ms=3, label="tried")
    if answer := steps.answer():
        axes.plot([count], [answer], "*", color="black", ms=9, label="the tuner's answer")
    _path(
        axes,
        recording,
        "leader" if settings.the_problem.instance_count else "best mean cost so far",
    )


def _path(axes: "Axes", recording: Recording, held: str = "incumbent") -> None:
    terms = recording.settings.terms
    settings, count = recording.settings, recording.steps.count()
    offset = recording.parent[1] if recording.parent else 0
    if recording.parent:
        label = f"parent {clean(recording.parent[0])}"
        axes.step(*np.transpose(recording.parent_path()), where="post", color=GREY, label=label)
    numbers, rates = np.transpose(recording.steps.path(count, 5000))
    axes.step(numbers + offset, rates, where="post", color=BLUE, label=held)
    if best := recording.best_chi():
        label = f"best {terms.parameter} ({_basis(recording)})"
        axes.axhline(best, color=ORANGE, ls="--", lw=0.8, label=label)
    if recording.bests and recording.lesson():
        axes.axhline(recording.bests.at_length, color=GREY, ls=":", label="best at the full length")
    axes.set(xlabel=recording.steps.NOUN, ylabel=terms.parameter, ylim=(0, settings.max_chi * 1.03))
    axes.set_xlim(left=0)
    name_values(axes.yaxis, terms)
    axes.locator_params(axis="x", integer=True)
    axes.set_title(raised(", ".join([*headline(settings), f"seed {settings.seed}"])))
    axes.legend(frameon=False)


def _basis(recording: Recording) -> str:
    terms = recording.settings.terms
    return f"{terms.known_how} {terms.basis}"


def _comparison(figure: "Figure", recording: Recording, number: int) -> None:
    comparison = recording.comparison(number, traces=False)
    if not comparison.runs:
        raise SettingsError(f"comparison {number} went off the grid, so it has no runs", "at")
    shown = min(len(comparison.runs), 20)
    pairs = [recording.comparison_steps.traced_pair(number, index) for index in range(shown)]
    labels = [f"{side} {value_of(recording.settings, comparison, side)}" for side in SIDES]
    some = f" (first {shown} pairs)" if shown < len(comparison.runs) else ""
    title = f"Comparison {number}{some}: {verdict(recording.settings, comparison)}"
    _race(figure, recording, pairs, labels, "challenger's lead", title)


def _race(
    figure: "Figure",
    recording: Recording,
    pairs: list[Pair],
    labels: list[str],
    ahead: str,
    title: str,
) -> None:
    terms = recording.settings.terms
    if len(pairs) == 1 and (instance := pairs[0].challenger.instance) is not None:
        title += f"\nOn the instance {clean(instance)}"
    figure.suptitle(f"{raised(', '.join(headline(recording.settings)))}\n{title}", fontsize=9)
    if not terms.has_curves:
        _clocks(figure.subplots(), recording.settings, pairs, labels)
        return
    runs, lead = figure.subplots(1, 2, sharex=True)
    for index, pair in enumerate(pairs):
        traces = [run.trace for run in pair if run.trace]
        end = max(run.iterations for run in pair)
        times = np.unique(np.concatenate([*(trace.iterations for trace in traces), [end]]))
        style = "steps-post" if all(trace.complete for trace in traces) else "default"
        line = {"drawstyle": style, "lw": 1.3 if len(pairs) == 1 else 0.6}
        for label, trace, colour, dash in zip(
            labels, traces, (BLUE, ORANGE), ("-", "--"), strict=True
        ):
            named = None if index else label
            runs.plot(
                times, terms.shown(trace.at(times)), color=colour, ls=dash, label=named, **line
            )
        lead.plot(times, traces[1].at(times) - traces[0].at(times), color="black", **line)
    lead.axhline(0, color=GREY, lw=0.6)
    runs.set(xlabel=terms.tick, ylabel=terms.result)
    lead.set(xlabel=terms.tick, ylabel=ahead)
    objective_up(
        runs, terms, np.concatenate([r.trace.fitness for p in pairs for r in p if r.trace])
    )
    runs.legend(frameon=False)


def _clocks(axes: "Axes", settings: Settings, pairs: list[Pair], labels: list[str]) -> None:
    """Draw a bar for each run of a table of runtimes. An unsolved one is hollow."""
    for index, pair in enumerate(pairs):
        sides = zip(pair, labels, (BLUE, ORANGE), (-0.2, 0.2), strict=True)
        for run, label, colour, shift in sides:
            bars = axes.barh(
                index + 1 + shift,
                run.iterations,
                height=0.35,
                color=colour if run.solved else "none",
                edgecolor=colour,
                label=None if index else label,
            )
            if len(pairs) <= _MOST_LABELLED_PAIRS:
                axes.bar_label(bars, [outcome(run, settings.cutoff)], padding=3)
    axes.axvline(settings.cutoff, color=GREY, ls=":", label="cutoff")
    axes.set(xlabel=settings.terms.time, xlim=(0, 1.25 * settings.cutoff), ylabel="pair")
    axes.set_yticks(range(1, len(pairs) + 1))
    axes.invert_yaxis()
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
