"""Reads JSON Lines: a row for each object. Lists and objects within it are not read."""

import json
import re
from collections.abc import Iterator

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place, recipe
from tuitune.importing.readers.text import ReadOptions, Text, in_batches
from tuitune.importing.table.cell_text import as_cell, trimmed
from tuitune.importing.table.rows import File, Rows
from tuitune.notes import note
from tuitune.text import quoted

# Numbers stay text, so that values keep their spelling and seeds their digits.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
# An object, or an array of objects, strings or arrays. A title in brackets is none of these.
_BEGINNING = re.compile(r'\s*(\{\s*["}]|\[\s*(\[\s*)*[{"]|\[\s*\[)')

Record = dict[str, object]


def fits(beginning: str) -> bool:
    """Say whether it begins as JSON does, perhaps after one stray line such as a comment."""
    first_lines = beginning.split("\n", 2)[:2]
    return bool(_BEGINNING.match(beginning)) or _record(first_lines[-1]) is not None


def read(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    file.decimal = "point"
    file.dialect.append("JSON Lines")
    for batch in in_batches(_records(text)):
        yield _rows(file, dict(batch))


def _record(line: str) -> Record | None:
    """Return the object that the line is, or None if it is anything else."""
    try:
        found = _DECODER.decode(line)
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) else None


def _records(text: Text) -> Iterator[tuple[int, Record]]:
    """Yield the number of each line that is not empty, and the object on it."""
    is_first = True
    for block in text.blocks():
        for number, line in enumerate(map(trimmed, block.lines), block.first):
            if not line:
                continue
            record = _record(line)
            if record is not None:
                yield number, record
            elif is_first and line.startswith(("{", "[")):
                raise FileError(
                    f"{text.name} is JSON, but not one flat object on each line; "
                    f"{recipe('Nested JSON')}. Of IOHprofiler's data, give the folder"
                )
            elif block.is_unended:
                note(f"{place(text.name, number)}, {quoted(line)}, was cut off, and is left out")
            else:
                raise FileError(f"{place(text.name, number)}: {quoted(line)} is no JSON object")
            is_first = False


def _rows(file: File, records: dict[int, Record]) -> Rows:
    """Return the records as rows. A key that ever has a list or an object gets no column."""
    is_nested: dict[str, bool] = {}
    for record in records.values():
        for key, value in record.items():
            is_nested[key] = is_nested.get(key) or isinstance(value, dict | list)
    if len(is_nested) > limits.MAX_COLUMNS:
        raise FileError(f"{file.name} has more than {limits.MAX_COLUMNS:,} keys")
    file.nested += [key for key in is_nested if is_nested[key] and key not in file.nested]
    keys = [key for key in is_nested if not is_nested[key]]
    cells = [[_cell(record.get(key)) for key in keys] for record in records.values()]
    column_names = [trimmed(key) for key in keys]
    return Rows(file, column_names, cells, lines=list(records))


def _cell(value: object) -> str:
    return json.dumps(value) if isinstance(value, bool) else as_cell(value)
