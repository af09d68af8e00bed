"""Tells tuitune's files from all others by their header, before SQLite touches them."""

import os
import stat
from dataclasses import dataclass
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean

_MAGIC = b"SQLite format 3\0"
_HEADER_BYTES = 100
# Where the header of an SQLite file has these numbers.
_PAGE_SIZE = slice(16, 18)
_PAGE_COUNT = slice(28, 32)
_USER_VERSION = slice(60, 64)
_APPLICATION_ID = slice(68, 72)

_START_OF_EVERY_MARK = b"TUN"
_LOG_SUFFIXES = (".csv", ".tsv", ".jsonl", ".arff", ".gz", ".zip")


@dataclass(frozen=True)
class Format:
    """One kind of tuitune file."""

    kind: str
    noun: str
    mark: bytes  # the application id in its header
    newest: int  # every version up to this one is read
    tables: tuple[str, ...]  # the first has one row, which says what the file is

    @property
    def settings_table(self) -> str:
        return "cells" if "cells" in self.tables else self.tables[0]

    @property
    def application_id(self) -> int:
        return int.from_bytes(self.mark)


_SESSION_TABLES = ("session", "traces", "parent_path")
SESSION = Format(
    kind="session",
    noun="session",
    mark=b"TUNE",
    newest=4,
    tables=(*_SESSION_TABLES, "comparisons", "runs"),
)
TRIALS = Format(
    kind="trials",
    noun="session",
    mark=b"TUNT",
    newest=4,
    tables=(*_SESSION_TABLES, "trials", "answer"),
)
SWEEP = Format(
    kind="sweep",
    noun="sweep",
    mark=b"TUNS",
    newest=5,
    tables=("sweep", "cells", "outcomes"),
)
SURVEY = Format(
    kind="survey",
    noun="survey",
    mark=b"TUNV",
    newest=3,
    tables=("survey", "runs"),
)
_FORMATS = {form.mark: form for form in (SESSION, TRIALS, SWEEP, SURVEY)}


class ForeignFileError(FileError):
    """The file is plainly some other program's."""


def journal_of(path: Path) -> Path:
    return Path(f"{path.resolve()}-journal")


def refusal(path: Path, reason: str) -> FileError:
    return FileError(f"{clean(path)}: {reason}")


def status_of(path: Path) -> os.stat_result:
    """Return the status of an ordinary file, and refuse anything else."""
    try:
        status = path.stat()
    except FileNotFoundError:
        raise refusal(path, "there is no such file") from None
    except OSError as error:
        raise refusal(path, f"it cannot be read: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        raise ForeignFileError(f"{clean(path)}: this is a folder or a device, not a session file")
    return status


def hint_for_a_log(path: object) -> str:
    """Return advice to end a message with if the path looks like a log, or an empty string."""
    if str(path).lower().endswith(_LOG_SUFFIXES):
        return "; to tune on a log, `tuitune import` it first"
    return ""


def identify(path: Path) -> tuple[Format, int]:
    """Return the file's format and version, and refuse a file that this tuitune cannot read.

    Only the header is read, since opening a foreign database could replay its journal.
    """
    header = _header_of(path)
    if not header:
        raise refusal(path, "the file is empty")
    if not _MAGIC.startswith(header[: len(_MAGIC)]):
        raise refusal(
            path, f"this is not a tuitune file, nor any SQLite database{hint_for_a_log(path)}"
        )
    if len(header) < _HEADER_BYTES:
        raise refusal(path, "the file is truncated; copy it again")
    version = int.from_bytes(header[_USER_VERSION])
    mark = header[_APPLICATION_ID]
    found = _FORMATS.get(mark)
    if found is None and mark.startswith(_START_OF_EVERY_MARK):
        raise refusal(path, "it is of a newer kind than this tuitune knows; upgrade tuitune")
    if found is None or version == 0:
        raise ForeignFileError(f"{clean(path)}: this SQLite database is not a tuitune file")
    if version > found.newest:
        raise refusal(
            path,
            f"it has the newer format {version}, and this tuitune reads up to format "
            f"{found.newest}; upgrade tuitune",
        )
    return found, version


def is_truncated(path: Path) -> bool:
    """Say whether the file is shorter than its header says. Ask only while nobody writes."""
    try:
        header = _header_of(path)
        stated_size = int.from_bytes(header[_PAGE_SIZE]) * int.from_bytes(header[_PAGE_COUNT])
        return path.stat().st_size < stated_size
    except OSError:
        return False


def _header_of(path: Path) -> bytes:
    with path.open("rb", buffering=0) as file:
        return file.read(_HEADER_BYTES)
