"""One table of named columns, which holds the rows of all files as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tuitune.ea.run import Floats
from tuitune.importing.messages import place
from tuitune.importing.table.column_names import named
from tuitune.importing.table.columns import Column, Ints, Mask, Precedence, split_column
from tuitune.importing.table.rows import File


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of the sources, for a message about them all
    columns: list[Column]
    files: list[File]
    file_numbers: Ints  # each row's place in `files`; it never falls
    lines: Ints  # each row's line in its file
    # What the format itself says: the column for a role, and which way is better.
    stated_roles: Mapping[str, str] = field(default_factory=dict)
    stated_minimise: bool | None = None
    logs_trials: bool = False  # its rows are points that were tried, so only the best counts
    unread_columns: Sequence[str] = ()  # that the reader left out

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def header(self) -> str:
        """The place of the first file's header."""
        return place(self.files[0].name, self.files[0].header_line)

    @cached_property
    def file_rows(self) -> dict[File, slice]:
        """The rows of each file."""
        starts = np.searchsorted(self.file_numbers, np.arange(len(self.files) + 1)).tolist()
        return {file: slice(starts[k], starts[k + 1]) for k, file in enumerate(self.files)}

    @cached_property
    def file_goes_on(self) -> Mask:
        """For each row but the last, whether the next is of the same file."""
        return np.asarray(np.diff(self.file_numbers) == 0)

    def is_constant_in_files(self, column: Column) -> bool:
        texts = column.few_texts
        return texts is not None and texts.merged.is_decided_by(self.file_numbers)

    def changes_in(self, column: Column) -> Floats:
        """Return each step by which the column's number changes within a file."""
        values = column.numbers.values
        rows = np.flatnonzero(~np.isnan(values))
        steps = np.diff(values[rows])[np.diff(self.file_numbers[rows]) == 0]
        return np.asarray(steps[steps != 0])

    def column_named(self, flag: str, typed: str) -> Column:
        """Return the one column that a flag names."""
        return self.columns[named(flag, typed, self.column_names, self.header)]

    def file_of(self, row: int) -> File:
        return self.files[int(self.file_numbers[row])]

    def place(self, row: int, column: Column | None = None) -> str:
        column_name = column.name if column else None
        return place(self.file_of(row).name, int(self.lines[row]), column_name)

    def places(self, first: int, second: int) -> str:
        if self.file_of(first) is not self.file_of(second):
            return f"{self.place(first)} and {self.place(second)}"
        return f"{self.file_of(first).name}, lines {self.lines[first]} and {self.lines[second]}"

    def only(self, rows: Mask) -> "Table":
        """Return a table of the rows at which the mask is true."""
        return self.split(np.where(rows, 0, -1))[0]

    def split(self, groups: Ints) -> list["Table"]:
        """Return a table for each group, counted from 0. Rows of group -1 are left out."""
        group_count = int(groups.max()) + 1
        parts = [split_column(column, groups, group_count) for column in self.columns]
        tables = []
        for group in range(group_count):
            rows = np.flatnonzero(groups == group)
            kept, file_numbers = np.unique(self.file_numbers[rows], return_inverse=True)
            files = [self.files[number] for number in kept]
            columns = [part[group] for part in parts if not part[group].files.isdisjoint(files)]
            tables.append(
                replace(
                    self,
                    columns=columns,
                    files=files,
                    file_numbers=file_numbers,
                    lines=self.lines[rows],
                )
            )
        return tables


def column_of_files(
    table: Table, column_name: str, texts: Mapping[File, str], precedence: Precedence
) -> Column:
    """Make a column that has one text in all rows of a file."""
    column = Column(column_name, precedence)
    column.files = set(texts)
    for file, rows in table.file_rows.items():
        column.repeat(texts.get(file, ""), rows.stop - rows.start)
    return column
