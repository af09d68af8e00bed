"""Puts an export in its place: whole or not at all, and over nothing unless forced."""

import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean


@contextmanager
def placed(
    output: Path, sources: list[Path], force: bool, merge: Callable[[Path, Path], None] | None
) -> Iterator[Path]:
    """Gives the path to write to. An export that is a folder can `merge` into an existing one."""
    try:
        _check_target(sources, merge is not None, output, force)
        output = output.resolve()
        with tempfile.TemporaryDirectory(prefix=".tuitune-", dir=output.parent) as scratch:
            yield (draft := Path(scratch, "export"))
            if merge and output.is_dir():
                merge(draft, output)
            else:
                draft.replace(output)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(f"cannot write {clean(output)}: {clean(cause)}") from error


def _check_target(sources: list[Path], is_folder: bool, output: Path, force: bool) -> None:
    if not os.path.lexists(output):
        return
    if output.exists() and any(map(output.samefile, sources)):
        raise FileError(f"{clean(output)} is the recording itself; choose another --output")
    if output.exists() and not (output.is_dir() if is_folder else output.is_file()):
        wanted = "a folder" if is_folder else "a file"
        raise FileError(f"{clean(output)} exists and is not {wanted}; choose another --output")
    if not force and not (output.is_dir() and not any(output.iterdir())):
        raise FileError(f"{clean(output)} exists; add --force to replace it")
