"""Reads the dense rows of Weka's ARFF, in which ASlib publishes its tables of runtimes."""

import re
from collections.abc import Iterator

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.text import ReadOptions, Text, in_batches
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.rows import File, Rows
from tuitune.notes import note
from tuitune.text import plural, quoted

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)", re.IGNORECASE)
_CELL = re.compile(rf"(?:^|,)\s*((?:{_QUOTED})(?=\s*(?:,|$))|[^,]*)\s*")


def fits(beginning: str) -> bool:
    lines = (line.strip() for line in beginning.splitlines())
    first = next((line for line in lines if line and not line.startswith("%")), "")
    return first.lower().startswith(("@relation", "@attribute"))


def read(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    file.decimal = "point"
    file.dialect.append("ARFF")
    lines = _lines(text)
    column_names = _names_in(lines, file)
    for batch in in_batches(_rows(lines, file, width=len(column_names))):
        numbers, cells = zip(*batch, strict=True)
        yield Rows(file, column_names, cells, numbers)


def _rows(
    lines: Iterator[tuple[int, str, bool]], file: File, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each line below @data, and its cells."""
    for number, line, is_unended in lines:
        if line.startswith("{"):
            raise FileError(f"{place(file.name, number)} is a sparse row; only dense ones are read")
        cells = _cells(line)
        if len(cells) == width:
            yield number, cells
        elif is_unended and len(cells) < width:
            note(f"{place(file.name, number)}, {quoted(line)}, was cut off, and is left out")
        else:
            raise FileError(
                f"{place(file.name, number)}: {quoted(line)} has {plural(len(cells), 'cell')}, "
                f"but the file has {plural(width, 'attribute')}"
            )


def _lines(text: Text) -> Iterator[tuple[int, str, bool]]:
    """Yield the number and text of each line that is no comment, and whether it lacks its end."""
    for block in text.blocks():
        for number, line in enumerate(map(trimmed, block.lines), block.first):
            if line and not line.startswith("%"):
                yield number, line, block.is_unended


def _names_in(lines: Iterator[tuple[int, str, bool]], file: File) -> list[str]:
    """Take the lines up to @data, and return the names of the attributes."""
    column_names: list[str] = []
    for number, line, _ in lines:
        if line.lower().startswith("@data"):
            return column_names
        if attribute := _ATTRIBUTE.match(line):
            if not column_names:
                file.header_line = number
            column_names.append(_unquoted(attribute[1]))
        if len(column_names) > limits.MAX_COLUMNS:
            raise FileError(f"{file.name} has more than {limits.MAX_COLUMNS:,} attributes")
    raise FileError(f"{file.name} begins as ARFF does, but has no line with @data")


def _cells(line: str) -> list[str]:
    if "'" in line or '"' in line:
        return [_unquoted(cell) for cell in _CELL.findall(line)]
    return line.split(",")


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text
