"""Small windows over a screen: help, a message, a question."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from rich.table import Table
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Input, Static

from tuitune.errors import SettingsError
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.keys import Key
from tuitune.ui.panels.bars import key_line
from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.widgets.fields import Field
from tuitune.ui.workspace import Workspace

T = TypeVar("T")


class Dialog(BaseScreen[T | None]):
    """One with a field focuses it in `on_mount`, so that keys typed ahead reach it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]

    def _paint_with_notes(self, picture: Picture) -> None:
        """Notes are for the screen beneath."""
        self.paint(picture)

    def close(self, result: T | None = None) -> None:
        # Keys that came together may each ask to close it.
        if self.app.screen is self:
            self.dismiss(result)

    def action_close(self) -> None:
        self.close()


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "close")]

    def __init__(
        self, workspace: Workspace, table: list[Key], about: list[tuple[str, str]]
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
        with self.window(VerticalScroll(), "Help", "↑/↓ scroll, Esc closes"):
            yield Static(grid)


class Complaint(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "close")]

    def __init__(self, workspace: Workspace, text: str, trace: str | None = None) -> None:
        super().__init__(workspace)
        self._lines = [text, *(["", *trace.splitlines()] if trace else [])]

    def compose(self) -> ComposeResult:
        with self.window(VerticalScroll(classes="fault"), "That did not work", "Esc closes"):
            yield from (Static(self.words(line)) for line in self._lines)


class Confirm(Dialog[bool]):
    """Only `y` says yes, so that a stray Enter does no harm."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "agree", priority=True),
        Binding("n", "close", priority=True),
    ]

    def __init__(self, workspace: Workspace, title: str, lines: list[str], verb: str) -> None:
        super().__init__(workspace)
        self._title, self._lines, self._verb = title, lines, verb

    def compose(self) -> ComposeResult:
        with self.window(VerticalScroll(classes="question"), self._title, ""):
            yield from (Static(self.words(line)) for line in (*self._lines, ""))
            yield self.canvas

    def paint(self, picture: Picture) -> None:
        key_line(picture, [("y", self._verb), ("esc", "cancel")], always=())

    def action_agree(self) -> None:
        self.close(True)


class Ask(Dialog[T]):
    """`read` turns the typed text into the answer, or raises `SettingsError`."""

    def __init__(
        self, workspace: Workspace, title: str, field: Field, read: Callable[[str], T]
    ) -> None:
        super().__init__(workspace)
        self._title, self._field, self._read, self._fault = title, field, read, Static()

    def compose(self) -> ComposeResult:
        with self.window(Vertical(classes="narrow"), self._title, "Enter confirms, Esc closes"):
            yield self._field
            yield self._fault

    def on_mount(self) -> None:
        self.set_focus(self._field)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.close(self._read(event.value))
        except SettingsError as error:
            self._fault.update(self.words((error.reason, Ink.ALERT)))


class Busy(Dialog[None]):
    """Something is slow to open. Closing this gives it up."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._text = Static()

    def compose(self) -> ComposeResult:
        with self.window(Vertical(classes="narrow"), "", "Esc cancels"):
            yield self._text

    def show(self, done: float) -> None:
        notes = [f" Note: {note}." for note in self.workspace.notes]
        self._text.update(
            self.words("Getting ready" + (f": {done:.0%}." if done else "..."), *notes)
        )
