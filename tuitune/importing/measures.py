"""The times and objectives of one file: checked, and with 1.000 read as the file shows."""

import numpy as np
from numpy.typing import NDArray

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.cells import Floats, Grid, Mask
from tuitune.importing.choices import place
from tuitune.importing.layout import Layout
from tuitune.importing.numerals import (
    TWO_READINGS,
    Kind,
    is_fraction,
    numbers,
    two_readings,
)
from tuitune.text import quoted


class Measures:
    def __init__(self, layout: Layout, time: int, objective: int) -> None:
        self._layout, self._columns = layout, (time, objective)
        self._blocks: tuple[list[tuple[Floats, NDArray[np.int8]]], ...] = [], []
        self._kinds: tuple[set[Kind], ...] = set(), set()
        self._examples: dict[tuple[int, Kind], tuple[str, str]] = {}

    def add(self, grid: Grid) -> Grid:
        """Takes a block, and returns it without its fillers."""
        found = [numbers(grid.column(index)) for index in self._columns]
        if len(odd := np.flatnonzero(np.isnan(found[0][0]))):
            keep = (grid.ends - grid.starts).max(axis=1) > 0
            for row in odd[keep[odd]]:
                keep[row] = not self._layout.is_filler(grid.row(row))
            grid, found = grid.only(keep), [(values[keep], kinds[keep]) for values, kinds in found]
        (times, time_kinds), (objectives, kinds) = found
        self._refuse(grid, 0, time_kinds == Kind.TEXT.value, "is not a number")
        self._refuse(grid, 1, kinds == Kind.TEXT.value, "is not a number")
        self._refuse(grid, 0, np.isnan(times) & ~np.isnan(objectives), "is no time")
        self._refuse(grid, 0, times < 0, "is negative, but times begin at 0")
        self._refuse(grid, 0, times >= limits.MAX_TIME, "is too large: times must be below 2^53")
        self._refuse(grid, 1, abs(objectives) > limits.MAX_OBJECTIVE, "is beyond 1e300 in size")
        for k, (values, kinds) in enumerate(found):
            values += 0.0  # there is no -0
            self._blocks[k].append((values, kinds))
            for kind in set(Kind) - self._kinds[k]:
                if (rows := kinds == kind.value).any():
                    self._kinds[k].add(kind)
                    self._examples[k, kind] = self._first(grid, k, rows)
        return grid

    def _first(self, grid: Grid, k: int, rows: Mask) -> tuple[str, str]:
        row, index = int(rows.argmax()), self._columns[k]
        where = place(self._layout.name, int(grid.lines[row]), self._layout.headings[index])
        return where, grid.row(row)[index]

    def _refuse(self, grid: Grid, k: int, rows: Mask, fault: str) -> None:
        if rows.any():
            where, text = self._first(grid, k, rows)
            raise FileError(f"{where}: {quoted(text) if text else 'an empty cell'} {fault}")

    def kinds(self) -> set[Kind]:
        kinds = self._kinds[0] | self._kinds[1]
        # Between commas, a point is a decimal one unless something speaks against it.
        if self._layout.separator == "," and kinds.isdisjoint({Kind.COMMA, Kind.COMMA_OR_GROUP}):
            kinds.add(Kind.POINT)
        return kinds

    def finished(self, decimal: str | None) -> tuple[list[Floats], list[Floats]]:
        """The times and the objectives, block by block."""
        for k, blocks in enumerate(self._blocks):
            for kind in sorted(self._kinds[k] & TWO_READINGS.keys()):
                own = self._kinds[k]
                padded = own.isdisjoint({Kind.POINT, Kind.COMMA}) and any(
                    (np.rint(values[kinds == kind.value] * 1000) % 10 == 0).any()
                    for values, kinds in blocks
                )
                fraction = is_fraction(kind, own, self.kinds(), padded, decimal)
                if fraction is None:
                    raise two_readings(*self._examples[k, kind])
                for values, kinds in () if fraction else blocks:
                    rows = kinds == kind.value
                    values[rows] = np.rint(values[rows] * 1000)
        times, objectives = ([values for values, _ in blocks] for blocks in self._blocks)
        return times, objectives
