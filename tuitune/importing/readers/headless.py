"""Tables without a header: the layout that --columns gives them, and how to ask for that."""

import string
from collections.abc import Sequence
from itertools import pairwise

from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.importing.messages import WHAT_IS_READ, flag, place, recipe
from tuitune.importing.numerals import CellKind, as_python_spells, is_number, kind_of
from tuitune.importing.questions import Answer, Question
from tuitune.importing.readers.header import (
    SEPARATORS,
    Layout,
    cells_of,
    filled,
    is_blank_or_comment,
)
from tuitune.importing.readers.text import EmptyFileError
from tuitune.text import plural, quoted

_SAMPLE_ROWS = 20


def given_layout(name: str, lines: list[str], headings: Sequence[str]) -> Layout:
    """Return the layout of a file whose headings the user gave with --columns."""
    separator, rows = _split(lines, width=len(headings))
    # Some of the files may have this very header.
    rows = [row for row in rows if tuple(row) != tuple(headings)]
    if not rows:
        raise FileError(f"{name} has no rows")
    if _has_headings(rows):
        raise SettingsError(
            f"{name} begins with {quoted(separator.join(rows[0]))}, which is no row of numbers; "
            "--columns is for files without headings"
        )
    repeats = frozenset({tuple(headings)})
    return Layout(separator, list(headings), line=0, repeats=repeats, first_row=rows[0])


def lacking_header(name: str, lines: list[str]) -> TuituneError:
    """Ask for the headings if the lines are a table, and otherwise say what they are."""
    _, rows = _split(lines, width=None)
    widths = {len(row) for row in rows}
    if len(rows) == 1 and len(rows[0]) > 1 and not any(map(is_number, rows[0])):
        return EmptyFileError(f"{name} has no rows below its header")
    if _count_numbers(rows) == 0 or len(widths) > 2:
        return FileError(
            f"{name} has no header with rows below it, such as popsize,run,evaluations,error. "
            + WHAT_IS_READ
        )
    width = len(rows[0])
    if width == 1:
        return FileError(f"{name} has one number on each line; a row needs its time too")
    if _has_headings(rows) or width > len(string.ascii_lowercase):
        return FileError(
            f"{place(name, 1)}: this table seems to be wide, with a column for each run or time, "
            f"and tuitune needs a row for each observation; {recipe('Wide tables')}"
        )
    headings = _likely_headings(rows)
    answer = Answer(
        typed=flag("columns", ",".join(headings)),
        remark="or better names",
        changes={"columns": tuple(headings)},
    )
    doubt = f"{name} has no header for its {plural(width, 'column')}"
    return Question(f"{doubt}, and begins with {quoted(', '.join(rows[0]))}", [answer])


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


def _has_headings(rows: list[list[str]]) -> bool:
    """Say whether the first row has a word where all others have a number."""
    first, *others = rows
    for position, cell in enumerate(first):
        below = [row[position] for row in others if len(row) > position]
        if below and all(map(is_number, below)) and kind_of(cell) == CellKind.TEXT:
            return True
    return False


def _likely_headings(rows: list[list[str]]) -> list[str]:
    """Guess the headings: of two columns, one that never falls is the time. Others get letters."""
    width = len(rows[0])
    if width == 2 and all(len(row) == 2 and all(map(is_number, row)) for row in rows):
        first_may_be_time = _never_falls([row[0] for row in rows])
        second_may_be_time = _never_falls([row[1] for row in rows])
        if first_may_be_time and not second_may_be_time:
            return ["time", "objective"]
        if second_may_be_time and not first_may_be_time:
            return ["objective", "time"]
    return [f"column_{letter}" for letter in string.ascii_lowercase[:width]]


def _never_falls(cells: list[str]) -> bool:
    numbers = [float(as_python_spells(cell)) for cell in cells]
    return all(earlier <= later for earlier, later in pairwise(numbers))
