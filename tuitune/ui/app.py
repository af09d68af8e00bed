"""The app: opens screens, and shows errors in one place."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual import events, work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.message import Message

from tuitune.errors import TuituneError
from tuitune.store.folder import Folder
from tuitune.tuning.trust import Named
from tuitune.ui import keys
from tuitune.ui.loading import load
from tuitune.ui.playback.player import STALE_SECONDS
from tuitune.ui.requests import Request
from tuitune.ui.screens.base import BaseScreen, Failed, Requested
from tuitune.ui.screens.dialogs import Complaint, Dialog, Help
from tuitune.ui.screens.home import Home
from tuitune.ui.screens.palette import Palette
from tuitune.ui.screens.playing import PlayingScreen
from tuitune.ui.terminal import driver
from tuitune.ui.terminal.ascii import AsciiFilter
from tuitune.ui.workspace import Workspace

_STEP_KEYS = ("space", "right", "left", "up", "down")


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
        first: Request | None = None,
        *,
        named: Named | None = None,
        directory: Folder = None,
        ascii_only: bool = False,
        animate: bool = True,
    ) -> None:
        """It shows `first` in place of the home screen."""
        self._ascii_filters = [AsciiFilter()] if ascii_only else []
        # The terminal's own colours work on any background, in 16 colours and under NO_COLOR.
        super().__init__(driver_class=driver.driver_class(), ansi_color=True)
        self.theme = "ansi-dark"
        self.animation_level = "none"
        self.workspace = Workspace(
            directory, ascii_only, animate, lambda: driver.is_congested(self._driver)
        )
        self.workspace.trust(named or Named())
        self.failure: TuituneError | None = None  # why the first screen could not open
        self._first = first
        self._opening = False
        self._last_key = ""

    def on_mount(self) -> None:
        if self._first:
            self._open(self._first)
        else:
            self.push_screen(Home(self.workspace))

    def on_unmount(self) -> None:
        self.workspace.files.stop()
        self.workspace.theory.stop()

    def on_requested(self, message: Requested) -> None:
        self._open(message.request)

    def on_failed(self, message: Failed) -> None:
        self.push_screen(Complaint(self.workspace, str(message.error)))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            held, self._last_key = event.key == self._last_key, event.key
            # A new message tells Textual's own time, which is not `monotonic` on Windows.
            late = self.workspace.congested() or Message().time - event.time > STALE_SECONDS
            if held and late and event.key in _STEP_KEYS and isinstance(self.screen, PlayingScreen):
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
        await self.push_screen(Palette(self.workspace, commands), run)

    async def action_help(self) -> None:
        if isinstance(self.screen, Help):
            self.screen.close()
        elif isinstance(self.screen, BaseScreen):
            general = () if isinstance(self.screen, Dialog) else keys.EVERYWHERE
            if table := (*self.screen.KEYS, *general):
                await self.push_screen(Help(self.workspace, table, self.screen.ABOUT))

    @work
    async def _open(self, request: Request) -> None:
        # A second Enter while the disk is slow must not start a second session.
        if self._opening:
            return
        self._opening = True
        try:
            make = await self.workspace.files.run(partial(load, request, self.workspace))
            while isinstance(self.screen, Dialog):
                await self.pop_screen()
            await self.push_screen(make())
        except TuituneError as error:
            if len(self.screen_stack) > 1:
                self.on_failed(Failed(error))
            else:
                self.failure = error
                self.exit()
        finally:
            self._opening = False
