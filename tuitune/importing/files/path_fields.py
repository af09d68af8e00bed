"""Makes columns of what the files' paths say: a pattern's fields, and folders such as lr=0.1."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from tuitune.importing.files.path_patterns import unescaped
from tuitune.importing.table.column_names import key
from tuitune.importing.table.columns import Precedence
from tuitune.importing.table.rows import File
from tuitune.importing.table.table import Table, column_of_files

# After a comma or an underscore, a word and an = begin another pair: lr=0.1,batch_size=32.
_PAIR = re.compile(r"([^\W\d_][\w.-]*)=([^=]+?)(?=$|[,;& ]+[^\W\d_][\w.-]*=|[_-]+[^\W\d_]+=)")
# After a number, the next key may have underscores of its own: lr=0.1_batch_size=8.
_END_OF_A_NUMBER = re.compile(
    r"(=[-+]?[\d.]+(?:e[-+]?\d+)?)[_-]+(?=[^\W\d_][\w.-]*=)", re.IGNORECASE
)
_FILE_ENDING = re.compile(r"(\.[A-Za-z]\w*)?(\.gz)?$")

Fields = dict[str, dict[File, str]]  # by its name, the text that a field has for each file


def gathered(table: Table, fields_of: Callable[[File], Mapping[str, str]]) -> Fields:
    """Return the fields of all files by their names."""
    found: Fields = {}
    for file in table.files:
        for name, text in fields_of(file).items():
            found.setdefault(name, {})[file] = text
    return found


def with_fields(table: Table, fields: Fields, precedence: Precedence = Precedence.PATH) -> Table:
    """Return the table with a column for each field. It replaces a column of the same name."""
    added = [column_of_files(table, name, texts, precedence) for name, texts in fields.items()]
    keys = set(map(key, fields))
    own = [column for column in table.columns if key(column.name) not in keys]
    return replace(table, columns=[*added, *own])


def pairs_in(path: str) -> dict[str, str]:
    """Return each key=value in a path. Of two with one key, the deeper counts."""
    *folders, name = path.split("/")
    pairs: dict[str, str] = {}
    for part in (*folders, _FILE_ENDING.sub("", name)):
        with_commas = _END_OF_A_NUMBER.sub(r"\1,", part)
        pairs |= {name: unescaped(value) for name, value in _PAIR.findall(with_commas)}
    return pairs
