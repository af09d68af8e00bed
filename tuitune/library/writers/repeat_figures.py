"""Figures of many repeats: a sweep's heat maps, and a survey's landscape."""

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.findings import Findings, findings_of
from tuitune.experiments.surveys.series import Series
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.heatmap import HeatMap, heat_maps
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.library.writers.figures import (
    BLUE,
    ORANGE,
    label_y_axis,
    name_values,
    raised,
    scale_y_axis,
)
from tuitune.settings.titles import survey_headline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage


_MAX_MAPS = 24
_MOST_MAP_ROWS = 150
_MOST_MAP_TICKS = 16
_PLAUSIBLE_MARK_HEIGHT = 0.02  # as a share of the y axis


def survey(figure: "Figure", file: Survey, at: int | None) -> None:
    """Draw a panel for each of a survey's series, such as the mean fitness of every value."""
    found = findings_of(file)
    panel_count = len(found.series)
    figure.set_size_inches(1.5 + 2.6 * panel_count, 3.1)
    for number, series in enumerate(found.series, start=1):
        _draw_series(figure.add_subplot(1, panel_count, number), series, found)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, frameon=False, fontsize=8, ncols=3, loc="outside lower center")
    label = found.model.label if found.model else "unfinished"
    title = ", ".join([*survey_headline(file.settings), label])
    figure.suptitle(raised(title), fontsize=9)


def _draw_series(axes: "Axes", series: Series, found: Findings) -> None:
    settings = found.settings
    terms = settings.terms
    values = list(series.estimates)
    estimates = series.estimates.values()
    means = np.array([estimate.mean for estimate in estimates])
    if values:
        intervals = np.array([estimate.span for estimate in estimates])
        axes.fill_between(values, *np.transpose(intervals), color=BLUE, alpha=0.2, lw=0)
    axes.plot(values, means, color=BLUE, label="mean, 95% interval")
    if found.best_chi:
        axes.axvline(found.best_chi, color=ORANGE, ls="--", lw=0.8, label="best")
        axes.plot(
            found.plausible,
            [_PLAUSIBLE_MARK_HEIGHT] * len(found.plausible),
            "|",
            color=ORANGE,
            transform=axes.get_xaxis_transform(),
            label="plausible",
        )
    half_step = settings.grid.chi(1) / 2
    limits = half_step, settings.max_chi + half_step
    axes.set(xlabel=terms.parameter, xlim=limits)
    label_y_axis(axes, series.title, series.direction)
    name_values(axes.xaxis, terms)
    if series.kind == "objective":
        scale_y_axis(axes, terms, means)


def sweep(figure: "Figure", file: Sweep, at: int | None) -> None:
    """Draw a sweep's heat maps of the values that its sessions returned."""
    maps = heat_maps(file.cells())
    # Beside maps over a range of cutoffs, one or two cutoffs would be mere stripes.
    wide_maps = [heat_map for heat_map in maps if len(heat_map.cells) > 2]
    maps = wide_maps or maps
    if len(maps) > _MAX_MAPS:
        raise SettingsError(f"a figure holds at most {_MAX_MAPS} heat maps; export csv instead")
    columns = min(len(maps), 2)
    rows = math.ceil(len(maps) / columns)
    figure.set_size_inches(1 + 3.4 * columns, 3.3 * rows)
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(len(maps))]
    images = [_draw_heat_map(axes, heat_map) for axes, heat_map in zip(panels, maps, strict=True)]
    figure.colorbar(images[0], ax=panels, label="share of sessions")
    if any(cell.best_chi for cell in maps[0].cells):
        panels[0].legend(loc="lower left", fontsize=8)


def _draw_heat_map(axes: "Axes", heat_map: HeatMap) -> "AxesImage":
    from matplotlib.colors import PowerNorm

    terms = heat_map.terms
    grid = heat_map.grid
    cells = heat_map.cells
    half_step = grid.chi(1) / 2
    image = axes.imshow(
        _shares(heat_map),
        cmap="Blues",
        # The square root keeps the small shares of a blind tuner visible.
        norm=PowerNorm(gamma=0.5, vmin=0, vmax=1),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, len(cells) - 0.5, half_step, grid.max_chi + half_step),
    )
    best = [cell.best_chi or np.nan for cell in cells]
    axes.plot(best, ".", color=ORANGE, ms=4, label=f"best {terms.parameter} ({cells[0].basis})")
    stride = math.ceil(len(cells) / _MOST_MAP_TICKS)
    ticks = range(0, len(cells), stride)
    labels = [raised(heat_map.label(cells[tick])) for tick in ticks]
    axes.set_xticks(ticks, labels, rotation=90)
    name_values(axes.yaxis, terms)
    axes.set(xlabel=heat_map.by, ylabel=f"returned {terms.parameter}", title=raised(heat_map.title))
    return image


def _shares(heat_map: HeatMap) -> Floats:
    """Return the share of sessions that returned each value (a row) in each cell (a column).

    On a fine grid, neighbouring values share a row.
    """
    grid = heat_map.grid
    rows = min(len(grid), _MOST_MAP_ROWS)
    shares = np.zeros((rows, len(heat_map.cells)))
    for column, cell in enumerate(heat_map.cells):
        for chi, count in Counter(cell.final_chi).items():
            row = np.clip((grid.z(chi) - 1) * rows // len(grid), 0, rows - 1)
            shares[row, column] += count / len(cell.final_chi)
    return shares
