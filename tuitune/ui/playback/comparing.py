"""One cursor over several sessions. It counts the runs spent, as their steps differ in size."""

import math
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tuitune.sessions.recording import Recording
from tuitune.sessions.tracks import Track, step_at, tracks
from tuitune.ui.playback.cursor import Cursor

_PATH_POINTS = 400


class Place(NamedTuple):
    """Where one session stands at the cursor."""

    chi: float
    step: str
    verdict: str


class CompareCursor(Cursor):
    REST = 0.25  # there is no race to watch

    def __init__(self, paths: list[Path]) -> None:
        with ExitStack() as undo:
            self.recordings = [undo.enter_context(Recording(path)) for path in paths]
            self._counts = [recording.steps.count() for recording in self.recordings]
            self.shared, self.tracks = tracks(self.recordings, _PATH_POINTS)
            self.terms = self.recordings[0].settings.terms
            self.runs_a_step = math.gcd(*(each.steps.runs_a_step for each in self.recordings))
            self.total = max(track.path[-1][0] for track in self.tracks)
            self.runs = 0
            self.places = self._places(0)
            self._files = undo.pop_all()
        super().__init__()

    @property
    def number(self) -> int:
        return self.runs // self.runs_a_step

    @property
    def count(self) -> int:
        return self.total // self.runs_a_step

    async def go(self, number: int) -> None:
        runs = number * self.runs_a_step
        self.places = await self._run(partial(self._places, runs))
        self.runs = runs

    def _places(self, runs: int) -> list[Place]:
        sessions = zip(self.recordings, self._counts, self.tracks, strict=True)
        return [_place(recording, count, track, runs) for recording, count, track in sessions]

    def _close_files(self) -> None:
        self._files.close()


def _place(recording: Recording, count: int, track: Track, runs: int) -> Place:
    """Return where a session of `count` steps stands once so many runs are spent."""
    number = step_at(recording, runs, count)
    if number == 0:
        return Place(recording.initial_chi, step="the start", verdict="")
    steps = recording.steps
    step = f"{steps.NOUN} {number:,}"
    all_runs, last_chi = track.path[-1]
    if runs >= all_runs:
        return Place(last_chi, f"{step}, its last", steps.verdict(number))
    return Place(steps.chi_after(number), step, steps.verdict(number))
