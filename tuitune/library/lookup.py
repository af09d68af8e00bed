"""Finding the recording that a user names, and renaming or deleting it."""

import os
import re
import time
from contextlib import closing
from pathlib import Path

from tuitune.errors import FileError
from tuitune.library.catalogue import Catalogue, Entry, Fault
from tuitune.notes import note
from tuitune.settings.names import read_name
from tuitune.store.database import Database
from tuitune.store.folder import Folder, folder
from tuitune.store.formats import ForeignFileError
from tuitune.store.locks import BRIEF_SECONDS, patience
from tuitune.text import clean, quoted, user_path

_MOST_MATCHES_LISTED = 4
_ID_PATTERN = "[0-9a-f]{10}"
_CLOCK_SLACK_SECONDS = 300  # by which the clocks of two machines may differ unremarked


def locate(name: str, directory: Folder, kind: str | None = None) -> Path:
    """Return the file that a path, an id, a name, the start of an id, or `last` means.

    A `kind` narrows what a name or `last` can mean.
    """
    home = folder(directory)
    path = user_path(name)
    if not name.strip():
        raise FileError("name a session: its file, its id or the start of it, its name, or `last`")
    if name.lower() == "last":
        return _latest(Catalogue.of(home), kind)

    # Unlike the methods of Path, these functions never raise.
    for candidate in (path, home / name, home / f"{name}.db"):
        if os.path.exists(candidate) and not os.path.isdir(candidate):  # noqa: PTH110, PTH112
            return candidate
    # A path that leads nowhere is returned too, since opening it says best what is wrong.
    looks_like_a_path = bool(path.suffix) or len(path.parts) != 1
    if looks_like_a_path and not os.path.isdir(home):  # noqa: PTH112
        return path

    if match := _only_match(Catalogue.of(home), name, kind):
        return match
    if looks_like_a_path:
        return path
    raise FileError(f"there is no session {quoted(name)} in {clean(home)}; see `tuitune list`")


def _only_match(catalogue: Catalogue, name: str, kind: str | None) -> Path | None:
    """Return the file that this id, name or start of an id fits best. A tie is an error."""
    typed = name.lower()
    entries = catalogue.entries()
    named = [entry for entry in entries if entry.name.lower() == typed and _is_of(entry, kind)]

    by_id = [entry.path for entry in entries if entry.id == typed]
    by_exact_name = [entry.path for entry in named if entry.name == name]
    by_name = [entry.path for entry in named]
    by_start = [entry.path for entry in entries if entry.id.startswith(typed)]
    # A damaged file has no readable id; opening it will say what is wrong.
    by_start += [fault.path for fault in catalogue.faults() if fault.path.name.startswith(typed)]

    matches = by_id or by_exact_name or by_name or by_start
    if len(matches) > 1:
        names = ", ".join(clean(match.name) for match in matches[:_MOST_MATCHES_LISTED])
        remedy = "name one of those" if named else "type more of it"
        raise FileError(f"{quoted(name)} matches {len(matches)} sessions ({names}); {remedy}")
    return matches[0] if matches else None


def _is_of(entry: Entry, kind: str | None) -> bool:
    return kind is None or entry.facts["kind"] == kind


def _latest(catalogue: Catalogue, kind: str | None) -> Path:
    """Return the file that was started last. An unreadable one that may be later is an error."""
    entries = [entry for entry in catalogue.entries() if _is_of(entry, kind)]
    horizon = time.time() + _CLOCK_SLACK_SECONDS
    started = next((entry.started for entry in entries if entry.started <= horizon), 0)

    for fault in catalogue.faults():
        stamp = catalogue.stamps[fault.path.name]
        # A copy may keep the mtime that another clock gave it, but its ctime is from this one.
        written_ns = min(stamp.written_ns, stamp.changed_ns)
        if _may_be_a_recording(fault) and written_ns / 1e9 >= started:
            entry = _read_again(fault.path)
            if _is_of(entry, kind):
                entries.append(entry)

    if not entries:
        commands = f"`tuitune {kind or 'run'}`"
        if kind == "survey":
            commands += " or `tuitune import`"
        raise FileError(
            f"there are no {kind or 'session'}s in {clean(catalogue.home)}; "
            f"record one with {commands}"
        )
    return _latest_before(horizon, entries).path


def _latest_before(horizon: float, entries: list[Entry]) -> Entry:
    """Return the latest entry, passing over those dated beyond the horizon unless all are."""
    entries = sorted(entries, key=lambda entry: entry.facts["created_at"], reverse=True)
    for passed_over, entry in enumerate(entries):
        if entry.started <= horizon:
            if passed_over:
                first = entries[0]
                others = f" and {passed_over - 1:,} more" if passed_over > 1 else ""
                note(
                    f"`last` passes over {clean(first.file_name)}{others}, dated in the future "
                    f"({first.when}); some machine's clock is wrong"
                )
            return entry
    return entries[0]


def _may_be_a_recording(fault: Fault) -> bool:
    """Say whether tuitune may have written this file, going by its contents or else its name."""
    if not isinstance(fault.error, ForeignFileError):
        return True
    return re.fullmatch(_ID_PATTERN, fault.path.stem) is not None


def _read_again(path: Path) -> Entry:
    """Read a file that may be the last one, and that the catalogue may only have found locked."""
    try:
        return Entry.read(path)
    except FileError as error:
        raise FileError(
            f"{error}. It may be the last one, so name the one that you mean"
        ) from error


def rename(path: Path, name: str) -> None:
    """Change a recording's name. Its id and its file's name stay."""
    with patience(BRIEF_SECONDS), closing(Database(path, write=True)) as file:
        sql = f"UPDATE {file.format.settings_table} SET name = ?"
        checked_name = read_name(name)
        file.check_structure()  # a new name rests on no row but its own, so the pages are enough
        file.change(lambda database: database.execute(sql, [checked_name]))


def delete(path: Path) -> None:
    """Delete a recording. Opening it for writing refuses one that is still being recorded."""
    with patience(BRIEF_SECONDS):
        Database(path, write=True).delete()
