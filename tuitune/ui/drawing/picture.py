"""A rectangle of character cells to draw into."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from tuitune.text import for_terminal

# Stands in the second cell of a wide character.
CONTINUED = 0


class Ink(IntEnum):
    PLAIN = 0
    FAINT = 1
    STRONG = 2
    INCUMBENT = 3
    CHALLENGER = 4
    WIN = 5
    ALERT = 6
    THIRD = 7  # beside the incumbent's and the challenger's
    CURSOR = 8


Line = Sequence[tuple[str, Ink]]


class ClickArea(NamedTuple):
    """What a click in a rectangle does: an action, or one made from the column within it."""

    columns: range
    rows: range
    action: str | Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Picture:
    chars: NDArray[np.uint32]
    inks: NDArray[np.uint8]
    ascii_only: bool
    links: list[ClickArea] = field(default_factory=list)  # shared with its windows
    origin: tuple[int, int] = (0, 0)

    @classmethod
    def blank(cls, width: int, height: int, ascii_only: bool) -> "Picture":
        shape = height, width
        return cls(np.full(shape, ord(" "), np.uint32), np.zeros(shape, np.uint8), ascii_only)

    @property
    def width(self) -> int:
        return int(self.chars.shape[1])

    @property
    def height(self) -> int:
        return int(self.chars.shape[0])

    def part(self, x: int, y: int, width: int, height: int) -> "Picture":
        """A window: drawing into it draws into this picture."""
        x, y = max(x, 0), max(y, 0)
        area = np.s_[y : y + max(height, 0), x : x + max(width, 0)]
        origin = self.origin[0] + x, self.origin[1] + y
        return Picture(self.chars[area], self.inks[area], self.ascii_only, self.links, origin)

    def last_line(self) -> "Picture":
        return self.part(0, self.height - 1, self.width, 1)

    def link(self, action: str | Callable[[int], str]) -> None:
        x, y = self.origin
        self.links.append(ClickArea(range(x, x + self.width), range(y, y + self.height), action))

    def action_at(self, x: int, y: int) -> str | None:
        for columns, rows, action in reversed(self.links):
            if x in columns and y in rows:
                return action if isinstance(action, str) else action(x - columns.start)
        return None

    def spell(self, text: str) -> str:
        return for_terminal(text, self.ascii_only)

    def measure(self, text: str) -> int:
        return cell_len(self.spell(text))

    def wrap(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(self.spell(text), max(width, 1), break_on_hyphens=False)

    def text(self, x: int, y: int, text: str, ink: Ink = Ink.PLAIN) -> int:
        """Write words, cut off at the edge. Returns the column after them."""
        return self.glyphs(x, y, self.spell(text), ink)

    def text_before(self, x: int, y: int, text: str, ink: Ink = Ink.PLAIN) -> int:
        """Write words that end before column x. Returns their first column."""
        start = x - self.measure(text)
        self.text(start, y, text, ink)
        return start

    def line(self, x: int, y: int, line: Line) -> None:
        for text, ink in line:
            x = self.text(x, y, text, ink)

    def flow(self, *texts: tuple[str, Ink]) -> int:
        """Write texts one after another, wrapped from the top left. Returns the lines used."""
        x = y = 0
        for text, ink in texts:
            for word in self.spell(text).split():
                if x and x + cell_len(word) > self.width:
                    x, y = 0, y + 1
                x = self.glyphs(x, y, word, ink) + 1
        return y + 1

    def glyphs(self, x: int, y: int, glyphs: str, ink: Ink = Ink.PLAIN) -> int:
        """Write line art. In ASCII mode the app swaps each glyph for one ASCII character."""
        if glyphs.isascii():
            codes = list(glyphs.encode())
        else:
            codes = [code for c in glyphs for code in (ord(c), CONTINUED)[: cell_len(c)]]
        low, high = max(x, 0), min(x + len(codes), self.width)
        if 0 <= y < self.height and low < high:
            self.chars[y, low:high] = codes[low - x : high - x]
            self.inks[y, low:high] = ink
            if high - x < len(codes) and codes[high - x] == CONTINUED:
                self.chars[y, high - 1] = ord(" ")
        return x + len(codes)

    def paragraphs(self, *texts: tuple[str, Ink]) -> None:
        """Wrapped text in the middle of the picture; spaced out if there is room."""
        width = min(self.width - 2, 76)
        blocks = [[(line, ink) for line in self.wrap(text, width)] for text, ink in texts]
        spaced = sum(map(len, blocks)) + len(blocks) - 1 <= self.height
        lines = [line for block in blocks for line in block + [("", Ink.PLAIN)] * spaced]
        left = (self.width - max((len(line) for line, _ in lines), default=0)) // 2
        top = max((self.height - len(lines) + spaced) // 2, 0)
        for y, (line, ink) in enumerate(lines, top):
            self.text(left, y, line, ink)

    def box(
        self, title: str, ink: Ink = Ink.STRONG, badge: str = "", badge_ink: Ink = Ink.PLAIN
    ) -> "Picture":
        """Draw a border with a title, and a badge if it fits. Returns the inside."""
        if self.height < 2:
            return self.part(0, 0, 0, 0)
        rule = "─" * (self.width - 2)
        self.glyphs(0, self.height - 1, f"╰{rule}╯", Ink.FAINT)
        self.glyphs(0, 0, f"╭{rule}╮", Ink.FAINT)
        for side in (np.s_[1:-1, :1], np.s_[1:-1, -1:]):
            self.chars[side], self.inks[side] = ord("│"), Ink.FAINT
        end = self.part(0, 0, self.width - 1, 1).text(1, 0, f" {title} " if title else "", ink)
        if badge and end + self.measure(badge) + 3 <= self.width:
            self.text_before(self.width - 1, 0, f" {badge} ", badge_ink)
        return self.part(1, 1, self.width - 2, self.height - 2)
