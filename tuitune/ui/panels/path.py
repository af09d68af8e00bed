"""The incumbent after each comparison, beside the best value and a fork's parent."""

import numpy as np

from tuitune.sessions.steps import Point
from tuitune.text import chi_text
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Curve, Plot, flat
from tuitune.ui.playback.frame import Frame


def draw(picture: Picture, frame: Frame) -> None:
    snapshot, grid, best = frame.snapshot, frame.snapshot.settings.grid, frame.expectations.best
    offset = snapshot.parent[1] if snapshot.parent else 0
    path = snapshot.path[:-1] if frame.racing else snapshot.path
    path = [(offset + number, chi) for number, chi in path]
    if frame.racing and path[-1][0] < offset + snapshot.number - 1:
        path.append((offset + snapshot.number - 1, frame.incumbent))
    last = max(offset + snapshot.count, snapshot.parent_path[-1][0] if snapshot.parent_path else 0)
    end = _round_up(last)

    title = "incumbent by comparison" if picture.width >= 38 else "incumbent"
    inside = picture.box(title, badge=f"χ={chi_text(frame.incumbent)}", badge_ink=Ink.INCUMBENT)
    limits = grid.chi(1), float(grid.max_chi)
    labels = [(chi, chi_text(chi)) for chi in (best, *limits) if chi is not None]
    plot = Plot(picture, inside, (0, end), limits, labels)
    plot.x_labels("0", f"{end:,}", f"seed {snapshot.settings.seed}")
    if best is not None:
        plot.dots(flat(best))
        _caption(plot, best, (snapshot.parent_path or path)[0][1])
    if snapshot.parent_path:
        starts_low = snapshot.parent_path[0][1] < grid.max_chi / 2
        y = 0 if starts_low else plot.area.height - 1
        plot.area.text_before(plot.area.width, y, "faint: parent", Ink.FAINT)
        plot.line(_steps(snapshot.parent_path), Ink.FAINT, (0, snapshot.parent_path[-1][0]))
    plot.line(_steps(path), Ink.INCUMBENT, (offset, path[-1][0]))
    plot.mark(*path[-1], "●", Ink.INCUMBENT)


def _caption(plot: Plot, best: float, start: float) -> None:
    """At the left, on the side of the line from which the path does not come."""
    row = plot.row(best)
    below = row == 0 or (start > best and row < plot.area.height - 1)
    plot.area.text(0, row + 1 if below else row - 1, "best at this n", Ink.FAINT)


def _steps(points: list[Point]) -> Curve:
    numbers, rates = np.array(points, dtype=np.float64).T
    return lambda at: rates[(np.searchsorted(numbers, at + 0.5, side="right") - 1).clip(0)]


def _round_up(count: int) -> int:
    """An axis that seldom changes, so that little is redrawn."""
    scale = 10 ** max(len(str(count)) - 1, 1)
    ends = (int(scale * factor) for factor in (1, 1.5, 2, 3, 5, 7, 10))
    return next(end for end in ends if end >= max(count, 20))
