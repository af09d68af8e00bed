"""One table of named columns, which holds the rows of all files as text."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.cells import trimmed
from tuitune.importing.headings import named
from tuitune.importing.messages import place
from tuitune.importing.numerals import CellKind, Numbers, identity, read_numbers

Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

ROWS_AT_ONCE = 500  # that a reader of text yields
# A value may be spelt in several ways, such as 0.1, 0.10 and 1e-1.
FEW_TEXTS = 3 * limits.MAX_VALUES
_BLOCK_BYTES = 50_000
_CELL_END = "\0"  # no text holds it


@dataclass(eq=False)
class File:
    """Where some rows come from, and what its reader found out about it."""

    name: str  # as a message gives it
    header_line: int = 1
    separator: str | None = None
    decimal: str | None = None  # "point" if the format leaves no doubt
    dialect: list[str] = field(default_factory=list)  # what is unusual about it, in words
    nested: list[str] = field(default_factory=list)  # keys of JSON whose values are not read
    path: str = ""  # as it was given, if it is a table on a disk
    fields: Mapping[str, str] = field(default_factory=dict)  # what a pattern found in that
    lacks_header: bool = False  # its columns are only numbered
    fault: FileError | None = None  # why it cannot be read; that matters only if it is wanted


class Precedence(IntEnum):
    """Where a column comes from. When a role is guessed, the earlier come first."""

    PATH = 0
    FILE = 1
    SPARE_PATH = 2  # folders such as lr=0.1, above files that say enough by themselves


class Rows(NamedTuple):
    """Some rows of one file. This is all that a reader has to yield."""

    file: File
    headings: Sequence[str]
    cells: Sequence[Sequence[str]]  # row by row
    lines: Sequence[int]  # the line on which each row begins


@dataclass(frozen=True, eq=False)
class Texts:
    """The different texts of a column in order of appearance, and which of them each row has."""

    texts: list[str]
    codes: Ints

    def at(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())

    def is_decided_by(self, groups: Ints) -> bool:
        """Say whether all rows of a group have one text, as an instance has one size."""
        # Each group gets the code of any one of its rows, and all its others have to agree.
        some_code = np.zeros(int(groups.max()) + 1, self.codes.dtype)
        some_code[groups] = self.codes
        return bool((some_code[groups] == self.codes).all())

    def tells_apart(self, groups: Ints) -> bool:
        """Say whether no two rows of a group have one text. Those of group -1 do not count."""
        pairs = (groups.astype(np.int64) * len(self.texts) + self.codes)[groups >= 0]
        return len(np.unique(pairs)) == len(pairs)

    @cached_property
    def merged(self) -> "Texts":
        """These texts, but with one code for all spellings of a number or a name."""
        code_of: dict[Decimal | str, int] = {}
        codes = [code_of.setdefault(identity(text), len(code_of)) for text in self.texts]
        firsts = np.unique(codes, return_index=True)[1]
        first_spellings = [self.texts[first] for first in firsts]
        return Texts(first_spellings, np.array(codes, np.int32)[self.codes])


class Column:
    """The cells below one heading. They stay text until a step asks for numbers or labels."""

    def __init__(self, heading: str, precedence: Precedence = Precedence.FILE) -> None:
        self.heading = heading
        self.precedence = precedence
        self.files: set[File] = set()  # those that have it
        self.size = 0
        self._full_blocks: list[bytes] = []
        self._open_block = bytearray()

    def add(self, cells: Sequence[str], *, compress: bool = True) -> None:
        self._open_block += (_CELL_END.join(cells) + _CELL_END).encode(errors="surrogatepass")
        self.size += len(cells)
        if len(self._open_block) > _BLOCK_BYTES:
            self._full_blocks.append(zlib.compress(self._open_block, level=1 if compress else 0))
            self._open_block.clear()

    def pad_to(self, size: int) -> None:
        """Add empty cells for the rows of files that lack this column."""
        if size > self.size:
            self.add([""] * (size - self.size))

    def blocks(self) -> Iterator[list[str]]:
        """Yield the cells in order, a block at a time and with any spaces around them."""
        for data in chain(map(zlib.decompress, self._full_blocks), [bytes(self._open_block)]):
            if data:
                yield data.decode(errors="surrogatepass").split(_CELL_END)[:-1]

    def cell(self, row: int) -> str:
        """Return one cell. This is slow, and meant for messages."""
        for cells in self.blocks():
            if row < len(cells):
                return trimmed(cells[row])
            row -= len(cells)
        raise IndexError(row)

    @cached_property
    def numbers(self) -> Numbers:
        parts = [read_numbers(cells) for cells in self.blocks()]
        return Numbers(
            values=np.concatenate([part.values for part in parts]),
            kinds=np.concatenate([part.kinds for part in parts]),
        )

    @cached_property
    def few_texts(self) -> Texts | None:
        """Its texts, or None if they are too many for a parameter."""
        return self._texts(limit=FEW_TEXTS)

    @property
    def varies(self) -> bool:
        return self.few_texts is None or len(self.few_texts.merged.texts) > 1

    @property
    def is_from_paths(self) -> bool:
        return self.precedence != Precedence.FILE

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it has numbers, and no other text."""
        if (read_numbers(next(self.blocks())).kinds == CellKind.TEXT).any():
            return False  # without converting the rest
        kinds = self.numbers.kinds
        return bool((kinds < CellKind.MISSING).any()) and not (kinds == CellKind.TEXT).any()

    @cached_property
    def many_texts(self) -> Texts | None:
        """Its texts, or None if they are too many even for the labels of runs."""
        return self.few_texts or self._texts(limit=limits.MAX_RUNS)

    def _texts(self, limit: int) -> Texts | None:
        # A new cell gets the next code as it is looked up, so no loop in Python visits each row.
        code_of: defaultdict[str, int] = defaultdict(count().__next__)
        parts = []
        for cells in self.blocks():
            parts.append(np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells)))
            if len(code_of) > limit:
                return None
        # Cells that differ only in the spaces around them have one text.
        code_of_text: dict[str, int] = {}
        codes = [code_of_text.setdefault(trimmed(cell), len(code_of_text)) for cell in code_of]
        return Texts(list(code_of_text), np.array(codes, np.int32)[np.concatenate(parts)])


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of the sources, for a message about them all
    columns: list[Column]
    files: list[File]
    file_numbers: Ints  # each row's place in `files`; it never falls
    lines: Ints  # each row's line in its file
    # What the format itself says: the heading for a role, and which way is better.
    stated_roles: Mapping[str, str] = field(default_factory=dict)
    stated_minimise: bool | None = None
    logs_trials: bool = False  # its rows are points that were tried, so only the best counts
    unread_headings: Sequence[str] = ()  # of columns that the reader left out

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def header(self) -> str:
        """The place of the first file's headings."""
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
        return self.columns[named(flag, typed, self.headings, self.header)]

    def file_of(self, row: int) -> File:
        return self.files[int(self.file_numbers[row])]

    def place(self, row: int, column: Column | None = None) -> str:
        heading = column.heading if column else None
        return place(self.file_of(row).name, int(self.lines[row]), heading)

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
        parts = [_split_column(column, groups, group_count) for column in self.columns]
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


def _split_column(column: Column, groups: Ints, group_count: int) -> list[Column]:
    parts = [Column(column.heading, column.precedence) for _ in range(group_count)]
    start = 0
    for cells in column.blocks():
        their_groups = groups[start : start + len(cells)]
        block = np.array(cells, object)
        for group in np.unique(their_groups[their_groups >= 0]):
            parts[group].add(block[their_groups == group].tolist())
        start += len(cells)
    for part in parts:
        part.files = column.files
    return parts


def column_of_files(
    table: Table, heading: str, texts: Mapping[File, str], precedence: Precedence
) -> Column:
    """Make a column that has one text in all rows of a file."""
    column = Column(heading, precedence)
    column.files = set(texts)
    for file, rows in table.file_rows.items():
        # Each cell takes a byte or more, so this many rows fill a block.
        for start in range(rows.start, rows.stop, _BLOCK_BYTES):
            column.add([texts.get(file, "")] * min(rows.stop - start, _BLOCK_BYTES))
    return column
