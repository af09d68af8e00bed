"""Tells what the sources are, and has each read once."""

import os
import stat
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.archives import Archive
from tuitune.importing.choices import Choices
from tuitune.importing.iohprofiler import read_ioh
from tuitune.importing.rows import Rows
from tuitune.importing.source import Source, reading
from tuitune.importing.tables import Tables
from tuitune.notes import note
from tuitune.text import clean, plural, user_path


def read_rows(sources: Sequence[Path], choices: Choices, tick: Callable[[float], None]) -> Rows:
    sizes = _sizes(sources)
    if not sizes:
        raise SettingsError("name a table, or a folder or zip of IOHprofiler's data")
    first, *rest = sizes
    name = clean(first) + (f" and {plural(len(rest), 'other file')}" if rest else "")
    packed = [path for path in sizes if _is_archive(path)]
    if not packed:
        return _read_tables(sizes, choices, name, tick)
    with ExitStack() as stack:
        archives = [Archive(path, stack) for path in packed]
        if len(packed) < len(sizes):
            raise FileError(f"{archives[0].name} is a folder or a zip, and cannot join tables")
        return read_ioh(archives, choices, name, tick)


def _sizes(sources: Sequence[Path]) -> dict[Path, int]:
    """Of each source that is not another one again, or within another. A pipe's is 0."""
    paths = [user_path(source) for source in sources]
    folders = {Path(os.path.realpath(path)) for path in paths if os.path.isdir(path)}  # noqa: PTH112
    sizes, seen = {}, set()
    for path in paths:
        with reading(clean(path)):
            status = path.stat()
        within = stat.S_ISDIR(status.st_mode) and not folders.isdisjoint(path.resolve().parents)
        if within or (status.st_dev, status.st_ino or path) in seen:
            note(f"{clean(path)} is given twice, and is read once")
        else:
            sizes[path] = status.st_size if stat.S_ISREG(status.st_mode) else 0
            seen.add((status.st_dev, status.st_ino or path))
    return sizes


def _is_archive(path: Path) -> bool:
    with reading(clean(path)):
        if not path.is_file():
            return path.is_dir()
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")


def _read_tables(
    sizes: dict[Path, int], choices: Choices, name: str, tick: Callable[[float], None]
) -> Rows:
    total, done = sum(sizes.values()), 0
    limits.Allowance().spend(name, size=total)
    tables, allowance = Tables(choices, several=len(sizes) > 1), limits.Allowance()
    for path, size in sizes.items():
        with reading(clean(path)), path.open("rb") as file:

            def advance(file: IO[bytes] = file, size: int = size, done: int = done) -> None:
                tick((done + (size and min(file.tell(), size))) / max(total, 1))

            tables.read(Source(clean(path), file, choices.encoding, allowance, advance))
        done += size
    return tables.rows(name)
