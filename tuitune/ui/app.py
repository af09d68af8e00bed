"""The app: opens screens, and shows errors in one place."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import ClassVar

from textual import events, work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.message import Message
from textual.screen import Screen

from tuitune.errors import TuituneError
from tuitune.notes import notes_to
from tuitune.settings.trust import TrustedCode
from tuitune.store.folder import Folder
from tuitune.store.locks import patience
from tuitune.ui import keys
from tuitune.ui.loading import load
from tuitune.ui.playback.background import CancelledError
from tuitune.ui.playback.player import STALE_SECONDS
from tuitune.ui.requests import Open, Request
from tuitune.ui.screens.base import BaseScreen, Failed, Requested
from tuitune.ui.screens.dialogs import Busy, Complaint, Dialog, Help
from tuitune.ui.screens.home import Home
from tuitune.ui.screens.palette import Palette
from tuitune.ui.screens.playing import PlayingScreen
from tuitune.ui.terminal import driver
from tuitune.ui.terminal.ascii import AsciiFilter
from tuitune.ui.workspace import Workspace

_STEP_KEYS = ("space", "right", "left", "up", "down")
_QUIET_SECONDS = 0.5


class Noted(Message):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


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
        named: TrustedCode | None = None,
        directory: Folder = None,
        ascii_only: bool = False,
        animate: bool = True,
        tracebacks: bool = False,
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
        self.workspace.trust(
            named or TrustedCode(), first.path if isinstance(first, Open) else None
        )
        self.failure: TuituneError | None = None  # why the first screen could not open
        self._first, self._tracebacks, self._listening = first, tracebacks, ExitStack()
        self._opening = False
        self._last_key = ""

    def on_mount(self) -> None:
        self._listening.enter_context(notes_to(lambda text: self.post_message(Noted(text))))
        if self._first:
            self._open(self._first)
        else:
            self.push_screen(Home(self.workspace))

    def on_unmount(self) -> None:
        self._listening.close()
        self.workspace.files.stop()
        self.workspace.theory.stop()

    def on_requested(self, message: Requested) -> None:
        self._open(message.request)

    def on_failed(self, message: Failed) -> None:
        self.workspace.check_output()
        trace = message.error.trace if self._tracebacks else None
        self.push_screen(Complaint(self.workspace, str(message.error), trace))

    def on_noted(self, message: Noted) -> None:
        if message.text not in self.workspace.notes:
            self.workspace.notes.append(message.text)
        self._redraw()

    def _redraw(self) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, BaseScreen) and screen.is_current:
                screen.redraw()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            held, self._last_key = event.key == self._last_key, event.key
            # A new message tells Textual's own time, which is not `monotonic` on Windows.
            late = self.workspace.congested() or Message().time - event.time > STALE_SECONDS
            if held and late and event.key in _STEP_KEYS and isinstance(self.screen, PlayingScreen):
                return
            if self.workspace.notes and not isinstance(self.screen, Dialog):
                self.workspace.notes.clear()
                self._redraw()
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

        commands = [
            key
            for key in keys.worded((*screen.KEYS, *keys.EVERYWHERE), screen.terms)
            if key.action != "app.palette"
        ]
        await self.push_screen(Palette(self.workspace, commands), run)

    async def action_help(self) -> None:
        if isinstance(self.screen, Help):
            self.screen.close()
        elif isinstance(self.screen, BaseScreen):
            general = () if isinstance(self.screen, Dialog) else keys.EVERYWHERE
            terms = self.screen.terms
            about = [(terms.fill(term), terms.fill(text)) for term, text in self.screen.ABOUT]
            if table := keys.worded((*self.screen.KEYS, *general), terms):
                await self.push_screen(Help(self.workspace, table, about))

    @work
    async def _open(self, request: Request) -> None:
        # A second Enter while the disk is slow must not start a second session.
        if self._opening:
            return
        self._opening = True
        try:
            make = await self._load(request)
            while isinstance(self.screen, Dialog):
                await self.pop_screen()
            await self.push_screen(make())
        except (TuituneError, CancelledError) as error:
            if len(self.screen_stack) == 1:
                self.failure = error if isinstance(error, TuituneError) else None
                self.exit()
            elif isinstance(error, TuituneError):
                self.on_failed(Failed(error))
        finally:
            self._opening = False

    async def _load(self, request: Request) -> Callable[[], Screen[None]]:
        """If it is slow, a dialog says so, and closing that gives it up."""
        busy, done, cancelled = Busy(self.workspace), 0.0, False

        def tick(share: float) -> None:
            nonlocal done
            done = share
            if cancelled:
                raise CancelledError

        def work() -> Callable[[], Screen[None]]:
            with patience(tick=lambda: tick(done)):
                return load(request, self.workspace, tick)

        loading = asyncio.ensure_future(self.workspace.files.run(work))
        try:
            if not (await asyncio.wait([loading], timeout=_QUIET_SECONDS))[0]:
                await self.push_screen(busy)
                while not loading.done():
                    cancelled = busy not in self.screen_stack
                    busy.show(done)
                    await asyncio.wait([loading], timeout=0.1)
                busy.close()
            return await loading
        finally:
            cancelled = True
