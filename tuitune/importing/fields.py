"""Makes columns of what the files' paths say: a pattern's fields, and folders such as lr=0.1."""

import re
from collections import defaultdict
from dataclasses import replace

from tuitune.importing.headings import key, matches, role_of
from tuitune.importing.numerals import identity
from tuitune.importing.options import Options
from tuitune.importing.table import Column, File, Precedence, Table, column_of_files

# After a comma or an underscore, a word and an = begin another pair: lr=0.1,batch_size=32.
_PAIR = re.compile(r"([^\W\d_][\w.-]*)=([^=]+?)(?=$|[,;& ]+[^\W\d_][\w.-]*=|[_-]+[^\W\d_]+=)")
_NUMBERED_PAIR = re.compile(r"(=[-+]?[\d.]+(?:e[-+]?\d+)?)[_-]+(?=[^\W\d_])", re.IGNORECASE)
_ENDING = re.compile(r"(\.[A-Za-z]\w*)?(\.gz)?$")

TextsByFile = dict[File, str]


def with_fields(table: Table, options: Options) -> Table:
    """Return the table with a column for each field. It replaces a column of the same name."""
    typed: defaultdict[str, TextsByFile] = defaultdict(dict)
    for file in table.files:
        for heading, text in file.fields.items():
            typed[heading][file] = text
    fields = [column_of_files(table, h, texts, Precedence.PATH) for h, texts in typed.items()]
    if not typed:
        fields = _from_folders(table, options)
    keys = {key(field.heading) for field in fields}
    own = [column for column in table.columns if key(column.heading) not in keys]
    return replace(table, columns=[*fields, *own])


def pairs_in(path: str) -> dict[str, str]:
    """Return each key=value in a path. Of two with one key, the deeper counts."""
    *folders, name = path.split("/")
    pairs: dict[str, str] = {}
    for part in (*folders, _ENDING.sub("", name)):
        pairs |= dict(_PAIR.findall(_NUMBERED_PAIR.sub(r"\1,", part)))
    return pairs


def _from_folders(table: Table, options: Options) -> list[Column]:
    """Nobody asked for these columns, so they must not upset files that say enough alone."""
    found: defaultdict[str, TextsByFile] = defaultdict(dict)
    for file in table.files:
        for heading, text in pairs_in(file.path).items():
            found[heading][file] = text
    if not found:
        return []
    own = {key(column.heading): column for column in table.columns}
    has_many_runs = _has_files_of_several_runs(table, options)
    useful = {}
    for heading, texts in found.items():
        varies = len(set(texts.values())) > 1
        twin = own.get(key(heading))
        if twin and (has_many_runs or not varies or _says_the_same(table, twin, texts)):
            continue
        if varies or _is_named(heading, options):
            useful[heading] = texts
    # A seed alone adds nothing, as each file is a run anyway.
    if all(role_of(heading) == "run" and not _is_named(heading, options) for heading in useful):
        return []
    precedence = Precedence.SPARE_PATH if has_many_runs else Precedence.PATH
    return [column_of_files(table, h, texts, precedence) for h, texts in useful.items()]


def _is_named(heading: str, options: Options) -> bool:
    return any(matches(typed, [heading]) for typed in options.typed_headings())


def _has_files_of_several_runs(table: Table, options: Options) -> bool:
    for column in table.columns:
        is_named = options.run is not None and matches(options.run, [column.heading])
        if (is_named or role_of(column.heading) == "run") and column.many_texts:
            codes = column.many_texts.codes
            if (table.file_goes_on & (codes[1:] != codes[:-1])).any():
                return True
    return False


def _says_the_same(table: Table, column: Column, texts: TextsByFile) -> bool:
    if not column.few_texts:
        return False
    own = column.few_texts.merged
    for file, rows in table.file_rows.items():
        is_constant = (own.codes[rows] == own.codes[rows.start]).all()
        if not is_constant or identity(own.at(rows.start)) != identity(texts.get(file, "")):
            return False
    return True
