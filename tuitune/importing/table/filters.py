"""Finds the rows that a --where or a --solved asks for."""

from collections.abc import Sequence

import numpy as np

from tuitune.errors import SettingsError
from tuitune.importing.messages import flag, listing
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.columns import Column, Mask
from tuitune.importing.table.numerals import identity
from tuitune.importing.table.table import Table
from tuitune.text import clean


def filtered(table: Table, where: Sequence[tuple[str, str]]) -> Table:
    """Return the rows that fit every --where, and refuse if there are none."""
    wanted: dict[Column, list[str]] = {}
    for typed, value in where:
        wanted.setdefault(table.column_named("where", typed), []).append(value)
    kept = np.ones(len(table.lines), bool)
    for column, values in wanted.items():
        kept &= rows_with(column, values, flag_name="where", place=table.name)
    if not kept.any():
        raise SettingsError(f"{table.name}: no row fits every --where at once")
    return table if kept.all() else table.only(kept)


def rows_with(column: Column, values: Sequence[str], *, flag_name: str, place: str) -> Mask:
    """Say of each row whether it has one of the values. Refuse a value that no row has."""
    key_of = str if column.few_texts and column.few_texts.are_names else identity
    wanted = {key_of(clean(text.strip())): text for text in values}
    unseen = dict(wanted)
    kept: list[bool] = []
    for cells in column.blocks():
        keys = {cell: key_of(clean(trimmed(cell))) for cell in set(cells)}
        fitting = {cell for cell in keys if keys[cell] in wanted}
        kept += map(fitting.__contains__, cells)  # no loop in Python visits each row
        for cell in fitting:
            unseen.pop(keys[cell], None)
    if unseen:
        typed = flag(flag_name, f"{column.name}={next(iter(unseen.values()))}")
        found = column.few_texts.texts if column.few_texts else next(column.blocks())
        raise SettingsError(f"{place}: nothing fits {typed}; that column has {listing(found)}")
    return np.array(kept)
