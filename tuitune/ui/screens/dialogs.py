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
    """A window that closes with an answer, or with None.

    A dialog with a field focuses it in `on_mount`, so that keys typed ahead reach it.
    """

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]

    def _paint_with_notes(self, picture: Picture) -> None:
        """Paint without the notes, which are for the screen beneath."""
        self.paint(picture)

    def close(self, result: T | None = None) -> None:
        # Keys that came together may each ask to close it.
        if self.app.screen is self:
            self.dismiss(result)

    def action_close(self) -> None:
        self.close()


class Help(Dialog[None]):
    """The keys of a screen, and beneath them the meanings of its terms."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "close"),
        Binding("j", "focused.scroll_down"),
        Binding("k", "focused.scroll_up"),
    ]

    def __init__(
        self, workspace: Workspace, table: list[Key], about: list[tuple[str, str]]
    ) -> None:
        super().__init__(workspace)
        self._rows = [(key.shown, key.title) for key in table]
        if about:
            blank_row = ("", "")
            self._rows += [blank_row, *about]

    def compose(self) -> ComposeResult:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        grid.add_column(overflow="fold")
        for term, meaning in self._rows:
            grid.add_row(self.words((term, Ink.STRONG)), self.words(meaning))
        with self.window(VerticalScroll(), "Help", "↑/↓ scroll, Esc closes"):
            yield Static(grid)


class Complaint(Dialog[None]):
    """An error message, with a traceback if there is one."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "close")]

    def __init__(self, workspace: Workspace, text: str, trace: str | None = None) -> None:
        super().__init__(workspace)
        self._lines = [text]
        if trace:
            self._lines += ["", *trace.splitlines()]

    def compose(self) -> ComposeResult:
        with self.window(VerticalScroll(classes="fault"), "That did not work", "Esc closes"):
            for line in self._lines:
                yield Static(self.words(line))


class Confirm(Dialog[bool]):
    """A question of yes or no. Only `y` says yes, so that a stray Enter does no harm."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "agree", priority=True),
        Binding("n", "close", priority=True),
    ]

    def __init__(self, workspace: Workspace, title: str, lines: list[str], verb: str) -> None:
        super().__init__(workspace)
        self._title = title
        self._lines = lines
        self._verb = verb

    def compose(self) -> ComposeResult:
        with self.window(VerticalScroll(classes="question"), self._title, keys=""):
            for line in (*self._lines, ""):
                yield Static(self.words(line))
            yield self.canvas

    def paint(self, picture: Picture) -> None:
        key_line(picture, [("y", self._verb), ("esc", "cancel")], always=())

    def action_agree(self) -> None:
        self.close(result=True)


class Ask(Dialog[T]):
    """A question with a field. `read` turns its text into the answer, or raises `SettingsError`."""

    def __init__(
        self, workspace: Workspace, title: str, field: Field, read: Callable[[str], T]
    ) -> None:
        super().__init__(workspace)
        self._title = title
        self._field = field
        self._read = read
        self._fault = Static()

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
    """The progress of something that is slow to open. Closing the dialog cancels that."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._text = Static()

    def compose(self) -> ComposeResult:
        with self.window(Vertical(classes="narrow"), title="", keys="Esc cancels"):
            yield self._text

    def show(self, share_done: float) -> None:
        progress = f"Getting ready: {share_done:.0%}." if share_done else "Getting ready..."
        notes = [f" Note: {note}." for note in self.workspace.notes]
        self._text.update(self.words(progress, *notes))
