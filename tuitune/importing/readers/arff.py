"""Reads the dense rows of Weka's ARFF, in which ASlib publishes its tables of runtimes."""

import re
from collections.abc import Iterator

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.text import Line, ReadOptions, Text, in_batches
from tuitune.importing.table.cell_text import as_cell
from tuitune.importing.table.rows import File, Rows
from tuitune.notes import note
from tuitune.text import plural, quoted

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\w*)", re.IGNORECASE)
_CELL = re.compile(rf"(?:^|,)\s*((?:{_QUOTED})(?=\s*(?:,|$))|[^,]*)\s*")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")
_QUOTED_OR_PERCENT = re.compile(rf"(?<![^\s,])(?:{_QUOTED})|%")
_SPECIAL = re.compile("['\"%?{]")
_WEIGHT = re.compile(r"\{[\d.\s]+\}\s*$")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[0-3]?[0-7]{1,2}|.)")


def fits(beginning: str) -> bool:
    lines = (line.strip() for line in beginning.splitlines())
    first = next((line for line in lines if line and not line.startswith("%")), "")
    return first.lower().startswith(("@relation", "@attribute"))


def read(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    file.decimal = "point"
    lines = (line for line in text.filled_lines() if not line[1].startswith("%"))
    column_names = _names_in(lines, file)
    for batch in in_batches(_rows(lines, file, width=len(column_names))):
        numbers, cells = zip(*batch, strict=True)
        yield Rows(file, column_names, cells, numbers)


def _rows(lines: Iterator[Line], file: File, width: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each line below @data, and its cells."""
    for number, line, is_unended in lines:
        cells = _cells(line, width)
        if line.startswith("{") or (cells and _WEIGHT.search(cells[-1])):
            raise FileError(
                f"{place(file.name, number)} is sparse or has a weight; neither is read"
            )
        if len(cells) == width:
            yield number, list(map(_value, cells)) if _SPECIAL.search(line) else cells
        elif is_unended and len(cells) < width:
            note(f"{place(file.name, number)}, {quoted(line)}, was cut off, and is left out")
        else:
            raise FileError(
                f"{place(file.name, number)}: {quoted(line)} has {plural(len(cells), 'cell')}, "
                f"but the file has {plural(width, 'attribute')}"
            )


def _names_in(lines: Iterator[Line], file: File) -> list[str]:
    """Take the lines up to @data, and return the names of the attributes."""
    column_names: list[str] = []
    for number, line, _ in lines:
        if line.lower().startswith("@data"):
            return column_names
        if attribute := _ATTRIBUTE.match(line):
            if not column_names:
                file.header_line = number
            column_names.append(_unquoted(attribute[1]))
            kind = attribute[2].lower()
            if kind == "relational":
                raise FileError(f"{place(file.name, number)}: a relational attribute is not read")
            if kind in ("string", ""):  # a nominal one has its values in place of a word
                file.types[column_names[-1]] = {str}
        if len(column_names) > limits.MAX_COLUMNS:
            raise FileError(f"{file.name} has more than {limits.MAX_COLUMNS:,} attributes")
    raise FileError(f"{file.name} begins as ARFF does, but has no line with @data")


def _cells(line: str, width: int) -> list[str]:
    """Split a row at its commas, or else also at its spaces, and leave out a comment.

    Many programs leave a space or a % unquoted, so those count only if the width is right then.
    """
    if not _SPECIAL.search(line) and line.count(",") == width - 1:
        return line.split(",")
    ends = [match.start() for match in _QUOTED_OR_PERCENT.finditer(line) if match[0] == "%"]
    readings = [form.findall(line[:end]) for end in (*ends, None) for form in (_CELL, _WORD)]
    return next((cells for cells in readings if len(cells) == width), readings[0])


def _value(cell: str) -> str:
    return "" if cell.strip() == "?" else _unquoted(cell)


def _unquoted(text: str) -> str:
    return as_cell(_ESCAPE.sub(_escaped, text[1:-1])) if re.fullmatch(_QUOTED, text) else text


def _escaped(match: re.Match[str]) -> str:
    r"""Return the character that an escape such as \t stands for, as in Java."""
    is_special = len(match[1]) > 1 or match[1] in "abfnrtv01234567"
    return match[0].encode().decode("unicode_escape") if is_special else match[1]
