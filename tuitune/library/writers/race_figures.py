"""Figures of one step: its runs, and the lead of one over the other or over a pruner's line."""

from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np

from tuitune.ea.run import Time
from tuitune.errors import SettingsError
from tuitune.library.writers.figures import (
    BLUE,
    GREY,
    ORANGE,
    label_y_axis,
    raised,
    scale_y_axis,
)
from tuitune.sessions.pruning_verdicts import rest_of
from tuitune.sessions.recording import Recording
from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.sessions.verdicts import told, value_of, verdict
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.terms import Direction, Terms
from tuitune.text import clean
from tuitune.tuning.metrics import SIDES, Pair, outcome
from tuitune.tuning.trials import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PAIRS = 20
_MOST_LABELLED_PAIRS = 5
_TITLE_WIDTH = 100
# Each for the incumbent, and then for the challenger.
_SIDE_COLOURS = (BLUE, ORANGE)
_SIDE_DASHES = ("-", "--")
_SIDE_BAR_SHIFTS = (-0.2, 0.2)


def draw_comparison(figure: "Figure", recording: Recording, number: int) -> None:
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
        cutoffs=(settings.cutoff, settings.cutoff),
        lead_label="challenger's lead",
        title=f"Comparison {number}{remark}: {verdict(settings, comparison)}",
    )


def draw_trial(figure: "Figure", recording: Recording, number: int) -> None:
    """Draw a trial's run against its rival's, or against itself if it has no rival."""
    settings = recording.settings
    steps = recording.trial_steps
    (standing,) = steps.read(number, number, traces=True)
    rival_number = standing.rival or number
    (rival_standing,) = steps.read(rival_number, rival_number, traces=True)
    rival, trial = rival_standing.trial, standing.trial
    labels = [f"trial {each.number}, {settings.terms.setting(each.chi)}" for each in (rival, trial)]
    has_a_line = trial.pruning and trial.pruning.line
    _draw_race(
        figure,
        settings,
        pairs=[Pair(incumbent=rival.run, challenger=trial.run)],
        labels=labels,
        cutoffs=(rival.cutoff, trial.cutoff),
        lead_label=None if has_a_line else "trial's lead",
        title=f"Trial {number}: {told(settings, trial)}",
    )
    if trial.pruning:
        _draw_pruning(figure, settings, trial)


def _draw_pruning(figure: "Figure", settings: Settings, trial: Trial) -> None:
    """Add the line and the rest of a pruned run to a race, and show the lead over that line."""
    assert trial.pruning
    run_axes, lead_axes = figure.axes
    own = settings.terms.with_own_sign
    if rest := rest_of(settings, trial):
        run_axes.plot(rest.iterations, own(rest.fitness), ":", color=ORANGE, label="if left to run")
        run_axes.plot(
            trial.run.iterations, own(trial.run.fitness), "x", color="black", label="pruned"
        )
    if line := trial.pruning.line:
        places = [threshold.checkpoint - 1 for threshold in line]
        times = np.array(checkpoints_of(settings))[places]
        to_beat = np.array([threshold.fitness for threshold in line])
        leads = np.array([trial.pruning.lead_over(threshold) for threshold in line])
        reached = np.array(places) < len(trial.pruning.fitness)
        run_axes.plot(times, own(to_beat), "_", color="black", ms=5, label="line to beat")
        lead_axes.plot(times, leads, ".:", color=GREY, ms=3)
        lead_axes.plot(times[reached], leads[reached], ".-", color=ORANGE, ms=5)
        lead_axes.set(ylabel="trial's lead over the line")
    run_axes.legend(frameon=False)


def _draw_race(
    figure: "Figure",
    settings: Settings,
    *,
    pairs: list[Pair],
    labels: list[str],
    cutoffs: tuple[Time, Time],
    lead_label: str | None,
    title: str,
) -> None:
    """Draw pairs of runs, with one of the `labels` for each side.

    Without a `lead_label`, the panel for the lead is left for the caller to fill.
    """
    title = fill(title, _TITLE_WIDTH)
    instance = pairs[0].challenger.instance
    if len(pairs) == 1 and instance is not None:
        title += f"\nOn the instance {clean(instance)}"
    about = raised(", ".join(headline(settings)))
    figure.suptitle(f"{about}\n{title}", fontsize=9)
    if settings.terms.has_curves:
        _draw_curves(figure, settings.terms, pairs, labels, lead_label)
    else:
        _draw_runtimes(figure.subplots(), settings, pairs, labels, cutoffs)


def _draw_curves(
    figure: "Figure", terms: Terms, pairs: list[Pair], labels: list[str], lead_label: str | None
) -> None:
    """Draw the runs' curves in one panel, and the challenger's lead in another."""
    run_axes, lead_axes = figure.subplots(1, 2, sharex=True)
    line_width = 1.3 if len(pairs) == 1 else 0.6
    all_heights = []
    for index, pair in enumerate(pairs):
        traces = [run.trace for run in pair if run.trace]
        stops = [run.iterations for run in pair]
        times = np.unique(np.concatenate([*(trace.iterations for trace in traces), stops]))
        # A solved run keeps its fitness. Of any other, nothing is known after it stopped.
        known = [times <= (max(stops) if run.solved else run.iterations) for run in pair]
        # Only a complete trace is level between its points.
        drawstyle = "steps-post" if all(trace.complete for trace in traces) else "default"
        style = {"drawstyle": drawstyle, "lw": line_width}
        sides = zip(traces, known, labels, _SIDE_COLOURS, _SIDE_DASHES, strict=True)
        for trace, is_known, label, colour, dash in sides:
            heights = terms.with_own_sign(trace.at(times[is_known]))
            all_heights.append(heights)
            legend_label = label if index == 0 else None
            run_axes.plot(
                times[is_known], heights, color=colour, ls=dash, label=legend_label, **style
            )
        if lead_label:
            incumbent, challenger = traces
            both = times[np.logical_and(*known)]
            lead_axes.plot(both, challenger.at(both) - incumbent.at(both), color="black", **style)
    lead_axes.axhline(0, color=GREY, lw=0.6)
    run_axes.set(xlabel=terms.tick)
    label_y_axis(run_axes, terms.result, terms.direction)
    lead_axes.set(xlabel=terms.tick, ylabel=lead_label)
    scale_y_axis(run_axes, terms, np.concatenate(all_heights))
    run_axes.legend(frameon=False)


def _draw_runtimes(
    axes: "Axes",
    settings: Settings,
    pairs: list[Pair],
    labels: list[str],
    cutoffs: tuple[Time, Time],
) -> None:
    """Draw a bar for each run of a table of runtimes. An unsolved one is hollow."""
    for index, pair in enumerate(pairs):
        sides = zip(pair, cutoffs, labels, _SIDE_COLOURS, _SIDE_BAR_SHIFTS, strict=True)
        for run, cutoff, label, colour, shift in sides:
            bars = axes.barh(
                index + 1 + shift,
                run.iterations,
                height=0.35,
                color=colour if run.solved else "none",
                edgecolor=colour,
                label=label if index == 0 else None,
            )
            if len(pairs) <= _MOST_LABELLED_PAIRS:
                axes.bar_label(bars, [outcome(run, cutoff)], padding=3)
    axes.axvline(settings.cutoff, color=GREY, ls=":", label="cutoff")
    time_label = f"{settings.terms.time} ({Direction.LOWER.hint})"
    axes.set(xlabel=time_label, xlim=(0, 1.25 * settings.cutoff), ylabel="pair")
    axes.set_yticks(range(1, len(pairs) + 1))
    axes.invert_yaxis()  # the first pair is on top
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
