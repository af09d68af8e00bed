"""The start of a child process: a keeper, and below it the worker that runs the code.

Code that is stuck in C cannot notice that tuitune has died, so the keeper watches for it. It ends
the worker and all that the worker started, and reports how the worker ended.
"""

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
# For the code's own `finally` blocks.
_GRACE_SECONDS = 0.3
_SET_DEATH_SIGNAL, _ADOPT_ORPHANS = 1, 36


def main(parent: int) -> None:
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
    if worker := os.fork():
        _keep(parent, worker, scratch)
    os.setpgid(0, 0)
    _prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    return serve(scratch)


def _keep(parent: int, worker: int, scratch: str) -> NoReturn:
    os.close(0)
    signals, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())

    deadline, code = float("inf"), None
    while code is None and (left := deadline - time.monotonic()) > 0:
        woken = select.select([signals], [], [], min(left, _WATCH_SECONDS))[0]
        told = bool(woken) and signal.SIGTERM in os.read(signals, 100)
        if (told or os.getppid() != parent) and left > _GRACE_SECONDS:
            os.kill(worker, signal.SIGINT)
            deadline = time.monotonic() + _GRACE_SECONDS
        code = _reap().get(worker)

    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    _end_orphans()
    crash = Path(scratch, CRASH_FILE)
    with suppress(OSError):
        place = crash.read_text(errors="replace")[:10_000] if crash.exists() else ""
        shutil.rmtree(scratch, ignore_errors=True)
        send(1, (Says.ENDED, (code, place)))
    os._exit(0)


def _reap() -> dict[int, int]:
    """The exit codes of the children that have ended."""
    codes = {}
    with suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            codes[ended[0]] = os.waitstatus_to_exitcode(ended[1])
    return codes


def _end_orphans() -> None:
    """On Linux, what has left the worker's group comes to the keeper as its parents die."""
    began = time.monotonic()
    with suppress(ChildProcessError):
        while (waited := time.monotonic() - began) < 1:
            # Among them may be other keepers, which have to clear up too.
            number = signal.SIGTERM if waited < _GRACE_SECONDS + 0.1 else signal.SIGKILL
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
            for status in Path("/proc").glob("[0-9]*/stat"):
                with suppress(OSError):
                    if int(status.read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                        os.kill(int(status.parent.name), number)
            time.sleep(0.005)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(option, int(value), 0, 0, 0)


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), -1)
        os._exit(1)
