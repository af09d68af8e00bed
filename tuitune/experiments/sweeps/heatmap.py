"""A sweep as heat maps in text: a row for each cutoff, tuner or pruner, a column for each value."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.sessions.pruning_verdicts import share_of_cutoff
from tuitune.settings.settings import Settings
from tuitune.settings.titles import code_labels, cutoff_text, metric_title, pruner_title, titles
from tuitune.terms import Terms
from tuitune.text import brief, clean, percent, plural, told_apart
from tuitune.tuning.grid import Grid
from tuitune.tuning.pruners import NO_PRUNER

# The largest share of a cell's sessions that each shade stands for.
_SHADES = ((0.0, "·"), (0.15, "░"), (0.4, "▒"), (0.7, "▓"), (1.0, "█"))
LABEL_WIDTH = 11
BEST_WIDTH = 7  # for the best value in figures, after the row
_AXIS_LABEL_WIDTH = 9
_AXIS_STRIDES = (1, 2, 5, 10, 20)  # columns from one label to the next
_LEAST_ROOM = 12  # characters for all columns together
_NARROWEST_COLUMN = 2
_WIDEST_COLUMN = 16
_DEFAULT_GRID_SIZE = 30  # shared columns come in multiples of this, where there is room


@dataclass(frozen=True)
class HeatMap:
    """The cells that differ only in one setting."""

    title: str
    by: str  # "cutoff", "tuner" or "pruner"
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
        """A label for each cell's number, which no other cell of the map has."""
        all_settings = [cell.settings for cell in self.cells]
        if self.by == "tuner":
            tuners = code_labels("tuner", all_settings, LABEL_WIDTH)
            choices = [[tuners[settings.tuner]] for settings in all_settings]
        elif self.by == "pruner":
            choices = [_pruner_labels(settings) for settings in all_settings]
        else:
            choices = [[cutoff_label(settings), str(settings.cutoff)] for settings in all_settings]
        for names, cell in zip(choices, self.cells, strict=True):
            names.append(f"cell {cell.number}")
        labels = told_apart(choices, LABEL_WIDTH)
        return {cell.number: label for cell, label in zip(self.cells, labels, strict=True)}


def _pruner_labels(settings: Settings) -> list[str]:
    """Return names for a pruner and its warm-up, the shortest that may fit last."""
    if settings.pruner is None or settings.warm_up is None:
        return [NO_PRUNER]
    as_a_share = f"{settings.pruner} {share_of_cutoff(settings, settings.warm_up)}"
    if settings.warm_up_formula is None:
        return [settings.pruner, as_a_share]
    return [f"{settings.pruner} {clean(settings.warm_up_formula)}", as_a_share]


def _varied_by(several: list[Settings]) -> str:
    """Return the setting whose values are a map's rows."""
    tuners = {settings.tuner for settings in several}
    with_pruners = {(settings.tuner, pruner_title(settings)) for settings in several}
    if len(with_pruners) > len(tuners):
        return "pruner"
    return "tuner" if len(tuners) > 1 else "cutoff"


def heat_maps(cells: list[CellResult]) -> list[HeatMap]:
    """Group the cells into maps, with a row for each pruner, or else tuner, or else cutoff."""
    by = _varied_by([cell.settings for cell in cells])
    ignored = {"seed", "name", "warm_up", by}
    if by == "tuner":
        # ParamRLS with several run counts needs a map for each, to tell its rows apart.
        run_counts = {cell.settings.runs for cell in cells if cell.settings.the_tuner.sides > 1}
        if len(run_counts) <= 1:
            ignored.add("runs")

    groups: dict[tuple[object, ...], list[CellResult]] = {}
    for cell in cells:
        # The pruner's title has the warm-up as it was typed, which is the same at every cutoff.
        by_key = cell.settings.as_dict() | {"pruner": pruner_title(cell.settings)}
        common = [value for key, value in by_key.items() if key not in ignored]
        groups.setdefault(tuple(common), []).append(cell)

    firsts = [members[0].settings for members in groups.values()]
    maps = []
    for title, members in zip(titles(firsts, ignored), groups.values(), strict=True):
        members.sort(key=lambda cell: cell.settings.cutoff)
        maps.append(HeatMap(title=", ".join(title), by=by, cells=members))
    return maps


def legend(terms: Terms) -> str:
    return f"Returned by: · none  ░ to 15%  ▒ to 40%  ▓ to 70%  █ more   [ ] the {terms.best_value}"


def cutoff_label(settings: Settings) -> str:
    """Return the cutoff in a few characters: as it was typed, in units of n², or as a number."""
    if settings.cutoff_formula and len(settings.cutoff_formula) < LABEL_WIDTH:
        return settings.cutoff_formula
    if not settings.the_problem.has_size:
        return cutoff_text(settings)
    factor = settings.cutoff / settings.n**2
    if 0.01 <= factor < 1000 and settings.n > 100:
        return f"{factor:.4g}n^2"
    return brief(settings.cutoff)


