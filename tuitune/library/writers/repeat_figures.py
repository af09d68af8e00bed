"""Figures of many repeats: a sweep's heat maps, and a survey's landscape."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from tuitune.errors import SettingsError
from tuitune.experiments.surveys.findings import findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.heatmap import HeatMap, heat_maps
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.library.writers.figures import BLUE, ORANGE, name_values, objective_up, raised
from tuitune.settings.titles import survey_headline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage


_MAX_MAPS = 24


def survey(figure: "Figure", file: Survey, at: int | None) -> None:
    terms = file.settings.terms
    found = findings_of(file)
    figure.set_size_inches(1.5 + 2.6 * len(found.series), 2.9)
    half = file.settings.grid.chi(1) / 2
    for index, series in enumerate(found.series, 1):
        axes = figure.add_subplot(1, len(found.series), index)
        curve = series.estimates
        spans = series.sign * np.array([each.span for each in curve.values()])
        means = np.array([each.mean for each in curve.values()])
        if curve:
            axes.fill_between(list(curve), *np.transpose(spans), color=BLUE, alpha=0.2, lw=0)
        axes.plot(
            list(curve),
            0 + series.sign * means,
            color=BLUE,
            label="mean, 95% interval",
        )
        if found.best_chi:
            axes.axvline(
                found.best_chi, color=ORANGE, ls="--", lw=0.8, label=f"best {terms.parameter}"
            )
            marks = found.plausible, [0.02] * len(found.plausible)
            axes.plot(
                *marks, "|", color=ORANGE, transform=axes.get_xaxis_transform(), label="plausible"
            )
        axes.set(
            xlabel=terms.parameter, ylabel=series.title, xlim=(half, file.settings.max_chi + half)
        )
        name_values(axes.xaxis, terms)
        if series.kind == "objective":
            objective_up(axes, terms, means)
    figure.axes[0].legend(frameon=False, fontsize=8)
    label = found.model.label if found.model else "unfinished"
    figure.suptitle(raised(", ".join([*survey_headline(file.settings), label])), fontsize=9)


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
    terms = heat_map.terms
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
    axes.plot(best, ".", color=ORANGE, ms=4, label=f"best {terms.parameter} ({cells[0].basis})")
    ticks = range(0, len(cells), -(-len(cells) // 16))
    labels = [raised(heat_map.label(cells[k])) for k in ticks]
    axes.set_xticks(ticks, labels, rotation=90)
    name_values(axes.yaxis, terms)
    axes.set(xlabel=heat_map.by, ylabel=f"returned {terms.parameter}", title=raised(heat_map.title))
    return image
