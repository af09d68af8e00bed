"""The app: opens screens, and shows errors in one place."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar, NotRequired, TypedDict

from textual import events, work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.message import Message
from textual.screen import Screen

from tuitune.errors import TuituneError
from tuitune.kinds import open_saved
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session
from tuitune.settings.settings import Settings
from tuitune.store.folder import Folder
from tuitune.store.stored import StoredFile
from tuitune.sweeps.store import Sweep
from tuitune.tuning.trust import same_code
from tuitune.ui import keys
from tuitune.ui.playback.background import Background
from tuitune.ui.playback.cursor import Cursor
from tuitune.ui.playback.player import STALE_SECONDS
from tuitune.ui.playback.snapshot import read_snapshot
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.screens.dialogs import Complaint, Dialog, Help
from tuitune.ui.screens.home import Home
from tuitune.ui.screens.palette import Palette
from tuitune.ui.screens.session import SessionScreen
from tuitune.ui.screens.sweep import SweepScreen
from tuitune.ui.terminal import driver
from tuitune.ui.terminal.ascii import AsciiFilter

_STEP_KEYS = ("space", "right", "left", "up", "down")


class Opening(TypedDict):
    """What the app shows first, in place of the home screen. The app closes `saved`."""

    saved: StoredFile
    at: NotRequired[int | None]
    follow: NotRequired[bool]
    problem: NotRequired[str | None]


class TuituneApp(App[None]):
    TITLE = "tuitune"
    CSS_PATH = "app.tcss"
    ALLOW_SELECT = False
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        *keys.bindings(keys.EVERYWHERE, at_once=True),
        Binding("ctrl+c", "quit", priority=True),
    ]

    def __init__(
        self,
        first: Opening | None = None,
        *,
        directory: Folder = None,
        ascii_only: bool = False,
        animate: bool = True,
    ) -> None:
        self.ascii_only = ascii_only
        self._ascii_filters = [AsciiFilter()] if ascii_only else []
        # The terminal's own colours work on any background, in 16 colours and under NO_COLOR.
        super().__init__(driver_class=driver.driver_class(), ansi_color=True)
        self.theme = "ansi-dark"
        self.animation_level = "none"
        self.directory, self.animated = directory, animate
        given = first.get("problem") if first else None
        self._named = [given] if given else []  # the problems that the user has typed
        self.recorded: dict[Path, Settings] = {}  # each file that was recorded in
        self.files, self.theory = Background(), Background()
        self.failure: TuituneError | None = None  # why the first screen could not open
        self._first = first
        self._opening = False
        self._last_key = ""

    @property
    def congested(self) -> bool:
        """Whether the link has not yet taken what was sent."""
        return driver.is_congested(self._driver)

    def on_mount(self) -> None:
        if first := self._first:
            self._open(lambda: first["saved"], first.get("at"), first.get("follow", False))
        else:
            self.push_screen(Home())

    def on_unmount(self) -> None:
        self.files.stop()
        self.theory.stop()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            held, self._last_key = event.key == self._last_key, event.key
            # A new message tells Textual's own time, which is not `monotonic` on Windows.
            late = self.congested or Message().time - event.time > STALE_SECONDS
            if held and late and event.key in _STEP_KEYS and isinstance(self.screen, SessionScreen):
                return
        await super().on_event(event)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii_filters]

    async def action_palette(self) -> None:
        screen = self.screen
        if not isinstance(screen, BaseScreen) or isinstance(screen, Dialog):
            return

        async def run(command: keys.Key | None) -> None:
            if command:
                await screen.run_action(command.action)

        commands = [key for key in (*screen.KEYS, *keys.EVERYWHERE) if key.action != "app.palette"]
        await self.push_screen(Palette(commands), run)

    async def action_help(self) -> None:
        if isinstance(self.screen, Help):
            self.screen.close()
        elif isinstance(self.screen, BaseScreen):
            general = () if isinstance(self.screen, Dialog) else keys.EVERYWHERE
            if table := (*self.screen.KEYS, *general):
                await self.push_screen(Help(table, self.screen.ABOUT))

    def start(
        self,
        settings: Settings,
        origin: tuple[Recording, int] | None = None,
        stop_at: int | None = None,
    ) -> None:
        self._named.append(settings.problem)
        self._open(partial(Session.create, settings, self.directory, origin), stop_at=stop_at)

    def problem_for(self, stored: Settings) -> str | None:
        """The problem that the user has named for these stored settings, if any."""
        if stored.problem in self._named:
            return stored.problem
        return next((name for name in self._named if same_code(name, stored.problem)), None)

    def open_file(self, path: Path) -> None:
        self._open(partial(open_saved, path))

    def back(self, screen: Screen[None]) -> bool:
        """Leave this screen, unless it is the only one."""
        if leaves := len(self.screen_stack) > 2 and self.screen is screen:
            self.pop_screen()
        return leaves

    def complain(self, error: TuituneError) -> None:
        self.push_screen(Complaint(str(error)))

    def note_recording(self, recording: Recording) -> None:
        assert isinstance(recording, Session)
        self.recorded[recording.path] = recording.running_settings

    @work
    async def _open(
        self,
        source: Callable[[], StoredFile],
        at: int | None = None,
        follow: bool = False,
        stop_at: int | None = None,
    ) -> None:
        # A second Enter while the disk is slow must not start a second session.
        if self._opening:
            return
        self._opening = True
        try:
            make = await self.files.run(lambda: self._load(source(), at, follow, stop_at))
            while isinstance(self.screen, Dialog):
                await self.pop_screen()
            await self.push_screen(make())
        except TuituneError as error:
            if len(self.screen_stack) > 1:
                self.complain(error)
            else:
                self.failure = error
                self.exit()
        finally:
            self._opening = False

    def _load(
        self, saved: StoredFile, at: int | None, follow: bool, stop_at: int | None
    ) -> Callable[[], Screen[None]]:
        """Read what the screen first shows. The screen itself must be made on the event loop."""
        if isinstance(saved, Sweep):
            with saved:
                return partial(SweepScreen, saved, saved.cells())
        assert isinstance(saved, Recording)
        try:
            live, count = isinstance(saved, Session), saved.comparison_count
            if live:
                self.note_recording(saved)
            number = at if at is not None else count if live or follow else min(count, 1)
            cursor = Cursor(saved, read_snapshot(saved, number))
        except TuituneError:
            saved.close()
            raise
        return partial(SessionScreen, cursor, follow=follow, stop_at=stop_at)