def axis(heat_map: HeatMap, width: int) -> str:
    """Return the line above a map, which labels as many columns with their value as fit."""
    terms = heat_map.terms
    grid = heat_map.grid
    column_count, column_width = _columns(grid, width)
    names = told_apart([[name] for name in terms.names], _AXIS_LABEL_WIDTH)
    if names:
        longest = max(map(len, names))
    else:
        with_all_decimals = terms.value(grid.max_chi - grid.chi(1))
        longest = len(with_all_decimals) + 1  # numbers get one more space between them
    stride = next(stride for stride in _AXIS_STRIDES if stride * column_width > longest)

    line = f"{heat_map.by:>{LABEL_WIDTH}} "
    for column in range(stride - 1, column_count, stride):
        z = math.ceil((column + 1) * len(grid) / column_count)  # of the column's last value
        label = names[z - 1] if names else terms.value(grid.chi(z))
        right_margin = max(column_width - len(label), 0) // 2
        end = (column + 1) * column_width - right_margin
        line = line.ljust(LABEL_WIDTH + 1 + end - len(label)) + label
    line = line.ljust(LABEL_WIDTH + 1 + column_count * column_width)
    if any(cell.best_chi for cell in heat_map.cells):
        line += "best".rjust(BEST_WIDTH - 1)
    return line


def row(heat_map: HeatMap, cell: CellResult, width: int) -> str:
    """Return a cell's line: its label, a shade for each column, and its best value."""
    grid = cell.settings.grid
    column_count, column_width = _columns(grid, width)

    def column_of(chi: float) -> int:
        return (grid.z(chi) - 1) * column_count // len(grid)

    counts = Counter(map(column_of, cell.final_chi))
    line = " "  # room for a bracket before the first column
    for column in range(column_count):
        share = counts[column] / max(len(cell.final_chi), 1)
        line += _shading(share, column_width)

    if cell.best_chi in grid.values():
        # The brackets stand on the neighbours, so that the best value's own shade stays whole.
        left = column_of(cell.best_chi) * column_width
        right = left + 1 + column_width
        line = f"{line[:left]}[{line[left + 1 : right]}]{line[right + 1 :]}"
        best = heat_map.terms.value(cell.best_chi)
        if len(best) >= BEST_WIDTH:
            best = ""  # the table beneath has it
        line = line.ljust(column_count * column_width + 2) + best.rjust(BEST_WIDTH - 2)
    return heat_map.label(cell).rjust(LABEL_WIDTH) + line


def _shading(share: float, width: int) -> str:
    """Return a column filled with the share's shade, or with one dot if the share is 0."""
    shade = next(shade for most, shade in _SHADES if share <= most)
    if share:
        return shade * width
    return shade.rjust(width // 2 + 1).ljust(width)


def map_width(grid: Grid, width: int) -> int:
    """Return the width of a row, without the best value after it."""
    column_count, column_width = _columns(grid, width)
    return LABEL_WIDTH + 2 + column_count * column_width


def _columns(grid: Grid, width: int) -> tuple[int, int]:
    """Return the number of columns, and the width of each. A fine grid shares columns."""
    room = max(width - LABEL_WIDTH - 1 - BEST_WIDTH, _LEAST_ROOM)
    most = room // _NARROWEST_COLUMN
    if len(grid) <= most:
        count = len(grid)
    elif most < _DEFAULT_GRID_SIZE:
        count = most
    else:
        count = most - most % _DEFAULT_GRID_SIZE
    return count, min(room // count, _WIDEST_COLUMN)


def outcome_text(cell: CellResult) -> str:
    """Describe a cell's result in up to three sentences."""
    terms = cell.settings.terms
    summary = summarise(cell)
    if summary.mode is None:
        return "No session is done yet."
    text = f"{plural(summary.sessions, 'session')}, most often {terms.setting(summary.mode)}."
    if cell.best_chi is None or summary.interval is None:
        return text
    low, high = summary.interval
    best = terms.setting(cell.best_chi)
    if cell.measured:
        best += f" ({cell.measured})"
    text += (
        f" {summary.share_best:.0%} returned the best, {best} (95% interval {low:.0%} to "
        f"{high:.0%})."
    )
    if summary.mean_regret is not None:
        text += f" Mean regret in {regret_unit(cell)}: {regret_text(cell)}."
        return f"{text} Time spent: {time_text(cell)}." if cell.mean_iterations else text
    if summary.mean_first_hit is None:
        return f"{text} None reached it."
    return (
        f"{text} {summary.reached:,} reached it, in {summary.mean_first_hit:.1f} comparisons "
        "on average."
    )


def regret_text(cell: CellResult) -> str:
    """Return the cell's mean regret, with its interval if it has one."""
    summary = summarise(cell)
    if summary.mean_regret is None:
        return "-"
    if not summary.regret_interval:
        return brief(summary.mean_regret)
    low, high = summary.regret_interval
    return f"{brief(summary.mean_regret)} ({brief(low)} to {brief(high)})"


def time_text(cell: CellResult) -> str:
    """Return a session's mean time, and its share of what runs to the cutoff would take."""
    if cell.mean_iterations is None:
        return "-"
    most = cell.comparisons * cell.settings.runs_a_step * cell.settings.cutoff
    share = cell.mean_iterations / most
    return f"{brief(cell.mean_iterations)} ({'100%' if math.isclose(share, 1) else percent(share)})"


def regret_unit(cell: CellResult) -> str:
    terms = cell.settings.terms
    if not terms.has_curves:
        return metric_title(cell.settings)
    return terms.time if cell.loss_in == "iterations" else terms.objective
