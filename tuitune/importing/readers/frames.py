"""Reads a data frame, or any other mapping of columns, without importing its library."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuitune.errors import SettingsError
from tuitune.importing import limits
from tuitune.importing.table.cell_text import as_cell, trimmed
from tuitune.importing.table.rows import File, Rows
from tuitune.text import quoted

NAME = "the data frame"
_ROWS_AT_ONCE = 10_000
_DURATIONS = (timedelta, np.timedelta64)
_MISSING = {"nan", "NaT", "<NA>", "--"}  # how NumPy and pandas spell what is missing or masked


def fits(source: object) -> bool:
    """Say whether the source has named columns, as a data frame or a dict has."""
    if hasattr(type(source), "collect"):
        raise SettingsError(f"{NAME} is lazy; give the result of its collect()")
    has_names = hasattr(source, "columns") or callable(getattr(source, "keys", None))
    return has_names and hasattr(source, "__getitem__")


def read(frame: Any) -> Iterator[Rows]:
    """Yield the rows. A message calls the first of them line 1."""
    file = File(NAME, decimal="point")
    column_names = []
    columns = []
    for key, values in _named_values(frame):
        name = as_cell(key).strip()
        column_names.append(name)
        columns.append(_array(key, values))
        if any(isinstance(value, str) for value in columns[-1][:_ROWS_AT_ONCE]):
            file.types[name] = {str}
        if order := _order(values):
            file.orders[name] = [trimmed(as_cell(value)) for value in order]
    sizes = {len(column) for column in columns}
    if len(sizes) > 1:
        raise SettingsError(f"the columns of {NAME} have {min(sizes):,} to {max(sizes):,} rows")
    size = max(sizes, default=0)
    if not size:
        raise SettingsError(f"{NAME} has no rows")
    limits.Allowance().spend(NAME, rows=size)
    for start in range(0, size, _ROWS_AT_ONCE):
        end = min(start + _ROWS_AT_ONCE, size)
        cells = list(zip(*(map(_cell, column[start:end]) for column in columns), strict=True))
        yield Rows(file, column_names, cells, lines=range(start + 1, end + 1))


def as_its_cell(frame: Any, number: float | None) -> float | None:
    """Return a number that was taken from a float32 column with the digits of its cell."""
    for _, values in _named_values(frame):
        if number is not None and hasattr(values, "__array__"):
            array = np.asarray(values)
            if array.dtype in (np.float16, np.float32) and number in array.astype(np.float64):
                return float(str(array.dtype.type(number)))
    return number


def _named_values(frame: Any) -> Iterator[tuple[object, Any]]:
    """Yield the named levels of a pandas index, and then the columns."""
    if hasattr(frame, "keys"):
        keys = list(frame.keys())
    else:
        keys = list(getattr(frame, "column_names", None) or frame.columns)  # pyarrow, or polars
    for level, key in enumerate(getattr(getattr(frame, "index", None), "names", ())):
        if key is not None and key not in keys:
            yield key, frame.index.get_level_values(level)
    yield from ((key, frame[key]) for key in keys)


def _array(key: object, values: object) -> NDArray[np.generic] | list[object]:
    if hasattr(values, "__array__"):
        # NumPy spells a float32 with no more digits than it has, and Python would not.
        array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
        if array.ndim == 1:
            return array
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes | dict):
        return list(values)
    raise SettingsError(f"{quoted(key)} in {NAME} is not one column of values")


def _order(values: Any) -> list[object]:
    """Return the categories of an ordered categorical of pandas, polars or pyarrow."""
    dtype: Any = getattr(values, "dtype", None)
    if getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum":
        return list(dtype.categories)
    if getattr(getattr(values, "type", None), "ordered", False):
        return list(values.combine_chunks().dictionary)
    return []


def _cell(value: Any) -> str:
    """Spell a value as CSV would have it, with a duration in seconds."""
    if isinstance(value, _DURATIONS):
        value = value / np.timedelta64(1, "s")
    text = as_cell(value)
    return "" if text in _MISSING and not isinstance(value, str) else text
