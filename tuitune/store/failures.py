"""Why a file cannot be used, in words for its user."""

import sqlite3
from pathlib import Path

from tuitune.errors import FileError
from tuitune.store.formats import is_truncated, refusal
from tuitune.store.locks import error_name
from tuitune.text import clean

_EARLIER_IS_WHOLE = "what was recorded before is whole"
_SAFE_COPY = "`tuitune export ORIGINAL --output COPY.db`"


class DamagedError(FileError):
    """The file is tuitune's, but is not whole."""

    @classmethod
    def of(cls, path: Path) -> "DamagedError":
        cause = "the likely cause is a copy made while it was being recorded"
        return cls(f"{clean(path)}: the file is damaged; {cause}; {_SAFE_COPY} copies safely")

    @classmethod
    def truncated(cls, path: Path) -> "DamagedError":
        remedy = f"copy it again, with {_SAFE_COPY} if it is being recorded"
        return cls(f"{clean(path)}: the file is truncated; {remedy}")


class OvertakenError(FileError):
    """Another recorder has already written the rows that this one was about to."""

    @classmethod
    def of(cls, path: Path) -> "OvertakenError":
        return cls(f"{clean(path)}: another process has continued it, so this one stopped")


def failure(path: Path, location: Path, error: Exception, *, writing: bool) -> FileError:
    """Return the error to raise for one of SQLite's or the system's. `location` is absolute."""
    if "PRIMARYKEY" in error_name(error) or "UNIQUE" in error_name(error):
        return OvertakenError.of(path)
    if reason := _reason_besides_damage(error, writing):
        return refusal(path, reason)
    return DamagedError.truncated(path) if is_truncated(location) else DamagedError.of(path)


def _reason_besides_damage(error: Exception, writing: bool) -> str | None:
    """Return why the file could not be used, or None if the fault lies in the file itself."""
    code = error_name(error)
    detail = clean(getattr(error, "strerror", None) or error)
    if isinstance(error, sqlite3.ProgrammingError) and "closed" in detail:
        return "it has been closed; open it again"
    if "DBMOVED" in code:
        return "the file was moved or deleted while it was being recorded"
    if "FULL" in code or (writing and "IOERR" in code):
        cause = "the disk is full, over its quota or failing"
        return f"cannot write: {cause} ({detail}); {_EARLIER_IS_WHOLE}"
    if writing and ("READONLY" in code or "CANTOPEN" in code):
        return f"cannot write: its folder is read-only or full ({detail}); {_EARLIER_IS_WHOLE}"
    if isinstance(error, OSError) or "IOERR" in code or "CANTOPEN" in code:
        return f"it cannot be {'written' if writing else 'read'}: {detail}"
    return None
