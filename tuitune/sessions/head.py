"""What every kind of file has: a stamp, settings and remarks."""

import os
import secrets
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, ClassVar, Self

from tuitune.ea.run import Tick, no_tick
from tuitune.ea.streams import Provenance, surprise
from tuitune.errors import SettingsError
from tuitune.imported.description import Imported
from tuitune.notes import note
from tuitune.sessions.contents import REMARKS, stored_keys
from tuitune.sessions.mistakes import Evidence, can_be_mistaken, run_warnings
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, has_column
from tuitune.store.connection import Row
from tuitune.store.database import Database
from tuitune.store.formats import Format, refusal
from tuitune.text import user_path
from tuitune.version import __version__

if TYPE_CHECKING:
    import sqlite_utils

# The subject of the remarks that say that later rows may not fit the earlier ones.
_MIXED = "mixed"
_RUNS_SEARCHED_FOR_MISTAKES = 5000


def new_stamp(settings: Settings) -> Row:
    """Return a new file's id, the time, and the versions that make it."""
    unusual = surprise()
    if unusual:
        note(unusual)
    origin = Provenance.here(settings.stream)
    return {
        # A letter first, or a spreadsheet would read 5e69651681 as a number.
        "id": secrets.choice("abcdef") + secrets.token_hex(5)[1:],
        "created_at": datetime.now(UTC).isoformat(timespec="microseconds"),
        "tuitune_version": __version__,
        "sampler_version": origin.sampler,
        "numpy_version": origin.numpy,
    }


def settings_from(row: sqlite3.Row, log: Imported | None) -> Settings:
    """Return the settings that a row stores. `log` is the imported survey that they are on."""
    settings = _without_a_pruner(row, log)
    if not (has_column(row, "pruner") and row["pruner"]):
        return settings
    pruner = cell(row, "pruner", str)
    settings = settings.replace(pruner=pruner, warm_up=row["warm_up_formula"])
    if settings.warm_up != row["warm_up"]:
        raise ValueError("its warm-up is not what was typed")
    return settings


def _without_a_pruner(row: sqlite3.Row, log: Imported | None) -> Settings:
    keys = stored_keys(with_tuner=has_column(row, "tuner"))
    given: dict[str, Any] = {key: row[key] for key in keys}
    given["seed"] = cell(row, "seed", int)
    if log:
        given["survey"] = log
        if row["start"]:
            given["start"] = log.name_at(row["start"])
        return Settings(**given)
    given["cutoff"] = cell(row, "cutoff", int)
    if row["cutoff_formula"] is not None:
        # The stored number rules; the formula is kept only if it still gives that number.
        with_formula = given | {"cutoff": cell(row, "cutoff_formula", str)}
        try:
            settings = Settings(**with_formula)
        except SettingsError:
            return Settings(**given)
        if settings.cutoff == row["cutoff"]:
            return settings
    return Settings(**given)


class StoredFile(ABC):
    """An open session, sweep or survey. Its `head` is the one row of its first table."""

    FORMATS: ClassVar[tuple[Format, ...]]
    settings: Settings

    def __init__(self, path: str | os.PathLike[str] | Database, *, write: bool = False) -> None:
        file = path if isinstance(path, Database) else Database(user_path(path), write=write)
        self.file = file
        self.path = file.path
        try:
            if file.format not in self.FORMATS:
                raise refusal(
                    self.path, f"this is a {file.format.noun}, not a {self.FORMATS[0].noun}"
                )
            with file.decoding():
                # A second row makes this fail, and so the file counts as damaged.
                (row,) = file.rows(f"SELECT * FROM {file.format.tables[0]} LIMIT 2")
                self.head = row
                self.id = cell(row, "id", str)
                created = datetime.fromisoformat(cell(row, "created_at", str))
                # By way of local time, which `list` shows, so that an absurd date fails here.
                self.created_at = created.astimezone().astimezone(UTC)
                self.origin = Provenance(
                    sampler=row["sampler_version"], numpy=str(row["numpy_version"])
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
    def _read_all(self, tick: Tick, skip: int) -> None:
        """Read what is recorded, only to fail if it is damaged. It may `skip` so many steps."""

    @abstractmethod
    def done(self) -> int:
        """Return how many steps or repeats the file holds now."""

    @abstractmethod
    def holding(self) -> str:
        """Say how much the file holds now, such as "12 comparisons"."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether there is nothing more to record."""

    def check_whole(self, tick: Tick = no_tick, *, skip: int = 0) -> None:
        """Refuse a damaged file. This takes time in proportion to the file.

        SQLite checks the pages, and the file's own reader the rows. That may `skip` so many steps.
        """
        tick(0)
        self.file.check_structure()
        with self.file.decoding():
            self._read_all(tick, skip)

    def all_settings(self) -> list[Settings]:
        return [self.settings]

    def warnings(self) -> list[str]:
        """Return the reasons to think that the file's results are a mistake."""
        return []

    def _warnings_in(self, table: str) -> list[str]:
        """Return the warnings about a table of runs. Only the first are read, for speed."""
        if not can_be_mistaken(self.settings):
            return []
        evidence = "count(*), max(iterations), max(CASE WHEN NOT solved THEN fitness END)"
        first_runs = f"SELECT * FROM {table} LIMIT {_RUNS_SEARCHED_FOR_MISTAKES}"
        with self.file.decoding():
            (row,) = self.file.rows(f"SELECT {evidence} FROM ({first_runs})")
            return run_warnings(self.settings, Evidence(*row))

    def remarks(self, subject: str) -> list[str]:
        return self.file.remarks(subject)

    def add_remark(self, subject: str, remark: str) -> None:
        def change(database: "sqlite_utils.Database") -> None:
            database.execute(REMARKS)
            database.execute("INSERT INTO remarks VALUES (?, ?)", [subject, remark])

        self.file.change(change)
        self.file.tables.add("remarks")

    def declare(self, warning: str | None) -> None:
        """Warn, now and in the file, that what is recorded next may not fit the rest."""
        if not warning or self.finished:
            return
        note(f"{warning}; the file will say that it went on so")
        if not any(remark.endswith(warning) for remark in self.remarks(_MIXED)):
            self.add_remark(_MIXED, f"it went on after {self.holding()}, although {warning}")

    @property
    def mixtures(self) -> list[str]:
        """The warnings that `declare` has written into the file."""
        return self.remarks(_MIXED)

    @contextmanager
    def closed_on_failure(self) -> Iterator[None]:
        """Leave the file open for whoever gets it, unless the block raises."""
        try:
            yield
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    def summary(self) -> dict[str, Any]:
        """Return what `tuitune list --json` prints."""
        return self.facts()

    def facts(self) -> dict[str, Any]:
        """Return the part of the summary that comes straight from the file."""
        return {
            "kind": self.file.format.kind,
            "id": self.id,
            "path": str(self.file.location),
            "created_at": self.created_at.isoformat(timespec="microseconds"),
            "settings": self.settings.as_dict(),
        } | self.settings.the_problem.facts()
