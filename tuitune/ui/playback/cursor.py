"""A position in what is recorded. Live and replay differ only in that live can record more."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.settings.trust import TrustedCode
from tuitune.store.locks import patience
from tuitune.ui.playback.background import Background, CancelledError
from tuitune.ui.playback.snapshot import Snapshot, read_race, read_snapshot

T = TypeVar("T")


class Cursor(ABC):
    """A position among steps. It owns its files, and reads and simulates on a thread of its own."""

    REST = 1.0  # multiplies the time that playing rests on each step

    def __init__(self) -> None:
        self.progress: float | None = None  # of slow work that can be cancelled
        self._cancelled = threading.Event()
        self._thread = Background()

    @property
    @abstractmethod
    def number(self) -> int: ...

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of steps, as it was last read."""

    @property
    def live(self) -> bool:
        return False

    @property
    def has_race(self) -> bool:
        return False

    @property
    def end_notice(self) -> str:
        return "This is the end."

    @property
    def activity(self) -> str:
        """The name of the work whose `progress` is shown."""
        return "Reading"

    async def recount(self) -> int:
        """Count the steps again, since another process may be adding more."""
        return self.count

    @abstractmethod
    async def go(self, number: int) -> None: ...

    async def record(self) -> bool:
        """Make the next step and move to it. Say whether there could be one."""
        return False

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        self.cancel()
        self._thread.stop(self._close_files)

    @abstractmethod
    def _close_files(self) -> None: ...

    async def _run(self, work: Callable[[], T]) -> T:
        """Do work on the cursor's thread. A wait for a lock in it can be cancelled."""

        def cancellable() -> T:
            with patience(tick=lambda: self._tick(self.progress or 0)):
                return work()

        self._cancelled.clear()
        try:
            return await self._thread.run(cancellable)
        finally:
            self.progress = None

    def _tick(self, done: float) -> None:
        if self._cancelled.is_set():
            raise CancelledError
        self.progress = done


class SessionCursor(Cursor):
    def __init__(self, recording: Recording, snapshot: Snapshot) -> None:
        super().__init__()
        self.recording = recording
        self.snapshot = snapshot

    @property
    def number(self) -> int:
        return self.snapshot.number

    @property
    def count(self) -> int:
        return self.snapshot.count

    @property
    def live(self) -> bool:
        return isinstance(self.recording, Session)

    @property
    def has_race(self) -> bool:
        return self.snapshot.race is not None

    @property
    def end_notice(self) -> str:
        if self.snapshot.finished:
            return "The tuner has finished. f forks the session from here."
        return f"This is the last {self.snapshot.noun}. c continues the session; f forks it."

    @property
    def activity(self) -> str:
        if self.live:
            return f"Running {self.recording.steps.NOUN} {self.count + 1:,}"
        return "Checking"

    async def recount(self) -> int:
        steps = self.recording.steps
        finished, count = await self._run(lambda: (steps.is_finished(), steps.count()))
        # A tuner may answer without another trial, and then the step on the screen is out of date.
        if finished and not self.snapshot.finished and count == self.count:
            await self.go(self.number)
        self.snapshot = replace(self.snapshot, count=count)
        return count

    async def go(self, number: int) -> None:
        self.snapshot = await self._run(partial(read_snapshot, self.recording, number))

    async def record(self) -> bool:
        """Make the next step of a live session, and read it back from the file."""
        session = self.recording
        if not isinstance(session, Session):
            return False

        def step() -> Snapshot:
            session.step(progress=self._tick)
            return read_snapshot(session, session.steps.count())

        before = self.number
        self.progress = 0
        self.snapshot = await self._run(step)
        return self.number > before

    async def nearest_change(self, direction: int) -> int | None:
        """Return the next (1) or the previous (-1) step at which the held value changes."""
        return await self._run(partial(self.recording.steps.nearest_change, self.number, direction))

    async def show_pair(self, index: int) -> None:
        race = await self._run(partial(read_race, self.recording, self.number, index))
        self.snapshot = replace(self.snapshot, race=race)

    async def resume(self, named: TrustedCode) -> Session:
        """Turn a replay into a live session."""
        replay = self.recording
        self.progress = 0
        session = await self._run(partial(Session.reopen, replay.path, named, self._tick))
        self.recording = session
        await self._run(replay.close)
        return session

    def _close_files(self) -> None:
        if isinstance(self.recording, Session):
            self.recording.discard_if_empty()
        self.recording.close()
