"""A list to choose from. It draws only the rows in view, so its length does not matter."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

from tuitune.ui.drawing.picture import Ink, Line, Picture

T = TypeVar("T")


class Heading(NamedTuple):
    """A row that cannot be chosen."""

    line: Line = ()


class Menu(Generic[T]):
    """Items and headings with a cursor, for which the first column is left free."""

    def __init__(
        self, lines: Callable[[T, Picture], Sequence[Line]], cursor_width: int | None = None
    ) -> None:
        """Take `lines`, which returns the lines of an item at the width of a picture."""
        self._lines = lines
        self._cursor_width = cursor_width  # None for the whole row
        self.items: Sequence[T | Heading] = ()
        self.index = 0  # of the item under the cursor
        self._top = 0  # the index of the first item in view
        self._items_a_page = 1

    @property
    def value(self) -> T | None:
        """The item under the cursor, or None if there is nothing to choose."""
        item = self.items[self.index] if self.items else None
        return None if isinstance(item, Heading) else item

    def fill(self, items: Sequence[T | Heading], index: int | None = None) -> None:
        """Replace the items. The cursor keeps its index, unless it is given another."""
        self.items = items
        self.go(self.index if index is None else index)

    def go(self, index: int, direction: int = 1) -> None:
        """Put the cursor on the item at `index`, or look for one, first in `direction`."""
        self.index = 0
        if not self.items:
            return
        start = min(max(index, 0), len(self.items) - 1)
        downwards = range(start, len(self.items))
        upwards = range(start, -1, -1)
        candidates = chain(downwards, upwards) if direction > 0 else chain(upwards, downwards)
        for candidate in candidates:
            if not self._is_heading(candidate):
                self.index = candidate
                return

    def move(self, step: int, pages: bool = False) -> None:
        """Move the cursor down by `step` items or pages, or up if `step` is negative."""
        distance = step * self._items_a_page if pages else step
        self.go(self.index + distance, direction=1 if step > 0 else -1)

    def draw(self, picture: Picture) -> tuple[bool, bool]:
        """Draw the items in view. Return whether there is more above, and whether more below."""
        self._scroll_to_cursor(picture)
        y = 0
        index = self._top
        while index < len(self.items) and y < picture.height:
            y += self._draw_item(index, y, picture)
            index += 1
        self._items_a_page = max(index - self._top - 1, 1)
        more_above = self._top > 0
        more_below = index < len(self.items) or y > picture.height
        return more_above, more_below

    def draw_boxed(self, picture: Picture, title: str = "", badge: str = "") -> None:
        """Draw the menu inside a border, which says where there is more."""
        more_above, more_below = self.draw(picture.box(title, Ink.STRONG, badge))
        sides = []
        if more_above:
            sides.append("above")
        if more_below:
            sides.append("below")
        if sides:
            more = f" more {' and '.join(sides)} "
            picture.text_before(picture.width - 2, picture.height - 1, more, Ink.FAINT)

    def _draw_item(self, index: int, y: int, picture: Picture) -> int:
        """Draw an item from row y on, and return how many lines it has."""
        lines = self._lines_of(index, picture)
        if not self._is_heading(index):
            picture.part(0, y, picture.width, len(lines)).link(f"pick({index})")
        for offset, line in enumerate(lines):
            picture.line(1, y + offset, line)
        if index == self.index and self.value is not None:
            picture.text(0, y, ">")
            cursor = picture.part(0, y, self._cursor_width or picture.width, len(lines))
            cursor.inks[:] = Ink.CURSOR
        return len(lines)

    def _is_heading(self, index: int) -> bool:
        return isinstance(self.items[index], Heading)

    def _lines_of(self, index: int, picture: Picture) -> Sequence[Line]:
        item = self.items[index]
        return [item.line] if isinstance(item, Heading) else self._lines(item, picture)

    def _scroll_to_cursor(self, picture: Picture) -> None:
        """Scroll just enough to show the cursor, and leave no room empty below the last item."""
        if not self.items:
            return
        # The headings above the cursor come into view with it.
        first_heading = self.index
        while first_heading > 0 and self._is_heading(first_heading - 1):
            first_heading -= 1
        least_top = self._top_of_page_ending_at(self.index, picture)
        top_of_last_page = self._top_of_page_ending_at(len(self.items) - 1, picture)
        self._top = max(min(self._top, first_heading, top_of_last_page), least_top)

    def _top_of_page_ending_at(self, last: int, picture: Picture) -> int:
        """Return the index of the earliest item that fits in the picture along with `last`."""
        top = last
        room = picture.height - len(self._lines_of(last, picture))
        while top > 0:
            room -= len(self._lines_of(top - 1, picture))
            if room < 0:
                break
            top -= 1
        return top
