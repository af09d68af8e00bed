"""The tables that a request stands for: one, or with --each one for each value of a column."""

from dataclasses import replace
from typing import NamedTuple

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.importing.fields import with_fields
from tuitune.importing.filters import filtered
from tuitune.importing.headings import named
from tuitune.importing.labels import labels_of
from tuitune.importing.options import Options
from tuitune.importing.reading import read_archives, read_files
from tuitune.importing.sources import find_sources, name_of
from tuitune.importing.suggestions import Request
from tuitune.importing.table import Table
from tuitune.text import quoted


class Part(NamedTuple):
    value: str  # of the column that --each names, or else empty
    table: Table


class Tables:
    """Reads the tables for requests. It keeps the latest, since a pipe can be read only once."""

    def __init__(self, tick: Tick, frame: Table | None = None) -> None:
        self._tick = tick
        self._frame = frame
        # Each holds at most one entry, under all that the entry depends on.
        self._latest_table: dict[object, Table] = {}
        self._latest_parts: dict[object, list[Part]] = {}
        self.cell_count = 0  # of the latest table

    def parts(self, request: Request) -> list[Part]:
        """Return the rows that the request wants, in one part or one for each value of --each."""
        options = request.options
        table = self._table(request)
        self.cell_count = len(table.lines) * len(table.columns)
        key = table, options.where, options.each, options.run, options.parameter, options.instance
        if key not in self._latest_parts:
            # IOHprofiler's reader has kept only the wanted runs, and has their fields.
            if not table.stated_roles:
                table = filtered(with_fields(table, options), options.where)
            self._latest_parts = {key: _split(table, options)}
        return self._latest_parts[key]

    def _table(self, request: Request) -> Table:
        if self._frame:
            return self._frame
        options = request.options
        name = name_of(request.sources)
        key = request.sources, options.columns
        if key in self._latest_table:
            return self._latest_table[key]
        sources = find_sources(request.sources)
        tick = self._tick
        self._tick = no_tick  # the progress bar is only for the first reading
        if any(source.is_archive for source in sources):
            return read_archives(sources, options, name, tick)
        table = read_files(sources, options, name, tick)
        self._latest_table = {key: table}
        return table


def _split(table: Table, options: Options) -> list[Part]:
    if options.each is None:
        return [Part("", table)]
    column = table.columns[named("each", options.each, table.headings, table.header)]
    texts = column.few_texts
    if texts is None or len(texts.merged.texts) > limits.MAX_SURVEYS:
        raise SettingsError(
            f"{quoted(column.heading)} has more than {limits.MAX_SURVEYS:,} values", "each"
        )
    values = labels_of(table, column, texts, noun="name")
    parts = []
    for value, rows in zip(values.names, table.split(values.ranks), strict=True):
        name = f"{table.name} ({column.heading} {quoted(value)})"
        parts.append(Part(value, replace(rows, name=name)))
    return parts
