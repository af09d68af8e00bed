"""The one table of the kinds of file, behind `list`, `show`, `resume`, `verify` and `export`."""

from pathlib import Path
from typing import Any

from tuitune.kinds import session, survey, sweep, trials
from tuitune.kinds.kind import Kind
from tuitune.store.database import Database
from tuitune.store.stored import StoredFile

_KINDS: tuple[Kind[Any], ...] = (session.KIND, trials.KIND, sweep.KIND, survey.KIND)
_BY_NAME = {kind.format.kind: kind for kind in _KINDS}


def open_saved(path: Path, *, write: bool = False) -> StoredFile:
    file = Database(path, write=write)
    opened: StoredFile = _BY_NAME[file.format.kind].open(file)
    return opened


def kind_of(saved: StoredFile) -> Kind[Any]:
    return _BY_NAME[saved.file.format.kind]
