"""The last step of ASCII mode: one ASCII character for each cell, whatever widget drew it."""

from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from tuitune.text import to_ascii

_STAND_INS = {
    glyph: stand_in
    for stand_in, glyphs in {
        "-": "─━▔▁",
        "|": "│┃▕",
        "+": "╭╮╰╯┌┐└┘├┤┬┴┼",
        "O": "●",
        ".": "…",
        " ": "▏▎▍▌▋▊▉▂▃▄▅▆▇",
    }.items()
    for glyph in glyphs
}


@lru_cache(maxsize=1024)
def _stand_in(character: str) -> str:
    width = cell_len(character)
    plain = _STAND_INS.get(character) or to_ascii(character)
    return plain if len(plain) == width else "?" * width


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            s if s.text.isascii() else Segment("".join(map(_stand_in, s.text)), s.style, s.control)
            for s in segments
        ]
