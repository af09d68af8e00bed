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
from tuitune.ui.playback.followed import Followed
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
        self.followed = Followed(recording)
        self.snapshot = snapshot

    @property
    def recording(self) -> Recording:
        return self.followed.saved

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
        def read(recording: Recording) -> tuple[bool, int]:
            finished, count = recording.finished, recording.done()
            if count > self.count and not self.live:
                read_snapshot(recording, count)  # so that a copy whose end is torn is passed over
            return finished, count

        if self.live:
            finished, count = await self._read(read)
        else:
            latest = await self._run(partial(self.followed.read_latest, read, self._tick))
            finished, count = latest or (self.snapshot.finished, self.count)
        # A tuner may answer without another trial, and then the step on the screen is out of date.
        if finished and not self.snapshot.finished and count == self.count:
            await self.go(self.number)
        self.snapshot = replace(self.snapshot, count=count)
        return count

    async def go(self, number: int) -> None:
        self.snapshot = await self._read(lambda recording: read_snapshot(recording, number))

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
        number = self.number
        return await self._read(lambda recording: recording.steps.nearest_change(number, direction))

    async def show_pair(self, index: int) -> None:
        race = await self._read(lambda recording: read_race(recording, self.number, index))
        self.snapshot = replace(self.snapshot, race=race)

    async def resume(self, named: TrustedCode) -> Session:
        """Turn a replay into a live session."""

        def reopen() -> Session:
            replay = self.followed
            replay.require_latest(self._tick)
            session = Session.reopen(replay.saved.path, named, self._tick)
            self.followed = Followed(session)
            replay.close()
            return session

        self.progress = 0
        return await self._run(reopen)

    async def _read(self, read: Callable[[Recording], T]) -> T:
        return await self._run(lambda: read(self.followed.last_good()))

    def _close_files(self) -> None:
        if isinstance(self.recording, Session):
            self.recording.discard_if_empty()
        self.recording.close()
