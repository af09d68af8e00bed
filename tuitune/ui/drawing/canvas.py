"""The widget that shows a `Picture`. It sends only the cells that changed."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tuitune.ui.drawing.picture import CONTINUED, Ink, Picture

# The terminal's own colours, of hues that show on dark and on light backgrounds.
STYLES = {
    Ink.PLAIN: Style(),
    Ink.FAINT: Style(dim=True),
    Ink.STRONG: Style(bold=True),
    Ink.INCUMBENT: Style(color="bright_blue", bold=True),
    Ink.CHALLENGER: Style(color="magenta", bold=True),
    Ink.WIN: Style(color="green", bold=True),
    Ink.ALERT: Style(color="red", bold=True),
    Ink.THIRD: Style(color="cyan", bold=True),
    Ink.CURSOR: Style(reverse=True),
}
# Moving the cursor costs about as many bytes as sending this many cells again.
_WORTH_A_JUMP = 8
_LEFT_BUTTON = 1


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, paint: Callable[[Picture], None], ascii_only: bool) -> None:
        super().__init__()
        self._paint = paint
        self._picture = Picture.blank(width=0, height=0, ascii_only=ascii_only)

    def on_resize(self) -> None:
        self.redraw()

    async def on_click(self, event: events.Click) -> None:
        if event.button == _LEFT_BUTTON and (action := self._picture.action_at(event.x, event.y)):
            await self.screen.run_action(action)

    async def on_mouse_scroll_down(self) -> None:
        await self.screen.run_action("wheel(1)")

    async def on_mouse_scroll_up(self) -> None:
        await self.screen.run_action("wheel(-1)")

    def redraw(self) -> None:
        old = self._picture
        new = Picture.blank(self.size.width, self.size.height, old.ascii_only)
        if new.chars.size:
            self._paint(new)
        self._picture = new
        if new.chars.shape != old.chars.shape:
            self.refresh()
        elif regions := _changed_regions(old, new):
            self.refresh(*regions)

    def render_line(self, y: int) -> Strip:
        if y >= self._picture.height:
            return Strip.blank(self.size.width, STYLES[Ink.PLAIN])
        chars = self._picture.chars[y].tolist()
        inks = _inks_to_send(self._picture, y)
        ink_changes = (np.flatnonzero(np.diff(inks)) + 1).tolist()
        segments = []
        for start, end in pairwise([0, *ink_changes, len(chars)]):
            text = "".join(chr(code) for code in chars[start:end] if code != CONTINUED)
            if cell_len(text) != end - start:
                text = set_cell_size(text, end - start)
            segments.append(Segment(text, STYLES[Ink(inks[start])]))
        return Strip(segments, len(chars))


def _inks_to_send(picture: Picture, y: int) -> NDArray[np.uint8]:
    """Return the inks of a row, where a space takes the ink of the cell before it.

    Each change of ink costs an escape sequence, and a space shows its ink only in reverse video.
    """
    inks: NDArray[np.uint8] = picture.inks[y]
    is_reversed = inks == Ink.CURSOR
    follows_reversed = np.append(False, is_reversed[:-1])
    keeps_its_ink = (picture.chars[y] != ord(" ")) | is_reversed | follows_reversed
    source_columns = np.maximum.accumulate(np.where(keeps_its_ink, np.arange(len(inks)), 0))
    return inks[source_columns]


def _changed_regions(old: Picture, new: Picture) -> list[Region]:
    changed = (old.chars != new.chars) | (old.inks != new.inks)
    regions = []
    for y in np.flatnonzero(changed.any(axis=1)).tolist():
        if CONTINUED in old.chars[y] or CONTINUED in new.chars[y]:
            # A region must not cut a wide character in two.
            regions.append(Region(0, y, new.width, 1))
            continue
        columns = np.flatnonzero(changed[y])
        jumps = np.flatnonzero(np.diff(columns) > _WORTH_A_JUMP) + 1
        for stretch in np.split(columns, jumps):
            first, last = int(stretch[0]), int(stretch[-1])
            regions.append(Region(first, y, last - first + 1, 1))
    return regions
