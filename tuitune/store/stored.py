"""What an open session file and an open sweep file share."""

import sqlite3
from abc import ABC, abstractmethod
from datetime import UTC, datetime
from typing import Any, Self

from tuitune.settings.settings import Settings
from tuitune.store import columns
from tuitune.store.database import Database


class StoredFile(ABC):
    settings: Settings

    def __init__(self, file: Database) -> None:
        self._file = file
        self.path = file.path
        try:
            with file.decoding():
                # The table named after the kind of file has one row.
                (row,) = file.rows(f"SELECT * FROM {file.format.kind} LIMIT 2")
                self.id = columns.cell(row, "id", str)
                created = datetime.fromisoformat(columns.cell(row, "created_at", str))
                # By way of local time, which `list` shows, so that an absurd date fails here.
                self.created_at = created.astimezone().astimezone(UTC)
                self.version_note = columns.version_note(row)
                self._read_head(row)
        except BaseException:
            file.close()
            raise

    @abstractmethod
    def _read_head(self, row: sqlite3.Row) -> None:
        """Read `settings`, and whatever else never changes."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def summary(self) -> dict[str, Any]:
        """What `tuitune list --json` prints."""
        return {
            "kind": self._file.format.kind,
            "id": self.id,
            "path": str(self.path.absolute()),
            "created_at": self.created_at.isoformat(timespec="microseconds"),
            "settings": self.settings.as_dict(),
        }
