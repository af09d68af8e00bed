"""tuitune's side of a child process."""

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

# It imports this very tuitune, and leaves the path as it found it.
_START = (
    "import gc, sys; gc.disable(); sys.path.insert(0, sys.argv.pop()); import tuitune; "
    "del sys.path[0]; from tuitune.hosting.keeper import main; main(int(sys.argv.pop()))"
)
# For code that is idle to run its exit handlers, and for the keeper to clear up.
_ENDING_SECONDS = 1.5


class Child(Host):
    """It is started when first used. `fault` makes the error for a phrase such as "crashed"."""

    def __init__(
        self, fault: Callable[[str], TuituneError], folder: Path, output: Path | None = None
    ) -> None:
        self._fault, self._folder, self._output = fault, folder, output
        self._stop: Callable[[], object] = lambda: None
        self._process: subprocess.Popen[bytes] | None = None
        self._busy = False
        self.starts = 0  # each of them imports the code afresh

    def start(self) -> None:
        if self._busy:
            self.stop()
        if self._process:
            return
        self.starts += 1
        package = Path(__file__).parents[2]
        with open(self._output or os.devnull, "ab", opener=partial(os.open, mode=0o600)) as output:
            process = subprocess.Popen(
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
        assert process.stdin and process.stdout
        self._requests, self._replies = process.stdin.fileno(), process.stdout.fileno()
        self._stop = weakref.finalize(self, _end, process, os.getpid())
        self._process = process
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
            what, value = self._next(tick)
        except BaseException:
            self.stop()
            raise
        self._busy = what == Says.QUESTION
        if what in (Says.QUESTION, Says.RESULT):
            return Said(self._busy, value)
        # After a fault the user may mend the code, and the next start reads it again.
        self.stop()
        raise value if what == Says.ERROR else self._ending(*value)

    def stop(self) -> None:
        if self._process and self._busy:
            self._process.terminate()
        self._process = None
        self._stop()
        self._busy = False

    def _next(self, tick: Tick) -> tuple[int, Any]:
        done = 0.0
        while True:
            if _is_readable(self._replies):
                try:
                    what, value = receive(self._replies)
                except (EOFError, pickle.UnpicklingError):
                    return Says.ENDED, (None, "")
                if what == Says.NOTE:
                    note(value)
                elif what == Says.PROGRESS:
                    done = value
                else:
                    return what, value
            tick(done)

    def _ending(self, code: int | None, crash: str) -> TuituneError:
        if code is None or code >= 0:
            how = "ended its process" + ("" if code is None else f" with exit code {code}")
        else:
            name = next((s.name for s in signal.Signals if s == -code), f"signal {-code}")
            how = f"crashed with {name} ({signal.strsignal(-code)})"
            if name == "SIGKILL":
                how = "was killed by SIGKILL, perhaps for using too much memory"
        error = self._fault(how + faults.crash_place(crash))
        error.trace = crash or None
        return error


def _hash_seed() -> dict[str, str]:
    """Code that loops over a set of strings is repeatable only with this. Release 1.1 left it."""
    return {} if os.environ.get("TUITUNE_SAMPLER") == "1" else {"PYTHONHASHSEED": "0"}


def _is_readable(descriptor: int) -> bool:
    if sys.platform != "win32":
        poller = select.poll()  # `select` fails on a descriptor above 1,023
        poller.register(descriptor, select.POLLIN)
        return bool(poller.poll(SECONDS_A_TICK * 1000))
    import _winapi
    import msvcrt

    with suppress(OSError):
        if not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0]:
            time.sleep(0.001)
            return False
    return True


def _end(process: "subprocess.Popen[bytes]", owner: int) -> None:
    assert process.stdin and process.stdout
    if os.getpid() != owner:
        return
    # A forked worker may hold the pipe open too, so closing it would not be noticed.
    with suppress(OSError):
        send(process.stdin.fileno(), EOFError)
    process.stdin.close()
    process.stdout.close()
    for sterner in (process.terminate, process.kill, process.wait):
        with suppress(subprocess.TimeoutExpired):
            process.wait(_ENDING_SECONDS)
            return
        sterner()
