"""Finds out what the user's sources are, so that each is read once."""

import os
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tuitune.errors import SettingsError
from tuitune.importing.readers.text import reading
from tuitune.notes import note
from tuitune.text import clean, user_path

_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True)
class Source:
    path: Path
    size: int  # in bytes; a pipe's is 0
    is_archive: bool  # a folder or a zip


def find_sources(typed: Sequence[Path]) -> list[Source]:
    """Return each source that is not another one again, or within another."""
    if not typed:
        raise SettingsError("name a table, or a folder or zip of IOHprofiler's data")
    paths = [user_path(path) for path in typed]
    folders = {Path(os.path.realpath(path)) for path in paths if os.path.isdir(path)}  # noqa: PTH112
    sources, seen = [], set()
    for path in paths:
        with reading(clean(path)):
            status = path.stat()
        is_folder = stat.S_ISDIR(status.st_mode)
        is_file = stat.S_ISREG(status.st_mode)
        is_within_another = is_folder and not folders.isdisjoint(path.resolve().parents)
        identity = status.st_dev, status.st_ino or path
        if is_within_another or identity in seen:
            note(f"{clean(path)} is given twice, and is read once")
            continue
        seen.add(identity)
        size = status.st_size if is_file else 0
        sources.append(Source(path, size, is_archive=is_folder or (is_file and _is_zip(path))))
    return sources


def _is_zip(path: Path) -> bool:
    with reading(clean(path)), path.open("rb") as file:
        return file.read(4) in _ZIP_MARKS
