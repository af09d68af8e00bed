"""Reads a data frame, or any other mapping of columns, without importing its library."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.importing.table.cell_text import as_cell
from tuitune.importing.table.rows import File, Rows
from tuitune.text import quoted

NAME = "the data frame"
_ROWS_AT_ONCE = 10_000


def fits(source: object) -> bool:
    """Say whether the source has named columns, as a data frame or a dict has."""
    return hasattr(source, "__getitem__") and (
        hasattr(source, "keys") or hasattr(source, "columns")
    )


def read(frame: Any) -> Iterator[Rows]:
    """Yield the rows. A message calls the first of them line 1."""
    keys = list(frame.keys() if hasattr(frame, "keys") else frame.columns)
    columns = [_column(key, frame[key]) for key in keys]
    sizes = {len(column) for column in columns}
    if len(sizes) > 1:
        raise SettingsError(f"the columns of {NAME} have {min(sizes):,} to {max(sizes):,} rows")
    size = max(sizes, default=0)
    if not size:
        raise SettingsError(f"{NAME} has no rows")
    limits.Allowance().spend(NAME, rows=size)
    file = File(NAME, decimal="point")
    column_names = [as_cell(key).strip() for key in keys]
    for start in range(0, size, _ROWS_AT_ONCE):
        end = min(start + _ROWS_AT_ONCE, size)
        cells_by_column = [map(as_cell, column[start:end]) for column in columns]
        cells = list(zip(*cells_by_column, strict=True))
        yield Rows(file, column_names, cells, lines=range(start + 1, end + 1))


def _column(key: object, values: object) -> NDArray[np.generic] | list[object]:
    if hasattr(values, "__array__"):
        # NumPy spells a float32 with no more digits than it has, and Python would not.
        array = np.asarray(values)
        if array.ndim == 1:
            return array
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes | dict):
        return list(values)
    raise SettingsError(f"{quoted(key)} in {NAME} is not one column of values")
