"""A screen with a menu: the keys and clicks that move in it."""

from typing import Any, ClassVar, TypeVar

from textual.binding import Binding, BindingType

from tuitune.ui.screens.base import BaseScreen
from tuitune.ui.widgets.menu import Menu

T = TypeVar("T")
_MOVES = {"down": "1", "up": "-1", "pagedown": "1, True", "pageup": "-1, True"}


class ListScreen(BaseScreen[T]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"move({step})", priority=True) for key, step in _MOVES.items()),
        Binding("home", "edge(-1)", priority=True),
        Binding("end", "edge(1)", priority=True),
    ]
    menu: Menu[Any]

    def moved(self) -> None:
        self.redraw()

    def action_move(self, step: int, pages: bool = False) -> None:
        self.menu.move(step, pages)
        self.moved()

    def action_edge(self, direction: int) -> None:
        self.action_move(direction * len(self.menu.items))

    def action_wheel(self, step: int) -> None:
        self.action_move(step)

    def action_pick(self, index: int) -> None:
        self.menu.go(index)
        self.moved()
        self.action_choose()

    def action_choose(self) -> None:
        """Enter, or a click."""
