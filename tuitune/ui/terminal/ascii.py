"""The last step of ASCII mode: one ASCII character for each cell, whatever widget drew it."""

from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from tuitune.text import to_ascii

_GLYPHS_BY_STAND_IN = {
    "-": "─━▔▁",
    "|": "│┃▕",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼",
    "O": "●",
    ".": "…",
    " ": "▏▎▍▌▋▊▉▂▃▄▅▆▇",
}
_STAND_INS = {
    glyph: stand_in for stand_in, glyphs in _GLYPHS_BY_STAND_IN.items() for glyph in glyphs
}


@lru_cache(maxsize=1024)
def _stand_in(character: str) -> str:
    """Return ASCII text that takes as many cells as the character does."""
    width = cell_len(character)
    plain = _STAND_INS.get(character) or to_ascii(character)
    return plain if len(plain) == width else "?" * width


def _in_ascii(segment: Segment) -> Segment:
    if segment.text.isascii():
        return segment
    text = "".join(map(_stand_in, segment.text))
    return Segment(text, segment.style, segment.control)


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [_in_ascii(segment) for segment in segments]
