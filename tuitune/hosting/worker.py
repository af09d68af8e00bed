"""The child process's loop: call what is asked for, and keep the code away from the pipes."""

import faulthandler
import gc
import io
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

from tuitune.errors import TuituneError
from tuitune.hosting import loading
from tuitune.hosting.messages import Link, Says, receive, send
from tuitune.notes import notes_to

CRASH_FILE = "crash"
_SECONDS_A_REPORT = 0.05


def serve(scratch: str) -> None:
    # The code reads nothing from stdin, and what it prints goes to stderr.
    requests, replies, worker = os.dup(0), os.dup(1), os.getpid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="replace")
    faulthandler.enable(os.open(Path(scratch, CRASH_FILE), os.O_WRONLY | os.O_CREAT), False)
    loading.act_as_python()
    due, ending, is_first = 0.0, False, True

    def end(*_: object) -> None:
        """Only once: the keeper's signal and the end of the pipe may both come."""
        nonlocal ending
        if not ending:
            ending = True
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, end)

    def say(what: Says, value: object) -> None:
        if os.getpid() != worker:
            os._exit(0)  # a copy that the code forked, and let return
        send(replies, (int(what), value))

    def ask(question: object) -> Any:
        say(Says.QUESTION, question)
        try:
            return receive(requests)
        except EOFError:
            end()
            raise KeyboardInterrupt from None

    def tick(done: float) -> None:
        nonlocal due
        if monotonic() > due:
            due = monotonic() + _SECONDS_A_REPORT
            say(Says.PROGRESS, done)

    link = Link(ask, tick, scratch)
    with (
        suppress(EOFError, BrokenPipeError, KeyboardInterrupt),
        notes_to(lambda m: say(Says.NOTE, m)),
    ):
        sys.path += [folder for folder in receive(requests) if folder not in sys.path]
        while True:
            function, arguments = receive(requests)
            if is_first:
                # All that tuitune needs is imported by now, and holds no garbage worth a search.
                gc.freeze()
                gc.enable()
                is_first = False
            try:
                say(Says.RESULT, function(link, *arguments))
            except TuituneError as error:
                say(Says.ERROR, error)
    ending = True
