"""What was read from a folder's files, kept in the user's cache so that they need not be opened.

It is only a cache. Whatever is wrong with it, the files are read instead.
"""

import hashlib
import json
import os
import tempfile
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from tuitune.text import user_path
from tuitune.version import __version__

_KEPT_SECONDS = 60 * 86_400  # 60 days
_LAYOUT = 2  # of a row; raise it with any change to what a row holds


def load(home: Path) -> dict[str, Any]:
    """Return the folder's rows by file name, or no rows if its index cannot be trusted."""
    with suppress(OSError, ValueError):
        seal, _, data = _index_path(home).read_bytes().partition(b"\n")
        if seal == _seal(data):
            return dict(json.loads(data))
    return {}


def save(home: Path, rows: dict[str, Any]) -> None:
    """Write the folder's index whole or not at all, so that two processes may do so at once."""
    data = json.dumps(rows, separators=(",", ":")).encode()
    with suppress(OSError, ValueError):
        path = _index_path(home)
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(suffix=".index", dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines([_seal(data), b"\n", data])
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        _remove_old_indexes(path.parent)


def _remove_old_indexes(cache: Path) -> None:
    """Remove the indexes that have not been written lately, as their folders may be long gone."""
    for path in cache.glob("*.index"):
        if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
            path.unlink()


def _index_path(home: Path) -> Path:
    cache = user_path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    if not cache.is_absolute():
        raise ValueError("there is no home folder")
    name = hashlib.sha256(os.fsencode(os.path.realpath(home))).hexdigest()[:24]
    return cache / "tuitune" / f"{name}.index"


def _seal(data: bytes) -> bytes:
    """Return an index's first line, which gives away damage and other versions of tuitune."""
    return f"{__version__} {_LAYOUT} {zlib.crc32(data)}".encode()
