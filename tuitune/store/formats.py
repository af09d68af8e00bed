"""Tells tuitune's files from all others by their header, before SQLite touches them."""

import os
import stat
from dataclasses import dataclass
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean

_MAGIC = b"SQLite format 3\0"


@dataclass(frozen=True)
class Format:
    kind: str
    noun: str
    mark: bytes
    newest: int  # every version up to this one is read
    tables: tuple[str, ...]  # the first has one row, which says what the file is

    @property
    def settings_table(self) -> str:
        return "cells" if "cells" in self.tables else self.tables[0]

    @property
    def application_id(self) -> int:
        return int.from_bytes(self.mark)


_SESSION_TABLES = ("session", "traces", "parent_path")
SESSION = Format("session", "session", b"TUNE", 4, (*_SESSION_TABLES, "comparisons", "runs"))
TRIALS = Format("trials", "session", b"TUNT", 3, (*_SESSION_TABLES, "trials", "answer"))
SWEEP = Format("sweep", "sweep", b"TUNS", 4, ("sweep", "cells", "outcomes"))
SURVEY = Format("survey", "survey", b"TUNV", 3, ("survey", "runs"))
_FORMATS = {form.mark: form for form in (SESSION, TRIALS, SWEEP, SURVEY)}


class ForeignFileError(FileError):
    """The file is plainly some other program's."""


def journal_of(path: Path) -> Path:
    return Path(f"{path.resolve()}-journal")


def refusal(path: Path, reason: str) -> FileError:
    return FileError(f"{clean(path)}: {reason}")


def status_of(path: Path) -> os.stat_result:
    try:
        status = path.stat()
    except FileNotFoundError:
        raise refusal(path, "there is no such file") from None
    except OSError as error:
        raise refusal(path, f"it cannot be read: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        raise ForeignFileError(f"{clean(path)}: this is a folder or a device, not a session file")
    return status


def if_a_log(path: object) -> str:
    """The end of a message about a file that stands where a recording or a command should."""
    is_log = str(path).lower().endswith((".csv", ".tsv", ".jsonl", ".arff", ".gz", ".zip"))
    return "; to tune on a log, `tuitune import` it first" * is_log


def identify(path: Path) -> tuple[Format, int]:
    """The format and its version. Opening a foreign database could replay its journal."""
    with path.open("rb", buffering=0) as file:
        header = file.read(100)
    if not header:
        raise refusal(path, "the file is empty")
    if not _MAGIC.startswith(header[:16]):
        raise refusal(path, f"this is not a tuitune file, nor any SQLite database{if_a_log(path)}")
    if len(header) < 100:
        raise refusal(path, "the file is truncated; copy it again")
    version, found = int.from_bytes(header[60:64]), _FORMATS.get(header[68:72])
    if found is None and header[68:71] == b"TUN":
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
    """Whether the file is shorter than its header says. Meaningful only while nobody writes."""
    try:
        with path.open("rb", buffering=0) as file:
            header = file.read(100)
        return path.stat().st_size < int.from_bytes(header[16:18]) * int.from_bytes(header[28:32])
    except OSError:
        return False
