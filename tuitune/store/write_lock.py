"""Keeps a second recorder away from a file that is being recorded."""

import errno
import gc
import io
import os
import struct
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from weakref import WeakSet, finalize

from tuitune.store.formats import refusal

# Far from the bytes that SQLite locks, so readers never notice it.
_LOCKED_BYTE = 1 << 40
# A Python built against an old C library, as uv's are, lacks the name. The kernel has the lock.
_F_OFD_SETLK = 37
# Only Linux can lock the file itself without disturbing SQLite's locks on it.
_BESIDE_THE_FILE = sys.platform != "linux"
# A recorder that was just killed may hold the lock a moment longer.
_ATTEMPTS = 10
_SECONDS_AN_ATTEMPT = 0.02
_held: "WeakSet[WriteLock]" = WeakSet()


class WriteLock:
    """The right to record in a file, held until it is released or dropped, or its process dies.

    Where the file system has no locks, primary keys still stop the later of two recorders.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._marker: Path | None = None  # a hidden file that is locked in place of the file itself
        if _BESIDE_THE_FILE:
            self._marker = self.path.with_name(f".{self.path.name}.lock")
        file = self._acquire(shown=path)
        # No interrupt can land inside `close`, and leave the file open.
        release = partial(_release, file, self._marker, os.getpid()) if self._marker else file.close
        self.release = finalize(self, release)
        _held.add(self)

    def _acquire(self, shown: Path) -> io.FileIO:
        """Return the open file that holds the lock, or refuse if another recorder has it."""
        for attempt in range(_ATTEMPTS):
            file = io.FileIO(self._marker, "a+") if self._marker else io.FileIO(self.path, "r+")
            if _lock(file, self._marker):
                return file
            file.close()
            if attempt == 0:
                gc.collect()  # a dropped session may be part of a cycle
            time.sleep(_SECONDS_AN_ATTEMPT)
        if self._is_held_here():
            raise refusal(shown, "this process is still recording it; close that session first")
        raise refusal(
            shown, "another process is recording it; watch it with `tuitune replay --follow`"
        )

    def _is_held_here(self) -> bool:
        return any(lock.path == self.path and lock.release.alive for lock in _held)


def _lock(file: io.FileIO, marker: Path | None) -> bool:
    """Try to lock the file, and say whether to go on: also if the file system has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            if sys.platform == "linux" and not marker:
                # A `struct flock`: the type, whence, start, length and process id.
                lock = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, _LOCKED_BYTE, 1, 0)
                fcntl.fcntl(file, _F_OFD_SETLK, lock)
            else:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The holder before may have removed the marker since it was opened.
        return not marker or os.path.samestat(os.fstat(file.fileno()), marker.stat())
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT)


def _release(file: io.FileIO, marker: Path, owner: int) -> None:
    """Close the marker, and remove it unless this process is only a fork of its `owner`."""
    if sys.platform == "win32":
        file.close()  # Windows removes no file that is open
    if os.getpid() == owner:
        with suppress(OSError):
            marker.unlink()
    file.close()


def _leave_to_parent() -> None:
    for lock in list(_held):
        lock.release()


# A forked worker shares its parent's descriptors, and would keep the lock alive.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
