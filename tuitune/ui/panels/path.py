"""The incumbent after each comparison, beside the best value and a fork's parent."""

import numpy as np

from tuitune.sessions.recording import Point
from tuitune.text import chi_text
from tuitune.ui.picture import Ink, Picture
from tuitune.ui.plot import Curve, Plot, flat
from tuitune.ui.view import View


def draw(picture: Picture, view: View) -> None:
    scene, grid, best = view.scene, view.scene.settings.grid, view.outlook.best
    offset = scene.parent[1] if scene.parent else 0
    path = scene.path[:-1] if view.racing else scene.path
    path = [(offset + number, chi) for number, chi in path]
    if view.racing and path[-1][0] < offset + scene.number - 1:
        path.append((offset + scene.number - 1, view.incumbent))
    last = max(offset + scene.count, scene.parent_path[-1][0] if scene.parent_path else 0)
    end = _round_up(last)

    title = "incumbent by comparison" if picture.width >= 38 else "incumbent"
    inside = picture.frame(title, badge=f"χ={chi_text(view.incumbent)}", badge_ink=Ink.INCUMBENT)
    limits = grid.chi(1), float(grid.max_chi)
    labels = [(chi, chi_text(chi)) for chi in (best, *limits) if chi is not None]
    plot = Plot(picture, inside, (0, end), limits, labels)
    plot.x_labels("0", f"{end:,}", f"seed {scene.settings.seed}")
    if best is not None:
        plot.dots(flat(best))
        _caption(plot, best, (scene.parent_path or path)[0][1])
    if scene.parent_path:
        starts_low = scene.parent_path[0][1] < grid.max_chi / 2
        y = 0 if starts_low else plot.area.height - 1
        plot.area.text_before(plot.area.width, y, "faint: parent", Ink.FAINT)
        plot.line(_steps(scene.parent_path), Ink.FAINT, (0, scene.parent_path[-1][0]))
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
