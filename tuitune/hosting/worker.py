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
_STDIN, _STDOUT, _STDERR = 0, 1, 2


def serve(scratch: str) -> None:
    """Call each function that tuitune sends, until tuitune goes or the keeper interrupts."""
    requests, replies = _take_pipes()
    worker = _Worker(requests, replies)
    crash_file = os.open(Path(scratch, CRASH_FILE), os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(crash_file, all_threads=False)
    loading.act_as_python()
    signal.signal(signal.SIGINT, worker.interrupt)

    link = Link(ask=worker.ask, tick=worker.tick, scratch=scratch)
    is_first = True
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt), notes_to(worker.note):
        parents_path = receive(requests)
        sys.path += [folder for folder in parents_path if folder not in sys.path]
        while True:
            function, arguments = receive(requests)
            if is_first:
                # The collector was off for a quick start. What is imported by now is no garbage.
                gc.freeze()
                gc.enable()
                is_first = False
            try:
                worker.say(Says.RESULT, function(link, *arguments))
            except TuituneError as error:
                worker.say(Says.ERROR, error)
    worker.is_ending = True


def _take_pipes() -> tuple[int, int]:
    """Move the pipes for requests and for replies off stdin and stdout, and return them.

    The code then reads nothing from stdin, and what it prints goes to stderr.
    """
    requests = os.dup(_STDIN)
    replies = os.dup(_STDOUT)
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="replace")
    return requests, replies


class _Worker:
    """The worker's side of its exchange with tuitune."""

    def __init__(self, requests: int, replies: int) -> None:
        self._requests = requests
        self._replies = replies
        self._process_id = os.getpid()
        self._next_report = 0.0
        self.is_ending = False

    def interrupt(self, *_: object) -> None:
        """Interrupt the code, only once: the keeper's signal and the pipe's end may both come."""
        if not self.is_ending:
            self.is_ending = True
            raise KeyboardInterrupt

    def say(self, kind: Says, value: object) -> None:
        if os.getpid() != self._process_id:
            os._exit(0)  # a copy that the code forked, and let return
        send(self._replies, (int(kind), value))

    def note(self, message: str) -> None:
        self.say(Says.NOTE, message)

    def ask(self, question: object) -> Any:
        self.say(Says.QUESTION, question)
        try:
            return receive(self._requests)
        except EOFError:
            self.interrupt()
            raise KeyboardInterrupt from None  # it had been interrupted before

    def tick(self, done: float) -> None:
        if monotonic() > self._next_report:
            self._next_report = monotonic() + _SECONDS_A_REPORT
            self.say(Says.PROGRESS, done)
