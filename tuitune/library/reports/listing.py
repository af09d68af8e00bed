"""Recordings as a table with one line for each, for `tuitune list` and the home screen."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence

Cells = Mapping[str, str]  # a row's text for each column, by the column's title

# While the table is too wide, these columns are narrowed to these widths, in this order.
# A width of 0 leaves the column out. The id, the tuner and the metric are always whole.
_NARROWINGS = (
    ("name", 24),
    ("problem", 24),
    ("result", 16),
    ("cutoff", 12),
    ("started", 0),
    ("problem", 10),
    ("name", 18),
    ("cutoff", 0),
    ("name", 10),
    ("result", 0),
    ("problem", 0),
    ("name", 0),
)
_REST = "more"  # the last column, which takes what room is left
_NARROWEST_REST = 10
_KEEP_THEIR_LAST_WORD = ("problem", "result")  # which is a size, or a count
_LONG_PROBLEM, _SHORT_PROBLEM = "LeadingOnes", "LO"
_SHORT_PROBLEM_BELOW = len("LeadingOnes 10,000")


class Listing:
    """The columns that some rows need. A column that is empty in all of them is left out."""

    def __init__(self, rows: Sequence[Cells], spell: Callable[[str], str]) -> None:
        """Measure the rows. `spell` gives a text in the characters that the terminal has."""
        self._spell = spell
        self._needed: dict[str, int] = {}
        for title in rows[0] if rows else ():
            widest = max(_measure(spell(text)) for text in {row[title] for row in rows})
            if widest:
                self._needed[title] = max(widest, len(title))

    def fitted(self, width: int) -> "Layout":
        """Return the layout for lines of at most this width."""
        needed = dict(self._needed)
        has_rest = bool(needed.pop(_REST, 0))
        widths = _narrowed(needed, width)
        spare = max(width - _total(widths), 0)

        # What is spare goes first to a second space between columns, from the left.
        gaps = dict.fromkeys(widths, 1)
        for title in list(widths)[:-1][:spare]:
            gaps[title] = 2
            spare -= 1
        for title in widths:
            regained = min(needed[title] - widths[title], spare)
            widths[title] += regained
            spare -= regained
        if has_rest and spare >= _NARROWEST_REST + 2:
            gaps = dict.fromkeys([*widths, _REST], 2)
            widths[_REST] = spare - 2

        room = widths.get("problem", 0)
        abbreviates = room < min(needed.get("problem", 0), _SHORT_PROBLEM_BELOW)
        return Layout(widths=widths, gaps=gaps, spell=self._spell, abbreviates=abbreviates)


def _narrowed(needed: dict[str, int], width: int) -> dict[str, int]:
    """Return the columns' widths, narrowed until they fit with one space between them."""
    widths = dict(needed)
    for title, limit in _NARROWINGS:
        if _total(widths) > width and title in widths:
            widths[title] = min(widths[title], limit)
            if not limit:
                del widths[title]
    return widths


def _total(widths: dict[str, int]) -> int:
    return sum(widths.values()) + len(widths) - 1


class Layout:
    """The widths of the columns that are shown, and the spaces after each."""

    def __init__(
        self,
        *,
        widths: dict[str, int],
        gaps: dict[str, int],
        spell: Callable[[str], str],
        abbreviates: bool,
    ) -> None:
        self._widths = widths
        self._gaps = gaps
        self._spell = spell
        self._abbreviates = abbreviates
        self._made: dict[tuple[str, str], str] = {}  # many rows share a cell

    def header(self) -> str:
        return self.line({title: title for title in self._widths})

    def line(self, row: Cells) -> str:
        return "".join(self.padded(row).values()).rstrip()

    def padded(self, row: Cells) -> dict[str, str]:
        """Return the row's cells that are shown, each with the spaces that lead to the next."""
        return {title: self._padded(title, row[title]) for title in self._widths}

    def shows_whole(self, row: Cells, title: str) -> bool:
        """Say whether the row's line has all of this cell."""
        return _measure(self._spell(row[title])) <= self._widths.get(title, 0)

    def _padded(self, title: str, text: str) -> str:
        if (title, text) not in self._made:
            shown = self._fitted(title, text)
            spaces = self._widths[title] - _measure(shown) + self._gaps[title]
            self._made[title, text] = shown + " " * spaces
        return self._made[title, text]

    def _fitted(self, title: str, text: str) -> str:
        width = self._widths[title]
        text = self._spell(text)
        if title == "problem" and self._abbreviates:
            text = text.replace(_LONG_PROBLEM, _SHORT_PROBLEM)
        if _measure(text) <= width:
            return text
        ending = self._spell("…")
        _, space, last_word = text.rpartition(" ")
        if title in _KEEP_THEIR_LAST_WORD and _measure(ending + last_word) + 3 <= width:
            ending += space + last_word
        start = text[:width]
        while start and _measure(start + ending) > width:
            start = start[:-1]
        return start.rstrip() + ending


def _measure(text: str) -> int:
    """Return the columns that the text takes: two for a wide character, and none for an accent.

    Rich has such a function, but only the interface may import it.
    """
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    accents = sum(bool(unicodedata.combining(char)) for char in text)
    return len(text) + wide - accents
