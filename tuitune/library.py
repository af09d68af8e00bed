"""The folder of saved sessions and sweeps, and how users name one."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from tuitune.errors import FileError
from tuitune.sessions.recording import Recording
from tuitune.settings.settings import Settings, headline
from tuitune.store.database import OtherKindError
from tuitune.store.folder import Folder, folder
from tuitune.sweeps.store import Sweep
from tuitune.text import chi_text, clean, plural, quoted, shorten, user_path

_SUFFIXES = (".db", ".sqlite", ".sqlite3")


@dataclass(frozen=True)
class Entry:
    path: Path
    id: str
    created_at: datetime
    settings: Settings
    summary: dict[str, Any]

    def columns(self) -> tuple[str, str, str, str]:
        """Its id, its local time, how far it has come, and what it is."""
        when = self.created_at.astimezone().strftime("%Y-%m-%d %H:%M")
        name = [clean(self.settings.name)] if self.settings.name else []
        if self.summary["kind"] == "sweep":
            done, planned = self.summary["session_count"], self.summary["sessions_planned"]
            state = "sweep" if done >= planned else f"sweep, {done * 100 // planned}%"
            what = [plural(self.summary["cell_count"], "cell"), plural(planned, "session")]
        else:
            state = (
                f"χ={chi_text(self.summary['final_chi'])} at {self.summary['comparison_count']:,}"
            )
            what = [part.removeprefix("cutoff ") for part in headline(self.settings)]
        return shorten(clean(self.id), 16), when, state, ", ".join(name + what)


def open_saved(path: Path) -> Recording | Sweep:
    try:
        return Recording(path)
    except OtherKindError:
        return Sweep(path)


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

    def written(file: os.DirEntry[str]) -> float:
        try:
            return file.stat().st_mtime
        except OSError:
            return 0

    return [home / file.name for file in sorted(found, key=written, reverse=True)]


def entries(paths: Iterable[Path]) -> tuple[list[Entry], list[FileError]]:
    """What these files hold, newest first, and why any had to be left out."""
    found, faults = [], []
    for path in paths:
        try:
            with open_saved(path) as file:
                found.append(Entry(path, file.id, file.created_at, file.settings, file.summary()))
        except FileError as fault:
            faults.append(fault)
    return sorted(found, key=lambda entry: entry.created_at, reverse=True), sorted(faults, key=str)


def locate(name: str, directory: Folder) -> Path:
    """The file that a path, an id, a unique prefix of one, or `last` names."""
    home, last = folder(directory), name.lower() == "last"
    if not name.strip():
        raise FileError("name a session: its file, its id, the start of its id, or `last`")
    path = user_path(name)
    if not last:
        for candidate in (path, home / name, home / f"{name}.db"):
            if os.path.isfile(candidate):  # noqa: PTH113 - Path.is_file raises on a long name
                return candidate
        if path.suffix or len(path.parts) != 1:
            return path
    found = entries(files(directory))[0]
    matches = found[:1] if last else [e for e in found if e.id.startswith(name.lower())]
    if len(matches) > 1:
        names = ", ".join(clean(entry.path.name) for entry in matches[:4])
        raise FileError(
            f"{quoted(name)} matches {len(matches)} sessions ({names}); type more of it"
        )
    if matches:
        return matches[0].path
    if last:
        raise FileError(f"there are no sessions in {clean(home)}; record one with `tuitune run`")
    # A damaged file has no readable id; opening it will say what is wrong.
    if (
        len(name) < 100
        and len(named := [p for p in home.glob("*.db") if p.name.startswith(name)]) == 1
    ):
        return named[0]
    raise FileError(f"there is no session {quoted(name)} in {clean(home)}; see `tuitune list`")
