"""Paints terminal output, with its colour codes, as a PNG."""

from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.console import Console
from rich.terminal_theme import TerminalTheme
from rich.text import Text

_COLOURS = [
    *[(30, 30, 36), (224, 84, 84), (80, 190, 110), (214, 180, 70)],
    *[(70, 120, 220), (214, 110, 214), (70, 180, 190), (215, 215, 215)],
]
_BRIGHT = [
    *[(110, 110, 120), (255, 110, 110), (110, 220, 140), (240, 210, 100)],
    *[(84, 156, 255), (235, 140, 235), (100, 215, 225), (255, 255, 255)],
]
DARK = TerminalTheme((22, 23, 28), (222, 222, 222), _COLOURS, _BRIGHT)
LIGHT = TerminalTheme((255, 255, 255), (20, 20, 20), _COLOURS, _BRIGHT)
WIDTH, HEIGHT, MARGIN = 12, 24, 12
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


def paint(lines, columns, path, theme=DARK):
    picture(lines, columns, theme).quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


def animate(frames, columns, path):
    """Each frame is its lines, and its milliseconds. One palette keeps the file small."""
    images = [picture(lines, columns) for lines, _ in frames]
    palette = images[-1].quantize(48)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    durations = [milliseconds for _, milliseconds in frames]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def picture(lines, columns, theme=DARK):
    """`lines` are strings with escape codes, which carry on from one line to the next."""
    fonts = [ImageFont.truetype(_FONTS / f"DejaVuSansMono{s}.ttf", 20) for s in ("", "-Bold")]
    size = columns * WIDTH + 2 * MARGIN, len(lines) * HEIGHT + 2 * MARGIN
    image = Image.new("RGB", size, theme.background_color)
    pen, console = ImageDraw.Draw(image), Console()
    for row, line in enumerate(Text.from_ansi("\n".join(lines)).split(allow_blank=True)):
        for column, character in enumerate(line.plain):
            style = line.get_style_at_offset(console, column)
            ink = style.color.get_truecolor(theme) if style.color else theme.foreground_color
            paper = theme.background_color
            if style.bgcolor:
                paper = style.bgcolor.get_truecolor(theme, foreground=False)
            if style.reverse:
                ink, paper = paper, ink
            if style.dim:
                ink = tuple((a + b) // 2 for a, b in zip(ink, paper, strict=True))
            x, y = MARGIN + column * WIDTH, MARGIN + row * HEIGHT
            pen.rectangle((x, y, x + WIDTH - 1, y + HEIGHT - 1), paper)
            _glyph(pen, x, y, character, ink, fonts[bool(style.bold)])
            if style.underline:
                pen.line((x, y + HEIGHT - 2, x + WIDTH, y + HEIGHT - 2), ink)
    return image


def _glyph(pen, x, y, character, ink, font):
    if not 0x2800 <= ord(character) <= 0x28FF:
        pen.text((x, y), character, ink, font)
        return
    # The font has no braille.
    for bit, (across, down) in enumerate(_DOTS):
        if ord(character) >> bit & 1:
            left, top = x + 1 + 6 * across, y + 1 + 6 * down
            pen.ellipse((left, top, left + 3, top + 3), ink)
