"""A sweep as heat maps in text: a row for each cutoff or tuner, a column for each value."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.settings.settings import Settings
from tuitune.settings.titles import code_labels, cutoff_text, metric_title, titles
from tuitune.terms import Terms
from tuitune.text import brief, plural, told_apart
from tuitune.tuning.grid import Grid

_SHADES = ((0.0, "·"), (0.15, "░"), (0.4, "▒"), (0.7, "▓"), (1.0, "█"))
LABEL_WIDTH = 11
_AXIS_LABEL_WIDTH = 9
BEST_WIDTH = 7  # for the best value in figures, after the row


@dataclass(frozen=True)
class HeatMap:
    """The cells that differ only in one setting."""

    title: str
    by: str  # "cutoff" or "tuner"
    cells: list[CellResult]

    @property
    def grid(self) -> Grid:
        return self.cells[0].settings.grid

    @property
    def terms(self) -> Terms:
        return self.cells[0].settings.terms

    def label(self, cell: CellResult) -> str:
        return self._labels[cell.number]

    @cached_property
    def _labels(self) -> dict[int, str]:
        several = [cell.settings for cell in self.cells]
        choices = [[cutoff_label(each), str(each.cutoff)] for each in several]
        if self.by == "tuner":
            tuners = code_labels("tuner", several, LABEL_WIDTH)
            choices = [[tuners[each.tuner]] for each in several]
        for names, cell in zip(choices, self.cells, strict=True):
            names.append(f"cell {cell.number}")
        labels = told_apart(choices, LABEL_WIDTH)
        return {cell.number: label for cell, label in zip(self.cells, labels, strict=True)}


def heat_maps(cells: list[CellResult]) -> list[HeatMap]:
    by_tuner = len({cell.settings.tuner for cell in cells}) > 1
    ignored = {"seed", "name", *(("tuner", "runs") if by_tuner else ("cutoff",))}
    # ParamRLS with several run counts needs a map for each, to tell its rows apart.
    if by_tuner and len({c.settings.runs for c in cells if c.settings.the_tuner.sides > 1}) > 1:
        ignored.remove("runs")
    groups: dict[tuple[object, ...], list[CellResult]] = {}
    for cell in cells:
        key = tuple(value for key, value in cell.settings.as_dict().items() if key not in ignored)
        groups.setdefault(key, []).append(cell)
    firsts = [members[0].settings for members in groups.values()]
    return [
        HeatMap(
            ", ".join(title),
            "tuner" if by_tuner else "cutoff",
            sorted(members, key=lambda cell: cell.settings.cutoff),
        )
        for title, members in zip(titles(firsts, ignored), groups.values(), strict=True)
    ]


def legend(terms: Terms) -> str:
    return f"Returned by: · none  ░ to 15%  ▒ to 40%  ▓ to 70%  █ more   [ ] the {terms.best_value}"


def cutoff_label(settings: Settings) -> str:
    if settings.cutoff_formula and len(settings.cutoff_formula) < LABEL_WIDTH:
        return settings.cutoff_formula
    if not settings.the_problem.has_size:
        return cutoff_text(settings)
    factor = settings.cutoff / settings.n**2
    return (
        f"{factor:.4g}n^2" if 0.01 <= factor < 1000 and settings.n > 100 else brief(settings.cutoff)
    )


def axis(heat_map: HeatMap, width: int) -> str:
    """The values above a map's columns."""
    terms = heat_map.terms
    grid = heat_map.grid
    columns, span = _columns(grid, width)
    line, names = f"{heat_map.by:>{LABEL_WIDTH}} ", _short(terms)
    longest = max(map(len, names or [terms.value(grid.max_chi - grid.chi(1))]))
    every = next(k for k in (1, 2, 5, 10, 20) if k * span > longest + (not names))
    for column in range(every - 1, columns, every):
        z = math.ceil((column + 1) * len(grid) / columns)
        label = names[z - 1] if names else terms.value(grid.chi(z))
        end = (column + 1) * span - max(span - len(label), 0) // 2
        line = line.ljust(LABEL_WIDTH + 1 + end - len(label)) + label
    known = any(cell.best_chi for cell in heat_map.cells)
    return line.ljust(LABEL_WIDTH + 1 + columns * span) + f"{'best':>{BEST_WIDTH - 1}}" * known


def row(heat_map: HeatMap, cell: CellResult, width: int) -> str:
    grid = cell.settings.grid
    columns, span = _columns(grid, width)

    def column_of(chi: float) -> int:
        return (grid.z(chi) - 1) * columns // len(grid)

    counts, line = Counter(map(column_of, cell.final_chi)), " "
    for column in range(columns):
        share = counts[column] / max(len(cell.final_chi), 1)
        shade = next(shade for most, shade in _SHADES if share <= most)
        line += shade * span if share else shade.rjust(span // 2 + 1).ljust(span)
    if cell.best_chi in grid.values():
        # The brackets stand on the neighbours, so that the best value's own shade stays whole.
        start = column_of(cell.best_chi) * span
        line = f"{line[:start]}[{line[start + 1 : start + 1 + span]}]{line[start + span + 2 :]}"
        best = heat_map.terms.value(cell.best_chi)  # a longer one is in the table beneath
        line = line.ljust(columns * span + 2) + (best * (len(best) < BEST_WIDTH)).rjust(
            BEST_WIDTH - 2
        )
    return f"{heat_map.label(cell):>{LABEL_WIDTH}}{line}"


def outcome_text(cell: CellResult) -> str:
    """A cell's result in a sentence or three."""
    terms = cell.settings.terms
    summary = summarise(cell)
    if summary.mode is None:
        return "No session is done yet."
    text = f"{plural(summary.sessions, 'session')}, most often {terms.setting(summary.mode)}."
    if cell.best_chi is None or summary.interval is None:
        return text
    low, high = summary.interval
    best = f"{terms.setting(cell.best_chi)}" + (f" ({cell.measured})" if cell.measured else "")
    text += (
        f" {summary.share_best:.0%} returned the best, {best} (95% interval {low:.0%} to "
        f"{high:.0%})."
    )
    if summary.mean_loss is not None:
        return f"{text} Mean loss in {loss_unit(cell)}: {loss_text(cell)}."
    if summary.mean_first_hit is None:
        return f"{text} None reached it."
    return (
        f"{text} {summary.reached:,} reached it, in {summary.mean_first_hit:.1f} comparisons "
        "on average."
    )


def loss_text(cell: CellResult) -> str:
    summary = summarise(cell)
    if summary.mean_loss is None:
        return "-"
    interval = summary.loss_interval
    return brief(summary.mean_loss) + (
        f" ({' to '.join(map(brief, interval))})" if interval else ""
    )


def map_width(grid: Grid, width: int) -> int:
    """Of a row, without the figures after it."""
    return LABEL_WIDTH + 2 + math.prod(_columns(grid, width))


def _short(terms: Terms) -> list[str]:
    return told_apart([[name] for name in terms.names], _AXIS_LABEL_WIDTH)


def loss_unit(cell: CellResult) -> str:
    terms = cell.settings.terms
    if not terms.has_curves:
        return metric_title(cell.settings)
    return terms.time if cell.loss_in == "iterations" else terms.objective


def _columns(grid: Grid, width: int) -> tuple[int, int]:
    """How many columns, and how many characters each. A fine grid shares columns."""
    room = max(width - LABEL_WIDTH - 1 - BEST_WIDTH, 12)
    columns = len(grid) if 2 * len(grid) <= room else min(room // 2, max(30, room // 60 * 30))
    return columns, min(room // columns, 16)
