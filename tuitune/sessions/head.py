"""What every kind of file has: a stamp, settings and remarks."""

import os
import secrets
import sqlite3
from abc import ABC, abstractmethod
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, ClassVar, Self

from tuitune.ea.streams import Origin, surprise
from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.sessions.mistakes import Evidence, can_doubt, doubts
from tuitune.settings import imported
from tuitune.settings.imported import Imported
from tuitune.settings.options import KEYS
from tuitune.settings.settings import Settings
from tuitune.store import columns
from tuitune.store.columns import cell
from tuitune.store.connection import Row, Tables, table_of
from tuitune.store.database import Database
from tuitune.store.formats import Format, refusal
from tuitune.text import user_path
from tuitune.version import __version__

if TYPE_CHECKING:
    import sqlite_utils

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
    keys = [key for key in (*KEYS, "cutoff_formula") if with_tuner or key not in _TUNER_KEYS]
    return {key: getattr(settings, key) for key in keys}


def imported_version(form: Format, settings: Settings) -> int:
    """Return the oldest version of this format that holds these settings on imported runs."""
    assert settings.imported
    # Release 1.2 would misread a run that has no row yet at the cutoff.
    return form.newest - 1 if settings.cutoff >= settings.imported.shortest else form.newest


def with_log(settings: Settings, schema: str, tables: Tables) -> tuple[str, Tables]:
    """A file on an imported survey keeps its words and values."""
    if not (log := settings.imported):
        return schema, tables
    schema = schema.replace("CHECK (n >= 3)", "CHECK (n = 0)").replace("cutoff >= 1", "cutoff > 0")
    tables = {**tables, "imported": table_of([log.row()])}
    if remarks := log.remarks():
        schema += REMARKS
        tables["remarks"] = [*tables.get("remarks", [("subject", "remark")]), *remarks]
    return schema + imported.TABLE, tables


def settings_from(row: sqlite3.Row, log: Imported | None) -> Settings:
    with_tuner = "tuner" in row.keys()  # noqa: SIM118 - a row iterates over its values
    given: dict[str, Any] = {key: row[key] for key in KEYS if with_tuner or key not in _TUNER_KEYS}
    given["seed"] = cell(row, "seed", int)
    if log:
        start = row["start"] and log.names[range(len(log.names)).index(row["start"] - 1)]
        given |= {"survey": log, "start": start}
        return Settings(**given)
    given["cutoff"] = cell(row, "cutoff", int)
    if row["cutoff_formula"] is not None:
        # The stored number rules; the formula is kept only if it still gives that number.
        try:
            settings = Settings(**given | {"cutoff": cell(row, "cutoff_formula", str)})
        except SettingsError:
            return Settings(**given)
        if settings.cutoff == row["cutoff"]:
            return settings
    return Settings(**given)


_MIXED = "mixed"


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
                self.head, self.origin = (
                    row,
                    Origin(row["sampler_version"], str(row["numpy_version"])),
                )
                self.imported = Imported.of(file) if "imported" in file.tables else None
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

    def all_settings(self) -> list[Settings]:
        return [self.settings]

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

    def remarks(self, subject: str) -> list[str]:
        return self.file.remarks(subject)

    def add_remark(self, subject: str, remark: str) -> None:
        def change(database: "sqlite_utils.Database") -> None:
            database.execute(REMARKS)
            database.execute("INSERT INTO remarks VALUES (?, ?)", [subject, remark])

        self.file.change(change)
        self.file.tables.add("remarks")

    def declare(self, doubt: str | None) -> None:
        """Before more is recorded: if it may not fit the rest, say so now and in the file."""
        if doubt and not self.finished:
            note(f"{doubt}; the file will say that it went on so")
            if not any(remark.endswith(doubt) for remark in self.remarks(_MIXED)):
                self.add_remark(_MIXED, f"it went on after {self.holding()}, although {doubt}")

    @property
    def mixtures(self) -> list[str]:
        return self.remarks(_MIXED)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    def summary(self) -> dict[str, Any]:
        """What `tuitune list --json` prints."""
        return self.facts()

    def facts(self) -> dict[str, Any]:
        """What the summary takes straight from the file."""
        return {
            "kind": self.file.format.kind,
            "id": self.id,
            "path": str(self.file.location),
            "created_at": self.created_at.isoformat(timespec="microseconds"),
            "settings": self.settings.as_dict(),
        } | ({"parameter": self.imported.in_json()} if self.imported else {})
