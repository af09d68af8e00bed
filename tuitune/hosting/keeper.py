"""The start of a child process: a keeper, and below it the worker that runs the code.

Code that is stuck in C cannot notice that tuitune has died, so the keeper watches for it. It ends
the worker and all that the worker started, and reports how the worker ended.
"""

import math
import os
import select
import shutil
import signal
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from tuitune.hosting.messages import Says, send
from tuitune.hosting.worker import CRASH_FILE, serve

_WATCH_SECONDS = 0.25
# The time that the code has for its own `finally` blocks.
_GRACE_SECONDS = 0.3
# Among the orphans may be other keepers, which need longer than their code to clear up.
_ORPHANS_GRACE_SECONDS = _GRACE_SECONDS + 0.1
_ORPHANS_LIMIT_SECONDS = 1
_LONGEST_CRASH_REPORT = 10_000
_STDIN, _STDOUT = 0, 1
# Options of Linux's `prctl`.
_SET_DEATH_SIGNAL = 1
_ADOPT_ORPHANS = 36


def main(parent: int) -> None:
    """Fork into the keeper and the worker. On Windows a thread stands in for the keeper."""
    scratch = tempfile.mkdtemp(prefix="tuitune-")
    if sys.platform == "win32":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        try:
            return serve(scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    _prctl(_ADOPT_ORPHANS, 1)
    # Held back until the keeper listens for them.
    watched = signal.SIGTERM, signal.SIGCHLD
    signal.pthread_sigmask(signal.SIG_SETMASK, watched)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (*watched, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    worker = os.fork()
    if worker:
        _keep(parent, worker, scratch)

    # Only the worker comes this far.
    os.setpgid(0, 0)
    _prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    return serve(scratch)


def _keep(parent: int, worker: int, scratch: str) -> NoReturn:
    """Outlive the worker, clear up after it, and tell tuitune how it ended."""
    os.close(_STDIN)
    signals = _listen_for_signals()
    exit_code = _watch(parent, worker, signals)

    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    _end_orphans()
    crash_file = Path(scratch, CRASH_FILE)
    with suppress(OSError):
        crash_report = crash_file.read_text(errors="replace") if crash_file.exists() else ""
        shutil.rmtree(scratch, ignore_errors=True)
        send(_STDOUT, (Says.ENDED, (exit_code, crash_report[:_LONGEST_CRASH_REPORT])))
    os._exit(0)


def _listen_for_signals() -> int:
    """Return a pipe from which the number of each signal that arrives can be read."""
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    signal.set_wakeup_fd(write_end)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    return read_end


def _watch(parent: int, worker: int, signals: int) -> int | None:
    """Wait for the worker to end, and return its exit code.

    If tuitune dies or sends SIGTERM, interrupt the worker. Return None if it does not end in time.
    """
    deadline = math.inf
    while (seconds_left := deadline - time.monotonic()) > 0:
        readable, _, _ = select.select([signals], [], [], min(seconds_left, _WATCH_SECONDS))
        arrived = os.read(signals, 100) if readable else b""
        must_end = signal.SIGTERM in arrived or os.getppid() != parent
        if must_end and seconds_left > _GRACE_SECONDS:
            os.kill(worker, signal.SIGINT)
            deadline = time.monotonic() + _GRACE_SECONDS
        exit_codes = _reap()
        if worker in exit_codes:
            return exit_codes[worker]
    return None


def _reap() -> dict[int, int]:
    """Return the exit code of each child that has ended, by its process id."""
    exit_codes = {}
    with suppress(ChildProcessError):
        while True:
            child, status = os.waitpid(-1, os.WNOHANG)
            if not child:
                break
            exit_codes[child] = os.waitstatus_to_exitcode(status)
    return exit_codes


def _end_orphans() -> None:
    """End what has left the worker's group. On Linux it comes to the keeper as its parents die."""
    began = time.monotonic()
    with suppress(ChildProcessError):  # no child is left
        while (waited := time.monotonic() - began) < _ORPHANS_LIMIT_SECONDS:
            ended_child, _ = os.waitpid(-1, os.WNOHANG)
            if ended_child:
                continue
            _signal_children(signal.SIGTERM if waited < _ORPHANS_GRACE_SECONDS else signal.SIGKILL)
            time.sleep(0.005)


def _signal_children(number: int) -> None:
    for stat_file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            # It reads "pid (name) state parent …", and the name may hold any character.
            after_name = stat_file.read_bytes().rpartition(b")")[2]
            parent = int(after_name.split()[1])
            if parent == os.getpid():
                os.kill(int(stat_file.parent.name), number)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(option, int(value), 0, 0, 0)


def _end_with(parent: int) -> None:
    """On Windows, wait for the parent to end, and then end this process."""
    if sys.platform == "win32":
        import _winapi

        inherit_handle = False
        forever = -1
        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, inherit_handle, parent)
        _winapi.WaitForSingleObject(handle, forever)
        os._exit(1)
