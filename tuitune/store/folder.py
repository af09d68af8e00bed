"""The folder that recordings go in."""

import os
from pathlib import Path

from tuitune.errors import FileError
from tuitune.text import clean, user_path

Folder = str | os.PathLike[str] | None
Stamp = tuple[int, int, int, int]  # when it was written and changed, its size and its inode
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


def stamps(home: Path) -> dict[str, Stamp]:
    """Of the folder's files, by their names. None is opened."""
    found = {}
    try:
        with os.scandir(home) as listing:
            for file in listing:
                if file.name.lower().endswith(_SUFFIXES) and file.name[0] != ".":
                    try:
                        s = file.stat()
                        found[file.name] = s.st_mtime_ns, s.st_ctime_ns, s.st_size, s.st_ino
                    except OSError:  # opening it will say why
                        found[file.name] = 0, 0, 0, 0
    except FileNotFoundError:
        pass
    except OSError as error:
        raise FileError(f"cannot list {clean(home)}: {error.strerror}") from None
    return found
