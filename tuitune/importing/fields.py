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
# After a number, an underscore or a dash ends the pair, whatever the next key: lr=0.1_batch_size=8.
_END_OF_A_NUMBER = re.compile(r"(=[-+]?[\d.]+(?:e[-+]?\d+)?)[_-]+(?=[^\W\d_])", re.IGNORECASE)
_FILE_ENDING = re.compile(r"(\.[A-Za-z]\w*)?(\.gz)?$")

TextsByFile = dict[File, str]


def with_fields(table: Table, options: Options) -> Table:
    """Return the table with a column for each field. It replaces a column of the same name."""
    from_patterns: defaultdict[str, TextsByFile] = defaultdict(dict)
    for file in table.files:
        for heading, text in file.fields.items():
            from_patterns[heading][file] = text
    if from_patterns:
        fields = _as_columns(table, from_patterns, Precedence.PATH)
    else:
        fields = _from_folders(table, options)
    keys = {key(field.heading) for field in fields}
    own = [column for column in table.columns if key(column.heading) not in keys]
    return replace(table, columns=[*fields, *own])


def pairs_in(path: str) -> dict[str, str]:
    """Return each key=value in a path. Of two with one key, the deeper counts."""
    *folders, name = path.split("/")
    pairs: dict[str, str] = {}
    for part in (*folders, _FILE_ENDING.sub("", name)):
        with_commas = _END_OF_A_NUMBER.sub(r"\1,", part)
        pairs.update(_PAIR.findall(with_commas))
    return pairs


def _as_columns(
    table: Table, fields: dict[str, TextsByFile], precedence: Precedence
) -> list[Column]:
    return [column_of_files(table, heading, texts, precedence) for heading, texts in fields.items()]


def _from_folders(table: Table, options: Options) -> list[Column]:
    """Return a column for each key=value in the paths that adds to what the files say.

    Nobody asked for these columns, so they must not upset files that say enough alone.
    """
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
        namesake = own.get(key(heading))
        if namesake and (has_many_runs or not varies or _says_the_same(table, namesake, texts)):
            continue
        if varies or _is_named(heading, options):
            useful[heading] = texts
    # A seed alone adds nothing, as each file is a run anyway.
    if all(role_of(heading) == "run" and not _is_named(heading, options) for heading in useful):
        return []
    precedence = Precedence.SPARE_PATH if has_many_runs else Precedence.PATH
    return _as_columns(table, useful, precedence)


def _is_named(heading: str, options: Options) -> bool:
    """Say whether a flag names this heading."""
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
    """Say whether all rows of each file have, in this column, the text that its path gives."""
    if not column.few_texts:
        return False
    own = column.few_texts.merged
    for file, rows in table.file_rows.items():
        is_constant = (own.codes[rows] == own.codes[rows.start]).all()
        if not is_constant or identity(own.at(rows.start)) != identity(texts.get(file, "")):
            return False
    return True
