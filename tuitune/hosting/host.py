"""A place that runs one function at a time, which may stop to ask for something."""

import threading
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import count
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from tuitune.hosting.messages import Link, Says

Tick = Callable[[float], None]
SECONDS_A_TICK = 0.05
# Code that goes on after so many stops catches everything, and is kept from hogging a core.
_MOST_STOPS = 1000


class Said(NamedTuple):
    """A hosted function's question, or its result."""

    asks: bool  # and waits for a reply; otherwise the function has returned
    value: Any


class Host(ABC):
    """A place that runs one function at a time, and gives it a `Link` and then its arguments."""

    @abstractmethod
    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Start the function, after stopping whatever is still under way."""

    @abstractmethod
    def receive(self, tick: Tick) -> Said:
        """Wait for the function's next question, or its result.

        The tick is called meanwhile. If it raises, the function is stopped.
        """

    @abstractmethod
    def reply(self, value: Any) -> None:
        """Answer the function's question."""

    @abstractmethod
    def stop(self) -> None:
        """Stop the function. The host starts afresh if it is used again."""

    def call(self, tick: Tick, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a function that asks nothing, and return its result."""
        self.begin(function, *arguments)
        return self.receive(tick).value


class _Stopped(BaseException):
    """Ends a hosted function. It is not an `Exception`, so that the code does not swallow it."""


class Thread(Host):
    """A host in this process, where a notebook's functions are known and a debugger can stop."""

    def __init__(self) -> None:
        self._stop: Callable[[], object] = lambda: None

    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.stop()
        said: SimpleQueue[tuple[Says, Any]] = SimpleQueue()
        replies: SimpleQueue[Any] = SimpleQueue()
        stops = count()
        self._said = said
        self._replies = replies
        self._stop = weakref.finalize(self, replies.put, _Stopped)

        def ask(question: object) -> Any:
            said.put((Says.QUESTION, question))
            reply = replies.get()
            if reply is _Stopped:
                replies.put(_Stopped)  # for the next question, should the code go on
                if next(stops) > _MOST_STOPS:
                    time.sleep(1)
                raise _Stopped
            return reply

        def run() -> None:
            try:
                link = Link(ask=ask, tick=lambda _: None)
                said.put((Says.RESULT, function(link, *arguments)))
            except BaseException as error:
                said.put((Says.ERROR, error))

        threading.Thread(target=run, daemon=True).start()

    def receive(self, tick: Tick) -> Said:
        while True:
            try:
                kind, value = self._said.get(timeout=SECONDS_A_TICK)
            except Empty:
                tick(0)
                continue
            if kind == Says.ERROR:
                raise value
            return Said(asks=kind == Says.QUESTION, value=value)

    def reply(self, value: Any) -> None:
        self._replies.put(value)

    def stop(self) -> None:
        self._stop()
