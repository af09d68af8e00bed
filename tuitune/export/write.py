"""Puts an export in its place: whole or not at all, and over nothing unless forced."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tuitune.ea.run import Tick
from tuitune.errors import FileError, SettingsError
from tuitune.export.figures import write_figure
from tuitune.export.iohprofiler import write_ioh
from tuitune.export.records import json_chunks
from tuitune.export.tables import csv_chunks
from tuitune.sessions.recording import Recording
from tuitune.store.database import Database
from tuitune.store.formats import journal_of
from tuitune.sweeps.store import Sweep
from tuitune.text import clean

_TEXT = {"csv": csv_chunks, "json": json_chunks}
_FIGURES = ("png", "pdf", "svg")


def check(saved: Recording | Sweep, kind: str, traces: bool, at: int | None) -> None:
    if isinstance(saved, Sweep) and (kind == "ioh" or traces or at is not None):
        raise SettingsError("a sweep stores no runs, so ioh, --traces and --at need a session")
    if traces and kind not in _TEXT:
        raise SettingsError("only csv and json take it", "traces")
    if at is not None and kind not in _FIGURES:
        raise SettingsError("only png, pdf and svg take it", "at")
    if isinstance(saved, Recording) and at is not None:
        saved.position(at, first=1)


def chunks(saved: Recording | Sweep, kind: str, traces: bool) -> Iterator[str]:
    if kind not in _TEXT:
        raise SettingsError("only csv and json can go to standard output", "output")
    return _TEXT[kind](saved, traces)


def export(
    saved: Recording | Sweep,
    kind: str,
    output: Path,
    *,
    traces: bool,
    at: int | None,
    force: bool,
    progress: Tick,
) -> None:
    try:
        _check_target(saved.path, kind, output, force)
        output = output.resolve()
        with tempfile.TemporaryDirectory(prefix=".tuitune-", dir=output.parent) as scratch:
            draft = Path(scratch, "export")
            if kind in _TEXT:
                with draft.open("w", encoding="utf-8", newline="") as file:
                    file.writelines(_TEXT[kind](saved, traces, progress))
            elif kind in _FIGURES:
                write_figure(saved, at, kind, draft)
            elif kind == "sqlite":
                with closing(Database(saved.path, None)) as source:
                    source.copy_to(draft)
                # A replaced database's journal would be played back into the new one.
                journal_of(output).unlink(missing_ok=True)
            else:
                assert isinstance(saved, Recording)
                write_ioh(saved, draft, progress)
                if output.is_dir():
                    _merge(draft, output)
                    return
            draft.replace(output)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(f"cannot write {clean(output)}: {clean(cause)}") from error


def _check_target(source: Path, kind: str, output: Path, force: bool) -> None:
    if not os.path.lexists(output):
        return
    if output.exists() and output.samefile(source):
        raise FileError(f"{clean(output)} is the recording itself; choose another --output")
    if output.exists() and not (output.is_dir() if kind == "ioh" else output.is_file()):
        wanted = "a folder" if kind == "ioh" else "a file"
        raise FileError(f"{clean(output)} exists and is not {wanted}; choose another --output")
    if not force and not (output.is_dir() and not any(output.iterdir())):
        raise FileError(f"{clean(output)} exists; add --force to replace it")


def _merge(draft: Path, output: Path) -> None:
    """Replace an earlier export in the folder, and leave everything else there alone."""
    for folder in {index.parent for index in output.glob("chi_*/IOHprofiler_*.json")}:
        for index in folder.glob("IOHprofiler_*.json"):
            index.unlink()
        for data in folder.glob("data_f*/IOHprofiler_*.dat"):
            data.unlink()
        for emptied in (*folder.glob("data_f*"), folder):
            if emptied.is_dir() and not any(emptied.iterdir()):
                emptied.rmdir()
    shutil.copytree(draft, output, dirs_exist_ok=True)
