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
_MOST_STOPS = 1000


class Said(NamedTuple):
    asks: bool  # and waits for a reply; otherwise the function has returned
    value: Any


class Host(ABC):
    """The function is given a `Link` and then the arguments."""

    @abstractmethod
    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Whatever is still under way is stopped first."""

    @abstractmethod
    def receive(self, tick: Tick) -> Said:
        """The tick is called while this waits. If it raises, the function is stopped."""

    @abstractmethod
    def reply(self, value: Any) -> None: ...

    @abstractmethod
    def stop(self) -> None:
        """It starts afresh if it is used again."""

    def call(self, tick: Tick, function: Callable[..., Any], *arguments: Any) -> Any:
        self.begin(function, *arguments)
        return self.receive(tick).value


class _Stopped(BaseException):
    """Not an `Exception`, so that the code does not swallow it."""


class Thread(Host):
    """In this process, where a notebook's functions are known and a debugger can stop."""

    def __init__(self) -> None:
        self._stop: Callable[[], object] = lambda: None

    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.stop()
        said: SimpleQueue[tuple[Says, Any]] = SimpleQueue()
        replies: SimpleQueue[Any] = SimpleQueue()
        self._said, self._replies, stops = said, replies, count()
        self._stop = weakref.finalize(self, replies.put, _Stopped)

        def ask(question: object) -> Any:
            said.put((Says.QUESTION, question))
            if (reply := replies.get()) is _Stopped:
                replies.put(_Stopped)
                if next(stops) > _MOST_STOPS:  # it catches everything, and must not hog a core
                    time.sleep(1)
                raise _Stopped
            return reply

        def run() -> None:
            try:
                said.put((Says.RESULT, function(Link(ask, lambda _: None), *arguments)))
            except BaseException as error:
                said.put((Says.ERROR, error))

        threading.Thread(target=run, daemon=True).start()

    def receive(self, tick: Tick) -> Said:
        while True:
            try:
                what, value = self._said.get(timeout=SECONDS_A_TICK)
            except Empty:
                tick(0)
                continue
            if what == Says.ERROR:
                raise value
            return Said(what == Says.QUESTION, value)

    def reply(self, value: Any) -> None:
        self._replies.put(value)

    def stop(self) -> None:
        self._stop()
