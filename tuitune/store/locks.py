"""Waiting for a file. It is done in Python, since no signal is handled during SQLite's own wait."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary

from tuitune.errors import FileError
from tuitune.notes import note
from tuitune.text import clean

T = TypeVar("T")
PATIENCE_SECONDS = 60
# Longer than a commit takes: enough where the user must not be kept waiting.
BRIEF_SECONDS = 0.4
_QUIET_SECONDS = 0.5  # a longer wait is announced
_SHORTEST_PAUSE = 0.0005
_LONGEST_PAUSE = 0.02


class LockedError(FileError):
    """Another program would not let go of the file."""


class _Patience(NamedTuple):
    seconds: float
    tick: Callable[[], None] | None


_patience: ContextVar[_Patience | None] = ContextVar("patience", default=None)
_turns: WeakValueDictionary[tuple[int, int], threading.RLock] = WeakValueDictionary()


@contextmanager
def patience(
    seconds: float = PATIENCE_SECONDS, tick: Callable[[], None] | None = None
) -> Iterator[None]:
    """Set how long this thread waits for a lock. The tick may raise to give up sooner."""
    token = _patience.set(_Patience(seconds, tick))
    try:
        yield
    finally:
        _patience.reset(token)


class Wait:
    """One wait for one file. It is announced once it is long enough to notice."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._began = time.monotonic()
        self._announced = False

    def pause(self) -> None:
        """Sleep a little, or raise `LockedError` if this thread's patience has run out."""
        seconds, tick = _patience.get() or (PATIENCE_SECONDS, None)
        waited = time.monotonic() - self._began
        if waited >= seconds:
            if seconds > 1:
                state = f"has kept it locked for {seconds:g} seconds"
            else:
                state = "has locked it"
            raise LockedError(f"{clean(self._path)}: another program {state}")
        if waited > _QUIET_SECONDS and not self._announced:
            self._announced = True
            note(f"waiting for {clean(self._path)}, which another program has locked")
        if tick:
            tick()
        time.sleep(min(_SHORTEST_PAUSE + waited / 10, _LONGEST_PAUSE))

    def retry(self, work: Callable[[], T]) -> T:
        """Do the work, and try it again after a pause for as long as the file is busy."""
        while True:
            try:
                return work()
            except sqlite3.OperationalError as error:
                if "BUSY" not in error_name(error):
                    raise
            self.pause()


def error_name(error: Exception) -> str:
    """Return SQLite's name for the error, such as SQLITE_BUSY, or an empty string."""
    return str(getattr(error, "sqlite_errorname", ""))


def turns_for(status: os.stat_result) -> threading.RLock:
    """Return the lock by which threads take turns at this file.

    They have to, since closing any descriptor of a file drops SQLite's locks on it.
    """
    return _turns.setdefault((status.st_dev, status.st_ino), threading.RLock())


def in_turn(turns: threading.RLock, wait: Wait, work: Callable[[], T]) -> T:
    """Do the work while holding `turns`, and release that wherever an interrupt lands."""
    try:
        while not turns.acquire(timeout=_LONGEST_PAUSE):
            wait.pause()
        return work()
    finally:
        with suppress(RuntimeError):  # it was never acquired
            turns.release()


def stop_other_threads(seconds: float) -> None:
    """Let commits finish, and none begin, so that the process can end and leave no journal."""
    deadline = time.monotonic() + seconds
    for turns in list(_turns.values()):
        turns.acquire(timeout=max(deadline - time.monotonic(), 0))
