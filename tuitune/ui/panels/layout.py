"""Lays the panels out, for any size of terminal."""

from collections.abc import Callable

from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import bars, clocks, history, landscape, lead, path, runs, verdict
from tuitune.ui.playback.frame import Frame

Panel = Callable[[Picture, Frame], None]


def draw(picture: Picture, frame: Frame) -> None:
    width, height = picture.width, picture.height
    bars.header(picture.part(0, 0, width, 1), frame)
    if height > 3:
        bars.footer(picture.part(0, height - 1, width, 1), frame)
    lines = verdict.height(frame) + (2 if width < 70 and height >= 18 else 0)
    lines = min(lines, max(height - 2, 1))
    room = height - 2 - lines if width >= 24 else 0

    y = 1
    snapshot = frame.snapshot
    if snapshot.settings.the_problem.instance_count and snapshot.contenders and room > 3:
        bars.instance(picture.part(0, y, width, 1), frame)
        y, room = y + 1, room - 1
    for panels, rows in _rows(frame, width, room):
        edges = [width * k // len(panels) for k in range(len(panels) + 1)]
        for panel, left, right in zip(panels, edges, edges[1:], strict=False):
            panel(picture.part(left, y, right - left, rows), frame)
        y += rows
    verdict.draw(picture.part(0, y, width, max(height - 1 - y, 1)), frame)


def _rows(frame: Frame, width: int, room: int) -> list[tuple[list[Panel], int]]:
    """Rows of panels, and their heights."""
    if not frame.terms.has_curves:
        return _rows_without_curves(frame, width, room)
    top: list[Panel] = [landscape.draw if frame.landscape else runs.draw]
    plots: list[Panel] = [lead.draw, path.draw] if width >= 56 else [path.draw]
    if room < 7:
        return [(top, room)] if room >= 3 else []
    if room < 13:
        # Only the gauges of the runs fit above the lower plots.
        whole = frame.landscape or not frame.snapshot.number
        return [(top, room)] if whole else [(top, 3), (plots, room - 3)]
    if room < 28:
        return [(top, room - room * 4 // 9), (plots, room * 4 // 9)]
    extras: list[Panel] = [history.draw]
    if frame.expectations.model and width >= 116 and not frame.landscape:
        extras.append(landscape.draw)
    middle, bottom = room * 3 // 10, room // 4
    return [(top, room - middle - bottom), (plots, middle), (extras, bottom)]


def _rows_without_curves(frame: Frame, width: int, room: int) -> list[tuple[list[Panel], int]]:
    """The clocks need few lines, which leaves the path room to name its values."""
    top: Panel = clocks.draw
    if frame.landscape or not frame.snapshot.contenders:
        top = landscape.draw if frame.landscape else runs.draw
    if room < 13:
        return [([top], min(room, clocks.HEIGHT) if top == clocks.draw else room)] * (room >= 3)
    height = clocks.HEIGHT if top == clocks.draw else room - room * 2 // 5
    rest = room - height
    if room < 28:
        return [([top], height), ([path.draw], rest)]
    extras: list[Panel] = [history.draw]
    if frame.expectations.model and width >= 116 and not frame.landscape:
        extras.append(landscape.draw)
    return [([top], height), ([path.draw], rest - rest * 2 // 5), (extras, rest * 2 // 5)]
