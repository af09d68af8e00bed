"""Small windows over a screen: help, a message, a question."""

from typing import ClassVar, TypeVar

from rich.table import Table
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Input, Static

from tuitune.errors import SettingsError
from tuitune.tuning import values
from tuitune.ui import keys
from tuitune.ui.picture import Ink
from tuitune.ui.screens.base import BaseScreen

T = TypeVar("T")


class Dialog(BaseScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss")]


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,f1,enter", "dismiss")]

    def __init__(self, table: tuple[keys.Key, ...], about: tuple[tuple[str, str], ...]) -> None:
        super().__init__()
        self._rows = [
            *((key.shown, key.title) for key in (*table, *keys.EVERYWHERE)),
            *([("", ""), *about] if about else []),
        ]

    def compose(self) -> ComposeResult:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        grid.add_column(overflow="fold")
        for term, meaning in self._rows:
            grid.add_row(self.words((term, Ink.STRONG)), self.words(meaning))
        with VerticalScroll(classes="window") as window:
            window.border_title = "Help"
            window.border_subtitle = self.words("↑ ↓ scroll, Esc closes")
            yield Static(grid)


class Message(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "dismiss")]

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="window fault") as window:
            window.border_title = "That did not work"
            window.border_subtitle = "Esc closes"
            yield Static(self.words(self._text))


class GoTo(Dialog[int]):
    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count

    def compose(self) -> ComposeResult:
        with Vertical(classes="window narrow") as window:
            window.border_title = "Go to comparison"
            window.border_subtitle = "Enter goes, Esc closes"
            field = Input(placeholder=f"0 to {self._count:,}", compact=True, max_length=100)
            field.cursor_blink = False
            yield field
            yield Static()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.dismiss(values.whole("number", event.value, 0, self._count))
        except SettingsError as error:
            self.query_one(Static).update(self.words((error.reason, Ink.ALERT)))
