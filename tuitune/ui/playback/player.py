"""Moves a cursor in time: steps in the order of their keys, races, playing and following."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import Any, Literal, NamedTuple

from tuitune.errors import TuituneError
from tuitune.ui.playback.background import CancelledError
from tuitune.ui.playback.cursor import Cursor


class _Speed(NamedTuple):
    name: str
    race_seconds: float
    frames: int  # of a race; each costs bytes on a slow link
    rest_seconds: float  # on a verdict, when playing


_SPEEDS = (
    _Speed("slow", race_seconds=2.4, frames=14, rest_seconds=2.5),
    _Speed("normal", race_seconds=1.1, frames=12, rest_seconds=1.0),
    _Speed("fast", race_seconds=0.4, frames=6, rest_seconds=0.3),
    _Speed("fastest, with no animation", race_seconds=0, frames=0, rest_seconds=0.05),
)
_NORMAL = 1  # an index into _SPEEDS
_FASTEST = len(_SPEEDS) - 1

# A step that has waited longer than this is dropped, so a held key builds no backlog.
STALE_SECONDS = 0.5
_POLL_SECONDS = 0.25
_RETRY_SECONDS = 0.05

_Move = Callable[[], Awaitable[None]]
# "next" brings the next frame of a race, or the next step when playing.
_Timer = Literal["next", "poll", "progress"]


@dataclass(frozen=True)
class Playback:
    clock: float | None = None  # the share of the race that is run; None once it is over
    playing: bool = False
    notice: str = ""  # in place of the keys


class Audience(NamedTuple):
    """The callbacks of whoever shows the playback."""

    changed: Callable[[], None]
    arrived: Callable[[], None]  # at another position
    failed: Callable[[TuituneError], None]
    congested: Callable[[], bool] = lambda: False  # whether the terminal lags behind
    spawn: Callable[[Coroutine[Any, Any, None]], object] = asyncio.create_task


class Player:
    """Moves a cursor, and needs only a running event loop. Playing pauses at `stop_at`."""

    def __init__(
        self,
        cursor: Cursor,
        audience: Audience,
        *,
        animated: bool = True,
        follow: bool = False,
        stop_at: int | None = None,
    ) -> None:
        self.state = Playback()
        self.follows = follow
        self._cursor = cursor
        self._audience = audience
        self._stop_at = stop_at
        self._speed = _NORMAL if animated else _FASTEST
        self._moves: deque[tuple[float, _Move]] = deque()  # each with its deadline
        self._moving: object = None  # the task that makes the moves, while there are any
        self._timers: dict[_Timer, asyncio.TimerHandle] = {}
        self._progress_notice: str | None = None  # the latest that was shown
        self._ended = False

    @property
    def mode(self) -> str:
        if self._cursor.live:
            return "LIVE"
        return "FOLLOW" if self.follows else "REPLAY"

    @property
    def racing(self) -> bool:
        return self.state.clock is not None

    def begin(self) -> None:
        self._arrive(race=False)
        self._poll()

    def end(self) -> None:
        self._ended = True
        for timer in self._timers.values():
            timer.cancel()
        self._cursor.close()

    def show(self, **changes: Any) -> None:
        """Change these fields of the `Playback`, and tell the audience."""
        self.state = replace(self.state, **changes)
        self._audience.changed()

    def pause(self, notice: str = "") -> None:
        """Show the verdict, and stop whatever was about to happen."""
        self._cancel("next")
        self.show(clock=None, playing=False, notice=notice)

    def toggle_play(self) -> None:
        self.show(playing=not self.state.playing, notice="")
        if not self.racing:
            self._play_on()

    def change_speed(self, step: int) -> None:
        self._speed = min(max(self._speed + step, 0), _FASTEST)
        self.show(notice=f"Speed {self._speed + 1} of {len(_SPEEDS)}: {_SPEEDS[self._speed].name}")

    def queue(self, move: _Move, *, droppable: bool = False) -> None:
        """Make a move after those that are waiting. Each waits for the file, so none overlap."""
        deadline = monotonic() + STALE_SECONDS if droppable else float("inf")
        self._moves.append((deadline, move))
        if not self._moving:
            self._moving = self._audience.spawn(self._make_moves())

    async def next(self) -> None:
        """Finish the race if one is running, or else go on by one step."""
        cursor = self._cursor
        number = cursor.number
        if self.racing:
            self._finish_race()
        elif number < cursor.count or (not cursor.live and number < await cursor.recount()):
            await cursor.go(number + 1)
            self._arrive(race=True)
        elif await cursor.record():
            self._arrive(race=True)
        else:
            self.pause("Waiting for more." if self.mode == "FOLLOW" else cursor.end_notice)

    async def previous(self) -> None:
        await self.jump(self._cursor.number - 1)

    async def jump(self, number: int | None) -> None:
        """Go to a step, or to the latest, without a race."""
        self._cancel("next")
        count = await self._cursor.recount()
        target = count if number is None else min(max(number, 0), count)
        await self._cursor.go(target)
        self.state = replace(self.state, playing=False)
        self._arrive(race=False)

    async def _make_moves(self) -> None:
        first = True
        while self._moves:
            deadline, move = self._moves.popleft()
            self._after("progress", _POLL_SECONDS, self._report_progress)
            try:
                if first or monotonic() < deadline:
                    await move()
            except CancelledError:
                self._moves.clear()
                self.pause("Cancelled. None of that step was recorded.")
            except TuituneError as error:
                self._moves.clear()
                # A file that cannot be read would bring the same message at every poll.
                if move == self._catch_up:
                    self.follows = False
                self.pause()
                self._audience.failed(error)
            first = False
        self._cancel("progress")
        if self.state.notice == self._progress_notice:
            self.show(notice="")
        self._moving = None

    def _poll(self) -> None:
        if self.mode == "FOLLOW":
            if not (self._moving or self.racing or self._audience.congested()):
                self.queue(self._catch_up)
            self._after("poll", _POLL_SECONDS, self._poll)

    async def _catch_up(self) -> None:
        """Go to the latest step if there are new ones, unless the user has gone back."""
        number = self._cursor.number
        was_at_the_end = number == self._cursor.count
        count = await self._cursor.recount()
        if was_at_the_end and count > number:
            await self._cursor.go(count)
            self._arrive(race=count == number + 1)
        else:
            self.show()

    def _report_progress(self) -> None:
        if (done := self._cursor.progress) is not None:
            self._progress_notice = f"{self._cursor.activity}: {done:.0%}. Esc cancels."
            self.show(notice=self._progress_notice)
        self._after("progress", _POLL_SECONDS, self._report_progress)

    def _arrive(self, *, race: bool) -> None:
        self.state = replace(self.state, notice="")
        speed = _SPEEDS[self._speed]
        if race and self._cursor.has_race and speed.frames:
            self._race(monotonic(), speed)
        else:
            self._finish_race()
        self._audience.arrived()

    def _race(self, began: float, speed: _Speed) -> None:
        """Show one frame of the race, and set the timer for the next."""
        interval = speed.race_seconds / speed.frames
        clock = (monotonic() - began + interval) / speed.race_seconds
        if clock >= 1 and self.racing:
            self._finish_race()
            return
        if not (self.racing and self._audience.congested()):
            self.show(clock=min(clock, 1))
        self._after("next", interval, partial(self._race, began, speed))

    def _finish_race(self) -> None:
        if self._cursor.number == self._stop_at:
            self.pause("The sweep's session ended here.")
            return
        self._cancel("next")
        self.show(clock=None)
        if self.state.playing:
            rest = _SPEEDS[self._speed].rest_seconds * self._cursor.REST
            self._after("next", rest, self._play_on)

    def _play_on(self) -> None:
        if not self.state.playing:
            return
        if self._moving or self._audience.congested():
            self._after("next", _RETRY_SECONDS, self._play_on)
        else:
            self.queue(self.next)

    def _after(self, name: _Timer, seconds: float, action: Callable[[], None]) -> None:
        """Set a timer, in place of any of that name that is pending."""
        self._cancel(name)
        if not self._ended:
            self._timers[name] = asyncio.get_running_loop().call_later(seconds, action)

    def _cancel(self, name: _Timer) -> None:
        if timer := self._timers.pop(name, None):
            timer.cancel()
