"""The command palette.

Textual's own searches in the background, so keys that arrive together, as they do on a slow link,
choose from a stale list or crash it.
"""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from tuitune.ui.drawing.picture import Ink
from tuitune.ui.keys import Key
from tuitune.ui.screens.dialogs import Dialog, text_field
from tuitune.ui.widgets.menu import Menu
from tuitune.ui.workspace import Workspace


class Palette(Dialog[Key]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("down", "move(1)"), Binding("up", "move(-1)")]

    def __init__(self, workspace: Workspace, commands: list[Key]) -> None:
        super().__init__(workspace)
        self._commands = commands
        self._menu: Menu[Key] = Menu()
        self._menu.can_focus = False
        self._field = text_field(placeholder="Search for commands")

    def compose(self) -> ComposeResult:
        with Vertical(classes="window palette") as window:
            window.border_title = "Commands"
            window.border_subtitle = self.words("↑/↓ move, Enter runs, Esc closes")
            yield self._field
            yield self._menu

    def on_mount(self) -> None:
        self.set_focus(self._field)
        self._offer("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._offer(event.value)

    def on_input_submitted(self) -> None:
        if self._menu.value:
            self.close(self._menu.value)

    def on_option_list_option_selected(self) -> None:
        self.on_input_submitted()

    def action_move(self, step: int) -> None:
        (self._menu.action_cursor_down if step > 0 else self._menu.action_cursor_up)()

    def _offer(self, typed: str) -> None:
        words = typed.lower().split()
        found = [c for c in self._commands if all(word in c.title.lower() for word in words)]
        found.sort(key=lambda command: not command.title.lower().startswith(typed.lower()))
        self._menu.highlighted = None
        self._menu.fill(
            [
                (self.words(f"  {self.for_terminal(c.title):<46}", (c.shown, Ink.FAINT)), c)
                for c in found
            ]
            or [(self.words("  No command matches."), None)]
        )
