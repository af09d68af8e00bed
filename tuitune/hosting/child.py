"""tuitune's side of a child process. The other side is a `worker`, with a `keeper` above it."""

import os
import pickle
import select
import signal
import subprocess
import sys
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from tuitune.errors import TuituneError
from tuitune.hosting import faults
from tuitune.hosting.host import SECONDS_A_TICK, Host, Said, Tick
from tuitune.hosting.messages import Says, receive, send
from tuitune.notes import note

# It imports this very tuitune, and leaves the path as it found it. Its arguments are the parent's
# process id and the folder that holds the package.
_START = (
    "import gc, sys; gc.disable(); sys.path.insert(0, sys.argv.pop()); import tuitune; "
    "del sys.path[0]; from tuitune.hosting.keeper import main; main(int(sys.argv.pop()))"
)
# The time for idle code to run its exit handlers, and for the keeper to clear up.
_ENDING_SECONDS = 1.5


class Child(Host):
    """A host in a child process, which is started when it is first used.

    `fault` makes the error for a phrase such as "crashed".
    """

    def __init__(
        self, fault: Callable[[str], TuituneError], folder: Path, output: Path | None = None
    ) -> None:
        self._fault = fault
        self._folder = folder
        self._output = output
        self._stop: Callable[[], object] = lambda: None
        self._process: subprocess.Popen[bytes] | None = None
        self._busy = False  # a function has begun, and has not returned
        self.starts = 0  # each of them imports the code afresh

    def start(self) -> None:
        """Make sure that there is a process, and that it is idle."""
        if self._busy:
            self.stop()
        if self._process:
            return
        self.starts += 1
        process = self._spawn()
        assert process.stdin and process.stdout
        self._requests = process.stdin.fileno()
        self._replies = process.stdout.fileno()
        self._stop = weakref.finalize(self, _end, process, owner=os.getpid())
        self._process = process
        # The worker's first message says where to look for modules.
        self.reply([folder for folder in sys.path if Path(folder).is_absolute()])

    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.start()
        self._busy = True
        self.reply((function, arguments))

    def reply(self, value: Any) -> None:
        with suppress(OSError):  # `receive` will say how it ended
            send(self._requests, value)

    def receive(self, tick: Tick) -> Said:
        try:
            kind, value = self._next_message(tick)
        except BaseException:
            self.stop()
            raise
        self._busy = kind == Says.QUESTION
        if kind in (Says.QUESTION, Says.RESULT):
            return Said(asks=self._busy, value=value)
        # After a fault the user may mend the code, and the next start reads it again.
        self.stop()
        if kind == Says.ERROR:
            raise value
        exit_code, crash_report = value
        raise self._error_for_ending(exit_code, crash_report)

    def stop(self) -> None:
        if self._process and self._busy:
            self._process.terminate()
        self._process = None
        self._stop()
        self._busy = False

    def _spawn(self) -> "subprocess.Popen[bytes]":
        package = Path(__file__).parents[2]
        open_privately = partial(os.open, mode=0o600)
        with open(self._output or os.devnull, "ab", opener=open_privately) as output:
            return subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(os.getpid()), str(package)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output if self._output else None,
                cwd=self._folder if self._folder.is_dir() else None,
                env=os.environ | _hash_seed(),
                bufsize=0,
                # Away from the terminal: neither its keys nor its screen are the code's.
                start_new_session=True,
            )

    def _next_message(self, tick: Tick) -> tuple[int, Any]:
        """Wait for a message that is neither a note nor progress, and pass those on meanwhile."""
        done = 0.0
        while True:
            if _is_readable(self._replies):
                try:
                    kind, value = receive(self._replies)
                except (EOFError, pickle.UnpicklingError):
                    return Says.ENDED, (None, "")
                if kind == Says.NOTE:
                    note(value)
                elif kind == Says.PROGRESS:
                    done = value
                else:
                    return kind, value
            tick(done)

    def _error_for_ending(self, exit_code: int | None, crash_report: str) -> TuituneError:
        error = self._fault(_how_it_ended(exit_code) + faults.crash_place(crash_report))
        error.trace = crash_report or None
        return error


def _how_it_ended(exit_code: int | None) -> str:
    """Return a phrase for the exit code, which is None if unknown, and negative for a signal."""
    if exit_code is None:
        return "ended its process"
    if exit_code >= 0:
        return f"ended its process with exit code {exit_code}"
    number = -exit_code
    names = {known.value: known.name for known in signal.Signals}
    name = names.get(number, f"signal {number}")
    if name == "SIGKILL":
        return "was killed by SIGKILL, perhaps for using too much memory"
    return f"crashed with {name} ({signal.strsignal(number)})"


def _hash_seed() -> dict[str, str]:
    """Return the variable that makes a loop over a set of strings repeatable.

    Release 1.1 did not set it, and TUITUNE_SAMPLER=1 asks for that release's behaviour.
    """
    return {} if os.environ.get("TUITUNE_SAMPLER") == "1" else {"PYTHONHASHSEED": "0"}


def _is_readable(descriptor: int) -> bool:
    """Say whether the pipe has data or has ended, after waiting at most until the next tick."""
    if sys.platform != "win32":
        poller = select.poll()  # `select` fails on a descriptor above 1,023
        poller.register(descriptor, select.POLLIN)
        return bool(poller.poll(SECONDS_A_TICK * 1000))
    import _winapi
    import msvcrt

    with suppress(OSError):
        bytes_waiting = _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0]
        if not bytes_waiting:
            time.sleep(0.001)
            return False
    return True


def _end(process: "subprocess.Popen[bytes]", owner: int) -> None:
    """Ask the process to end, and insist if it does not. A fork of its `owner` leaves it alone."""
    assert process.stdin and process.stdout
    if os.getpid() != owner:
        return
    # A forked worker may hold the pipe open too, so closing it would not be noticed. This
    # message reads as the pipe's end.
    with suppress(OSError):
        send(process.stdin.fileno(), EOFError)
    process.stdin.close()
    process.stdout.close()
    for next_measure in (process.terminate, process.kill, process.wait):
        with suppress(subprocess.TimeoutExpired):
            process.wait(_ENDING_SECONDS)
            return
        next_measure()
