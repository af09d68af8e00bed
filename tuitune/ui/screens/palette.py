"""The command palette.

Textual's own palette searches in the background, so keys that arrive together, as they do on a slow
link, choose from a stale list or crash it.
"""

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Input

from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.keys import Key
from tuitune.ui.screens.dialogs import Dialog
from tuitune.ui.screens.listing import ListScreen
from tuitune.ui.widgets.fields import Field
from tuitune.ui.widgets.menu import Heading, Menu
from tuitune.ui.workspace import Workspace

_TITLE_WIDTH = 52


class Palette(Dialog[Key], ListScreen[Key | None]):
    def __init__(self, workspace: Workspace, commands: list[Key]) -> None:
        super().__init__(workspace)
        self._commands = commands
        self.menu: Menu[Key] = Menu(_lines)
        self._field = Field(placeholder="Search for commands")

    def compose(self) -> ComposeResult:
        with self.window(
            Vertical(classes="palette"), "Commands", "↑/↓ move, Enter runs, Esc closes"
        ):
            yield self._field
            yield self.canvas

    def paint(self, picture: Picture) -> None:
        self.menu.draw(picture)

    def on_mount(self) -> None:
        self.set_focus(self._field)
        self._offer("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._offer(event.value)

    def on_input_submitted(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if self.menu.value:
            self.close(self.menu.value)

    def _offer(self, typed: str) -> None:
        found = _matching(self._commands, typed.lower())
        if not found:
            self.menu.fill([Heading([(" No command matches.", Ink.PLAIN)])], index=0)
        elif found != list(self.menu.items):
            self.menu.fill(found, index=0)
        self.redraw()


def _matching(commands: list[Key], typed: str) -> list[Key]:
    """Return the commands whose titles hold every typed word, first those that begin so."""
    found = commands
    for word in typed.split():
        found = [command for command in found if word in command.title.lower()]
    return sorted(found, key=lambda command: not command.title.lower().startswith(typed))


def _lines(command: Key, picture: Picture) -> list[Line]:
    title = picture.spell(command.title).ljust(_TITLE_WIDTH)
    return [[(f" {title}", Ink.PLAIN), (command.shown, Ink.FAINT)]]
