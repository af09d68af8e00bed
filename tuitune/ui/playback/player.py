"""Moves a cursor in time: steps in the order of their keys, races, playing and following."""

from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from textual.timer import Timer

from tuitune.errors import TuituneError
from tuitune.ui.playback.cursor import CancelledComparisonError, Cursor
from tuitune.ui.playback.expectations import Expectations
from tuitune.ui.playback.frame import Frame
from tuitune.ui.screens.base import BaseScreen


class _Speed(NamedTuple):
    name: str
    race: float  # seconds
    frames: int  # each costs bytes on a slow link
    rest: float  # seconds on a verdict, when playing


_SPEEDS = (
    _Speed("slow", 2.4, 14, 2.5),
    _Speed("normal", 1.1, 12, 1.0),
    _Speed("fast", 0.4, 6, 0.3),
    _Speed("fastest, with no animation", 0, 0, 0.05),
)
# A step that has waited longer than this is dropped, so a held key builds no backlog.
STALE_SECONDS = 0.5
_POLL_SECONDS = 0.25
_Move = Callable[[], Awaitable[None]]


class Player:
    """Keeps the `frame` up to date, on the timers of a screen. Playing pauses at `stop_at`."""

    def __init__(
        self,
        screen: BaseScreen[None],
        cursor: Cursor,
        redraw: Callable[[], None],
        follow: bool,
        stop_at: int | None,
    ) -> None:
        self.cursor = cursor
        self.frame = Frame(cursor.snapshot, Expectations(cursor.snapshot.settings), "")
        self._screen, self._host, self._redraw = screen, screen.host, redraw
        self._follow, self._stop_at = follow, stop_at
        self._speed = 1 if self._host.animated else len(_SPEEDS) - 1
        self._moves: deque[tuple[float, _Move]] = deque()
        self._moving = False
        self._pending: Timer | None = None

    def begin(self) -> None:
        self._arrive(race=False)
        if self._follow:
            self._screen.set_interval(_POLL_SECONDS, self._poll)

    def show(self, **changes: Any) -> None:
        mode = "LIVE" if self.cursor.live else "FOLLOW" if self._follow else "REPLAY"
        self.frame = replace(self.frame, snapshot=self.cursor.snapshot, mode=mode, **changes)
        self._redraw()

    def pause(self, notice: str = "") -> None:
        """Show the verdict, and stop whatever was about to happen."""
        self._cancel_pending()
        self.show(clock=None, playing=False, notice=notice)

    def toggle_play(self) -> None:
        self.show(playing=not self.frame.playing, notice="")
        if not self.frame.racing:
            self._play_on()

    def change_speed(self, step: int) -> None:
        self._speed = min(max(self._speed + step, 0), len(_SPEEDS) - 1)
        self.show(notice=f"Speed {self._speed + 1} of {len(_SPEEDS)}: {_SPEEDS[self._speed].name}")

    def queue(self, move: _Move, *, droppable: bool = False) -> None:
        """Moves wait for the file, so they are made one at a time."""
        self._moves.append((monotonic() + STALE_SECONDS if droppable else float("inf"), move))
        if not self._moving:
            self._moving = True
            self._start(self._make_moves, "moves")

    async def next(self) -> None:
        cursor, number = self.cursor, self.cursor.snapshot.number
        if self.frame.racing:
            self._finish_race()
            return
        if number < cursor.snapshot.count or (not cursor.live and number < await cursor.count()):
            await cursor.go(number + 1)
        elif cursor.live:
            reporter = self._screen.set_interval(_POLL_SECONDS, self._report_progress)
            try:
                await cursor.record()
            finally:
                reporter.stop()
        else:
            end = "This is the last comparison. c continues the session; f forks it."
            self.pause("Waiting for more." if self._follow else end)
            return
        self._arrive(race=True)

    async def previous(self) -> None:
        await self.jump(self.cursor.snapshot.number - 1)

    async def jump(self, number: int | None) -> None:
        """Go to a comparison, or to the latest, without a race."""
        self._cancel_pending()
        count = await self.cursor.count()
        await self.cursor.go(count if number is None else min(max(number, 0), count))
        self.frame = replace(self.frame, playing=False)
        self._arrive(race=False)

    async def turn_pair(self, step: int) -> None:
        race = self.cursor.snapshot.race
        if race and race.settings.runs > 1:
            await self.cursor.show_pair((race.index + step) % race.settings.runs)
            self.show(notice="")

    async def go_live(self) -> None:
        if not self.cursor.live:
            await self.cursor.resume(self._host.problem_for(self.cursor.snapshot.settings))
            self._host.note_recording(self.cursor.recording)
            self._follow = False
            await self.jump(None)
            note = self.cursor.recording.version_note or "space makes the next comparison"
            self.show(notice=f"Recording again; {note}.")

    def _start(self, work: Any, group: str) -> None:
        self._screen.run_worker(work, group=group, exclusive=True)

    async def _make_moves(self) -> None:
        first = True
        while self._moves:
            deadline, move = self._moves.popleft()
            try:
                if first or monotonic() < deadline:
                    await move()
            except CancelledComparisonError:
                self._moves.clear()
                self.pause("Cancelled. None of that comparison was recorded.")
            except TuituneError as error:
                self._moves.clear()
                # A file that cannot be read would bring the same message at every poll.
                self._follow &= move != self._catch_up
                self.pause()
                self._host.complain(error)
            first = False
        self._moving = False

    def _poll(self) -> None:
        if self._follow and not (self._moving or self.frame.racing or self._host.congested):
            self.queue(self._catch_up)

    async def _catch_up(self) -> None:
        snapshot = self.cursor.snapshot
        count = await self.cursor.count()
        if count > snapshot.count == snapshot.number:
            await self.cursor.go(count)
            self._arrive(race=count == snapshot.number + 1)
        elif count != snapshot.count:
            self.show()

    def _report_progress(self) -> None:
        if (done := self.cursor.progress) is not None:
            number = self.cursor.snapshot.count + 1
            self.show(
                notice=f"Running comparison {number:,}: {done:.0%} of its budget. Esc cancels."
            )

    def _arrive(self, *, race: bool) -> None:
        self.frame = replace(self.frame, notice="")
        speed = _SPEEDS[self._speed]
        if race and self.cursor.snapshot.race and speed.frames and self._screen.is_current:
            self._race(monotonic(), speed)
        else:
            self._finish_race()
        self._start(self._compute_theory, "theory")

    def _race(self, began: float, speed: _Speed) -> None:
        interval = speed.race / speed.frames
        clock = (monotonic() - began + interval) / speed.race
        if clock >= 1 and self.frame.racing:
            self._finish_race()
            return
        if not (self.frame.racing and self._host.congested):
            self.show(clock=min(clock, 1))
        self._after(interval, partial(self._race, began, speed))

    def _finish_race(self) -> None:
        if self.cursor.snapshot.number == self._stop_at:
            self.pause("The sweep's session ended here.")
            return
        self._cancel_pending()
        self.show(clock=None)
        if self.frame.playing:
            self._after(_SPEEDS[self._speed].rest, self._play_on)

    def _play_on(self) -> None:
        if self.frame.playing and (self._moving or self._host.congested):
            self._after(0.05, self._play_on)
        elif self.frame.playing:
            self.queue(self.next)

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        """At most one frame or step is pending."""

        def act() -> None:
            # A timer that was stopped may have its call in the message queue already.
            if self._pending is timer:
                action()

        self._cancel_pending()
        self._pending = timer = self._screen.set_timer(seconds, act)

    def _cancel_pending(self) -> None:
        if self._pending:
            self._pending.stop()
            self._pending = None

    async def _compute_theory(self) -> None:
        for job in self.frame.expectations.missing(self.cursor.snapshot):
            await self._host.theory.run(job)
            self._redraw()
