"""Curves in braille dots, or in ASCII, on fixed axes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tuitune.ea.run import Floats
from tuitune.ui.drawing.picture import Ink, Picture

Curve = Callable[[Floats], Floats]
_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
# By the thirds of a cell that a curve passes through: 1 top, 2 middle, 4 bottom.
_ASCII = np.array([ord(c) for c in " '-'_|.|"])


class Plot:
    """A plot inside a framed panel: y labels on its left, x labels in the bottom border."""

    def __init__(
        self,
        panel: Picture,
        inside: Picture,
        x_range: tuple[float, float],
        y_range: tuple[float, float],
        y_labels: Sequence[tuple[float, str]],
        gutter: int = 0,
        scale: Curve = np.asarray,  # from a y to its height
    ) -> None:
        """`inside` lies on the panel's bottom border. Of two labels on a row the first stays."""
        self._panel = panel
        self._x, self._scale = _widened(x_range), scale
        self._y = _widened(tuple(scale(np.array(y_range, dtype=np.float64))))
        gutter = max([gutter, *(inside.measure(label) for _, label in y_labels)])
        self.area = inside.part(gutter + 1, 0, inside.width - gutter - 1, inside.height)
        self._left = gutter + 2
        self._across, self._down = (1, 3) if panel.ascii_only else (2, 4)
        labels = {self.row(value): label for value, label in reversed(y_labels)}
        for y in range(inside.height):
            inside.glyphs(gutter, y, "┤" if y in labels else "│", Ink.FAINT)
            inside.text_before(gutter, y, labels.get(y, ""))

    def x_labels(self, left: str, right: str, middle: str = "") -> None:
        panel, y = self._panel, self._panel.height - 1
        start = self._left - 1
        if start + panel.measure(left + right) + 5 <= panel.width:
            start = panel.text(start, y, f" {left} ")
        end = panel.text_before(panel.width - 1, y, f" {right} ")
        if middle and (spare := end - start - panel.measure(middle) - 2) >= 0:
            panel.text(start + spare // 2, y, f" {middle} ", Ink.FAINT)

    def row(self, y: float) -> int:
        return (
            int(self._dot_rows(y).clip(0, max(self.area.height * self._down - 1, 0))) // self._down
        )

    def column(self, x: float) -> int:
        share = min(max((x - self._x[0]) / (self._x[1] - self._x[0]), 0), 1)
        return round(share * (self.area.width * self._across - 1)) // self._across

    def line(
        self,
        curve: Curve,
        ink: Ink,
        span: tuple[float, float] = (-np.inf, np.inf),
        above: float = -np.inf,
    ) -> None:
        """A solid curve, within `span` on the x axis and where it is higher than `above`."""
        xs = self._xs()
        ys = curve(xs)
        rows = self._dot_rows(ys)
        before = np.concatenate((rows[:1], rows[:-1]))
        # Each column reaches back to just short of the one before, so steep parts stay joined.
        joint = before + np.sign(rows - before)
        shown = (xs >= span[0]) & (xs <= span[1]) & (ys > above)
        dots = self._between(np.minimum(rows, joint), np.maximum(rows, joint)) & shown
        self._ink(dots, ink, "." if ink == Ink.FAINT else "")

    def dots(
        self,
        curve: Curve,
        every: int = 2,
        ink: Ink = Ink.FAINT,
        span: tuple[float, float] = (-np.inf, np.inf),
    ) -> None:
        """A dotted curve."""
        xs = self._xs()
        rows, shown = self._dot_rows(curve(xs)), (xs >= span[0]) & (xs <= span[1])
        self._ink(self._between(rows, rows) & shown & (np.arange(len(xs)) % every == 0), ink, ".")

    def scatter(self, points: Sequence[tuple[int, float]], ink: Ink) -> None:
        dots = np.zeros((self.area.height * self._down, self.area.width * self._across), dtype=bool)
        if len(points) and dots.size:
            xs, ys = np.transpose(points)
            columns = np.round((xs - self._x[0]) / (self._x[1] - self._x[0]) * (dots.shape[1] - 1))
            rows = self._dot_rows(ys).clip(0, len(dots) - 1)
            dots[rows.astype(int), columns.clip(0, dots.shape[1] - 1).astype(int)] = True
            self._ink(dots, ink, "x")

    def link(self, action: Callable[[float], str]) -> None:
        """A click in the plot gives the action for that place on the x axis."""
        (low, high), last = self._x, max(self.area.width - 1, 1)
        self.area.link(lambda column: action(low + (high - low) * column / last))

    def mark(self, x: float, y: float, glyph: str, ink: Ink) -> None:
        self.area.glyphs(self.column(x), self.row(y), glyph, ink)

    def label(self, row: int, text: str, ink: Ink, *, right: bool = False) -> None:
        """As near to one end of the row as it can stand without hiding a coloured curve."""
        area, size = self.area, self.area.measure(text)
        if 0 <= row < area.height and size <= area.width:
            taken = np.isin(area.inks[row], (Ink.INCUMBENT, Ink.CHALLENGER))
            places = range(area.width - size + 1)[:: -1 if right else 1]
            area.text(min(places, key=lambda x: taken[x : x + size].sum()), row, text, ink)

    def _xs(self) -> Floats:
        return np.linspace(*self._x, self.area.width * self._across)

    def _dot_rows(self, ys: ArrayLike) -> Floats:
        heights = self._scale(np.asarray(ys, dtype=np.float64))
        shares = (self._y[1] - heights) / (self._y[1] - self._y[0])
        return np.asarray(np.round(shares * (self.area.height * self._down - 1)))

    def _between(self, top: Floats, bottom: Floats) -> NDArray[np.bool_]:
        rows = np.arange(self.area.height * self._down)[:, None]
        return np.asarray((rows >= top) & (rows <= bottom))

    def _ink(self, dots: NDArray[np.bool_], ink: Ink, in_ascii: str = "") -> None:
        area = self.area
        cells = dots.reshape(area.height, self._down, area.width, self._across)
        if area.ascii_only:
            bits = (cells[..., 0] * np.array([1, 2, 4])[:, None]).sum(axis=1)
            glyphs = np.full_like(bits, ord(in_ascii)) if in_ascii else _ASCII[bits]
        else:
            bits = (cells * _DOT_BITS[:, None, :]).sum(axis=(1, 3))
            # Curves of one ink share a cell; another ink takes it over.
            shared = (area.inks == ink) & (area.chars >> 8 == _BRAILLE >> 8)
            glyphs = np.where(shared, area.chars, _BRAILLE) | bits
        drawn = bits > 0
        area.chars[drawn], area.inks[drawn] = glyphs[drawn], ink


def through(xs: ArrayLike, ys: ArrayLike) -> Curve:
    """Straight lines between points."""
    return lambda at: np.asarray(np.interp(at, np.asarray(xs, float), np.asarray(ys, float)))


def stairs(points: Sequence[tuple[int, float]]) -> Curve:
    """Each value holds from its whole x to the next."""
    xs, ys = np.array(points, dtype=np.float64).T
    return lambda at: ys[(np.searchsorted(xs, at + 0.5, side="right") - 1).clip(0)]


def flat(y: float) -> Curve:
    return lambda xs: np.full(len(xs), y)


def _widened(span: tuple[float, ...]) -> tuple[float, float]:
    low, high = float(span[0]), float(span[1])
    return (low, high) if high > low else (low, low + max(1, abs(low) * 1e-9))
