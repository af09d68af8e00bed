"""SQLite connections and transactions."""

import sqlite3
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from importlib import import_module
from itertools import islice
from pathlib import PurePath
from types import ModuleType
from typing import TYPE_CHECKING, Any

from tuitune.errors import FileError
from tuitune.hosting.site import current_site
from tuitune.store.locks import Wait

if TYPE_CHECKING:
    import sqlite_utils

Row = dict[str, Any]
# For each table: its column names, and then the rows.
Tables = Mapping[str, Sequence[Sequence[Any]]]
# The same for a new file, whose rows are read only once.
NewTables = Mapping[str, Iterable[Sequence[Any]]]
Change = Callable[["sqlite_utils.Database"], object]
_OLDEST_SQLITE = (3, 8, 2)  # for WITHOUT ROWID
_MOST_VALUES = 999  # in one statement, before SQLite 3.32


def connect(path: PurePath, mode: str) -> sqlite3.Connection:
    """Open an absolute path. The connection never waits, and begins no transaction by itself."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        needed = ".".join(map(str, _OLDEST_SQLITE))
        raise FileError(f"this Python has SQLite {found}, and tuitune needs {needed} or newer")
    connection = sqlite3.connect(
        f"{uri(path)}?mode={mode}",
        timeout=0,
        uri=True,
        check_same_thread=False,
        isolation_level=None,
    )
    connection.text_factory = lambda data: data.decode(errors="replace")
    return connection


def uri(path: PurePath) -> str:
    """Return the path as a URI. SQLite takes no host, so a Windows share's goes into the path."""
    rest = path.as_uri().removeprefix("file://")
    return f"file://{rest}" if rest.startswith("/") else f"file:////{rest}"


def table_of(rows: Iterable[Row]) -> list[Sequence[Any]]:
    """Return the column names of these rows, and then the values of each."""
    listed = list(rows)
    if not listed:
        return []
    columns = list(listed[0])
    values = [list(row.values()) for row in listed]
    return [columns, *values]


def transact(connection: sqlite3.Connection, wait: Wait, change: Change) -> None:
    """Make all of the change or none, on whatever line an interrupt lands.

    sqlite-utils' own `atomic` would not do: an interrupt just after its BEGIN leaves the
    transaction open for good, and a deferred transaction does not wait for another writer.
    """
    database = _import_sqlite_utils().Database(
        connection, execute_plugins=False, recursive_triggers=False
    )
    try:
        wait.retry(lambda: connection.execute("BEGIN IMMEDIATE"))
        change(database)
        wait.retry(lambda: connection.execute("COMMIT"))
    finally:
        connection.rollback()


@cache
def _import_sqlite_utils() -> ModuleType:
    """Import sqlite-utils only to write, since that is slow and readers do without it."""
    # It would import pandas too, for types that no row here has. That doubles a command's start.
    hides_pandas = current_site().isolated and "pandas" not in sys.modules
    if hides_pandas:
        sys.modules["pandas"] = None  # type: ignore[assignment]
    try:
        return import_module("sqlite_utils")
    finally:
        if hides_pandas:
            sys.modules.pop("pandas", None)


def insertion(tables: NewTables, *, again: bool = False) -> Change:
    """Return the change that adds these rows. If they are sent `again`, those there are skipped."""
    verb = "INSERT OR IGNORE" if again else "INSERT"

    def insert(database: "sqlite_utils.Database") -> None:
        for name, table in tables.items():
            rows = iter(table)
            columns = next(rows, None)
            if not columns:
                continue
            head = f"{verb} INTO {name} ({', '.join(columns)}) VALUES "
            placeholders = f"({', '.join('?' * len(columns))})"
            rows_a_statement = _MOST_VALUES // len(columns)
            # `insert_all` would look at the type of every value, which takes longer than SQLite.
            while batch := list(islice(rows, rows_a_statement)):
                values = [value for row in batch for value in row]
                database.execute(head + ", ".join([placeholders] * len(batch)), values)

    return insert
