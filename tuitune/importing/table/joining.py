"""Joins the rows that the readers yield into one table."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tuitune.importing.table.column_names import key
from tuitune.importing.table.columns import Column, Ints
from tuitune.importing.table.rows import File, Rows
from tuitune.importing.table.table import Table

# Further cells are compressed, or a log of 4 GB would need as much memory.
_PLAIN_CELLS = 10_000_000


class TableBuilder:
    """Joins the rows of several files by their column names."""

    def __init__(self) -> None:
        self._columns: dict[tuple[str, int], Column] = {}
        self._files: list[File] = []
        self._file_sizes: list[int] = []
        self._lines: list[Ints] = []
        self._size = 0
        self._latest_names: Sequence[str] = ()
        self._latest_columns: list[Column] = []

    def add(self, rows: Rows) -> None:
        if not self._files or rows.file is not self._files[-1]:
            self._files.append(rows.file)
            self._file_sizes.append(0)
        is_large = self._size * len(self._columns) > _PLAIN_CELLS
        cells_by_column = zip(*rows.cells, strict=True)
        for column, cells in zip(self._columns_of(rows.column_names), cells_by_column, strict=True):
            column.pad_to(self._size)
            column.add(cells, compress=is_large)
            column.files.add(rows.file)
        self._lines.append(np.array(rows.lines, np.int32))
        self._file_sizes[-1] += len(rows.lines)
        self._size += len(rows.lines)

    def add_unread(self, file: File) -> None:
        """Give a file that cannot be read an empty row, so that it is not forgotten."""
        self.add(Rows(file, column_names=(), cells=[()], lines=[1]))

    def table(self, name: str) -> Table:
        for column in self._columns.values():
            column.pad_to(self._size)
        file_numbers = np.arange(len(self._files), dtype=np.int32)
        return Table(
            name=name,
            columns=list(self._columns.values()),
            files=self._files,
            file_numbers=file_numbers.repeat(self._file_sizes),
            lines=np.concatenate(self._lines),
        )

    def _columns_of(self, column_names: Sequence[str]) -> list[Column]:
        if column_names != self._latest_names:
            self._latest_names = column_names
            self._latest_columns = [
                self._columns.setdefault(join_key, Column(name))
                for join_key, name in zip(_join_keys(column_names), column_names, strict=True)
            ]
        return self._latest_columns


def _join_keys(column_names: Sequence[str]) -> list[tuple[str, int]]:
    """Return what joins each column to those of other files: usually its name, in any case."""
    keys = [key(column_name) for column_name in column_names]
    counts = Counter(keys)
    join_keys = []
    for position, column_name in enumerate(column_names):
        if counts[keys[position]] == 1:
            join_keys.append((keys[position], 0))
        else:
            # Where a file has both n and N, the case does matter, and so does the position.
            join_keys.append((column_name, position + 1))
    return join_keys
