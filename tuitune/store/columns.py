"""The columns that every kind of file has, and checked reading of a row."""

import math
import secrets
import sqlite3
from datetime import UTC, datetime
from typing import Any, TypeVar

from tuitune.ea.streams import Origin, surprise
from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.settings.options import KEYS
from tuitune.settings.settings import Settings
from tuitune.store.connection import Row
from tuitune.text import quoted
from tuitune.version import __version__

T = TypeVar("T")
_TUNER_KEYS = ("tuner", "budget")

STAMP_COLUMNS = """
    id TEXT NOT NULL,
    created_at TEXT NOT NULL,
    tuitune_version TEXT NOT NULL,
    sampler_version INTEGER NOT NULL,
    numpy_version TEXT NOT NULL"""

SETTINGS_COLUMNS = """
    problem TEXT NOT NULL,
    n INTEGER NOT NULL CHECK (n >= 3),
    cutoff INTEGER NOT NULL CHECK (cutoff >= 1),
    cutoff_formula TEXT,
    metric TEXT NOT NULL,
    runs INTEGER NOT NULL CHECK (runs >= 1),
    penalty NUMERIC NOT NULL CHECK (penalty >= 1),
    discretisation INTEGER NOT NULL CHECK (discretisation >= 1),
    max_chi INTEGER NOT NULL CHECK (max_chi >= 1),
    start REAL,
    seed INTEGER NOT NULL CHECK (seed >= 0),
    name TEXT,
    optimum NUMERIC"""

# Only in the formats that need them. Without them, the tuner is ParamRLS and has no budget.
TUNER_COLUMNS = """
    tuner TEXT NOT NULL,
    budget INTEGER CHECK (budget >= 1)"""
REMARKS = "CREATE TABLE IF NOT EXISTS remarks (subject TEXT NOT NULL, remark TEXT NOT NULL);"


def new_stamp(settings: Settings) -> Row:
    if unusual := surprise():
        note(unusual)
    origin = Origin.here(settings.stream)
    return {
        # A letter first, or a spreadsheet would read 5e69651681 as a number.
        "id": secrets.choice("abcdef") + secrets.token_hex(5)[1:],
        "created_at": datetime.now(UTC).isoformat(timespec="microseconds"),
        "tuitune_version": __version__,
        "sampler_version": origin.sampler,
        "numpy_version": origin.numpy,
    }


def settings_row(settings: Settings, with_tuner: bool) -> Row:
    row = settings.as_dict() | {"cutoff_formula": settings.cutoff_formula}
    return {key: value for key, value in row.items() if with_tuner or key not in _TUNER_KEYS}


def settings_from(row: sqlite3.Row) -> Settings:
    with_tuner = "tuner" in row.keys()  # noqa: SIM118 - a row iterates over its values
    given: dict[str, Any] = {key: row[key] for key in KEYS if with_tuner or key not in _TUNER_KEYS}
    given["seed"], given["cutoff"] = cell(row, "seed", int), cell(row, "cutoff", int)
    if row["cutoff_formula"] is not None:
        # The stored number rules; the formula is kept only if it still gives that number.
        try:
            settings = Settings(**given | {"cutoff": cell(row, "cutoff_formula", str)})
        except SettingsError:
            return Settings(**given)
        if settings.cutoff == row["cutoff"]:
            return settings
    return Settings(**given)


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
    return number_cell(row, column, 31)


def optional_cell(row: sqlite3.Row, column: str, kind: type[T]) -> T | None:
    return None if row[column] is None else cell(row, column, kind)


def word_cell(row: sqlite3.Row, column: str, *allowed: str | None) -> Any:
    if row[column] not in allowed:
        raise ValueError(f"{column} holds {quoted(row[column])}")
    return row[column]
