"""The widget that shows a `Picture`. It sends only the cells that changed."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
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


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, paint: Callable[[Picture], None], ascii_only: bool) -> None:
        super().__init__()
        self._paint = paint
        self._picture = Picture.blank(0, 0, ascii_only)

    def on_resize(self) -> None:
        self.redraw()

    async def on_click(self, event: events.Click) -> None:
        if event.button == 1 and (action := self._picture.action_at(event.x, event.y)):
            await self.screen.run_action(action)

    async def on_mouse_scroll_down(self) -> None:
        await self.screen.run_action("wheel(1)")

    async def on_mouse_scroll_up(self) -> None:
        await self.screen.run_action("wheel(-1)")

    def redraw(self) -> None:
        old, new = self._picture, Picture.blank(*self.size, self._picture.ascii_only)
        if new.chars.size:
            self._paint(new)
        self._picture = new
        if new.chars.shape != old.chars.shape:
            self.refresh()
        elif regions := _changes(old, new):
            self.refresh(*regions)

    def render_line(self, y: int) -> Strip:
        if y >= self._picture.height:
            return Strip.blank(self.size.width, STYLES[Ink.PLAIN])
        row = self._picture.chars[y]
        # A space takes the ink before it: each change of ink costs an escape sequence.
        # Only in reverse video does the ink of a space show.
        reverse = self._picture.inks[y] == Ink.CURSOR
        own = (row != ord(" ")) | reverse | np.append(False, reverse[:-1])
        inked = np.maximum.accumulate(np.where(own, np.arange(len(row)), 0))
        chars, inks = row.tolist(), self._picture.inks[y][inked]
        cuts = [0, *(np.flatnonzero(np.diff(inks)) + 1).tolist(), len(chars)]
        segments = []
        for start, end in pairwise(cuts):
            text = "".join(chr(code) for code in chars[start:end] if code != CONTINUED)
            if cell_len(text) != end - start:
                text = set_cell_size(text, end - start)
            segments.append(Segment(text, STYLES[Ink(inks[start])]))
        return Strip(segments, len(chars))


def _changes(old: Picture, new: Picture) -> list[Region]:
    changed = (old.chars != new.chars) | (old.inks != new.inks)
    regions = []
    for y in np.flatnonzero(changed.any(axis=1)).tolist():
        if CONTINUED in old.chars[y] or CONTINUED in new.chars[y]:
            regions.append(Region(0, y, new.width, 1))
            continue
        columns = np.flatnonzero(changed[y])
        for run in np.split(columns, np.flatnonzero(np.diff(columns) > _WORTH_A_JUMP) + 1):
            regions.append(Region(int(run[0]), y, int(run[-1] - run[0]) + 1, 1))
    return regions
