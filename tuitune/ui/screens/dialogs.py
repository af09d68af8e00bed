"""Small windows over a screen: help, a message, a question."""

from typing import ClassVar, TypeVar

from rich.table import Table
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Input, Static

from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.workspace import Workspace

T = TypeVar("T")


def text_field(value: str = "", placeholder: str = "") -> Input:
    field = Input(value, placeholder, compact=True, max_length=1000)
    # A blinking cursor would keep an idle link busy.
    field.cursor_blink = False
    return field


class Dialog(BaseScreen[T | None]):
    """One with a field focuses it in `on_mount`, so that keys typed ahead reach it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]

    def close(self, result: T | None = None) -> None:
        # Keys that came together may each ask to close it.
        if self.app.screen is self:
            self.dismiss(result)

    def action_close(self) -> None:
        self.close()


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "close")]

    def __init__(
        self, workspace: Workspace, table: tuple[keys.Key, ...], about: tuple[tuple[str, str], ...]
    ) -> None:
        super().__init__(workspace)
        self._rows = [
            *((key.shown, key.title) for key in table),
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
            window.border_subtitle = self.words("↑/↓ scroll, Esc closes")
            yield Static(grid)


class Complaint(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "close")]

    def __init__(self, workspace: Workspace, text: str) -> None:
        super().__init__(workspace)
        self._text = text

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="window fault") as window:
            window.border_title = "That did not work"
            window.border_subtitle = "Esc closes"
            yield Static(self.words(self._text))


class GoTo(Dialog[int]):
    def __init__(self, workspace: Workspace, count: int) -> None:
        super().__init__(workspace)
        self._count = count
        self._field, self._fault = text_field(placeholder=f"0 to {count:,}"), Static()

    def compose(self) -> ComposeResult:
        with Vertical(classes="window narrow") as window:
            window.border_title = "Go to comparison"
            window.border_subtitle = "Enter goes, Esc closes"
            yield self._field
            yield self._fault

    def on_mount(self) -> None:
        self.set_focus(self._field)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.close(values.whole("number", event.value, 0, self._count))
        except SettingsError as error:
            self._fault.update(self.words((error.reason, Ink.ALERT)))
