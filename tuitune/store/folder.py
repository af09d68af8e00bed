"""The folder that recordings go in."""

import os
from pathlib import Path
from typing import NamedTuple

from tuitune.errors import FileError
from tuitune.text import clean, user_path

Folder = str | os.PathLike[str] | None
_SUFFIXES = (".db", ".sqlite", ".sqlite3")


class Stamp(NamedTuple):
    """What shows that a file has changed, without opening it."""

    written_ns: int  # its mtime
    changed_ns: int  # its ctime
    size: int
    inode: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)

    @classmethod
    def at(cls, path: Path | os.DirEntry[str]) -> "Stamp":
        """Return the file's stamp, or all zeros if it has none. Opening it will say why."""
        try:
            return cls.of(path.stat())
        except OSError:
            return cls(0, 0, 0, 0)


def folder(given: Folder) -> Path:
    """Return the given folder, $TUITUNE_DIR, or ./saved_runs."""
    return user_path(given or os.environ.get("TUITUNE_DIR") or "saved_runs")


class Destination:
    """A folder as it was named, even if a user's code changes the working folder afterwards."""

    def __init__(self, given: Folder) -> None:
        self._named = folder(given)
        self._absolute = self._named.absolute()

    def file(self, name: str) -> Path:
        """Return the path for a recording of this name: as it was named, if that still holds."""
        has_moved = self._named.absolute() != self._absolute
        home = self._absolute if has_moved else self._named
        return home / f"{name}.db"


def stamps(home: Path) -> dict[str, Stamp]:
    """Return the stamp of each database in the folder, by its name. None of them is opened."""
    found = {}
    try:
        with os.scandir(home) as listing:
            for file in listing:
                if file.name.lower().endswith(_SUFFIXES) and not file.name.startswith("."):
                    found[file.name] = Stamp.at(file)
    except FileNotFoundError:
        pass
    except OSError as error:
        raise FileError(f"cannot list {clean(home)}: {error.strerror}") from None
    return found
