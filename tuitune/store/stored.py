"""What every open file shares, whatever its kind."""

import os
import sqlite3
from abc import ABC, abstractmethod
from datetime import UTC, datetime
from typing import Any, ClassVar, Self

from tuitune.settings.settings import Settings
from tuitune.store import columns
from tuitune.store.database import Database
from tuitune.store.formats import Format, refusal
from tuitune.text import user_path
from tuitune.tuning.doubts import Evidence, can_doubt, doubts


class StoredFile(ABC):
    FORMATS: ClassVar[tuple[Format, ...]]
    settings: Settings

    def __init__(self, path: str | os.PathLike[str] | Database, *, write: bool = False) -> None:
        file = path if isinstance(path, Database) else Database(user_path(path), write=write)
        self.file, self.path = file, file.path
        try:
            if file.format not in self.FORMATS:
                raise refusal(
                    self.path, f"this is a {file.format.noun}, not a {self.FORMATS[0].noun}"
                )
            with file.decoding():
                (row,) = file.rows(f"SELECT * FROM {file.format.tables[0]} LIMIT 2")
                self.id = columns.cell(row, "id", str)
                created = datetime.fromisoformat(columns.cell(row, "created_at", str))
                # By way of local time, which `list` shows, so that an absurd date fails here.
                self.created_at = created.astimezone().astimezone(UTC)
                self.head = row
                self._read_head(row)
        except BaseException:
            file.close()
            raise

    @abstractmethod
    def _read_head(self, row: sqlite3.Row) -> None:
        """Read `settings`, and whatever else never changes."""

    @abstractmethod
    def holding(self) -> str:
        """How much it holds now, such as "12 comparisons"."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether there is nothing more to record."""

    def doubts(self) -> list[str]:
        """Why its results are probably a mistake."""
        return []

    def _doubts_in(self, table: str) -> list[str]:
        """From the first rows of a table of runs, so that a long file takes no longer."""
        if not can_doubt(self.settings):
            return []
        totals = "count(*), max(iterations), max(CASE WHEN NOT solved THEN fitness END)"
        with self.file.decoding():
            (row,) = self.file.rows(f"SELECT {totals} FROM (SELECT * FROM {table} LIMIT 5000)")
            return doubts(self.settings, Evidence(*row))

    @property
    def version_note(self) -> str | None:
        """Why a seed may draw other runs here than where the file was made."""
        return columns.version_note(self.head)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    def summary(self) -> dict[str, Any]:
        """What `tuitune list --json` prints."""
        return {
            "kind": self.file.format.kind,
            "id": self.id,
            "path": str(self.file.location),
            "created_at": self.created_at.isoformat(timespec="microseconds"),
            "settings": self.settings.as_dict(),
        }
