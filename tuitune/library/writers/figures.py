"""What all figures share: their file, their colours and their lettering."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tuitune.extras import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Colours that stay apart for colour-blind readers; the line styles differ too.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#777777"
COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


@contextmanager
def saved_as(path: Path, form: str) -> "Iterator[Figure]":
    matplotlib = require("matplotlib", "plot", f"--format {form}")
    from matplotlib.figure import Figure

    # Publishers refuse Type 3 fonts, and a user's $…$ is not mathematics.
    with matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42, "text.parse_math": False}):
        yield (figure := Figure(figsize=(7, 2.9), layout="constrained"))
        figure.savefig(path, format=form, dpi=200)


def raised(text: str) -> str:
    """10^8 as 10⁸."""
    digits = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"\^(\d+)(?![\d.,]\d)", lambda power: power[1].translate(digits), text)
