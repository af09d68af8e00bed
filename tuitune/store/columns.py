"""Checked reading of a row's columns, and comparing them with a fresh simulation."""

import math
import sqlite3
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from tuitune.text import clean, plain_number, quoted, shorten

T = TypeVar("T")


def cell(row: sqlite3.Row, column: str, kind: type[T]) -> T:
    """A column's value. SQLite lets any column hold any type."""
    value = row[column]
    if not isinstance(value, kind):
        raise TypeError(f"{column} holds {quoted(value)}")
    return value


def number_cell(row: sqlite3.Row, column: str, largest: float = 1e300) -> float:
    value = row[column]
    if not isinstance(value, int | float) or not math.isfinite(value) or abs(value) > largest:
        raise TypeError(f"{column} holds {quoted(value)}")
    return value


def chi_cell(row: sqlite3.Row, column: str) -> float:
    return number_cell(row, column, 1001)


def time_cell(row: sqlite3.Row, column: str) -> Any:
    """Whole, but for an imported log's. A total is text, since it can pass 2^63."""
    if not column.endswith("_so_far"):
        return number_cell(row, column)
    text = cell(row, column, str)
    return int(text) if text.isdecimal() else plain_number(float(text))


def optional_cell(row: sqlite3.Row, column: str, kind: type[T]) -> T | None:
    return None if row[column] is None else cell(row, column, kind)


def word_cell(row: sqlite3.Row, column: str, *allowed: str | None) -> Any:
    if row[column] not in allowed:
        raise ValueError(f"{column} holds {quoted(row[column])}")
    return row[column]


class Difference(NamedTuple):
    step: int | None  # the comparison or trial, in a session
    what: str


class Check(NamedTuple):
    counts: dict[str, int]  # for the JSON
    checked: str  # what was found to agree, if all did
    difference: Difference | None
    noun: str = "comparison"


def differing_column(
    stored: sqlite3.Row, columns: Sequence[str], made: Sequence[Any], whose: str = ""
) -> str | None:
    for column, now in zip(columns, made, strict=True):
        if (was := stored[column]) != now:
            if isinstance(now, bytes):
                return f"{column}{whose} has other points in the file than when simulated"
            was = shorten(clean(was), 40)
            return f"{column}{whose} is {was} in the file and {now} when simulated"
    return None
