"""A cursor over recorded comparisons. Live and replay differ only in that live can record more."""

import threading
from dataclasses import replace
from functools import partial

from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.ui.playback.background import Background
from tuitune.ui.playback.snapshot import Snapshot, read_race, read_snapshot


class CancelledComparisonError(Exception):
    """The user gave up on a slow comparison. None of it was recorded."""


class Cursor:
    """Owns the recording, and does all of its file work and simulation on a thread of its own."""

    def __init__(self, recording: Recording, snapshot: Snapshot) -> None:
        self.recording = recording
        self.snapshot = snapshot
        self.progress: float | None = None  # of the comparison under way
        self._cancelled = threading.Event()
        self._thread = Background()

    @property
    def live(self) -> bool:
        return isinstance(self.recording, Session)

    async def count(self) -> int:
        """How many comparisons the file holds now; another process may be adding more."""
        count = await self._thread.run(lambda: self.recording.comparison_count)
        self.snapshot = replace(self.snapshot, count=count)
        return count

    async def go(self, number: int) -> None:
        self.snapshot = await self._thread.run(partial(read_snapshot, self.recording, number))

    async def record(self) -> None:
        """Make the next comparison and move to it. What is shown is read back from the file."""
        session = self.recording
        assert isinstance(session, Session)
        self._cancelled.clear()
        self.progress = 0
        try:
            self.snapshot = await self._thread.run(
                lambda: read_snapshot(session, session.step(progress=self._tick).number)
            )
        finally:
            self.progress = None

    async def show_pair(self, index: int) -> None:
        race = await self._thread.run(
            partial(read_race, self.recording, self.snapshot.number, index)
        )
        self.snapshot = replace(self.snapshot, race=race)

    async def resume(self, problem: str | None) -> None:
        """Turn a replay into a live session."""
        replay = self.recording
        self.recording = await self._thread.run(
            partial(Session.resume, replay.path, problem=problem)
        )
        await self._thread.run(replay.close)

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        self.cancel()
        self._thread.stop(self.recording.close)

    def _tick(self, done: float) -> None:
        if self._cancelled.is_set():
            raise CancelledComparisonError
        self.progress = done
