"""The words that say how to read a plot's y axis."""

from tuitune.terms import Direction
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot


def draw(plot: Plot, direction: Direction, *, is_logarithmic: bool, box: Picture | None) -> None:
    """Say which way is better, and whether the scale is logarithmic.

    The words go into the top border of the `box`. If there is none, or it is full, they go into the
    plot and avoid what is there, so draw the curves first.
    """
    hints = [direction.hint, "log scale"] if is_logarithmic else [direction.hint]
    for hint in hints:
        if box is None or not box.add_badge(hint, Ink.FAINT):
            # A curve that improves leaves the worse of the right-hand corners empty.
            plot.note(hint, at_top=direction is Direction.LOWER)
