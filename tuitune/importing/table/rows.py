"""What a reader yields: rows of text, and the file that they come from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tuitune.errors import FileError

ROWS_AT_ONCE = 500  # that a reader of text yields


@dataclass(eq=False)
class File:
    """Where some rows come from, and what its reader found out about it."""

    name: str  # as a message gives it
    header_line: int = 1
    separator: str | None = None
    decimal: str | None = None  # "point" if the format leaves no doubt
    # What the format states of a column, by its name: the types of its cells, and their order.
    types: dict[str, set[type]] = field(default_factory=dict)
    orders: dict[str, list[str]] = field(default_factory=dict)
    path: str = ""  # as it was given, if it is a table on a disk
    fields: Mapping[str, str] = field(default_factory=dict)  # what a pattern found in that
    lacks_header: bool = False  # its columns are only numbered
    fault: FileError | None = None  # why it cannot be read; that matters only if it is wanted


class Rows(NamedTuple):
    """Some rows of one file. This is all that a reader has to yield."""

    file: File
    column_names: Sequence[str]
    cells: Sequence[Sequence[str]]  # row by row
    lines: Sequence[int]  # the line on which each row begins
