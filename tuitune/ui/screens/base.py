"""What every screen shares."""

from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget

from tuitune.errors import TuituneError
from tuitune.terms import EA
from tuitune.text import for_terminal
from tuitune.ui.drawing.canvas import STYLES, Canvas
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.keys import Key
from tuitune.ui.panels.bars import notices
from tuitune.ui.requests import Request
from tuitune.ui.workspace import Workspace

T = TypeVar("T")
W = TypeVar("W", bound=Widget)


class Requested(Message):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request


class Failed(Message):
    def __init__(self, error: TuituneError) -> None:
        super().__init__()
        self.error = error


class BaseScreen(Screen[T]):
    """It reaches the app only through messages."""

    KEYS: ClassVar[tuple[Key, ...]] = ()
    ABOUT: tuple[tuple[str, str], ...] = ()  # terms and their meanings, for the help
    terms = EA

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.canvas = Canvas(self._paint_with_notes, workspace.ascii_only)

    def compose(self) -> ComposeResult:
        yield self.canvas

    def paint(self, picture: Picture) -> None:
        """Draw the canvas."""

    def _paint_with_notes(self, picture: Picture) -> None:
        self.paint(picture)
        notices(picture, self.workspace.notes)

    @property
    def is_covered(self) -> bool:
        """Then it must not poll: Textual would send the screen above it again each time."""
        return not self.is_active

    def redraw(self) -> None:
        self.canvas.redraw()

    def request(self, request: Request) -> None:
        self.app.post_message(Requested(request))

    def complain(self, error: TuituneError) -> None:
        self.app.post_message(Failed(error))

    def leave(self) -> bool:
        """Go back, unless this is the only screen."""
        if leaves := len(self.app.screen_stack) > 2 and self.app.screen is self:
            self.app.pop_screen()
        return leaves

    def action_back(self) -> None:
        self.leave()

    def action_wheel(self, step: int) -> None:
        """The mouse wheel has turned down, or by a negative step up."""

    def for_terminal(self, text: str) -> str:
        return for_terminal(text, self.workspace.ascii_only)

    def window(self, box: W, title: str, keys: str) -> W:
        box.add_class("window")
        box.border_title, box.border_subtitle = self.words(title), self.words(keys)
        return box

    def words(self, *parts: str | tuple[str, Ink]) -> Text:
        """Text for a widget. Unlike a `str`, it is never read as markup."""
        inked = [(part, Ink.PLAIN) if isinstance(part, str) else part for part in parts]
        return Text.assemble(*((self.for_terminal(text), STYLES[ink]) for text, ink in inked))
