"""Lays the panels out, for any size of terminal."""

from collections.abc import Callable
from typing import NamedTuple

from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import (
    bars,
    clocks,
    history,
    landscape,
    lead,
    line_to_beat,
    path,
    runs,
    verdict,
)
from tuitune.ui.playback.frame import Frame

Panel = Callable[[Picture, Frame], None]

# The least widths, in columns.
_PANELS_FROM = 24
_LEAD_FROM = 56
_EXTRA_LANDSCAPE_FROM = 116
# The least heights, in lines, of the room between the header and the verdict.
_ONE_ROW_FROM = 3
_GAUGES_AND_PLOTS_FROM = 7
_TWO_ROWS_FROM = 13
_THREE_ROWS_FROM = 28

_GAUGES_HEIGHT = 3  # of the runs without their plots
_LONGER_VERDICT_FROM = 18  # lines of the screen


class _Row(NamedTuple):
    panels: list[Panel]  # from left to right
    height: int


def draw(picture: Picture, frame: Frame) -> None:
    width, height = picture.width, picture.height
    bars.header(picture.part(0, 0, width, 1), frame)
    if height > 3:
        bars.footer(picture.last_line(), frame)
    room = 0
    if width >= _PANELS_FROM:
        room = height - 2 - _verdict_height(picture, frame)

    y = 1
    snapshot = frame.snapshot
    has_instance = snapshot.settings.the_problem.instance_count and snapshot.contenders
    if has_instance and room > _ONE_ROW_FROM:
        bars.instance(picture.part(0, y, width, 1), frame)
        y += 1
        room -= 1
    for panels, row_height in _rows(frame, width, room):
        row = picture.part(0, y, width, row_height)
        for panel, area in zip(panels, row.columns(len(panels)), strict=True):
            panel(area, frame)
        y += row_height
    verdict.draw(picture.part(0, y, width, max(height - 1 - y, 1)), frame)


def _verdict_height(picture: Picture, frame: Frame) -> int:
    lines = verdict.height(frame)
    if picture.width < bars.LABEL_COLUMN_FROM and picture.height >= _LONGER_VERDICT_FROM:
        lines += 2  # more of its sentences wrap
    return min(lines, max(picture.height - 2, 1))


def _rows(frame: Frame, width: int, room: int) -> list[_Row]:
    """Return as many rows as fit the room, from the top."""
    if room < _ONE_ROW_FROM:
        return []
    lay_out = _rows_with_curves if frame.terms.has_curves else _rows_with_clocks
    return [row for row in lay_out(frame, width, room) if row.height]


def _rows_with_curves(frame: Frame, width: int, room: int) -> list[_Row]:
    top: list[Panel] = [landscape.draw if frame.landscape else runs.draw]
    draw_lead = line_to_beat.draw if frame.snapshot.settings.pruner else lead.draw
    middle: list[Panel] = [draw_lead, path.draw] if width >= _LEAD_FROM else [path.draw]
    if room < _TWO_ROWS_FROM:
        shows_runs = frame.snapshot.number and not frame.landscape
        if shows_runs and room >= _GAUGES_AND_PLOTS_FROM:
            return [_Row(top, _GAUGES_HEIGHT), _Row(middle, room - _GAUGES_HEIGHT)]
        return [_Row(top, room)]

    has_bottom = room >= _THREE_ROWS_FROM
    middle_height = room * 3 // 10 if has_bottom else room * 4 // 9
    bottom_height = room // 4 if has_bottom else 0
    return [
        _Row(top, room - middle_height - bottom_height),
        _Row(middle, middle_height),
        _Row(_bottom_panels(frame, width), bottom_height),
    ]


def _rows_with_clocks(frame: Frame, width: int, room: int) -> list[_Row]:
    """Lay out a table of runtimes. Its clocks need few lines, so the path can name its values."""
    shows_clocks = frame.snapshot.contenders and not frame.landscape
    if shows_clocks:
        top = _Row([clocks.draw], min(room, clocks.HEIGHT))
    else:
        height = room if room < _TWO_ROWS_FROM else room - room * 2 // 5
        top = _Row([landscape.draw if frame.landscape else runs.draw], height)
    if room < _TWO_ROWS_FROM:
        return [top]

    below = room - top.height
    bottom_height = below * 2 // 5 if room >= _THREE_ROWS_FROM else 0
    return [
        top,
        _Row([path.draw], below - bottom_height),
        _Row(_bottom_panels(frame, width), bottom_height),
    ]


def _bottom_panels(frame: Frame, width: int) -> list[Panel]:
    if frame.expectations.model and width >= _EXTRA_LANDSCAPE_FROM and not frame.landscape:
        return [history.draw, landscape.draw]
    return [history.draw]
