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
    """It keeps the latest table that it read, since a pipe can be read only once."""

    def __init__(self, tick: Tick, frame: Table | None = None) -> None:
        self._tick = tick
        self._frame = frame
        self._read: dict[object, Table] = {}
        self._parts: dict[object, list[Part]] = {}
        self.cell_count = 0  # of the latest table

    def parts(self, request: Request) -> list[Part]:
        options = request.options
        table = self._table(request)
        self.cell_count = len(table.lines) * len(table.columns)
        key = table, options.where, options.each, options.run, options.parameter, options.instance
        if key not in self._parts:
            # IOHprofiler's reader has kept only the wanted runs, and has their fields.
            if not table.stated_roles:
                table = filtered(with_fields(table, options), options.where)
            self._parts = {key: _split(table, options)}
        return self._parts[key]

    def _table(self, request: Request) -> Table:
        if self._frame:
            return self._frame
        options, name = request.options, name_of(request.sources)
        key = request.sources, options.columns
        if key in self._read:
            return self._read[key]
        sources = find_sources(request.sources)
        tick, self._tick = self._tick, no_tick  # the bar is for the first reading
        if any(source.is_archive for source in sources):
            return read_archives(sources, options, name, tick)
        self._read = {key: read_files(sources, options, name, tick)}
        return self._read[key]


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
    return [
        Part(value, replace(part, name=f"{table.name} ({column.heading} {quoted(value)})"))
        for value, part in zip(values.names, table.split(values.ranks), strict=True)
    ]
