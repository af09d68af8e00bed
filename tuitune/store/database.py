"""Safe access to one SQLite file, with every failure turned into a one-line `FileError`."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from tuitune.errors import FileError, SettingsError
from tuitune.store.connection import Change, NewTables, connect, insertion, transact
from tuitune.store.failures import DamagedError, failure
from tuitune.store.folder import Stamp
from tuitune.store.formats import Format, identify, is_truncated, journal_of, refusal, status_of
from tuitune.store.locks import Wait, error_name, in_turn, turns_for
from tuitune.store.write_lock import WriteLock
from tuitune.text import clean

T = TypeVar("T")
# A trace takes 1 to 1.6 kB, which would leave much of a 4 kB page empty.
_PAGE_BYTES = 8192


class Database:
    """An existing file. Without `write` it is opened read-only."""

    def __init__(self, path: Path, *, write: bool = False) -> None:
        self.path = path
        # A user's function may change the working folder.
        self.location = path.absolute()
        self._write = write
        self._write_lock: WriteLock | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        status = status_of(path)
        self.stamp = Stamp.of(status)  # as it was opened
        self._turns = turns_for(status)  # between the threads of this process
        self.format, self.version = self._use(lambda _: identify(path))
        mode = "rw" if write else "ro"
        self._connection = self._use(lambda _: connect(self.location, mode))
        try:
            if write:
                self._use(self._prepare_to_write, writing=True)
            self.tables = self._table_names()
            self._check_tables_and_size()
        except BaseException:
            self.close()
            raise

    def current_path(self) -> Path:
        """Return the path as it was given, or the absolute one if that no longer leads here."""
        return self.path if self.path.absolute() == self.location else self.location

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[sqlite3.Row]:
        """Return the whole result at once: a half-read cursor would lock the recorder out."""

        def fetch() -> list[sqlite3.Row]:
            # Only an interrupt in the clean-up after another can have left a transaction open.
            self._connection.rollback()
            cursor = self._connection.cursor()
            try:
                cursor.row_factory = sqlite3.Row
                return cursor.execute(sql, parameters).fetchall()
            finally:
                cursor.close()

        def read(wait: Wait) -> list[sqlite3.Row]:
            try:
                return wait.retry(fetch)
            except sqlite3.OperationalError as error:
                if not self._needs_recovery(error):
                    raise
            self._recover(wait)
            return wait.retry(fetch)

        return self._use(read)

    def remarks(self, subject: str) -> list[str]:
        """Return the file's remarks on this subject."""
        # The table is there only once there is a remark. A release that predates it ignores it.
        if "remarks" not in self.tables:
            return []
        rows = self.rows("SELECT remark FROM remarks WHERE subject = ?", (subject,))
        return [clean(row[0]) for row in rows]

    def change(self, change: Change) -> None:
        """Make the change in one transaction."""

        def write(wait: Wait) -> None:
            self._connection.rollback()
            transact(self._connection, wait, change)

        self._use(write, writing=True)

    def copy_to(self, target: Path) -> None:
        """Make a consistent copy, even while another process records."""
        wait = Wait(self.path)

        def pause_if_busy(status: int, *_: int) -> None:
            if status == sqlite3.SQLITE_BUSY:
                wait.pause()

        def copy() -> None:
            with closing(sqlite3.connect(target)) as connection:
                self._connection.backup(connection, progress=pause_if_busy, sleep=0)

        in_turn(self._turns, wait, copy)

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """Report an error in decoding rows as damage to the file, since anything may be in them."""
        try:
            yield
        except SettingsError as error:  # this one is worded for users
            raise DamagedError(f"{clean(self.path)}: the file is damaged ({error})") from error
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            raise DamagedError.of(self.path) from error

    def check_structure(self) -> None:
        """Have SQLite check every page, index and constraint. That reads the whole file."""
        (verdict,) = self.rows("PRAGMA integrity_check(1)")[0]
        if verdict != "ok" or self.rows("PRAGMA foreign_key_check"):
            raise DamagedError.of(self.path)

    def close(self) -> None:
        with self._turns:
            self._connection.close()
            if self._write_lock:
                self._write_lock.release()
            if self._scratch:
                self._scratch.cleanup()

    def delete(self) -> None:
        """Close a file that was opened to write, and remove it."""

        def remove(_: Wait) -> None:
            self._connection.close()
            if os.name == "nt":
                self.close()  # Windows removes no file that is open
            journal_of(self.location).unlink(missing_ok=True)
            self.location.unlink()

        self._use(remove, writing=True)
        self.close()

    def _use(self, work: Callable[[Wait], T], *, writing: bool = False) -> T:
        """Do the work in this thread's turn, and raise any failure as a `FileError`."""
        wait = Wait(self.path)
        try:
            return in_turn(self._turns, wait, lambda: work(wait))
        # SQLite's own message may quote bytes of a damaged file, which Python cannot decode.
        except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
            raise failure(self.path, self.location, error, writing=writing) from error

    def _table_names(self) -> set[str]:
        rows = self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {row[0] for row in rows}

    def _check_tables_and_size(self) -> None:
        if not self.tables.issuperset(self.format.tables):
            raise DamagedError.of(self.path)
        if self._use(lambda _: self._is_cut_within_a_page()):
            raise DamagedError.truncated(self.path)

    def _is_cut_within_a_page(self) -> bool:
        # SQLite notices missing pages, but reads a partial last page as zeros.
        if self.location.stat().st_size % _PAGE_BYTES == 0:
            return False
        return not journal_of(self.location).exists() and is_truncated(self.location)

    def _prepare_to_write(self, _: Wait) -> None:
        if not (os.access(self.path, os.W_OK) and os.access(self.path.resolve().parent, os.W_OK)):
            raise refusal(
                self.path, "the file or its folder is read-only; copy it elsewhere to continue it"
            )
        self._write_lock = WriteLock(self.path)
        self._connection.execute("PRAGMA foreign_keys = ON")

    def _needs_recovery(self, error: sqlite3.Error) -> bool:
        """Say whether a read failed because a recorder died in mid-write."""
        if self._write:  # such a connection recovers by itself
            return False
        return "ROLLBACK" in error_name(error) or journal_of(self.location).exists()

    def _recover(self, wait: Wait) -> None:
        """Undo a dead recorder's last write, which a read-only connection cannot do.

        Any read by a connection that may write does it: in place if possible, or else on a copy.
        """
        if os.access(self.location.resolve().parent, os.W_OK):
            with (
                suppress(sqlite3.OperationalError),
                closing(connect(self.location, "rw")) as writer,
            ):
                wait.retry(lambda: writer.execute("SELECT count(*) FROM sqlite_master").fetchall())
                return
        self._scratch = tempfile.TemporaryDirectory(prefix="tuitune-")
        copy = Path(self._scratch.name, "copy.db")
        shutil.copyfile(journal_of(self.location), journal_of(copy))
        shutil.copyfile(self.location, copy)
        self._connection.close()
        self._connection = connect(copy, "rw")


