"""Splits lines into cells: all at once where they are regular, and with `csv` where not."""

import csv
from collections.abc import Iterator

import numpy as np

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.cells import PADDING, Grid, after
from tuitune.importing.choices import place
from tuitune.importing.layout import Layout, fields, records
from tuitune.importing.numerals import is_number
from tuitune.importing.source import Lines, decoded, trimmed
from tuitune.notes import note
from tuitune.text import plural, quoted


def grids(blocks: Iterator[Lines], layout: Layout) -> Iterator[Grid]:
    """Rows that are as wide as the header. Some may yet be fillers."""
    previous = b""
    unclosed: Lines | None = None
    for block in blocks:
        if unclosed:
            block = Lines(unclosed.data + block.data, unclosed.first, unclosed.total + block.total)
        elif block.unended and _is_cut_off(block, previous, layout):
            return
        previous, unclosed = block.data, None
        if not (grid := _at_once(block, layout)):
            grid, unclosed = _one_by_one(block, layout)
        if grid:
            yield grid
        if unclosed and len(unclosed.data) > limits.MAX_LINE_BYTES:
            break
    if unclosed:
        raise FileError(f"{place(layout.name, unclosed.first)} opens a quote that never closes")


def _at_once(block: Lines, layout: Layout) -> Grid | None:
    """None unless every line has as many cells, and quotes only go round whole cells."""
    width = len(layout.headings)
    data = block.data + PADDING
    letters = np.frombuffer(data, np.uint8, len(block.data))
    newline = letters == ord("\n")
    if layout.separator == " ":
        gap = newline | (letters == ord(" ")) | (letters == ord("\t"))
        edges = np.flatnonzero(np.diff(gap, prepend=True))
        starts, ends = edges[::2], edges[1::2]
    else:
        ends = np.flatnonzero(newline | (letters == ord(layout.separator)))
        starts = after(ends)
    if len(ends) % block.total or len(ends) < block.total * width:
        return None
    starts, ends = starts.reshape(block.total, -1), ends.reshape(block.total, -1)
    if layout.separator == " ":
        breaks = np.flatnonzero(newline)
        regular = (ends[:, -1] <= breaks).all() and (starts[1:, 0] > breaks[:-1]).all()
    else:
        regular = newline[ends[:, -1]].all()
    if not regular or (ends[:, width:] > starts[:, width:]).any():
        return None
    if b'"' in data:
        quote = letters == ord('"')
        wrapped = quote[starts] & quote[ends - 1] & (ends - starts > 1)
        if np.count_nonzero(quote) != 2 * np.count_nonzero(wrapped):
            return None
        starts, ends = starts + wrapped, ends - wrapped
    lines = np.arange(block.first, block.first + block.total, dtype=np.int32)
    return Grid(data, starts[:, :width], ends[:, :width], lines)


def _one_by_one(block: Lines, layout: Layout) -> tuple[Grid | None, Lines | None]:
    """The rows, and the lines from a quote that the next block may close."""
    width = len(layout.headings)
    # A quote in a comment opens nothing.
    lines = [
        "\n" if line.startswith("#") and not fields(line, layout.separator) else line + "\n"
        for line in decoded(block.data).split("\n")[:-1]
    ]
    reader = records(lines, layout.separator)
    rows, numbers, done, unclosed = [], [], 0, None
    try:
        for row in reader:
            if len(row) == width or (len(row) > width and not trimmed("".join(row[width:]))):
                rows.append(row[:width])
                numbers.append(block.first + done)
            elif row and not layout.is_filler(row):
                raise _misfit(row, lines[done], block.first + done, layout)
            done = reader.line_num
    except csv.Error as error:
        if "end of data" not in str(error):
            fault = "a cell that is too long" if "limit" in str(error) else "a stray quote"
            raise FileError(f"{place(layout.name, block.first + done)} has {fault}") from None
        rest = block.data.split(b"\n", done)[-1]
        unclosed = Lines(rest, block.first + done, block.total - done)
    return Grid.of(rows, numbers) if rows else None, unclosed


def _misfit(row: list[str], text: str, line: int, layout: Layout) -> FileError:
    width = len(layout.headings)
    commas = len(row) > width and layout.separator == ","
    return FileError(
        f"{place(layout.name, line)}: {quoted(text.strip())} has {plural(len(row), 'cell')}, but "
        f"the header on line {layout.line} has {width}"
        + ("; a number or a name with a comma needs quotes" if commas else "")
    )


def _is_cut_off(block: Lines, previous: bytes, layout: Layout) -> bool:
    """Of a last line without a line end. Editors save those too, so it counts if it can."""
    text = decoded(block.data[:-1])
    row = fields(text, layout.separator)
    above = fields(decoded(previous[:-1].rpartition(b"\n")[2]), layout.separator)
    last = len(layout.headings) - 1
    if not trimmed(text) or (row and layout.is_filler(row)):
        return False
    where = f"{place(layout.name, block.first)}, {quoted(text)},"
    model = above[last] if len(above) > last else ""
    if len(row) <= last or (
        is_number(model) and not is_number(row[last]) and is_number(row[last] + "0")
    ):
        note(f"{where} was cut off, and is left out")
        return True
    if len(row) == last + 1 and len(row[last]) < len(model) and not text.endswith('"'):
        note(f"{where} has no line end. It is read as it stands: delete it if it was cut off")
    return False
