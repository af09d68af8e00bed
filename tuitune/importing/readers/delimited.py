"""Reads tables of text: CSV, TSV and their like."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.header import (
    LINES_SEARCHED,
    Layout,
    cells_of,
    find_layout,
    split_lines,
    tidied,
)
from tuitune.importing.readers.no_header import given_layout, plain_layout
from tuitune.importing.readers.text import EmptyFileError, Lines, ReadOptions, Text
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.numerals import is_number
from tuitune.importing.table.rows import ROWS_AT_ONCE, File, Rows
from tuitune.notes import note
from tuitune.text import plural, quoted

# The search for the header takes no more text than this many lines of the greatest length.
_LONGEST_LINES_SEARCHED = 4
# An empty row, a rule or a comment has no such first cell.
_PLAIN_CELL = re.compile(r"[-+.(]?\w(.*\S)?")


def read(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    blocks = text.blocks()
    head = _first_blocks(blocks)
    lines = [line.lstrip("\ufeff") for block in head for line in block.lines[:LINES_SEARCHED]]
    if not trimmed("".join(lines)):
        raise EmptyFileError(f"{file.name} is empty")
    if options.columns:
        layout = given_layout(file.name, lines, options.columns)
    else:
        layout = find_layout(file.name, lines, options) or plain_layout(file.name, lines)
    file.header_line = max(layout.line, 1)
    file.lacks_header = not (layout.line or options.columns)
    file.separator = layout.separator
    yield from rows_below(layout, file, chain(head, blocks))


def rows_below(layout: Layout, file: File, blocks: Iterator[Lines]) -> Iterator[Rows]:
    """Yield the rows below the header, all as wide as it is."""
    lines = chain.from_iterable(_lines_below(layout, file, blocks))
    for rows in _split(lines, layout, file):
        if not _are_regular(rows, layout):
            rows = _without_fillers(rows, layout)
        if rows.cells:
            yield rows


def _split(lines: Iterator[str], layout: Layout, file: File) -> Iterator[Rows]:
    """Split the lines into cells, and yield the rows in batches, whatever their widths."""
    reader = split_lines(lines, layout.separator)
    while True:
        start = layout.line + reader.line_num + 1
        cells: list[list[str]] = []
        try:
            # After an error, `cells` still has the rows before it, which tell its line.
            cells.extend(islice(reader, ROWS_AT_ONCE))
        except csv.Error as error:
            line = _line_numbers(cells, start)[-1]
            fault = _fault(error, is_one_line=line == layout.line + reader.line_num)
            raise FileError(f"{place(file.name, line)} {fault}") from None
        if not cells:
            return
        numbers: Sequence[int] = range(start, layout.line + reader.line_num + 1)
        if len(numbers) > len(cells):  # some row spans several lines
            numbers = _line_numbers(cells, start)[:-1]
        yield Rows(file, layout.column_names, cells, numbers)


def _line_numbers(rows: list[list[str]], start: int) -> list[int]:
    """Return the line on which each row begins, and then the next. A cell may span several."""
    line_counts = (1 + "".join(row).count("\n") for row in rows)
    return list(accumulate(line_counts, initial=start))


def _are_regular(rows: Rows, layout: Layout) -> bool:
    """Say whether the rows are all as wide as the header, and none begins as a filler may."""
    if set(map(len, rows.cells)) != {len(layout.column_names)}:
        return False
    first_cells = {row[0] for row in rows.cells}
    if not first_cells.isdisjoint(repeat[0] for repeat in layout.repeats if repeat):
        return False
    return all(map(_PLAIN_CELL.fullmatch, first_cells))


def _without_fillers(rows: Rows, layout: Layout) -> Rows:
    """Leave out the lines that are no rows, and refuse a row that does not fit the header."""
    width = len(layout.column_names)
    cells = []
    lines = []
    for row, line in zip(rows.cells, rows.lines, strict=True):
        if layout.is_filler(row):
            continue
        if len(row) < width or trimmed("".join(row[width:])):
            raise FileError(
                f"{place(rows.file.name, line)}: {quoted(layout.separator.join(row).strip())} has "
                f"{plural(len(row), 'cell')}, but the table has {width} columns"
            )
        cells.append(row[:width])
        lines.append(line)
    return rows._replace(cells=cells, lines=lines)


def _first_blocks(blocks: Iterator[Lines]) -> list[Lines]:
    """Take as many blocks as the search for the header needs."""
    head = []
    line_count = 0
    size = 0
    for block in blocks:
        head.append(block)
        line_count += len(block.lines)
        size += sum(map(len, block.lines))
        if line_count >= LINES_SEARCHED or size > _LONGEST_LINES_SEARCHED * limits.MAX_LINE_BYTES:
            break
    return head


def _lines_below(layout: Layout, file: File, blocks: Iterator[Lines]) -> Iterator[list[str]]:
    """Yield the lines as `csv` needs them, block by block."""
    previous = ""
    for block in blocks:
        lines_to_skip = max(layout.line + 1 - block.first, 0)
        lines = block.lines[lines_to_skip:]
        if not lines:
            continue
        if block.is_unended and _is_cut_off(
            lines[0], previous=previous, layout=layout, file=file, line=block.first
        ):
            return
        previous = lines[-1]
        if layout.separator == " " or '"' in "".join(lines):
            lines = [_prepared(line, layout.separator) for line in lines]
        yield lines


def _prepared(line: str, separator: str) -> str:
    if line.startswith("#") and not cells_of(line, separator):
        return ""  # a quote in a comment opens nothing
    return tidied(line, separator) + "\n"  # the line end counts if it is within quotes


def _fault(error: csv.Error, *, is_one_line: bool) -> str:
    """Say in the user's words what `csv` found wrong with a row."""
    is_too_long = "limit" in str(error)
    if "end of data" in str(error) or (is_too_long and not is_one_line):
        return "opens a quote that never closes"
    return "has a cell that is too long" if is_too_long else "has a stray quote"


def _is_cut_off(text: str, previous: str, layout: Layout, file: File, line: int) -> bool:
    """Say whether a last line without a line end was cut off, and note it if it may have been.

    Editors save such lines too, so it counts as a row if it can.
    """
    row = cells_of(text, layout.separator)
    if not trimmed(text) or (row and layout.is_filler(row)):
        return False
    above = cells_of(previous, layout.separator)
    last = len(layout.column_names) - 1
    cell_above = above[last] if len(above) > last else ""
    where = f"{place(file.name, line)}, {quoted(text)},"
    if len(row) <= last or (is_number(cell_above) and _is_begun_number(row[last])):
        note(f"{where} was cut off, and is left out")
        return True
    if len(row) == last + 1 and len(row[last]) < len(cell_above) and not text.endswith('"'):
        note(f"{where} has no line end. It is read as it stands: delete it if it was cut off")
    return False


def _is_begun_number(cell: str) -> bool:
    """Say whether the cell is only the beginning of a number, as 1e- is."""
    return not is_number(cell) and is_number(cell + "0")
