"""Safe access to one SQLite file, with every failure turned into a one-line `FileError`."""

import os
import shutil
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from tuitune.errors import FileError
from tuitune.store.claim import claim
from tuitune.store.formats import Format, identify, is_truncated, journal_of, refusal
from tuitune.text import clean

Row = dict[str, Any]
# Closing any descriptor of a file drops all of this process's POSIX locks on it, SQLite's
# included. So threads take turns.
ACCESS = threading.RLock()
_PATIENCE_SECONDS = 60
# A trace takes 1 to 1.6 kB, which would leave much of a 4 kB page empty.
_PAGE_BYTES = 8192
_BUSY = "another process is recording it; watch it with `tuitune replay --follow`"
OVERTAKEN = "another process has continued it, so this one stopped"
_WHOLE = "what was recorded before is whole"


class OtherKindError(FileError):
    """A sweep where a session was expected, or the other way round."""


class Database:
    """An existing file. Without `write` it is opened read-only."""

    def __init__(self, path: Path, expected: Format | None, *, write: bool = False) -> None:
        self.path = path
        self._write = write
        self._claim: int | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        with self._explained():
            self.format = identify(path)
            if expected and self.format != expected:
                raise OtherKindError(
                    f"{clean(path)}: this is a {self.format.kind}, not a {expected.kind}"
                )
            self._connection = _connect(path, "rw" if write else "ro")
        try:
            if write:
                self._take()
            self._check()
        except BaseException:
            self.close()
            raise

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[sqlite3.Row]:
        """The whole result at once: a half-read cursor would lock the recorder out."""
        with self._explained():
            try:
                return self._fetch(sql, parameters)
            except sqlite3.OperationalError as error:
                if not self._after_crash(error):
                    raise
            self._recover()
            return self._fetch(sql, parameters)

    def insert(self, tables: Mapping[str, Sequence[Row]]) -> None:
        """Add rows to several tables in one transaction."""
        with self._explained(writing=True):
            _insert(self._connection, tables)

    def copy_to(self, target: Path) -> None:
        """A consistent copy, even while another process records."""
        with ACCESS, closing(sqlite3.connect(target)) as copy:
            self._connection.backup(copy)

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """Rows come from outside, so anything may be in them."""
        try:
            yield
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            raise refusal(self.path, f"the file is damaged ({clean(error)})") from error

    def close(self) -> None:
        with ACCESS:
            self._connection.close()
            if self._claim is not None:
                os.close(self._claim)
                self._claim = None
            if self._scratch:
                self._scratch.cleanup()

    def _fetch(self, sql: str, parameters: Sequence[object]) -> list[sqlite3.Row]:
        cursor = self._connection.cursor()
        cursor.row_factory = sqlite3.Row
        return cursor.execute(sql, parameters).fetchall()

    def _check(self) -> None:
        tables = {row[0] for row in self.rows("SELECT name FROM sqlite_master WHERE type='table'")}
        if missing := [name for name in self.format.tables if name not in tables]:
            raise refusal(self.path, f"the file is damaged (it has no table {missing[0]})")
        # SQLite notices missing pages, but reads a partial last page as zeros.
        with self._explained():
            partial = self.path.stat().st_size % _PAGE_BYTES
            if partial and not journal_of(self.path).exists() and is_truncated(self.path):
                raise refusal(self.path, "the file is truncated; copy it again")

    def _take(self) -> None:
        if not (os.access(self.path, os.W_OK) and os.access(self.path.resolve().parent, os.W_OK)):
            raise refusal(
                self.path, "the file or its folder is read-only; copy it elsewhere to continue it"
            )
        # A recorder that was just killed, or its workers, may hold the claim a moment longer.
        for _ in range(10):
            with self._explained(writing=True):
                self._claim = claim(self.path)
            if self._claim is not None:
                return
            time.sleep(0.02)
        raise refusal(self.path, _BUSY)

    def _after_crash(self, error: sqlite3.Error) -> bool:
        if self._write or "BUSY" in _code(error):
            return False
        return "ROLLBACK" in _code(error) or journal_of(self.path).exists()

    def _recover(self) -> None:
        """A recorder died in mid-write, and a read-only connection cannot undo that."""
        if os.access(self.path.resolve().parent, os.W_OK):
            with suppress(sqlite3.OperationalError), closing(_connect(self.path, "rw")) as mender:
                mender.execute("SELECT count(*) FROM sqlite_master").fetchall()
                return
        self._scratch = tempfile.TemporaryDirectory(prefix="tuitune-")
        copy = Path(self._scratch.name, "copy.db")
        shutil.copyfile(journal_of(self.path), journal_of(copy))
        shutil.copyfile(self.path, copy)
        self._connection.close()
        self._connection = _connect(copy, "rw")

    @contextmanager
    def _explained(self, *, writing: bool = False) -> Iterator[None]:
        with ACCESS:
            try:
                yield
            # SQLite's own message may quote bytes of a damaged file, which Python cannot decode.
            except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
                raise refusal(self.path, _reason(self.path, error, writing)) from error


