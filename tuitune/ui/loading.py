"""From a request to a screen. Files are read off the event loop, and the screen is made on it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from textual.screen import Screen

from tuitune.errors import TuituneError
from tuitune.kinds import open_saved
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.sweeps.store import Sweep
from tuitune.ui.playback.cursor import SessionCursor
from tuitune.ui.playback.snapshot import read_snapshot
from tuitune.ui.requests import Open, Request, Start
from tuitune.ui.screens.session import SessionScreen
from tuitune.ui.screens.sweep import SweepScreen
from tuitune.ui.workspace import Workspace


def load(request: Request, workspace: Workspace) -> Callable[[], Screen[None]]:
    if isinstance(request, Start):
        workspace.trust_settings(request.settings)
        session = Session.create(request.settings, workspace.directory, request.origin)
        request = Open(session, stop_at=request.stop_at)
    saved = open_saved(request.saved) if isinstance(request.saved, Path) else request.saved
    if isinstance(saved, Sweep):
        with saved:
            return partial(SweepScreen, workspace, saved, saved.cells())
    assert isinstance(saved, Recording)
    try:
        live, count = isinstance(saved, Session), saved.steps.count()
        if isinstance(saved, Session):
            workspace.note_recording(saved)
        number = (
            request.at
            if request.at is not None
            else count
            if live or request.follow
            else min(count, 1)
        )
        cursor = SessionCursor(saved, read_snapshot(saved, number))
    except TuituneError:
        saved.close()
        raise
    return partial(SessionScreen, workspace, cursor, request.follow, request.stop_at)
