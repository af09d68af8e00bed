"""Lays the panels out, for any size of terminal."""

from collections.abc import Callable

from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import bars, clocks, history, landscape, lead, path, runs, verdict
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
    # Rows that get no height are left out.
    for panels, row_height in zip(_rows(frame, width), _heights(frame, room), strict=False):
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


def _rows(frame: Frame, width: int) -> list[list[Panel]]:
    """Return the panels of the top, the middle and the bottom row."""
    top: Panel = runs.draw
    if frame.landscape:
        top = landscape.draw
    elif _shows_clocks(frame):
        top = clocks.draw

    middle: list[Panel] = [path.draw]
    if frame.terms.has_curves and width >= _LEAD_FROM:
        middle = [lead.draw, path.draw]

    bottom: list[Panel] = [history.draw]
    if frame.expectations.model and width >= _EXTRA_LANDSCAPE_FROM and not frame.landscape:
        bottom.append(landscape.draw)
    return [[top], middle, bottom]


def _shows_clocks(frame: Frame) -> bool:
    """Say whether the top row is a race between runs that have no curves."""
    return bool(frame.snapshot.contenders) and not (frame.terms.has_curves or frame.landscape)


def _heights(frame: Frame, room: int) -> list[int]:
    """Return the heights of as many rows as fit, from the top."""
    if room < _ONE_ROW_FROM:
        return []
    if room < _TWO_ROWS_FROM:
        if _shows_clocks(frame):
            return [min(room, clocks.HEIGHT)]
        shows_runs = frame.terms.has_curves and frame.snapshot.number and not frame.landscape
        if shows_runs and room >= _GAUGES_AND_PLOTS_FROM:
            return [_GAUGES_HEIGHT, room - _GAUGES_HEIGHT]
        return [room]

    has_bottom = room >= _THREE_ROWS_FROM
    if frame.terms.has_curves:
        middle = room * 3 // 10 if has_bottom else room * 4 // 9
        bottom = room // 4 if has_bottom else 0
    else:
        # The clocks need few lines, which leaves the path room to name its values.
        below = room - clocks.HEIGHT if _shows_clocks(frame) else room * 2 // 5
        bottom = below * 2 // 5 if has_bottom else 0
        middle = below - bottom
    top = room - middle - bottom
    return [top, middle, bottom] if has_bottom else [top, middle]
