"""A rectangle of character cells to draw into."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from tuitune.text import for_terminal

# Stands in the second cell of a wide character.
CONTINUED = 0
_WIDEST_PARAGRAPH = 76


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
    links: list[ClickArea] = field(default_factory=list)  # shared with its parts
    origin: tuple[int, int] = (0, 0)  # of a part, within the whole picture

    @classmethod
    def blank(cls, width: int, height: int, ascii_only: bool) -> "Picture":
        shape = height, width
        chars = np.full(shape, ord(" "), np.uint32)
        inks = np.full(shape, Ink.PLAIN, np.uint8)
        return cls(chars, inks, ascii_only)

    @property
    def width(self) -> int:
        return int(self.chars.shape[1])

    @property
    def height(self) -> int:
        return int(self.chars.shape[0])

    def part(self, x: int, y: int, width: int, height: int) -> "Picture":
        """Return a rectangle of this picture. Drawing into it draws into this picture."""
        x, y = max(x, 0), max(y, 0)
        area = np.s_[y : y + max(height, 0), x : x + max(width, 0)]
        return Picture(
            chars=self.chars[area],
            inks=self.inks[area],
            ascii_only=self.ascii_only,
            links=self.links,
            origin=(self.origin[0] + x, self.origin[1] + y),
        )

    def columns(self, count: int) -> list["Picture"]:
        """Split this picture into so many parts of equal width, from left to right."""
        edges = [self.width * index // count for index in range(count + 1)]
        return [self.part(left, 0, right - left, self.height) for left, right in pairwise(edges)]

    def last_line(self) -> "Picture":
        return self.part(0, self.height - 1, self.width, 1)

    def link(self, action: str | Callable[[int], str]) -> None:
        """Make a click anywhere in this picture run the action."""
        x, y = self.origin
        self.links.append(ClickArea(range(x, x + self.width), range(y, y + self.height), action))

    def action_at(self, x: int, y: int) -> str | None:
        """Return the action of the latest link that covers this cell, if any does."""
        for columns, rows, action in reversed(self.links):
            if x in columns and y in rows:
                return action if isinstance(action, str) else action(x - columns.start)
        return None

    def spell(self, text: str) -> str:
        """Return the text as this terminal can show it."""
        return for_terminal(text, self.ascii_only)

    def measure(self, text: str) -> int:
        """Return the number of cells that the text takes."""
        return cell_len(self.spell(text))

    def wrap(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(self.spell(text), max(width, 1), break_on_hyphens=False)

    def text(self, x: int, y: int, text: str, ink: Ink = Ink.PLAIN) -> int:
        """Write words, cut off at the edge, and return the column after them."""
        return self.glyphs(x, y, self.spell(text), ink)

    def text_before(self, x: int, y: int, text: str, ink: Ink = Ink.PLAIN) -> int:
        """Write words that end before column x, and return their first column."""
        start = x - self.measure(text)
        self.text(start, y, text, ink)
        return start

    def line(self, x: int, y: int, line: Line) -> None:
        for text, ink in line:
            x = self.text(x, y, text, ink)

    def flow(self, *texts: tuple[str, Ink]) -> int:
        """Write texts one after another, wrapped from the top left. Return the lines used."""
        x = y = 0
        for text, ink in texts:
            for word in self.spell(text).split():
                if x and x + cell_len(word) > self.width:
                    x, y = 0, y + 1
                x = self.glyphs(x, y, word, ink) + 1
        return y + 1

    def glyphs(self, x: int, y: int, glyphs: str, ink: Ink = Ink.PLAIN) -> int:
        """Write line art. In ASCII mode the app swaps each glyph for one ASCII character."""
        codes = _cell_codes(glyphs)
        low, high = max(x, 0), min(x + len(codes), self.width)
        if 0 <= y < self.height and low < high:
            self.chars[y, low:high] = codes[low - x : high - x]
            self.inks[y, low:high] = ink
            cuts_a_wide_character = high - x < len(codes) and codes[high - x] == CONTINUED
            if cuts_a_wide_character:
                self.chars[y, high - 1] = ord(" ")
        return x + len(codes)

    def paragraphs(self, *texts: tuple[str, Ink]) -> None:
        """Write wrapped texts in the middle, with blank lines between them if there is room."""
        width = min(self.width - 2, _WIDEST_PARAGRAPH)
        blocks = [(self.wrap(text, width), ink) for text, ink in texts]
        spaced_height = sum(len(block) for block, _ in blocks) + len(blocks) - 1
        lines = []
        for index, (block, ink) in enumerate(blocks):
            if index > 0 and spaced_height <= self.height:
                lines.append(("", Ink.PLAIN))
            lines += [(line, ink) for line in block]
        longest = max((len(line) for line, _ in lines), default=0)
        left = (self.width - longest) // 2
        top = max((self.height - len(lines)) // 2, 0)
        for y, (line, ink) in enumerate(lines, top):
            self.text(left, y, line, ink)

    def box(
        self, title: str, ink: Ink = Ink.STRONG, badge: str = "", badge_ink: Ink = Ink.PLAIN
    ) -> "Picture":
        """Draw a border with a title, and a badge if it fits. Return the inside."""
        if self.height < 2:
            return self.part(0, 0, 0, 0)
        rule = "─" * (self.width - 2)
        self.glyphs(0, self.height - 1, f"╰{rule}╯", Ink.FAINT)
        self.glyphs(0, 0, f"╭{rule}╮", Ink.FAINT)
        for side in (np.s_[1:-1, :1], np.s_[1:-1, -1:]):
            self.chars[side] = ord("│")
            self.inks[side] = Ink.FAINT
        top_border = self.part(0, 0, self.width - 1, 1)
        top_border.text(1, 0, f" {title} " if title else "", ink)
        if badge:
            self.add_badge(badge, badge_ink)
        return self.part(1, 1, self.width - 2, self.height - 2)

    def add_badge(self, text: str, ink: Ink) -> bool:
        """Write at the right of what is still free of a box's top border. Say whether it fits."""
        free = np.flatnonzero(self.chars[:1] == ord("─"))
        if len(free) < self.measure(f" {text} "):
            return False
        self.text_before(int(free[-1]) + 1, 0, f" {text} ", ink)
        return True


def _cell_codes(glyphs: str) -> list[int]:
    """Return a code for each cell. A wide character takes two cells, and a combining one none."""
    if glyphs.isascii():
        return list(glyphs.encode())
    codes = []
    for glyph in glyphs:
        cells = cell_len(glyph)
        if cells >= 1:
            codes.append(ord(glyph))
        if cells >= 2:
            codes.append(CONTINUED)
    return codes
