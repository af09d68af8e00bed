"""Tells tuitune's files from all others by their header, before SQLite touches them."""

import stat
from dataclasses import dataclass
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean

_MAGIC = b"SQLite format 3\0"


@dataclass(frozen=True)
class Format:
    kind: str
    application_id: int
    version: int
    tables: tuple[str, ...]


SESSION = Format(
    "session",
    int.from_bytes(b"TUNE"),
    1,
    ("session", "comparisons", "runs", "traces", "parent_path"),
)
SWEEP = Format("sweep", int.from_bytes(b"TUNS"), 1, ("sweep", "cells", "outcomes"))


def journal_of(path: Path) -> Path:
    return Path(f"{path.resolve()}-journal")


def refusal(path: Path, reason: str) -> FileError:
    return FileError(f"{clean(path)}: {reason}")


def identify(path: Path) -> Format:
    """The file's format. Opening a foreign database could replay its journal and change it."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise refusal(path, "this is a folder or a device, not a session file")
        with path.open("rb", buffering=0) as file:
            header = file.read(100)
    except FileNotFoundError:
        raise refusal(path, "there is no such file") from None
    except OSError as error:
        raise refusal(path, f"it cannot be read: {error.strerror}") from None
    if not header:
        raise refusal(path, "the file is empty")
    if not _MAGIC.startswith(header[:16]):
        raise refusal(path, "this is not a tuitune file, nor any SQLite database")
    if len(header) < 100:
        raise refusal(path, "the file is truncated; copy it again")
    version, application_id = int.from_bytes(header[60:64]), int.from_bytes(header[68:72])
    found = next((f for f in (SESSION, SWEEP) if f.application_id == application_id), None)
    if found is None or version == 0:
        raise refusal(path, "this SQLite database is not a tuitune file")
    if version > found.version:
        raise refusal(
            path,
            f"it has the newer format {version}, and this tuitune reads up to format "
            f"{found.version}; upgrade tuitune",
        )
    return found


def is_truncated(path: Path) -> bool:
    """Whether the file is shorter than its header says. Meaningful only while nobody writes."""
    try:
        with path.open("rb", buffering=0) as file:
            header = file.read(100)
        return path.stat().st_size < int.from_bytes(header[16:18]) * int.from_bytes(header[28:32])
    except OSError:
        return False
