"""Finds the files that the user's sources stand for, so that each is read once."""

import os
import stat
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tuitune.importing import limits
from tuitune.importing.files.folders import logs_in, members_of
from tuitune.importing.files.path_patterns import Pattern, is_pattern
from tuitune.importing.readers.ioh.indexes import is_of_iohprofiler
from tuitune.importing.readers.text import reading
from tuitune.notes import note
from tuitune.settings.names import read_name
from tuitune.text import clean, user_path

_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True)
class LogFile:
    path: Path
    size: int = 0  # in bytes; a pipe's is 0
    is_archive: bool = False  # a zip, or a folder of IOHprofiler's
    members: Sequence[str] | None = None  # the files in such a folder
    fields: Mapping[str, str] = field(default_factory=dict)  # what a pattern found in its path


def find_sources(typed: Sequence[str]) -> list[LogFile]:
    """Return each source that is not another one again, or within another."""
    paths = [(path, fields) for text in typed for path, fields in _paths_of(text).items()]
    folders = {Path(os.path.realpath(path)) for path, _ in paths if os.path.isdir(path)}  # noqa: PTH112
    sources: dict[object, LogFile] = {}
    twice = []
    for path, fields in paths:
        if os.path.isdir(path) and not folders.isdisjoint(path.resolve().parents):  # noqa: PTH112
            twice.append(path)
            continue
        for identity, source in _sources_at(path, fields):
            if identity in sources:
                twice.append(source.path)
            else:
                sources[identity] = source
    if twice:
        more = f"; the same goes for {len(twice) - 1:,} more" if len(twice) > 1 else ""
        note(f"{clean(twice[0])} is given twice, and is read once{more}")
    return list(sources.values())


def name_of(typed: Sequence[str]) -> str:
    """Return what a message calls all the sources together."""
    others = f" and {len(typed) - 1:,} more" if len(typed) > 1 else ""
    return clean(typed[0]) + others


def title_of(typed: Sequence[str]) -> str:
    """Return a title for the survey: the first file's name, or the folder above a pattern."""
    path = Path(os.path.normpath(user_path(typed[0]).absolute()))
    if _is_meant_as_a_pattern(typed[0]):
        path = next(parent for parent in path.parents if not is_pattern(str(parent)))
    stem = path.name.removesuffix(".gz").rsplit(".", 1)[0]
    return read_name(stem[: limits.MAX_NAME]) or "log"


def _is_meant_as_a_pattern(text: str) -> bool:
    """Say whether the text looks like a pattern, and no file has that very name."""
    return is_pattern(text) and not os.path.lexists(user_path(text))


def _paths_of(text: str) -> dict[Path, dict[str, str]]:
    """Return the paths that a typed source stands for, each with its fields."""
    if _is_meant_as_a_pattern(text):
        return Pattern.of(text).matches()
    return {user_path(text): {}}


def _sources_at(path: Path, fields: Mapping[str, str]) -> Iterator[tuple[object, LogFile]]:
    """Yield the source, or the logs in it. Each comes with a key that only this file has."""
    with reading(clean(path)):
        status = path.stat()
        # Some file systems give every file the inode 0.
        identity = (status.st_dev, status.st_ino or path)
        if stat.S_ISREG(status.st_mode):
            with path.open("rb") as file:
                is_zip = file.read(4) in _ZIP_MARKS
            yield identity, LogFile(path, status.st_size, is_archive=is_zip, fields=fields)
        elif not stat.S_ISDIR(status.st_mode):
            yield identity, LogFile(path, fields=fields)
        else:
            members = members_of(path)
            if any(map(is_of_iohprofiler, members)):
                yield identity, LogFile(path, is_archive=True, members=members, fields=fields)
                return
            for log in logs_in(path, members):
                # Opening a pipe that merely lies in the folder would wait for ever.
                if not log.is_fifo():
                    yield from _sources_at(log, fields)
