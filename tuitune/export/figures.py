"""Figures for a paper: a comparison, a session's path, a sweep's heat maps."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tuitune.errors import SettingsError
from tuitune.extras import require
from tuitune.sessions.recording import Recording
from tuitune.sessions.tracks import tracks
from tuitune.settings.wording import headline
from tuitune.sweeps.heatmap import HeatMap, cutoff_label, heat_maps
from tuitune.sweeps.store import Sweep
from tuitune.text import chi_text, clean
from tuitune.theory.landscape import best_chi
from tuitune.tuning.metrics import SIDES
from tuitune.tuning.verdict import value_of, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

# Colours that stay apart for colour-blind readers; the line styles differ too.
_BLUE, _ORANGE, _GREY = "#0072B2", "#D55E00", "#777777"
_COLOURS = (_BLUE, _ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MAX_MAPS = 24


@contextmanager
def saved_as(path: Path, form: str) -> "Iterator[Figure]":
    matplotlib = require("matplotlib", "plot", f"--format {form}")
    from matplotlib.figure import Figure

    # Publishers refuse Type 3 fonts, and a user's $…$ is not mathematics.
    with matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42, "text.parse_math": False}):
        yield (figure := Figure(figsize=(7, 2.9), layout="constrained"))
        figure.savefig(path, format=form, dpi=200)


def session(figure: "Figure", recording: Recording, at: int | None) -> None:
    if at is None:
        _path(figure.subplots(), recording)
    else:
        _comparison(figure, recording, at)


def side_by_side(figure: "Figure", recordings: list[Recording]) -> None:
    axes, (shared, found) = figure.subplots(), tracks(recordings, 5000)
    styles = zip(cycle(_COLOURS), cycle(("-", "--", "-.")), found, strict=False)
    for colour, dash, track in styles:
        label = _raised(track.label)
        axes.step(*np.transpose(track.path), where="post", color=colour, ls=dash, label=label)
    settings = [recording.settings for recording in recordings]
    for best in sorted({best for each in settings if (best := best_chi(each))}):
        label = f"best χ={chi_text(best)} (expected at this n)"
        axes.axhline(best, color=_GREY, ls=":", label=label)
    top = max(each.max_chi for each in settings)
    axes.set(xlabel="runs spent", ylabel="χ", ylim=(0, top * 1.03), title=_raised(shared))
    axes.set_xlim(left=0)
    axes.legend(frameon=False)


def _raised(text: str) -> str:
    """10^8 as 10⁸."""
    digits = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"\^(\d+)(?![\d.,]\d)", lambda power: power[1].translate(digits), text)


def _path(axes: "Axes", recording: Recording) -> None:
    settings, count = recording.settings, recording.comparison_count
    offset = recording.parent[1] if recording.parent else 0
    if recording.parent:
        label = f"parent {clean(recording.parent[0])}"
        axes.step(*np.transpose(recording.parent_path()), where="post", color=_GREY, label=label)
    numbers, rates = np.transpose(recording.steps.path(count, 5000))
    axes.step(numbers + offset, rates, where="post", color=_BLUE, label="incumbent")
    if best := best_chi(settings):
        label = "best χ (expected at this n)"
        axes.axhline(best, color=_ORANGE, ls="--", lw=0.8, label=label)
    axes.set(xlabel="comparison", ylabel="χ", ylim=(0, settings.max_chi * 1.03))
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", integer=True)
    axes.set_title(_raised(", ".join([*headline(settings), f"seed {settings.seed}"])))
    axes.legend(frameon=False)


def _comparison(figure: "Figure", recording: Recording, number: int) -> None:
    comparison = recording.comparison(number, traces=False)
    if not comparison.runs:
        raise SettingsError(f"comparison {number} went off the grid, so it has no runs", "at")
    runs, lead = figure.subplots(1, 2, sharex=True)
    shown = min(len(comparison.runs), 20)
    for index in range(shown):
        pair = recording.comparison_steps.traced_pair(number, index)
        traces = [run.trace for run in pair if run.trace]
        end = max(run.iterations for run in pair)
        times = np.unique(np.concatenate([*(trace.iterations for trace in traces), [end]]))
        style = "steps-post" if all(trace.complete for trace in traces) else "default"
        line = {"drawstyle": style, "lw": 1.3 if shown == 1 else 0.6}
        for side, trace, colour, dash in zip(
            SIDES, traces, (_BLUE, _ORANGE), ("-", "--"), strict=True
        ):
            label = None if index else f"{side} {value_of(comparison, side)}"
            runs.plot(times, trace.at(times), color=colour, ls=dash, label=label, **line)
        lead.plot(times, traces[1].at(times) - traces[0].at(times), color="black", **line)
    lead.axhline(0, color=_GREY, lw=0.6)
    runs.set(xlabel="iteration", ylabel="fitness")
    lead.set(xlabel="iteration", ylabel="challenger's lead")
    runs.legend(frameon=False)
    some = f" (first {shown} pairs)" if shown < len(comparison.runs) else ""
    figure.suptitle(
        f"{_raised(', '.join(headline(recording.settings)))}\n"
        f"Comparison {number}{some}: {verdict(recording.settings, comparison)}",
        fontsize=9,
    )


def sweep(figure: "Figure", file: Sweep, at: int | None) -> None:
    maps = heat_maps(file.cells())
    # Beside maps over a range of cutoffs, one or two cutoffs would be mere stripes.
    wide = [m for m in maps if len(m.cells) > 2]
    maps = wide or maps
    if len(maps) > _MAX_MAPS:
        raise SettingsError(f"a figure holds at most {_MAX_MAPS} heat maps; export csv instead")
    columns = min(len(maps), 2)
    rows = -(-len(maps) // columns)
    figure.set_size_inches(1 + 3.4 * columns, 3.3 * rows)
    panels = [figure.add_subplot(rows, columns, k + 1) for k in range(len(maps))]
    images = [_heat_map(axes, m) for axes, m in zip(panels, maps, strict=True)]
    figure.colorbar(images[0], ax=panels, label="share of sessions")
    if any(cell.best_chi for cell in maps[0].cells):
        panels[0].legend(loc="lower left", fontsize=8)


def _heat_map(axes: "Axes", heat_map: HeatMap) -> "AxesImage":
    from matplotlib.colors import PowerNorm

    grid, cells = heat_map.grid, heat_map.cells
    rows = min(len(grid), 150)
    shares = np.zeros((rows, len(cells)))
    for column, cell in enumerate(cells):
        for chi, count in Counter(cell.final_chi).items():
            row = np.clip((grid.z(chi) - 1) * rows // len(grid), 0, rows - 1)
            shares[row, column] += count / len(cell.final_chi)
    half = grid.chi(1) / 2
    image = axes.imshow(
        shares,
        cmap="Blues",
        # The square root keeps the small shares of a blind tuner visible.
        norm=PowerNorm(0.5, 0, 1),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, len(cells) - 0.5, half, grid.max_chi + half),
    )
    best = [cell.best_chi or np.nan for cell in cells]
    axes.plot(best, ".", color=_ORANGE, ms=4, label="best χ (expected at this n)")
    ticks = range(0, len(cells), -(-len(cells) // 16))
    labels = [_raised(cutoff_label(cells[k].settings)) for k in ticks]
    axes.set_xticks(ticks, labels, rotation=90)
    axes.set(xlabel="cutoff", ylabel="returned χ", title=_raised(heat_map.title))
    return image
