"""The parts of a printout. A plain string is a line that is printed as it is."""

from collections.abc import Sequence
from typing import NamedTuple


class Paragraph(NamedTuple):
    """Text that is wrapped to the right of a prefix, `first`, which begins its first line."""

    text: str
    first: str = ""


class Fields(NamedTuple):
    """Labels, each with its text wrapped beside it."""

    rows: Sequence[tuple[str, str]]


class TextTable(NamedTuple):
    rows: Sequence[Sequence[str]]
    align: str  # a < or a > for each column
    indent: str = "  "

    @property
    def width(self) -> int:
        """The length of its lines, which have two spaces between the columns."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        return len(self.indent) + sum(widths) + 2 * (len(widths) - 1)


class Verbatim(str):
    """A path or a command. It is never wrapped, so that it can be pasted."""

    __slots__ = ()


Block = str | Paragraph | Fields | TextTable
