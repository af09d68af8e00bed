"""What all figures share: their file, their colours and their lettering."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tuitune.extras import require
from tuitune.notes import note
from tuitune.terms import Terms
from tuitune.text import brief, quoted
from tuitune.theory.intervals import decades

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
_MOST_TICKS = 12
# Colours that stay apart for colour-blind readers; the line styles differ too.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#777777"
COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


@contextmanager
def saved_as(path: Path, form: str) -> "Iterator[Figure]":
    matplotlib = require("matplotlib", "a figure")
    from matplotlib.figure import Figure

    # Publishers refuse Type 3 fonts, and a user's $…$ is not mathematics.
    with matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42, "text.parse_math": False}):
        yield (figure := Figure(figsize=(7, 2.9), layout="constrained"))
        for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
            _number_decades(axis)
        _save(figure, path, form)


def _save(figure: "Figure", path: Path, form: str) -> None:
    """Save the figure, with one note in place of a warning for each letter that the font lacks."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(path, format=form, dpi=200)
    missing = []
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+) .* missing from", str(warning.message)):
            missing.append(chr(int(glyph[1])))
        elif "does not support" not in str(warning.message):  # that script, it goes on to say
            warnings.warn(warning.message, stacklevel=2)
    if missing:
        letters = quoted("".join(dict.fromkeys(missing)))
        note(
            f"the figure's font lacks {letters}, which are drawn as "
            "boxes; name a font that has them under font.family in your matplotlibrc"
        )


def _number_decades(axis: "Axis") -> None:
    """Matplotlib's own labels for a logarithmic axis are mathematics, which is switched off."""
    if axis.get_scale() != "linear":
        low, high = sorted(map(abs, axis.get_view_interval()))
        axis.set_major_formatter(lambda value, _: brief(value))
        digits = "" if high > 40 * low else "235" if high > 3 * low else "23456789"
        axis.set_minor_formatter(lambda v, _: brief(v) * (f"{abs(v):e}"[0] in digits))


def raised(text: str) -> str:
    """10^8 as 10⁸."""
    digits = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"\^(\d+)(?![\d.,]\d)", lambda power: power[1].translate(digits), text)


def name_values(axis: "Axis", terms: Terms) -> None:
    """Where positions stand for values, put those on the axis."""
    if terms.names:
        ticks = range(1, len(terms.names) + 1, -(-len(terms.names) // _MOST_TICKS))
        slanted = axis.axis_name == "x" and terms.longest_name > 4  # type: ignore[attr-defined]
        if terms.longest_name > 8 and (figure := axis.axes.figure.figure):
            figure.set_size_inches(tuple(np.maximum(figure.get_size_inches(), (8, 4.2))))
        axis.set_ticks(ticks, list(map(terms.value, ticks)), rotation=90 * slanted)


def objective_up(axes: "Axes", terms: Terms, fitness: ArrayLike) -> None:
    """For an axis on which the objective is drawn with its own sign. Up is better."""
    if terms.may_span_decades and (floor := decades(terms.shown(np.asarray(fitness)))):
        axes.set_yscale("symlog", linthresh=floor)
    if terms.minimise:
        axes.invert_yaxis()
