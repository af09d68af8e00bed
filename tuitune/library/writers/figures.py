"""What all figures share: their file, their colours and their lettering."""

import math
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
from tuitune.terms import Direction, Terms
from tuitune.text import brief, quoted
from tuitune.theory.intervals import decades

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
_MOST_TICKS = 12
# Lengths of the values' names, in characters.
_LONGEST_LEVEL_NAME = 4  # longer ones are turned on the x axis
_LONGEST_NAME_IN_A_SMALL_FIGURE = 8
_LARGE_INCHES = (8, 4.2)
_TRUETYPE = 42  # a type of font in a PDF

# Colours that stay apart for colour-blind readers; the line styles differ too.
BLUE = "#0072B2"
ORANGE = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
GREY = "#777777"
COLOURS = (BLUE, ORANGE, GREEN, PINK, "#E69F00", "#56B4E9", "#000000")


@contextmanager
def saved_as(path: Path, form: str) -> "Iterator[Figure]":
    """Yield an empty figure, and save it once it has been drawn."""
    matplotlib = require("matplotlib", "a figure")
    from matplotlib.figure import Figure

    # Publishers refuse Type 3 fonts, and a user's $…$ is not mathematics.
    style = {"font.size": 9, "pdf.fonttype": _TRUETYPE, "text.parse_math": False}
    with matplotlib.rc_context(style):
        figure = Figure(figsize=(7, 2.9), layout="constrained")
        yield figure
        for axes in figure.axes:
            _label_logarithmic(axes.xaxis)
            _label_logarithmic(axes.yaxis)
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
        # A missing letter may bring a second warning, that its script is not supported.
        elif "does not support" not in str(warning.message):
            warnings.warn(warning.message, stacklevel=2)
    if missing:
        letters = quoted("".join(dict.fromkeys(missing)))
        note(
            f"the figure's font lacks {letters}, which are drawn as "
            "boxes; name a font that has them under font.family in your matplotlibrc"
        )


def _label_logarithmic(axis: "Axis") -> None:
    """Label a logarithmic axis. Matplotlib's own labels are mathematics, which is switched off."""
    if axis.get_scale() == "linear":
        return
    # The less the axis spans, the more of its minor ticks get a label.
    low, high = sorted(map(abs, axis.get_view_interval()))
    if high > 40 * low:
        labelled_digits = ""
    elif high > 3 * low:
        labelled_digits = "235"
    else:
        labelled_digits = "23456789"

    def minor_label(value: float, _position: float) -> str:
        first_digit = f"{abs(value):e}"[0]
        return brief(value) if first_digit in labelled_digits else ""

    axis.set_major_formatter(lambda value, _position: brief(value))
    axis.set_minor_formatter(minor_label)


def raised(text: str) -> str:
    """Write whole exponents as superscripts, so that 10^8 becomes 10⁸."""
    superscripts = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"\^(\d+)(?![\d.,]\d)", lambda power: power[1].translate(superscripts), text)


def name_values(axis: "Axis", terms: Terms) -> None:
    """Label the axis with the parameter's values, if its positions stand for values."""
    if not terms.are_of_a_log:
        return
    figure = axis.axes.figure.figure
    if figure and terms.longest_name > _LONGEST_NAME_IN_A_SMALL_FIGURE:
        figure.set_size_inches(tuple(np.maximum(figure.get_size_inches(), _LARGE_INCHES)))
    stride = math.ceil(len(terms.names) / _MOST_TICKS)
    ticks = range(1, len(terms.names) + 1, stride)
    labels = [terms.value(tick) for tick in ticks]
    is_turned = axis is axis.axes.xaxis and terms.longest_name > _LONGEST_LEVEL_NAME
    axis.set_ticks(ticks, labels, rotation=90 if is_turned else 0)


def label_y_axis(axes: "Axes", title: str, direction: Direction) -> None:
    """Name what the y axis shows, and say which way is better."""
    axes.set_ylabel(f"{title}\n({direction.hint})")


def scale_y_axis(axes: "Axes", terms: Terms, values: ArrayLike) -> None:
    """Make the y axis logarithmic if these values of a log's objective span decades."""
    values = np.asarray(values)
    least = decades(values) if terms.may_span_decades else None
    if not least:
        return
    if values.min() > 0:
        axes.set_yscale("log")
    else:  # the axis is linear around 0, up to a power of ten, so that its labels stay apart
        axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(least)))
    # Margins that were worked out on the linear scale would reach far beyond 0.
    axes.autoscale(axis="y")
