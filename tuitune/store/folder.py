"""The folder that recordings go in."""

import os
from pathlib import Path

from tuitune.text import user_path

Folder = str | os.PathLike[str] | None


def folder(given: Folder) -> Path:
    """The given folder, $TUITUNE_DIR, or ./saved_runs."""
    return user_path(given or os.environ.get("TUITUNE_DIR") or "saved_runs")
