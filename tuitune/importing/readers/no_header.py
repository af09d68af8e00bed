"""Tables in which no header was found: named by --columns, or read only to be shown."""

from collections.abc import Sequence

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.messages import WHAT_IS_READ
from tuitune.importing.readers.header import (
    SEPARATORS,
    Layout,
    cells_of,
    filled,
    is_blank_or_comment,
)
from tuitune.importing.readers.text import EmptyFileError
from tuitune.importing.table.numerals import CellKind, is_number, kind_of
from tuitune.text import quoted

_SAMPLE_ROWS = 20


def given_layout(name: str, lines: list[str], column_names: Sequence[str]) -> Layout:
    """Return the layout of a file whose column names the user gave with --columns."""
    separator, rows = _split(lines, width=len(column_names))
    # Some of the files may have this very header.
    rows = [row for row in rows if tuple(row) != tuple(column_names)]
    if not rows:
        raise FileError(f"{name} has no rows")
    if _has_header(rows):
        raise SettingsError(
            f"{name} begins with {quoted(separator.join(rows[0]))}, which is no row of numbers; "
            "--columns is for files without a header"
        )
    repeats = frozenset({tuple(column_names)})
    return Layout(separator, list(column_names), line=0, repeats=repeats, first_row=rows[0])


def plain_layout(name: str, lines: list[str]) -> Layout:
    """Return a layout with which a question can show the table, or say that this is none."""
    separator, rows = _split(lines, width=None)
    widths = {len(row) for row in rows}
    has_numbers = _count_numbers(rows) > 0
    if len(rows) == 1 and len(rows[0]) > 1 and not has_numbers:
        raise EmptyFileError(f"{name} has no rows below its header")
    width = len(rows[0]) if rows else 0
    is_prose = not has_numbers and (separator == " " or len(widths) != 1)
    if is_prose or len(widths) > 2 or not 2 <= width <= limits.MAX_COLUMNS:
        raise FileError(
            f"{name} does not begin as a table does, with rows of 2 to {limits.MAX_COLUMNS:,} "
            f"cells. {WHAT_IS_READ}"
        )
    if has_numbers and not _has_header(rows):
        numbered = [f"column{number}" for number in range(1, width + 1)]
        return Layout(separator, numbered, line=0, repeats=frozenset(), first_row=rows[0])
    # The names are numbers, as in a wide table, or else no cell is.
    header, first_row, *_ = rows
    line = 1 + [filled(cells_of(text, separator)) for text in lines].index(header)
    repeats = frozenset({tuple(header)})
    return Layout(separator, header, line=line, repeats=repeats, first_row=first_row)


def _split(lines: list[str], width: int | None) -> tuple[str, list[list[str]]]:
    """Return the separator that gives this width and the most numbers, and the first rows."""

    def rows_by(separator: str) -> list[list[str]]:
        rows = (filled(cells_of(line, separator)) for line in lines[: 2 * _SAMPLE_ROWS])
        return [row for row in rows if not is_blank_or_comment(row)][:_SAMPLE_ROWS]

    def merit(rows: list[list[str]]) -> tuple[int, int]:
        fitting = sum(len(row) == width for row in rows)
        return fitting, _count_numbers(rows)

    used = [separator for separator in SEPARATORS if any(separator in line for line in lines)]
    splits = {separator: rows_by(separator) for separator in used or [","]}
    separator = max(splits, key=lambda separator: merit(splits[separator]))
    return separator, splits[separator]


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(is_number(cell) for row in rows for cell in row)


def _has_header(rows: list[list[str]]) -> bool:
    """Say whether the first row has a word where all others have a number."""
    first, *others = rows
    for position, cell in enumerate(first):
        below = [row[position] for row in others if len(row) > position]
        if below and all(map(is_number, below)) and kind_of(cell) == CellKind.TEXT:
            return True
    return False
