"""Keeps the rows that --where asks for."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import trimmed
from tuitune.importing.headings import named
from tuitune.importing.messages import flag, listing
from tuitune.importing.numerals import identity
from tuitune.importing.table import Column, Mask, Table
from tuitune.text import clean


class Filter:
    """The values that --where, or another option, asks of one column."""

    def __init__(self, heading: str, wanted: Sequence[str], option: str = "where") -> None:
        self._option = option
        self._heading = heading
        self._wanted = {identity(clean(text.strip())): text for text in wanted}
        self._seen: dict[Decimal | str, str] = {}

    def keeps(self, text: str) -> bool:
        """Say whether the text is wanted, and remember it for `check`."""
        key = identity(clean(text))
        if key in self._wanted or len(self._seen) < limits.MAX_VALUES:
            self._seen.setdefault(key, text)
        return key in self._wanted

    def check(self, name: str) -> None:
        """Refuse a wanted value that no text has had."""
        for key, text in self._wanted.items():
            if key not in self._seen:
                raise SettingsError(
                    f"{name}: nothing fits {flag(self._option, f'{self._heading}={text}')}; "
                    f"that column has {listing(self._seen.values()) or 'no rows'}"
                )


def wanted_by_column(
    where: Sequence[tuple[str, str]], headings: Sequence[str], place: str
) -> dict[int, list[str]]:
    """Return the wanted values by the position of their column."""
    wanted: dict[int, list[str]] = {}
    for typed, value in where:
        wanted.setdefault(named("where", typed, headings, place), []).append(value)
    return wanted


def filtered(table: Table, where: Sequence[tuple[str, str]]) -> Table:
    """Return the rows that fit every --where, and refuse if there are none."""
    kept = np.ones(len(table.lines), bool)
    for position, values in wanted_by_column(where, table.headings, table.header).items():
        column = table.columns[position]
        wanted = Filter(column.heading, values)
        kept &= rows_kept(column, wanted)
        wanted.check(table.name)
    if not kept.any():
        raise SettingsError(f"{table.name}: no row fits every --where at once")
    return table if kept.all() else table.only(kept)


def rows_kept(column: Column, only: Filter) -> Mask:
    """Say of each row whether the filter keeps its cell in this column."""
    kept: list[bool] = []
    for cells in column.blocks():
        keeps = {cell: only.keeps(trimmed(cell)) for cell in dict.fromkeys(cells)}
        kept += map(keeps.__getitem__, cells)  # no loop in Python visits each row
    return np.array(kept)
