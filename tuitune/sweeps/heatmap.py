"""A sweep as heat maps in text: a row for each cutoff, a column for each χ."""

import math
from collections import Counter
from dataclasses import dataclass

from tuitune.settings.grid import Grid
from tuitune.settings.settings import Settings
from tuitune.settings.wording import headline
from tuitune.sweeps.stats import summarise
from tuitune.sweeps.store import CellResult
from tuitune.text import brief, chi_text, plural

LEGEND = "Returned by: · none  ░ to 15%  ▒ to 40%  ▓ to 70%  █ more   [ the best χ"
_SHADES = ((0.0, "·"), (0.15, "░"), (0.4, "▒"), (0.7, "▓"), (1.0, "█"))
LABEL_WIDTH = 11


@dataclass(frozen=True)
class HeatMap:
    """The cells that differ only in their cutoff, from the shortest to the longest."""

    title: str
    cells: list[CellResult]

    @property
    def grid(self) -> Grid:
        return self.cells[0].settings.grid


def heat_maps(cells: list[CellResult]) -> list[HeatMap]:
    groups: dict[Settings, list[CellResult]] = {}
    for cell in cells:
        groups.setdefault(cell.settings.replace(cutoff=1, seed=0), []).append(cell)
    return [
        HeatMap(
            ", ".join(part for part in headline(shared) if not part.startswith("cutoff")),
            sorted(members, key=lambda cell: cell.settings.cutoff),
        )
        for shared, members in groups.items()
    ]


def cutoff_label(settings: Settings) -> str:
    if settings.cutoff_formula and len(settings.cutoff_formula) < LABEL_WIDTH:
        return settings.cutoff_formula
    factor = settings.cutoff / settings.n**2
    return (
        f"{factor:.4g}n^2" if 0.01 <= factor < 1000 and settings.n > 100 else brief(settings.cutoff)
    )


def axis(grid: Grid, width: int) -> str:
    """The χ values above a map's columns."""
    columns, span = _columns(grid, width)
    line = f"{'cutoff':>{LABEL_WIDTH}} "
    every = next(
        k for k in (1, 2, 5, 10, 20) if k * span > len(chi_text(grid.max_chi - grid.chi(1))) + 1
    )
    for column in range(every - 1, columns, every):
        label = chi_text(grid.chi(math.ceil((column + 1) * len(grid) / columns)))
        line = line.ljust(LABEL_WIDTH + 1 + (column + 1) * span - len(label)) + label
    return line


def row(cell: CellResult, width: int) -> str:
    grid = cell.settings.grid
    columns, span = _columns(grid, width)

    def column_of(chi: float) -> int:
        return (grid.z(chi) - 1) * columns // len(grid)

    counts = Counter(map(column_of, cell.final_chi))
    line = f"{cutoff_label(cell.settings):>{LABEL_WIDTH}} "
    for column in range(columns):
        share = counts[column] / max(len(cell.final_chi), 1)
        shade = next(shade for most, shade in _SHADES if share <= most)
        block = shade * span if share else shade.rjust(span)
        best = cell.best_chi is not None and column == column_of(cell.best_chi)
        line += "[" + block[1:] if best else block
    return line


def outcome_text(cell: CellResult) -> str:
    """A cell's result in a sentence."""
    summary = summarise(cell)
    if summary.mode is None:
        return "No session is done yet."
    text = f"{plural(summary.sessions, 'session')}, most often χ={chi_text(summary.mode)}."
    if cell.best_chi is None or summary.interval is None:
        return text
    low, high = summary.interval
    text += (
        f" {summary.share_best:.0%} returned the best, χ={chi_text(cell.best_chi)} "
        f"(95% interval {low:.0%} to {high:.0%})."
    )
    if summary.mean_first_hit is None:
        return f"{text} None reached it."
    mean = f"{summary.mean_first_hit:.1f} comparisons on average"
    return f"{text} {summary.reached:,} reached it, in {mean}."


def _columns(grid: Grid, width: int) -> tuple[int, int]:
    """How many columns, and how many characters each. A fine grid shares columns."""
    room = max(width - LABEL_WIDTH - 1, 12)
    columns = len(grid) if 2 * len(grid) <= room else min(30, room // 2)
    return columns, min(room // columns, 6)
