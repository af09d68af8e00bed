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
    """Yield the path of a draft, and move that to `output` once it is written.

    An export that is a folder has a `merge`, which puts the draft into an existing folder.
    """
    try:
        _check_output(output, sources, is_folder=merge is not None, force=force)
        output = output.resolve()
        with tempfile.TemporaryDirectory(prefix=".tuitune-", dir=output.parent) as scratch:
            draft = Path(scratch, "export")
            yield draft
            if merge and output.is_dir():
                merge(draft, output)
            else:
                draft.replace(output)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(f"cannot write {clean(output)}: {clean(cause)}") from error


def _check_output(output: Path, sources: list[Path], *, is_folder: bool, force: bool) -> None:
    """Refuse an output that would replace something that it must not."""
    if not os.path.lexists(output):
        return
    if output.exists():  # or else it is a broken link
        if any(output.samefile(source) for source in sources):
            raise FileError(f"{clean(output)} is the recording itself; choose another --output")
        if is_folder and not output.is_dir():
            raise FileError(f"{clean(output)} exists and is not a folder; choose another --output")
        if not is_folder and not output.is_file():
            raise FileError(f"{clean(output)} exists and is not a file; choose another --output")
    if not force and not is_empty_folder(output):
        raise FileError(f"{clean(output)} exists; add --force to replace it")


def is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(path.iterdir())
