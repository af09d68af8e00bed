"""The folder of saved sessions and sweeps, and how users name one."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from tuitune.errors import FileError
from tuitune.sessions.database import format_of
from tuitune.sessions.formats import SWEEP
from tuitune.sessions.recording import Recording
from tuitune.sessions.schema import Folder, folder
from tuitune.sweeps.store import Sweep
from tuitune.text import chi_text, clean, plural, quoted, shorten, user_path
from tuitune.tuning.settings import Settings, headline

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
    return Sweep(path) if format_of(path) == SWEEP else Recording(path)


def entries(directory: Folder) -> tuple[list[Entry], list[FileError]]:
    """What the folder holds, newest first, and why any file had to be left out."""
    home = folder(directory)
    try:
        paths = [p for p in home.iterdir() if p.name.lower().endswith(_SUFFIXES)]
    except FileNotFoundError:
        paths = []
    except OSError as error:
        raise FileError(f"cannot list {clean(home)}: {error.strerror}") from None
    found, faults = [], []
    for path in (path for path in paths if not path.name.startswith(".")):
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
    found = entries(directory)[0]
    matches = found[:1] if last else [e for e in found if e.id.startswith(name.lower())]
    if len(matches) > 1:
        files = ", ".join(clean(entry.path.name) for entry in matches[:4])
        raise FileError(
            f"{quoted(name)} matches {len(matches)} sessions ({files}); type more of it"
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