class NewFile(NamedTuple):
    """A file that is yet to be made, with all that it starts with."""

    path: Path
    form: Format
    version: int
    schema: str
    tables: NewTables


def create(path: Path, form: Format, version: int, schema: str, tables: NewTables) -> None:
    create_all([NewFile(path=path, form=form, version=version, schema=schema, tables=tables)])


def create_all(files: Iterable[NewFile]) -> list[Path]:
    """Make all of these files or none, and return their paths.

    They get their names only when the last is whole, so that a kill leaves no half-made file.
    The names are new, as each has a fresh random id.
    """
    drafts: dict[Path, Path] = {}
    try:
        for file in files:
            drafts[file.path] = file.path.with_name(f".{file.path.name}.part")
            with _creating(file.path):
                _write_draft(drafts[file.path], file)
        with ExitStack() as undo:
            for path, draft in drafts.items():
                undo.enter_context(removed_on_failure(path))
                with _creating(path):
                    draft.rename(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return list(drafts)


def _write_draft(draft: Path, file: NewFile) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    draft.touch(exist_ok=False)
    with closing(connect(draft.absolute(), "rw")) as connection:
        # The draft needs no journal; the setting ends with this connection.
        connection.executescript(
            f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA journal_mode = MEMORY; BEGIN;"
            f"PRAGMA application_id = {file.form.application_id};"
            f"PRAGMA user_version = {file.version}; {file.schema} COMMIT;"
        )
        transact(connection, Wait(draft), insertion(file.tables))


@contextmanager
def _creating(path: Path) -> Iterator[None]:
    """Raise a failure to make this file as a `FileError` that names its folder."""
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        cause = getattr(error, "strerror", None) or clean(error)
        if "FULL" in error_name(error) or "IOERR" in error_name(error):
            cause = f"the disk may be full ({cause})"
        elif isinstance(error, PermissionError):
            cause = "the folder is read-only (permission denied)"
        elif isinstance(error, FileExistsError):
            cause = "it is not a folder"
        raise FileError(
            f"cannot record in {clean(path.parent)}: {cause}; choose another folder with --dir"
        ) from error


@contextmanager
def removed_on_failure(path: Path) -> Iterator[None]:
    """Remove a file that has just been made, if the block raises anything."""
    try:
        yield
    except BaseException:
        with suppress(OSError):
            path.unlink()
        raise
