"""Hands each source to the reader for its format, and joins all rows in one table."""

from collections.abc import Iterator
from contextlib import ExitStack

from tuitune.ea.run import Tick
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.filters import filtered
from tuitune.importing.options import Options
from tuitune.importing.readers import delimited
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.ioh.rows import read_ioh
from tuitune.importing.readers.text import Text, reading
from tuitune.importing.sources import Source
from tuitune.importing.table import Rows, Table, TableBuilder
from tuitune.text import clean, plural


def read_table(sources: list[Source], options: Options, tick: Tick) -> Table:
    """Return the rows that --where asks for."""
    name = clean(sources[0].path)
    if len(sources) > 1:
        name += f" and {plural(len(sources) - 1, 'other file')}"
    packed = [source for source in sources if source.is_archive]
    if not packed:
        return filtered(_read_files(sources, options, name, tick), options.where)
    with ExitStack() as stack:
        archives = [Archive(source.path, stack) for source in packed]
        if len(packed) < len(sources):
            raise FileError(f"{archives[0].name} is a folder or a zip, and cannot join tables")
        return read_ioh(archives, options, name, tick)


def _read_files(sources: list[Source], options: Options, name: str, tick: Tick) -> Table:
    total = sum(source.size for source in sources)
    limits.Allowance().spend(name, size=total)  # so that too much is refused at once
    allowance = limits.Allowance()
    builder = TableBuilder()
    done = 0

    def tick_bytes(within_file: float) -> None:
        tick((done + within_file) / max(total, 1))

    for source in sources:
        for rows in _rows_of(source, options, allowance, tick_bytes):
            builder.add(rows)
        done += source.size
    return builder.table(name)


def _rows_of(
    source: Source, options: Options, allowance: limits.Allowance, tick_bytes: Tick
) -> Iterator[Rows]:
    name = clean(source.path)
    with reading(name), source.path.open("rb") as file:

        def advance() -> None:
            tick_bytes(min(file.tell(), source.size) if source.size else 0)

        text = Text(name, file, encoding=options.encoding, allowance=allowance, advance=advance)
        yield from delimited.read(text, options)
