"""Curves in braille dots, or in ASCII, on fixed axes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Flags, Floats
from tuitune.ui.drawing.picture import Ink, Picture

Curve = Callable[[Floats], Floats]

# A braille character is this code, plus one bit of the lowest byte for each of its dots.
_BRAILLE = 0x2800
_LAST_BRAILLE = 0x28FF
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
# In ASCII, the top, middle and bottom third of a cell have a bit each, and the sum picks a glyph.
_ASCII_BITS = np.array([[1], [2], [4]])
# The glyphs are for: none, top, middle, top and middle, bottom, both ends, the lower two, and all.
_ASCII_GLYPHS = np.array([ord(glyph) for glyph in " '-'_|.|"])


class Plot:
    """A plot inside a framed panel: y labels on its left, x labels in the bottom border."""

    def __init__(
        self,
        panel: Picture,
        inside: Picture,
        x_range: tuple[float, float],
        y_range: tuple[float, float],
        y_labels: Sequence[tuple[float, str]],
        gutter: int = 0,  # the least width for the y labels
        scale: Curve = np.asarray,  # from a y to its height
    ) -> None:
        """Draw the y axis. `inside` must reach down to the panel's bottom border.

        Of two labels that fall on one row, the first is shown.
        """
        self._panel = panel
        self._scale = scale
        self._x_range = _widened(*x_range)
        self._height_range = _widened(*scale(np.array(y_range, dtype=np.float64)))

        gutter = max([gutter, *(inside.measure(label) for _, label in y_labels)])
        self._gutter = gutter
        self.area = inside.part(gutter + 1, 0, inside.width - gutter - 1, inside.height)

        dot_bits = _ASCII_BITS if panel.ascii_only else _BRAILLE_BITS
        self._cell_height = len(dot_bits)  # in dots
        self._cell_width = len(dot_bits[0])
        self._dots_across = self.area.width * self._cell_width
        self._dots_down = self.area.height * self._cell_height

        labels = {self.row(value): label for value, label in reversed(y_labels)}
        for y in range(inside.height):
            inside.glyphs(gutter, y, "┤" if y in labels else "│", Ink.FAINT)
            inside.text_before(gutter, y, labels.get(y, ""))

    def x_labels(self, left: str, right: str, middle: str = "") -> None:
        """Label the x axis. The middle label, and then the left, give way if there is no room."""
        panel = self._panel
        y = panel.height - 1
        start = self._gutter + 1
        if start + panel.measure(left + right) + 5 <= panel.width:  # 4 spaces and the corner
            start = panel.text(start, y, f" {left} ")
        end = panel.text_before(panel.width - 1, y, f" {right} ")
        spare = end - start - panel.measure(middle) - 2
        if middle and spare >= 0:
            panel.text(start + spare // 2, y, f" {middle} ", Ink.FAINT)

    def row(self, y: float) -> int:
        """Return the row of the area that is nearest to this y."""
        dot_row = self._dot_rows(y).clip(0, max(self._dots_down - 1, 0))
        return int(dot_row) // self._cell_height

    def column(self, x: float) -> int:
        """Return the column of the area that is nearest to this x."""
        low, high = self._x_range
        share = min(max((x - low) / (high - low), 0), 1)
        return round(share * (self._dots_across - 1)) // self._cell_width

    def line(
        self,
        curve: Curve,
        ink: Ink,
        span: tuple[float, float] = (-np.inf, np.inf),
        above: float = -np.inf,
    ) -> None:
        """Draw a solid curve, within `span` on the x axis and where it is higher than `above`."""
        xs = self._dot_xs()
        ys = curve(xs)
        rows = self._dot_rows(ys)
        before = np.concatenate((rows[:1], rows[:-1]))
        # Each column reaches back to just short of the one before, so steep parts stay joined.
        joint = before + np.sign(rows - before)
        dots = self._dots_between(np.minimum(rows, joint), np.maximum(rows, joint))
        shown = (xs >= span[0]) & (xs <= span[1]) & (ys > above)
        self._draw(dots & shown, ink, ascii_glyph="." if ink == Ink.FAINT else "")

    def dots(
        self,
        curve: Curve,
        every: int = 2,
        ink: Ink = Ink.FAINT,
        span: tuple[float, float] = (-np.inf, np.inf),
    ) -> None:
        """Draw a dotted curve, within `span` on the x axis."""
        xs = self._dot_xs()
        rows = self._dot_rows(curve(xs))
        shown = (xs >= span[0]) & (xs <= span[1]) & (np.arange(len(xs)) % every == 0)
        self._draw(self._dots_between(rows, rows) & shown, ink, ascii_glyph=".")

    def scatter(self, points: Sequence[tuple[float, float]], ink: Ink, glyph: str = "") -> None:
        """Draw a dot for each point, or this glyph in its cell."""
        dots = np.zeros((self._dots_down, self._dots_across), dtype=bool)
        if len(points) == 0 or dots.size == 0:
            return
        xs, ys = np.transpose(points)
        low, high = self._x_range
        last_column = self._dots_across - 1
        columns = np.round((xs - low) / (high - low) * last_column).clip(0, last_column)
        rows = self._dot_rows(ys).clip(0, self._dots_down - 1)
        if glyph:
            cells = rows.astype(int) // self._cell_height, columns.astype(int) // self._cell_width
            self.area.chars[cells] = ord(glyph)
            self.area.inks[cells] = ink
            return
        dots[rows.astype(int), columns.astype(int)] = True
        self._draw(dots, ink, ascii_glyph="x")

    def vertical_line(self, x: float, glyph: str, ink: Ink) -> None:
        column = self.column(x)
        for row in range(self.area.height):
            self.area.glyphs(column, row, glyph, ink)

    def link(self, action: Callable[[float], str]) -> None:
        """Make a click in the plot run the action for that place on the x axis."""
        low, high = self._x_range
        last_column = max(self.area.width - 1, 1)
        self.area.link(lambda column: action(low + (high - low) * column / last_column))

    def mark(self, x: float, y: float, glyph: str, ink: Ink) -> None:
        self.area.glyphs(self.column(x), self.row(y), glyph, ink)

    def label(self, row: int, text: str, ink: Ink, *, right: bool = False) -> None:
        """Write as near to one end of the row as is possible without hiding a coloured curve."""
        area = self.area
        size = area.measure(text)
        if not 0 <= row < area.height or size > area.width:
            return
        taken = np.isin(area.inks[row], (Ink.INCUMBENT, Ink.CHALLENGER))
        starts = list(range(area.width - size + 1))
        if right:
            starts.reverse()
        start = min(starts, key=lambda x: taken[x : x + size].sum())
        area.text(start, row, text, ink)

    def note(self, text: str, *, at_top: bool) -> None:
        """Write faintly where it hides the least, as near as possible to a right-hand corner."""
        area = self.area
        size = area.measure(text)
        if size > area.width or not area.height:
            return
        rows = range(area.height) if at_top else range(area.height - 1, -1, -1)
        places = [(x, y) for x in (area.width - size, 0) for y in rows]
        is_drawn = area.chars != ord(" ")

        def cells_hidden(place: tuple[int, int]) -> int:
            x, y = place
            return int(is_drawn[y, x : x + size].sum())

        area.text(*min(places, key=cells_hidden), text, Ink.FAINT)

    def _dot_xs(self) -> Floats:
        """Return the x of each column of dots."""
        return np.linspace(*self._x_range, self._dots_across)

    def _dot_rows(self, ys: ArrayLike) -> Floats:
        """Return the row of dots for each y, counted from the top. It may lie outside the area."""
        low, high = self._height_range
        heights = self._scale(np.asarray(ys, dtype=np.float64))
        shares = (high - heights) / (high - low)
        return np.asarray(np.round(shares * (self._dots_down - 1)))

    def _dots_between(self, top: Floats, bottom: Floats) -> Flags:
        """Return a grid of dots in which each column is filled from its top to its bottom row."""
        rows = np.arange(self._dots_down)[:, None]
        return np.asarray((rows >= top) & (rows <= bottom))

    def _draw(self, dots: Flags, ink: Ink, ascii_glyph: str) -> None:
        """Turn a grid of dots into characters. With no `ascii_glyph`, ASCII follows their shape."""
        area = self.area
        cells = dots.reshape(area.height, self._cell_height, area.width, self._cell_width)
        dot_bits = _ASCII_BITS if area.ascii_only else _BRAILLE_BITS
        bits = (cells * dot_bits[:, None, :]).sum(axis=(1, 3))
        if not area.ascii_only:
            # Curves of one ink share a cell; another ink takes it over.
            is_braille = (area.chars >= _BRAILLE) & (area.chars <= _LAST_BRAILLE)
            glyphs = np.where(is_braille & (area.inks == ink), area.chars, _BRAILLE) | bits
        elif ascii_glyph:
            glyphs = np.full_like(bits, ord(ascii_glyph))
        else:
            glyphs = _ASCII_GLYPHS[bits]
        drawn = bits > 0
        area.chars[drawn] = glyphs[drawn]
        area.inks[drawn] = ink


def through(xs: ArrayLike, ys: ArrayLike) -> Curve:
    """Return the curve of straight lines between these points."""
    return lambda at: np.asarray(np.interp(at, np.asarray(xs, float), np.asarray(ys, float)))


def stairs(points: Sequence[tuple[int, float]]) -> Curve:
    """Return the curve that steps to each value half a unit before its x, which is whole."""
    xs, ys = np.array(points, dtype=np.float64).T

    def curve(at: Floats) -> Floats:
        latest = np.searchsorted(xs, at + 0.5, side="right") - 1
        return np.asarray(ys[latest.clip(0)])

    return curve


def flat(y: float) -> Curve:
    return lambda xs: np.full(len(xs), y)


def _widened(low: float, high: float) -> tuple[float, float]:
    """Return the ends of an axis, moved apart if it would have no length."""
    low, high = float(low), float(high)
    if high > low:
        return low, high
    return low, low + max(1, abs(low) * 1e-9)
