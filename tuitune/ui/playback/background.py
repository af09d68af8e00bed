"""Runs work on a thread, away from the event loop."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from time import monotonic
from typing import Any, TypeVar
from weakref import WeakSet

from tuitune.ea.run import Tick

T = TypeVar("T")
_stopping: WeakSet[threading.Thread] = WeakSet()


class CancelledError(Exception):
    """The user gave up on slow work."""


class Background:
    """One thread that takes jobs in order.

    Unlike an executor's it is a daemon, so quitting never waits for one that is stuck.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    async def run(self, job: Callable[[], T]) -> T:
        """Return the job's result. It is skipped if the caller is cancelled before its turn."""
        future: Future[T] = Future()
        self._jobs.put((future, job))
        return await asyncio.wrap_future(future)

    async def ticking(self, job: Callable[[Tick], T]) -> T:
        """Return the job's result. If the caller is cancelled, the job ends at its next tick."""
        cancelled = threading.Event()

        def tick(_: float) -> None:
            if cancelled.is_set():
                raise CancelledError

        try:
            return await self.run(lambda: job(tick))
        finally:
            cancelled.set()

    def submit(self, job: Callable[[], object]) -> None:
        """Have the job done after the waiting ones. Do not wait for it."""
        self._jobs.put((Future(), job))

    def stop(self, last_job: Callable[[], object] = lambda: None) -> None:
        """Let the thread end after the waiting jobs and this last one. Do not wait for it."""
        self.submit(last_job)
        self._jobs.put(None)
        _stopping.add(self._thread)

    def _work(self) -> None:
        while entry := self._jobs.get():
            future, job = entry
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except Exception as error:
                    future.set_exception(error)


def wait_for_stopped(seconds: float) -> None:
    """Give the stopped threads a moment to close their files, before the process ends."""
    deadline = monotonic() + seconds
    for thread in list(_stopping):
        thread.join(max(deadline - monotonic(), 0))
