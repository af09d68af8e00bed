"""The table in a question: what each column holds, and what it is taken for."""

from collections.abc import Mapping
from itertools import chain, islice

import numpy as np

from tuitune.importing.messages import aligned, listing, wrapped
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.columns import FEW_TEXTS, Column
from tuitune.importing.table.table import Table
from tuitune.text import clean, shorten

_MOST_ROWS = 20
_MOST_OTHERS = 80  # columns that are only named
_NAME_WIDTH = 40
_EXAMPLES_WIDTH = 24
_MOST_EXAMPLES = 4
_MOSTLY = 2 / 3  # of a column's changes


def describe_columns(table: Table, flags: Mapping[Column, str]) -> list[str]:
    """Return the table's lines. `flags` has the flag for each column that has a role."""
    named = [column for column in table.columns if column.name]
    shown = _most_telling(named, flags)
    trend = "within a file" if len(table.files) > 1 else "down the rows"
    rows = [("column", "values", "such as", trend, "taken as")]
    for column in shown:
        column_name = shorten(clean(column.name), _NAME_WIDTH)
        name = f"{{{column_name}}}" if column.is_from_paths else column_name
        role = flags.get(column, "")
        rows.append((name, _count(column), _examples(column), _trend(table, column), role))
    lines = aligned(rows, "<><<<")
    if others := [column.name for column in named if column not in shown]:
        lines += wrapped(f"Also {listing(others, most=_MOST_OTHERS)}.", indent="  ")
    partial = [column.name for column in named if not column.files.issuperset(table.files)]
    if partial:
        lines += wrapped(f"Some files lack {listing(partial)}.", indent="  ")
    return lines


def _most_telling(columns: list[Column], flags: Mapping[Column, str]) -> list[Column]:
    """Return those that get a row, in their order: with a role, from the paths, or varying."""
    chosen = [column for column in columns if column in flags or column.is_from_paths]
    others = [column for column in columns if column not in chosen]
    varying = (column for column in others if column.varies)
    constant = (column for column in others if not column.varies)
    chosen += islice(chain(varying, constant), max(_MOST_ROWS - len(chosen), 0))
    return [column for column in columns if column in chosen]


def _count(column: Column) -> str:
    """Spell how many different values the column has."""
    if column.few_texts:
        return f"{sum(map(bool, column.few_texts.merged.texts)):,}"
    if column.is_numeric:
        values = column.numbers.values
        return f"{len(np.unique(values[~np.isnan(values)])):,}"
    return f">{FEW_TEXTS:,}"


def _examples(column: Column) -> str:
    """Return as many of the first values as fit."""
    cells = column.few_texts.merged.texts if column.few_texts else next(column.blocks())
    different = filter(None, dict.fromkeys(map(trimmed, cells)))
    first = [clean(text) for text in islice(different, _MOST_EXAMPLES)]
    while len(first) > 2 and len(", ".join(first)) > _EXAMPLES_WIDTH:
        first.pop()
    return shorten(", ".join(first), _EXAMPLES_WIDTH)


def _trend(table: Table, column: Column) -> str:
    """Say how the column changes from one row of a file to the next."""
    if column.is_from_paths:
        return "constant"
    if not column.is_numeric:
        return "constant" if table.is_constant_in_files(column) else "varies"
    changes = table.changes_in(column)
    if not len(changes):
        return "constant"
    for word, share in (("rises", np.mean(changes > 0)), ("falls", np.mean(changes < 0))):
        if share == 1:
            return word
        if share >= _MOSTLY:
            return f"mostly {word}"
    return "varies"
