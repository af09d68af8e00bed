"""The folder that recordings go in."""

import os
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean, user_path

Folder = str | os.PathLike[str] | None
_SUFFIXES = (".db", ".sqlite", ".sqlite3")


def folder(given: Folder) -> Path:
    """The given folder, $TUITUNE_DIR, or ./saved_runs."""
    return user_path(given or os.environ.get("TUITUNE_DIR") or "saved_runs")


class Destination:
    """A folder as it was named, even if a user's code changes the working folder afterwards."""

    def __init__(self, given: Folder) -> None:
        self._named = folder(given)
        self._absolute = self._named.absolute()

    def file(self, name: str) -> Path:
        moved = self._named.absolute() != self._absolute
        return (self._absolute if moved else self._named) / f"{name}.db"


def files(directory: Folder) -> list[Path]:
    """The folder's files, the most recently written first. None is opened."""
    home = folder(directory)
    try:
        with os.scandir(home) as listing:
            found = [f for f in listing if f.name.lower().endswith(_SUFFIXES) and f.name[0] != "."]
    except FileNotFoundError:
        return []
    except OSError as error:
        raise FileError(f"cannot list {clean(home)}: {error.strerror}") from None
    return [home / file.name for file in sorted(found, key=modified, reverse=True)]


def modified(file: Path | os.DirEntry[str]) -> float:
    """When it was last written, or 0 if it is not there."""
    try:
        return max(file.stat().st_mtime, 1)
    except (OSError, ValueError):
        return 0
