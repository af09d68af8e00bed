"""Finds and starts the sessions that a command line names."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from tuitune.cli import flags, output
from tuitune.errors import SettingsError
from tuitune.library import locate, open_saved
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.sweeps.store import Sweep


def find(name: str) -> Path:
    return locate(name, flags.shared("dir"))


def read(name: str) -> Recording | Sweep:
    return open_saved(find(name))


def start(given: dict[str, Any], parent: str | None, at: str | None) -> Session:
    # Importing a user's function may print.
    with redirect_stdout(sys.stderr):
        if parent is None:
            if at is not None:
                raise SettingsError("it needs --from SESSION", "at")
            return Session.start(flags.resolve(given), flags.shared("dir"))
        preset = {k: v for k, v in flags.take_preset(given).items() if k != "start"}
        with Recording(find(parent)) as recording:
            return Session.fork(
                recording, flags.position(at), flags.shared("dir"), **preset | given
            )


def resume(path: Path, problem: str | None) -> Session:
    with redirect_stdout(sys.stderr):
        session = Session.resume(path, problem=problem)
    warn_of_versions(session)
    return session


def warn_of_versions(saved: Recording | Sweep) -> None:
    if saved.version_note:
        output.note(f"tuitune: note: {saved.version_note} from here on; their law is the same")
