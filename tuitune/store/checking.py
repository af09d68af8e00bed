"""The result of checking a file against a fresh simulation."""

import sqlite3
from collections.abc import Sequence
from typing import Any, NamedTuple

from tuitune.text import clean, shorten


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
            was = shorten(clean(was), 40)
            return f"{column}{whose} is {was} in the file and {now} when simulated"
    return None
