"""A screen with a menu: the keys and clicks that move in it."""

from typing import Any, ClassVar, TypeVar

from textual.binding import Binding, BindingType

from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.widgets.menu import Menu

T = TypeVar("T")


class ListScreen(BaseScreen[T]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "move(1)", priority=True),
        Binding("up", "move(-1)", priority=True),
        # Textual's actions take no keywords: the second argument is `pages`.
        Binding("pagedown", "move(1, True)", priority=True),
        Binding("pageup", "move(-1, True)", priority=True),
        Binding("home", "edge(-1)", priority=True),
        Binding("end", "edge(1)", priority=True),
    ]
    menu: Menu[Any]  # each screen declares the type of its items

    def moved(self) -> None:
        """Respond to a move of the cursor."""
        self.redraw()

    def action_move(self, step: int, pages: bool = False) -> None:
        self.menu.move(step, pages)
        self.moved()

    def action_line(self, step: int) -> None:
        """Move by a letter's key. It has its own action, so that a filter can take the letter."""
        self.action_move(step)

    def action_edge(self, direction: int) -> None:
        self.action_move(direction * len(self.menu.items))

    def action_wheel(self, step: int) -> None:
        self.action_move(step)

    def action_pick(self, index: int) -> None:
        self.menu.go(index)
        self.moved()
        self.action_choose()

    def action_choose(self) -> None:
        """Act on the item under the cursor, after Enter or a click."""
