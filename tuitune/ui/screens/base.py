"""What every screen shares."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, TypeVar, cast

from rich.text import Text
from textual.screen import Screen

from tuitune.text import for_terminal
from tuitune.ui.drawing.canvas import STYLES, Canvas
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.keys import Key
from tuitune.ui.panels.bars import key_line

if TYPE_CHECKING:
    from tuitune.ui.app import TuituneApp

T = TypeVar("T")


class BaseScreen(Screen[T]):
    KEYS: ClassVar[tuple[Key, ...]] = ()
    ABOUT: ClassVar[tuple[tuple[str, str], ...]] = ()  # terms and their meanings, for the help

    @property
    def host(self) -> "TuituneApp":
        return cast("TuituneApp", self.app)

    def for_terminal(self, text: str) -> str:
        return for_terminal(text, self.host.ascii_only)

    def words(self, *parts: str | tuple[str, Ink]) -> Text:
        """Text for a widget. Unlike a `str`, it is never read as markup."""
        inked = [(part, Ink.PLAIN) if isinstance(part, str) else part for part in parts]
        return Text.assemble(*((self.for_terminal(text), STYLES[ink]) for text, ink in inked))

    def key_line(self, keys: Sequence[tuple[str, str]]) -> Canvas:
        line = Canvas(lambda picture: key_line(picture, keys), self.host.ascii_only)
        return line.add_class("keys")
