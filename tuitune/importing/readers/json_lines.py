"""Reads JSON Lines: a row for each object. Lists and objects within it are not read."""

import json
import re
from collections.abc import Iterator
from itertools import chain

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place, recipe
from tuitune.importing.readers.text import ReadOptions, Text, in_batches
from tuitune.importing.table.cell_text import as_cell, trimmed
from tuitune.importing.table.rows import File, Rows
from tuitune.notes import note
from tuitune.text import quoted


class _Number(str):
    """A number that stays text, so that values keep their spelling and seeds their digits."""


_DECODER = json.JSONDecoder(
    parse_float=_Number, parse_int=_Number, parse_constant=_Number, strict=False
)
_UNREAD: dict[type, str] = {list: "[...]", dict: "{...}"}
# An object, or an array of objects, strings or arrays. A title in brackets is none of these.
_BEGINNING = re.compile(r'\s*(\{\s*["}]|\[\s*(\[\s*)*[{"]|\[\s*\[)')

Record = dict[str, object]


def fits(beginning: str) -> bool:
    """Say whether it begins as JSON does, perhaps after one stray line such as a comment."""
    first_lines = beginning.split("\n", 2)[:2]
    return bool(_BEGINNING.match(beginning)) or _record(first_lines[-1]) is not None


def read(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    file.decimal = "point"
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
    for position, (number, line, is_unended) in enumerate(text.filled_lines()):
        record = _record(line)
        if record is not None:
            yield number, record
        elif position == 0 and line.startswith(("{", "[")):
            raise FileError(
                f"{text.name} is JSON, but not one flat object on each line; "
                f"{recipe('Nested JSON')}. Of IOHprofiler's data, give the folder"
            )
        elif is_unended:
            note(f"{place(text.name, number)}, {quoted(line)}, was cut off, and is left out")
        else:
            raise FileError(f"{place(text.name, number)}: {quoted(line)} is no JSON object")


def _rows(file: File, records: dict[int, Record]) -> Rows:
    """Return the records as rows, and keep the types of their values in the file."""
    keys = list(dict.fromkeys(chain.from_iterable(records.values())))
    if len(keys) > limits.MAX_COLUMNS:
        raise FileError(f"{file.name} has more than {limits.MAX_COLUMNS:,} keys")
    for key in keys:
        types = {type(record[key]) for record in records.values() if key in record}
        file.types.setdefault(trimmed(key), set()).update(types)
    cells = [[_cell(record.get(key, "")) for key in keys] for record in records.values()]
    return Rows(file, [trimmed(key) for key in keys], cells, lines=list(records))


def _cell(value: object) -> str:
    if isinstance(value, str):
        return as_cell(value)
    return _UNREAD.get(type(value)) or json.dumps(value)  # true, false or null