def create(path: Path, form: Format, schema: str, tables: Mapping[str, Sequence[Row]]) -> None:
    """Make a new file under a hidden name, so that a kill leaves no half-made session."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(exist_ok=False)
        with closing(_connect(draft, "rw")) as connection:
            # The draft needs no journal; the setting ends with this connection.
            connection.executescript(
                f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA journal_mode = MEMORY; BEGIN;"
                f"PRAGMA application_id = {form.application_id};"
                f"PRAGMA user_version = {form.version}; {schema} COMMIT;"
            )
            _insert(connection, tables)
        draft.rename(path)
    except (sqlite3.Error, OSError) as error:
        cause = getattr(error, "strerror", None) or f"the disk may be full ({error})"
        if isinstance(error, PermissionError):
            cause = "the folder is read-only (permission denied)"
        elif isinstance(error, FileExistsError):
            cause = "it is not a folder"
        raise FileError(
            f"cannot record in {clean(path.parent)}: {cause}; choose another folder with --dir"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    connection = sqlite3.connect(uri, timeout=_PATIENCE_SECONDS, uri=True, check_same_thread=False)
    connection.text_factory = lambda data: data.decode(errors="replace")
    if mode == "rw":
        connection.execute("PRAGMA foreign_keys = ON")
    return connection


def _insert(connection: sqlite3.Connection, tables: Mapping[str, Sequence[Row]]) -> None:
    # It is slow to import, and readers do without it.
    import sqlite_utils

    database = sqlite_utils.Database(connection, execute_plugins=False)
    with database.atomic():
        for name, rows in tables.items():
            database.table(name).insert_all(rows)


def _code(error: Exception) -> str:
    return str(getattr(error, "sqlite_errorname", ""))


def _reason(path: Path, error: Exception, writing: bool) -> str:
    code, detail = _code(error), clean(getattr(error, "strerror", None) or error)
    if "PRIMARYKEY" in code or "UNIQUE" in code:
        return OVERTAKEN
    if "BUSY" in code:
        return f"another program has kept it locked for {_PATIENCE_SECONDS} seconds"
    if "DBMOVED" in code:
        return "the file was moved or deleted while it was being recorded"
    if "FULL" in code or (writing and "IOERR" in code):
        return f"cannot write: the disk is full, over its quota or failing ({detail}); {_WHOLE}"
    if writing and ("READONLY" in code or "CANTOPEN" in code):
        return f"cannot write: its folder is read-only or full ({detail}); {_WHOLE}"
    if isinstance(error, OSError) or "IOERR" in code or "CANTOPEN" in code:
        return f"it cannot be {'written' if writing else 'read'}: {detail}"
    if is_truncated(path):
        return "the file is truncated; copy it again"
    return f"the file is damaged ({detail})"
