"""The session screen: keys and timers that move a cursor, and a canvas that shows it."""

from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from textual import work
from textual.app import ComposeResult
from textual.timer import Timer

from tuitune.errors import TuituneError
from tuitune.sessions.session import fork_settings
from tuitune.text import chi_text
from tuitune.tuning.settings import as_typed
from tuitune.tuning.target import vouched
from tuitune.ui import keys, stage
from tuitune.ui.canvas import Canvas
from tuitune.ui.cursor import CancelledComparisonError, Cursor
from tuitune.ui.outlook import Outlook
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import GoTo
from tuitune.ui.screens.form import Form
from tuitune.ui.view import View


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


class SessionScreen(BaseScreen[None]):
    KEYS = keys.SESSION
    BINDINGS = keys.bindings(KEYS)
    ABOUT = (
        ("Incumbent", "The configurator's current χ. The EA flips each bit with probability χ/n."),
        ("Challenger", "A random neighbour of it on the grid. The winner is kept."),
        ("Cutoff", "The iterations after which a run is stopped."),
        ("Best fitness", "The run that gets further wins; on equal fitness, the earlier one."),
        (
            "PAR10",
            "The shorter time wins; an unfinished run costs 10 cutoffs. A tie is a coin toss.",
        ),
        ("Lead", "The challenger's fitness minus the incumbent's, on the same clock."),
        ("Faint dots", "The expected curve at this n, in the band that holds 80% of the runs."),
        ("I C =", "With several runs: who won each pair on fitness, or a draw."),
        ("≈", "Interpolated between the stored points of a long run. Results are exact."),
    )

    def __init__(self, cursor: Cursor, *, follow: bool = False, stop_at: int | None = None) -> None:
        """Playing pauses at comparison `stop_at`."""
        super().__init__()
        self.cursor = cursor
        self._follow, self._stop_at = follow, stop_at
        self._view = View(cursor.scene, Outlook(cursor.scene.settings), "")
        self._speed = 1 if self.host.animated else len(_SPEEDS) - 1
        self._moves: deque[tuple[float, _Move]] = deque()
        self._moving = False
        self._next_frame: Timer | None = None
        self._canvas = Canvas(lambda picture: stage.draw(picture, self._view), self.host.ascii_only)

    def compose(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._arrive(race=False)
        if self._follow:
            self.set_interval(_POLL_SECONDS, self._poll)

    def on_unmount(self) -> None:
        self.cursor.close()

    def on_screen_suspend(self) -> None:
        self._settle(playing=False)

    # Keys

    def action_next(self) -> None:
        self._queue(self._next, droppable=True)

    def action_previous(self) -> None:
        self._queue(lambda: self._jump(self.cursor.scene.number - 1), droppable=True)

    def action_first(self) -> None:
        self._queue(partial(self._jump, 1))

    def action_latest(self) -> None:
        self._queue(partial(self._jump, None))

    def action_go_to(self) -> None:
        def go(number: int | None) -> None:
            if number is not None:
                self._queue(partial(self._jump, number))

        self.app.push_screen(GoTo(self.cursor.scene.count), go)

    def action_pair(self, step: int) -> None:
        self._queue(partial(self._turn_pair, step), droppable=True)

    def action_play(self) -> None:
        self._update(playing=not self._view.playing, notice="")
        if self._view.playing and not self._view.racing:
            self._play_on()

    def action_speed(self, step: int) -> None:
        self._speed = min(max(self._speed + step, 0), len(_SPEEDS) - 1)
        self._update(
            notice=f"Speed {self._speed + 1} of {len(_SPEEDS)}: {_SPEEDS[self._speed].name}"
        )

    def action_expected(self) -> None:
        if self._has_theory():
            shown = not self._view.expected
            self._update(expected=shown, notice=f"Expected curves {'on' if shown else 'off'}")

    def action_landscape(self) -> None:
        if self._has_theory():
            self._update(landscape=not self._view.landscape, notice="")

    def action_continue(self) -> None:
        self._queue(self._continue)

    def action_fork(self) -> None:
        self._queue(self._fork)

    def action_back(self) -> None:
        if self.cursor.progress is not None:
            self.cursor.cancel()
        elif self._view.landscape:
            self._update(landscape=False)
        elif not self.host.back():
            self._update(notice="There is no screen to go back to; q quits.")

    def _has_theory(self) -> bool:
        if not self._view.outlook.applies:
            self._update(notice="There is no theory for this problem.")
        return self._view.outlook.applies

    # Moves: they wait for the file, so they run one at a time, in the order of their keys.

    def _queue(self, move: _Move, *, droppable: bool = False) -> None:
        self._moves.append((monotonic() + STALE_SECONDS if droppable else float("inf"), move))
        if not self._moving:
            self._moving = True
            self._make_moves()

    @work
    async def _make_moves(self) -> None:
        first = True
        while self._moves:
            deadline, move = self._moves.popleft()
            try:
                if first or monotonic() < deadline:
                    await move()
            except CancelledComparisonError:
                self._moves.clear()
                self._settle(
                    playing=False, notice="Cancelled. None of that comparison was recorded."
                )
            except TuituneError as error:
                self._moves.clear()
                self._follow = False
                self._settle(playing=False, notice="")
                self.host.complain(error)
            first = False
        self._moving = False

    async def _next(self) -> None:
        cursor, number = self.cursor, self.cursor.scene.number
        if self._view.racing:
            self._finish_race()
            return
        if number < cursor.scene.count or (not cursor.live and number < await cursor.count()):
            await cursor.go(number + 1)
        elif cursor.live:
            reporter = self.set_interval(_POLL_SECONDS, self._report_progress)
            try:
                await cursor.record()
            finally:
                reporter.stop()
        else:
            end = "This is the last comparison. c continues the session; f forks it."
            self._settle(playing=False, notice="Waiting for more." if self._follow else end)
            return
        self._arrive(race=True)

    async def _jump(self, number: int | None) -> None:
        count = await self.cursor.count()
        await self.cursor.go(count if number is None else min(max(number, 0), count))
        self._view = replace(self._view, playing=False)
        self._arrive(race=False)

    async def _turn_pair(self, step: int) -> None:
        race = self.cursor.scene.race
        if race and race.settings.runs > 1:
            await self.cursor.show_pair((race.index + step) % race.settings.runs)
            self._update(notice="")

    async def _continue(self) -> None:
        if not self.cursor.live:
            await self.cursor.resume(self.host.problem)
            self.host.note_recording(self.cursor.recording)
            self._follow = False
            await self._jump(None)
            note = self.cursor.recording.version_note
            self._update(notice=f"Recording again; {note or 'space makes the next comparison'}.")

    async def _fork(self) -> None:
        parent, scene = self.cursor.recording, self.cursor.scene
        problem = vouched(parent.settings, self.host.problem).problem
        settings = await self.host.files.run(
            partial(fork_settings, parent, scene.number, {"problem": problem})
        )
        title = f"Fork from χ={chi_text(scene.incumbent)}, after comparison {scene.number:,}"
        start = partial(self.host.start, origin=(parent, scene.number))
        given = as_typed(settings) | {"seed": None}
        if problem.startswith("ioh:"):
            given["optimum"] = None  # looked up again, for the n that the user chooses
        self.app.push_screen(Form(title, given, start, "metric"))

    async def _catch_up(self) -> None:
        scene = self.cursor.scene
        count = await self.cursor.count()
        if count > scene.count == scene.number:
            await self.cursor.go(count)
            self._arrive(race=count == scene.number + 1)
        else:
            self._update()

    # Time

    def _poll(self) -> None:
        if self._follow and not (self._moving or self._view.racing or self.host.congested):
            self._queue(self._catch_up)

    def _report_progress(self) -> None:
        if (done := self.cursor.progress) is not None:
            number = self.cursor.scene.count + 1
            self._update(
                notice=f"Running comparison {number:,}: {done:.0%} of its budget. Esc cancels."
            )

    def _arrive(self, *, race: bool) -> None:
        self._view = replace(self._view, notice="")
        if race and self.cursor.scene.race and _SPEEDS[self._speed].frames and self.is_active:
            self._race(monotonic(), _SPEEDS[self._speed])
        else:
            self._finish_race()
        self._think()

    def _race(self, began: float, speed: _Speed) -> None:
        frame = speed.race / speed.frames
        clock = (monotonic() - began + frame) / speed.race
        if clock >= 1 and self._view.racing:
            self._finish_race()
            return
        if not (self._view.racing and self.host.congested):
            self._update(clock=min(clock, 1))
        self._after(frame, partial(self._race, began, speed))

    def _finish_race(self) -> None:
        if self.cursor.scene.number == self._stop_at:
            self._settle(playing=False, notice="The sweep's session ended here.")
            return
        self._settle()
        if self._view.playing:
            self._after(_SPEEDS[self._speed].rest, self._play_on)

    def _play_on(self) -> None:
        if self._view.playing and (self._moving or self.host.congested):
            self._after(0.05, self._play_on)
        elif self._view.playing:
            self._queue(self._next)

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        """There is one pending frame or step at most."""
        if self._next_frame:
            self._next_frame.stop()
        self._next_frame = self.set_timer(seconds, action)

    @work(group="theory", exclusive=True)
    async def _think(self) -> None:
        for job in self._view.outlook.missing(self.cursor.scene):
            await self.host.theory.run(job)
            self._update()

    def _settle(self, **changes: Any) -> None:
        """Show the verdict, and stop whatever was about to happen."""
        if self._next_frame:
            self._next_frame.stop()
        self._view = replace(self._view, clock=None)
        self._update(**changes)

    def _update(self, **changes: Any) -> None:
        mode = "LIVE" if self.cursor.live else "FOLLOW" if self._follow else "REPLAY"
        self._view = replace(self._view, scene=self.cursor.scene, mode=mode, **changes)
        self._canvas.redraw()
