"""A list to choose from, which takes in a long list a page at a time."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Generic, TypeVar

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.strip import Strip
from textual.widgets import OptionList
from textual.widgets.option_list import Option

T = TypeVar("T")
_PAGE = 200


class Menu(OptionList, Generic[T]):
    """Each row is a line of text and a value. Rows without a value are headings."""

    def __init__(self, cursor_width: int | None = None) -> None:
        """The cursor covers so many columns of its row, or all."""
        super().__init__(markup=False)
        self._cursor_width = cursor_width
        self._values: list[T | None] = []
        self._rest: Iterator[tuple[Text, T | None]] = iter(())

    @property
    def value(self) -> T | None:
        return None if self.highlighted is None else self._values[self.highlighted]

    def fill(self, rows: Iterable[tuple[Text, T | None]]) -> None:
        """Replace the rows; the cursor stays where it was."""
        cursor = self.highlighted or 0
        self.clear_options()
        self._values, self._rest = [], iter(rows)
        self._take(cursor + _PAGE)
        choices = [index for index, value in enumerate(self._values) if value is not None]
        self.highlighted = min(choices, key=lambda index: abs(index - cursor), default=None)

    def render_line(self, y: int) -> Strip:
        # Textual drops reverse video from an option's style, and only that shows in any colours.
        strip = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted:
            return strip
        end = self._cursor_width or strip.cell_length
        cursor = Strip.join([Strip([Segment(">", Style())]), strip.crop(1, end)])
        return Strip.join([cursor.apply_style(Style(reverse=True)), strip.crop(end)])

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        if new_value + 2 * self.size.height > len(self._values):
            self._take(_PAGE)

    def action_last(self) -> None:
        self._take(50 * _PAGE)
        super().action_last()

    def watch_highlighted(self, highlighted: int | None) -> None:
        super().watch_highlighted(highlighted)
        # Bring the headings above the first choice back into view.
        if highlighted is not None and all(value is None for value in self._values[:highlighted]):
            self.scroll_home(animate=False)

    def _take(self, count: int) -> None:
        if rows := list(islice(self._rest, count)):
            self._values += [value for _, value in rows]
            self.add_options(Option(text, disabled=value is None) for text, value in rows)
