"""Fields to type in."""

from collections.abc import Sequence

from textual import events
from textual.widgets import Input

_MOST_CHARACTERS = 1000


class Field(Input):
    """A line to type in. While it is empty or wholly selected, ← and → go through its `choices`."""

    def __init__(self, value: str = "", placeholder: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(value, placeholder, compact=True, max_length=_MOST_CHARACTERS)
        self.choices = choices
        # A blinking cursor would keep an idle link busy.
        self.cursor_blink = False

    def pick(self, text: str) -> None:
        self.value = text
        self.select_all()

    def action_cursor_left(self, select: bool = False) -> None:
        if select or not self._pick_neighbour(-1):
            super().action_cursor_left(select)

    def action_cursor_right(self, select: bool = False) -> None:
        if select or not self._pick_neighbour(1):
            super().action_cursor_right(select)

    def on_paste(self, event: events.Paste) -> None:
        # Textual goes on to take the first line, which a copied newline would leave empty.
        event.text = event.text.strip()

    def _pick_neighbour(self, step: int) -> bool:
        """Pick the next or previous choice, and say whether that was possible."""
        shown = self.value or self.placeholder
        if shown not in self.choices or self.selected_text != self.value:
            return False
        place = (self.choices.index(shown) + step) % len(self.choices)
        self.pick(self.choices[place])
        return True
