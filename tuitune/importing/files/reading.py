"""Hands each source to the reader for its format, and joins all rows in one table."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from tuitune.ea.run import Tick
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.files.sources import LogFile
from tuitune.importing.messages import flag
from tuitune.importing.readers import read_text
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.text import EmptyFileError, ReadOptions, Text, reading
from tuitune.importing.table.joining import TableBuilder
from tuitune.importing.table.rows import File, Rows
from tuitune.importing.table.table import Table
from tuitune.notes import note
from tuitune.text import clean, plural


def open_archives(sources: list[LogFile], stack: ExitStack) -> list[Archive]:
    """Open the folders and zips of IOHprofiler's data, for as long as the `stack` lasts."""
    archives = [
        Archive(source.path, source.members, stack, source.fields)
        for source in sources
        if source.is_archive
    ]
    if len(archives) < len(sources):
        raise FileError(f"{archives[0].name} is a folder or a zip, and cannot join tables")
    return archives


def read_files(sources: list[LogFile], options: ReadOptions, name: str, tick: Tick) -> Table:
    """Read every file. A faulty one stays in the table, as the user may not want its rows."""
    total_bytes = sum(source.size for source in sources)
    limits.Allowance().spend(name, size=total_bytes)  # too much is refused before any is read
    allowance = limits.Allowance()
    builder = TableBuilder()
    empty: list[EmptyFileError] = []
    bytes_done = 0

    def tick_bytes(within_file: float) -> None:
        tick((bytes_done + within_file) / max(total_bytes, 1))

    for source in sources:
        file = File(clean(source.path), path=source.path.as_posix(), fields=source.fields)
        try:
            for rows in _rows_of(source, file, options, allowance, tick_bytes):
                builder.add(rows)
        except EmptyFileError as error:
            empty.append(error)
        except FileError as error:
            is_named_by_its_path = bool(source.fields) or "=" in file.path
            if isinstance(error, limits.LimitError) or not is_named_by_its_path:
                raise
            file.fault = error
            builder.add_unread(file)
        bytes_done += source.size
    if len(empty) == len(sources):
        raise empty[0]
    if empty:
        note(
            f"left out {plural(len(empty), 'file')} without rows; if such a run failed, its value "
            f"looks better than it is. The first: {empty[0]}"
        )
    table = builder.table(name)
    _check_headers(table)
    return table


def table_of(rows: Iterable[Rows], name: str) -> Table:
    builder = TableBuilder()
    for batch in rows:
        builder.add(batch)
    return builder.table(name)


def _check_headers(table: Table) -> None:
    """Refuse a file without a header among files that have one."""
    odd = [file for file in table.files if file.lacks_header]
    others = [file for file in table.files if not (file.lacks_header or file.fault)]
    if odd and others:
        names = ",".join(column.name for column in table.columns if others[0] in column.files)
        raise SettingsError(
            f"{odd[0].name} has no header, although {others[0].name} has one; add it, or if the "
            f"columns are the same, give {flag('columns', names)}"
        )


def _rows_of(
    source: LogFile, file: File, options: ReadOptions, allowance: limits.Allowance, tick_bytes: Tick
) -> Iterator[Rows]:
    with reading(file.name), source.path.open("rb") as stream:

        def advance() -> None:
            # A pipe has no size, and cannot tell its position.
            tick_bytes(min(stream.tell(), source.size) if source.size else 0)

        text = Text(
            file.name, stream, encoding=options.encoding, allowance=allowance, advance=advance
        )
        is_empty = True
        for rows in read_text(text, file, options):
            is_empty = False
            yield rows
    if is_empty:
        raise EmptyFileError(f"{file.name} has no rows below its header on line {file.header_line}")
