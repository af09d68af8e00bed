"""Finding the recording that a user names, and renaming or deleting it."""

import os
import re
from datetime import datetime
from pathlib import Path

from tuitune.errors import FileError
from tuitune.library.catalogue import Catalogue, Entry
from tuitune.library.kinds import open_saved
from tuitune.settings.names import read_name
from tuitune.store.database import Database
from tuitune.store.folder import Folder, folder
from tuitune.store.formats import ForeignFileError
from tuitune.store.locks import BRIEF_SECONDS, patience
from tuitune.text import clean, quoted, user_path


def locate(name: str, directory: Folder, kind: str | None = None) -> Path:
    """The file that a path, an id, a name, the start of an id, or `last` (of this kind) means."""
    home, path = folder(directory), user_path(name)
    if not name.strip():
        raise FileError("name a session: its file, its id or the start of it, its name, or `last`")
    if name.lower() == "last":
        return _latest(Catalogue.of(home), kind)
    for candidate in (path, home / name, home / f"{name}.db"):
        if os.path.exists(candidate) and not os.path.isdir(candidate):  # noqa: PTH110, PTH112
            return candidate
    is_path, typed = bool(path.suffix) or len(path.parts) != 1, name.lower()
    if is_path and not os.path.isdir(home):  # noqa: PTH112 - it never raises
        return path
    found, faults = (catalogue := Catalogue.of(home)).entries(), catalogue.faults()
    named = [e for e in found if e.name.lower() == typed and kind in (None, e.facts["kind"])]
    # A damaged file has no readable id; opening it will say what is wrong.
    matches = (
        [entry.path for entry in found if entry.id == typed]
        or [entry.path for entry in named if entry.name == name]
        or [entry.path for entry in named]
        or [entry.path for entry in found if entry.id.startswith(typed)]
        + [fault.path for fault in faults if fault.path.name.startswith(typed)]
    )
    if len(matches) > 1:
        names = ", ".join(clean(match.name) for match in matches[:4])
        remedy = "name one of those" if named else "type more of it"
        raise FileError(f"{quoted(name)} matches {len(matches)} sessions ({names}); {remedy}")
    if not (matches or is_path):
        raise FileError(f"there is no session {quoted(name)} in {clean(home)}; see `tuitune list`")
    return matches[0] if matches else path


def _latest(catalogue: Catalogue, kind: str | None) -> Path:
    """The file that was started last. One that cannot be read, and may be that, is an error."""
    found = [entry for entry in catalogue.entries() if kind in (None, entry.facts["kind"])][:1]
    started = datetime.fromisoformat(found[0].facts["created_at"]).timestamp() if found else 0
    for path, error in catalogue.faults():
        ours = not isinstance(error, ForeignFileError) or re.fullmatch("[0-9a-f]{10}", path.stem)
        if ours and catalogue.stamps[path.name][0] / 1e9 >= started:
            try:
                found += [e for e in [Entry.read(path)] if kind in (None, e.facts["kind"])]
            except FileError as fault:
                raise FileError(
                    f"{fault}. It may be the last one, so name the one that you mean"
                ) from fault
    if not found:
        raise FileError(
            f"there are no {kind or 'session'}s in {clean(catalogue.home)}; record one with "
            f"`tuitune {kind or 'run'}`" + " or `tuitune import`" * (kind == "survey")
        )
    return max(found, key=lambda entry: entry.facts["created_at"]).path


def rename(path: Path, name: str) -> None:
    """Change a recording's label. Its id and its file's name stay."""
    with patience(BRIEF_SECONDS), open_saved(path, write=True) as saved:
        sql, label = f"UPDATE {saved.file.format.settings_table} SET name = ?", read_name(name)
        saved.file.change(lambda database: database.execute(sql, [label]))


def delete(path: Path) -> None:
    """Taking the recorder's claim first refuses a file that is being recorded."""
    with patience(BRIEF_SECONDS):
        Database(path, write=True).delete()
