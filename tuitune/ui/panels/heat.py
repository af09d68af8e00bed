"""A heat map's text in colour. The shades carry the same, so nothing relies on it."""

from itertools import groupby

from tuitune.ui.drawing.picture import Ink, Line

_INKS = {"·": Ink.FAINT, "░": Ink.INCUMBENT, "▒": Ink.THIRD, "▓": Ink.CHALLENGER, "█": Ink.ALERT}
_INKS |= dict.fromkeys("[]", Ink.WIN)


def coloured(text: str) -> Line:
    return [("".join(run), ink) for ink, run in groupby(text, lambda c: _INKS.get(c, Ink.PLAIN))]
