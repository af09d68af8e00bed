"""The top line with the settings, and the bottom line with the keys."""

from collections.abc import Sequence

from tuitune.text import shorten
from tuitune.tuning.settings import headline
from tuitune.ui.picture import Ink, Picture
from tuitune.ui.view import View


def header(picture: Picture, view: View) -> None:
    scene = view.scene
    end = picture.text_before(
        picture.width - 1, 0, f" {scene.number:,} of {scene.count:,}", Ink.STRONG
    )
    end = picture.text_before(end, 0, view.mode, Ink.WIN if view.mode == "LIVE" else Ink.STRONG)
    line, parts = picture.part(1, 0, end - 2, 1), headline(scene.settings)
    if scene.parent:
        parts.append(f"fork of {scene.parent[0]} at {scene.parent[1]:,}")
    gap = 2 if line.measure("  ".join(parts[:5])) <= line.width else 1
    x = line.text(0, 0, shorten(parts[0], line.width), Ink.STRONG)
    for part in parts[1:]:
        if x + gap + line.measure(part) <= line.width:
            x = line.text(x + gap, 0, part)
    if scene.settings.name and line.width - x > 10:
        line.text(x + 2, 0, shorten(scene.settings.name, line.width - x - 2), Ink.FAINT)


def footer(picture: Picture, view: View) -> None:
    if view.notice:
        picture.text(1, 0, shorten(picture.spell(view.notice), picture.width - 1), Ink.STRONG)
        return
    many = view.scene.settings.runs > 1
    keys = [
        ("space", "next"),
        ("p", "pause" if view.playing else "play"),
        ("←", "back"),
        *([("↑/↓", "pair")] if many else []),
        *([("c", "continue")] if view.mode != "LIVE" else []),
        ("+-", "speed"),
        ("f", "fork"),
        *([("l", "runs" if view.landscape else "landscape")] if view.outlook.applies else []),
        ("g", "go to"),
        *([("e", "expected curves")] if view.outlook.applies else []),
        ("ctrl+p", "commands"),
    ]
    key_line(picture, keys)


def key_line(picture: Picture, keys: Sequence[tuple[str, str]]) -> None:
    """As many of these keys as fit, and always help and quit."""
    shown = [*keys, ("?", "help"), ("q", "quit")]
    while (
        len(shown) > 2 and sum(picture.measure(f"{k} {a}  ") for k, a in shown) > picture.width + 1
    ):
        del shown[-3]
    x = 1
    for key, action in shown:
        x = picture.text(picture.text(x, 0, key, Ink.STRONG), 0, f" {action}  ", Ink.PLAIN)
