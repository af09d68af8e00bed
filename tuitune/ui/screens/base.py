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
KeyHint = tuple[str, str]  # a key and what it does, for the last line of a screen


class Requested(Message):
    """A message that asks the app to open something."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request


class Failed(Message):
    """A message that asks the app to show an error."""

    def __init__(self, error: TuituneError) -> None:
        super().__init__()
        self.error = error


class BaseScreen(Screen[T]):
    """A screen that is painted on a canvas. It reaches the app only through messages."""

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
        notices(picture, [*self.lasting_notes(), *self.workspace.notes])

    def lasting_notes(self) -> list[str]:
        """Return the notes that a key does not clear."""
        return []

    @property
    def is_covered(self) -> bool:
        """Whether another screen lies over this one.

        A covered screen must not poll: Textual would send the screen above it again each time.
        """
        return not self.is_active

    def redraw(self) -> None:
        self.canvas.redraw()

    def request(self, request: Request) -> None:
        self.app.post_message(Requested(request))

    def complain(self, error: TuituneError) -> None:
        self.app.post_message(Failed(error))

    def leave(self) -> bool:
        """Go back, unless this is the only screen. Say whether it has gone back."""
        # At the bottom of the stack lies Textual's own blank screen.
        is_only_screen = len(self.app.screen_stack) <= 2
        if is_only_screen or self.app.screen is not self:
            return False
        self.app.pop_screen()
        return True

    def action_back(self) -> None:
        self.leave()

    def action_wheel(self, step: int) -> None:
        """Respond to the mouse wheel, which has turned down, or up if `step` is negative."""

    def for_terminal(self, text: str) -> str:
        return for_terminal(text, self.workspace.ascii_only)

    def window(self, box: W, title: str, keys: str) -> W:
        """Give `box` a border with the title above and the keys below, and return it."""
        box.add_class("window")
        box.border_title = self.words(title)
        box.border_subtitle = self.words(keys)
        return box

    def words(self, *parts: str | tuple[str, Ink]) -> Text:
        """Return text for a widget. Unlike a `str`, it is never read as markup."""
        styled = []
        for part in parts:
            text, ink = (part, Ink.PLAIN) if isinstance(part, str) else part
            styled.append((self.for_terminal(text), STYLES[ink]))
        return Text.assemble(*styled)
