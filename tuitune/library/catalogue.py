"""The folder of recordings: listing it, naming a file in it, renaming and deleting."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from tuitune.errors import FileError
from tuitune.library.kinds import Description, kind_of, open_saved
from tuitune.settings.settings import Settings, read_name
from tuitune.settings.titles import cutoff_text, metric_title, problem_title, unusual
from tuitune.store.database import Database
from tuitune.store.folder import Folder, files, folder, modified
from tuitune.store.formats import ForeignFileError
from tuitune.store.locks import BRIEF_SECONDS, LockedError, patience
from tuitune.text import clean, quoted, size_text, user_path
from tuitune.theory.landscape import quick_best


@dataclass(frozen=True, eq=False)
class Entry:
    path: Path
    id: str
    created_at: datetime
    settings: Settings
    summary: dict[str, Any]
    description: Description

    @property
    def when(self) -> str:
        return self.created_at.astimezone().strftime("%Y-%m-%d %H:%M")

    def as_json(self) -> dict[str, Any]:
        is_session = "final_chi" in self.summary
        return self.summary | ({"best_chi": quick_best(self.settings)} if is_session else {})

    def main_settings(self) -> list[str]:
        """The problem, size, cutoff and metric. What a sweep varies is left empty."""
        settings = self.settings
        shown = {
            "problem": problem_title(settings),
            "n": f"n={size_text(settings.n)}",
            "cutoff": cutoff_text(settings),
            "metric": metric_title(settings),
        }
        return ["" if key in self.description.varied else text for key, text in shown.items()]

    def in_words(self) -> str:
        parts = clean(self.settings.name or ""), *self.main_settings(), *self.other_settings()
        return ", ".join(filter(None, parts))

    def other_settings(self) -> list[str]:
        """What a sweep varies, and the rarer settings that do not have their default."""
        varied = self.description.varied
        rare = [text for key, text in unusual(self.settings).items() if key not in varied]
        return [
            *(f"{key} {text}" for key, text in varied.items() if text),
            *rare,
            *filter(None, [self.description.remark]),
        ]


class Fault(NamedTuple):
    path: Path
    error: FileError


def entries(paths: Iterable[Path]) -> tuple[list[Entry], list[Fault]]:
    """What these files hold, newest first, and why any had to be left out."""
    found: list[Entry] = []
    faults: list[Fault] = []

    def read(path: Path, seconds: float) -> None:
        try:
            with patience(seconds):
                found.append(_entry(path))
        except FileError as error:
            faults.append(Fault(path, error))

    for path in paths:
        read(path, 0)
    # Those that were in the middle of a commit share one short wait.
    deadline = monotonic() + BRIEF_SECONDS
    for fault in [fault for fault in faults if isinstance(fault.error, LockedError)]:
        faults.remove(fault)
        read(fault.path, deadline - monotonic())
    return sorted(found, key=lambda entry: entry.created_at, reverse=True), sorted(faults, key=str)


def _entry(path: Path) -> Entry:
    with open_saved(path) as file:
        summary = file.facts()
        description = kind_of(file).describe(file, summary)
        return Entry(path, file.id, file.created_at, file.settings, summary, description)


def locate(name: str, directory: Folder, kind: str | None = None) -> Path:
    """The file that a path, an id, a unique prefix of one, or `last` (of this kind) names."""
    home, path = folder(directory), user_path(name)
    if not name.strip():
        raise FileError("name a session: its file, its id, the start of its id, or `last`")
    if name.lower() == "last":
        return _latest(home, kind)
    for candidate in (path, home / name, home / f"{name}.db"):
        if modified(candidate) and not candidate.is_dir():
            return candidate
    if path.suffix or len(path.parts) != 1:
        return path
    found, faults = entries(files(home))
    # A damaged file has no readable id; opening it will say what is wrong.
    matches = [entry.path for entry in found if entry.id.startswith(name.lower())]
    matches += [fault.path for fault in faults if fault.path.name.startswith(name.lower())]
    if len(matches) > 1:
        names = ", ".join(clean(match.name) for match in matches[:4])
        raise FileError(
            f"{quoted(name)} matches {len(matches)} sessions ({names}); type more of it"
        )
    if not matches:
        raise FileError(f"there is no session {quoted(name)} in {clean(home)}; see `tuitune list`")
    return matches[0]


def _latest(home: Path, kind: str | None) -> Path:
    """The file that was started last. One that cannot be read, and may be that, is an error."""
    found, faults = entries(files(home))
    found = [entry for entry in found if kind in (None, entry.summary["kind"])]
    started = found[0].created_at.timestamp() if found else 0
    for path, error in faults:
        ours = not isinstance(error, ForeignFileError) or re.fullmatch("[0-9a-f]{10}", path.stem)
        if ours and modified(path) >= started:
            try:
                found.append(_entry(path))
            except FileError as fault:
                raise FileError(
                    f"{fault}. It may be the last one, so name the one that you mean"
                ) from fault
    if not found:
        raise FileError(
            f"there are no {kind or 'session'}s in {clean(home)}; record one with `tuitune "
            f"{kind or 'run'}`"
        )
    return max(found, key=lambda entry: entry.created_at).path


def rename(path: Path, name: str) -> None:
    """Change a recording's label. Its id and its file's name stay."""
    with patience(BRIEF_SECONDS), open_saved(path, write=True) as saved:
        sql, label = f"UPDATE {saved.file.format.settings_table} SET name = ?", read_name(name)
        saved.file.change(lambda database: database.execute(sql, [label]))


def delete(path: Path) -> None:
    """Taking the recorder's claim first refuses a file that is being recorded."""
    with patience(BRIEF_SECONDS):
        Database(path, write=True).delete()
