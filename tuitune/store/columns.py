"""Checked reading of a row's columns, and comparing them with a fresh simulation."""

import math
import sqlite3
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from tuitune.text import clean, plain_number, quoted, shorten

T = TypeVar("T")
_LARGEST_CHI = 1001
_LONGEST_SHOWN_VALUE = 40


def has_column(row: sqlite3.Row, column: str) -> bool:
    return column in row.keys()  # noqa: SIM118 - a row iterates over its values


def cell(row: sqlite3.Row, column: str, kind: type[T]) -> T:
    """Return a column's value, if it is of this kind. SQLite lets any column hold any type."""
    value = row[column]
    if not isinstance(value, kind):
        raise TypeError(f"{column} holds {quoted(value)}")
    return value


def number_cell(row: sqlite3.Row, column: str, largest: float = 1e300) -> float:
    """Return a column's value, if it is a finite number of at most this magnitude."""
    value = row[column]
    if not isinstance(value, int | float) or not math.isfinite(value) or abs(value) > largest:
        raise TypeError(f"{column} holds {quoted(value)}")
    return value


def chi_cell(row: sqlite3.Row, column: str) -> float:
    return number_cell(row, column, largest=_LARGEST_CHI)


def time_cell(row: sqlite3.Row, column: str) -> Any:
    """Return a time, which is whole unless it comes from an imported log.

    A running total is stored as text, since it can pass 2^63.
    """
    if not column.endswith("_so_far"):
        return number_cell(row, column)
    text = cell(row, column, str)
    return int(text) if text.isdecimal() else plain_number(float(text))


def optional_cell(row: sqlite3.Row, column: str, kind: type[T]) -> T | None:
    return None if row[column] is None else cell(row, column, kind)


def word_cell(row: sqlite3.Row, column: str, *allowed: str | None) -> Any:
    """Return a column's value, if it is one of those allowed."""
    if row[column] not in allowed:
        raise ValueError(f"{column} holds {quoted(row[column])}")
    return row[column]


class Difference(NamedTuple):
    """The first place where a file differs from a fresh simulation."""

    step: int | None  # the comparison or trial, in a session
    what: str


class Check(NamedTuple):
    """The result of verifying a file."""

    counts: dict[str, int]  # for the JSON
    checked: str  # what was found to agree, if all did
    difference: Difference | None
    noun: str = "comparison"


def differing_column(
    stored: sqlite3.Row, columns: Sequence[str], made: Sequence[Any], whose: str = ""
) -> str | None:
    """Describe the first column whose stored value is not the one made, or return None.

    `whose` follows the column's name in that description.
    """
    for column, simulated in zip(columns, made, strict=True):
        recorded = stored[column] if has_column(stored, column) else None
        if recorded != simulated:
            if isinstance(simulated, bytes):
                return f"{column}{whose} has other points in the file than when simulated"
            shown = shorten(clean(recorded), _LONGEST_SHOWN_VALUE)
            return f"{column}{whose} is {shown} in the file and {simulated} when simulated"
    return None
