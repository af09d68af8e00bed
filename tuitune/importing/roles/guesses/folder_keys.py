"""Guesses which folders such as lr=0.1 are meant as columns."""

from tuitune.importing.files.path_fields import gathered, pairs_in, with_fields
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.words import role_of
from tuitune.importing.table.column_names import key, matches
from tuitune.importing.table.columns import Column, Precedence
from tuitune.importing.table.numerals import identity
from tuitune.importing.table.rows import File
from tuitune.importing.table.table import Table


def with_folder_keys(table: Table, options: Options) -> Table:
    """Return the table with a column for each key=value in the paths that adds something.

    Nobody asked for these columns, so they must not upset files that say enough alone.
    """
    found = gathered(table, lambda file: pairs_in(file.path))
    if not found:
        return table
    own = {key(column.name): column for column in table.columns}
    has_many_runs = _has_files_of_several_runs(table, options)
    useful = {}
    for column_name, texts in found.items():
        varies = len(set(texts.values())) > 1
        namesake = own.get(key(column_name))
        if namesake and (has_many_runs or not varies or _says_the_same(table, namesake, texts)):
            continue
        if varies or _is_named(column_name, options):
            useful[column_name] = texts
    # A seed alone adds nothing, as each file is a run anyway.
    if all(
        role_of(column_name) == "run" and not _is_named(column_name, options)
        for column_name in useful
    ):
        return table
    precedence = Precedence.SPARE_PATH if has_many_runs else Precedence.PATH
    return with_fields(table, useful, precedence)


def _is_named(column_name: str, options: Options) -> bool:
    """Say whether a flag names this column."""
    return any(matches(typed, [column_name]) for typed in options.typed_names())


def _has_files_of_several_runs(table: Table, options: Options) -> bool:
    for column in table.columns:
        is_named = options.run is not None and matches(options.run, [column.name])
        if (is_named or role_of(column.name) == "run") and column.many_texts:
            codes = column.many_texts.codes
            if (table.file_goes_on & (codes[1:] != codes[:-1])).any():
                return True
    return False


def _says_the_same(table: Table, column: Column, texts: dict[File, str]) -> bool:
    """Say whether all rows of each file have, in this column, the text that its path gives."""
    if not column.few_texts:
        return False
    own = column.few_texts.merged
    for file, rows in table.file_rows.items():
        is_constant = (own.codes[rows] == own.codes[rows.start]).all()
        if not is_constant or identity(own.at(rows.start)) != identity(texts.get(file, "")):
            return False
    return True
