"""A list to choose from. It draws only the rows in view, so its length does not matter."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from tuitune.ui.drawing.picture import Ink, Line, Picture

T = TypeVar("T")


class Heading(NamedTuple):
    """A row that cannot be chosen."""

    line: Line = ()


class Menu(Generic[T]):
    """`lines` gives the lines of an item at a width. The first column is left for the cursor."""

    def __init__(
        self, lines: Callable[[T, Picture], Sequence[Line]], cursor_width: int | None = None
    ) -> None:
        self._lines, self._cursor_width = lines, cursor_width
        self.items: Sequence[T | Heading] = ()
        self.index = self._top = 0
        self._page = 1

    @property
    def value(self) -> T | None:
        item = self.items[self.index] if self.items else None
        return None if isinstance(item, Heading) else item

    def fill(self, items: Sequence[T | Heading], index: int | None = None) -> None:
        """The cursor stays on its line, unless it is given another."""
        self.items = items
        self.go(self.index if index is None else index)

    def go(self, index: int, direction: int = 1) -> None:
        """To the nearest item, looking first in this direction."""
        start, count = min(max(index, 0), len(self.items) - 1), len(self.items)
        ways = [range(start, count), range(start, -1, -1)][::direction]
        choices = (
            k for way in ways for k in way if k >= 0 and not isinstance(self.items[k], Heading)
        )
        self.index = next(choices, 0)

    def move(self, step: int, pages: bool = False) -> None:
        self.go(self.index + step * (self._page if pages else 1), 1 if step > 0 else -1)

    def draw(self, picture: Picture) -> tuple[bool, bool]:
        """Returns whether there is more above, and more below."""
        self._scroll(picture)
        y, index = 0, self._top
        while index < len(self.items) and y < picture.height:
            lines = self._lines_of(index, picture)
            if not isinstance(self.items[index], Heading):
                picture.part(0, y, picture.width, len(lines)).link(f"pick({index})")
            for offset, line in enumerate(lines):
                picture.line(1, y + offset, line)
            if index == self.index and self.value is not None:
                picture.text(0, y, ">")
                picture.part(0, y, self._cursor_width or picture.width, len(lines)).inks[:] = (
                    Ink.CURSOR
                )
            y, index = y + len(lines), index + 1
        self._page = max(index - self._top - 1, 1)
        return self._top > 0, index < len(self.items) or y > picture.height

    def _lines_of(self, index: int, picture: Picture) -> Sequence[Line]:
        item = self.items[index]
        return [item.line] if isinstance(item, Heading) else self._lines(item, picture)

    def _scroll(self, picture: Picture) -> None:
        def first_to_show(last: int) -> int:
            first, room = last, picture.height - len(self._lines_of(last, picture))
            while first > 0 and (room := room - len(self._lines_of(first - 1, picture))) >= 0:
                first -= 1
            return first

        if self.items:
            # The headings above the cursor come into view with it.
            highest = self.index
            while highest > 0 and isinstance(self.items[highest - 1], Heading):
                highest -= 1
            lowest, full = first_to_show(self.index), first_to_show(len(self.items) - 1)
            self._top = max(min(self._top, highest, full), lowest)

    def draw_boxed(self, picture: Picture, title: str = "", badge: str = "") -> None:
        above, below = self.draw(picture.box(title, Ink.STRONG, badge))
        if more := " and ".join(
            word for word, shown in (("above", above), ("below", below)) if shown
        ):
            picture.text_before(picture.width - 2, picture.height - 1, f" more {more} ", Ink.FAINT)
