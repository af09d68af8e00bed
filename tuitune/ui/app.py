"""The app: opens screens, and shows errors in one place."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack
from typing import ClassVar

from textual import events, work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.message import Message

from tuitune.errors import TuituneError
from tuitune.notes import notes_to
from tuitune.settings.trust import TrustedCode
from tuitune.store.folder import Folder
from tuitune.store.locks import patience
from tuitune.ui import keys
from tuitune.ui.loading import ScreenMaker, load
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
_QUIET_SECONDS = 0.5  # loading may take this long before a dialog says so
_PROGRESS_SECONDS = 0.1  # between two updates of that dialog


class Noted(Message):
    """A note for the user, which any thread may post."""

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
        """Open on `first` if it is given, and otherwise on the home screen."""
        self._ascii_filters = [AsciiFilter()] if ascii_only else []
        # The terminal's own colours work on any background, in 16 colours and under NO_COLOR.
        super().__init__(driver_class=driver.driver_class(), ansi_color=True)
        self.theme = "ansi-dark"
        self.animation_level = "none"
        self.workspace = Workspace(
            directory=directory,
            ascii_only=ascii_only,
            animated=animate,
            congested=lambda: driver.is_congested(self._driver),
        )
        first_file = first.path if isinstance(first, Open) else None
        self.workspace.trust(named or TrustedCode(), first_file)
        self.failure: TuituneError | None = None  # why the first screen could not open
        self._first = first
        self._tracebacks = tracebacks
        self._note_listener = ExitStack()
        self._opening = False
        self._last_key = ""

    def on_mount(self) -> None:
        self._note_listener.enter_context(notes_to(lambda text: self.post_message(Noted(text))))
        if self._first:
            self._open(self._first)
        else:
            self.push_screen(Home(self.workspace))

    def on_unmount(self) -> None:
        self._note_listener.close()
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
            is_held_down = event.key == self._last_key
            self._last_key = event.key
            # Dropping these stops the stepping as soon as the user lets go of the key.
            if is_held_down and self._is_late_step(event):
                return
            if self.workspace.notes and not isinstance(self.screen, Dialog):
                self.workspace.notes.clear()
                self._redraw()
        await super().on_event(event)

    def _is_late_step(self, event: events.Key) -> bool:
        """Say whether the key would step a player that has fallen behind the keyboard."""
        if event.key not in _STEP_KEYS:
            return False
        # A new message tells Textual's own time, which is not `monotonic` on Windows.
        waited = Message().time - event.time
        is_late = self.workspace.congested() or waited > STALE_SECONDS
        return is_late and isinstance(self.screen, PlayingScreen)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii_filters]

    async def action_palette(self) -> None:
        screen = self.screen
        if not isinstance(screen, BaseScreen) or isinstance(screen, Dialog):
            return

        async def run(command: keys.Key | None) -> None:
            if command:
                await screen.run_action(command.action)

        table = keys.worded((*screen.KEYS, *keys.EVERYWHERE), screen.terms)
        commands = [key for key in table if key.action != "app.palette"]
        await self.push_screen(Palette(self.workspace, commands), run)

    async def action_help(self) -> None:
        screen = self.screen
        if isinstance(screen, Help):
            screen.close()
        elif isinstance(screen, BaseScreen):
            general_keys = () if isinstance(screen, Dialog) else keys.EVERYWHERE
            terms = screen.terms
            about = [(terms.fill(term), terms.fill(meaning)) for term, meaning in screen.ABOUT]
            table = keys.worded((*screen.KEYS, *general_keys), terms)
            if table:
                await self.push_screen(Help(self.workspace, table, about))

    @work
    async def _open(self, request: Request) -> None:
        # A second Enter while the disk is slow must not start a second session.
        if self._opening:
            return
        self._opening = True
        try:
            make_screen = await self._load(request)
            while isinstance(self.screen, Dialog):
                await self.pop_screen()
            await self.push_screen(make_screen())
        except (TuituneError, CancelledError) as error:
            if len(self.screen_stack) == 1:  # only Textual's own blank screen is there
                self.failure = error if isinstance(error, TuituneError) else None
                self.exit()
            elif isinstance(error, TuituneError):
                self.on_failed(Failed(error))
        finally:
            self._opening = False

    async def _load(self, request: Request) -> ScreenMaker:
        """Load off the event loop. If that is slow, show a dialog; closing it cancels the load."""
        busy = Busy(self.workspace)
        share_done = 0.0
        cancelled = False

        def tick(share: float) -> None:
            nonlocal share_done
            share_done = share
            if cancelled:
                raise CancelledError

        def load_patiently() -> ScreenMaker:
            with patience(tick=lambda: tick(share_done)):
                return load(request, self.workspace, tick)

        loading = asyncio.ensure_future(self.workspace.files.run(load_patiently))
        try:
            finished, _ = await asyncio.wait([loading], timeout=_QUIET_SECONDS)
            if not finished:
                await self.push_screen(busy)
                while not loading.done():
                    cancelled = busy not in self.screen_stack
                    busy.show(share_done)
                    await asyncio.wait([loading], timeout=_PROGRESS_SECONDS)
                busy.close()
            return await loading
        finally:
            cancelled = True
