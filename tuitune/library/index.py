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

_KEPT_SECONDS = 60 * 86_400


def load(home: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        seal, _, data = _place(home).read_bytes().partition(b"\n")
        if seal == _seal(data):
            return dict(json.loads(data))
    return {}


def save(home: Path, rows: dict[str, Any]) -> None:
    """Whole or not at all, so that two processes may do so at once."""
    data = json.dumps(rows, separators=(",", ":")).encode()
    with suppress(OSError, ValueError):
        (path := _place(home)).parent.mkdir(0o700, parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(".index", dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines([_seal(data), b"\n", data])
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        for other in path.parent.glob("*.index"):  # their folders may be long gone
            if other.stat().st_mtime < time.time() - _KEPT_SECONDS:
                other.unlink()


def _place(home: Path) -> Path:
    cache = user_path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    if not cache.is_absolute():
        raise ValueError("there is no home folder")
    name = hashlib.sha256(os.fsencode(os.path.realpath(home))).hexdigest()[:24]
    return cache / "tuitune" / f"{name}.index"


def _seal(data: bytes) -> bytes:
    return f"{__version__} {zlib.crc32(data)}".encode()
