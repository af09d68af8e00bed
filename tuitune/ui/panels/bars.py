"""The top line with the settings, and the bottom line with the keys."""

from collections.abc import Sequence

from tuitune.settings.wording import headline
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame


def header(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    end = picture.text_before(
        picture.width - 1, 0, f" {snapshot.number:,} of {snapshot.count:,}", Ink.STRONG
    )
    end = picture.text_before(end, 0, frame.mode, Ink.WIN if frame.mode == "LIVE" else Ink.STRONG)
    line, parts = picture.part(1, 0, end - 2, 1), headline(snapshot.settings)
    if snapshot.parent:
        parts.append(f"fork of {snapshot.parent[0]} at {snapshot.parent[1]:,}")
    gap = 2 if line.measure("  ".join(parts[:5])) <= line.width else 1
    x = line.text(0, 0, shorten(parts[0], line.width), Ink.STRONG)
    for part in parts[1:]:
        if x + gap + line.measure(part) <= line.width:
            x = line.text(x + gap, 0, part)
    if snapshot.settings.name and line.width - x > 10:
        line.text(x + 2, 0, shorten(snapshot.settings.name, line.width - x - 2), Ink.FAINT)


def footer(picture: Picture, frame: Frame) -> None:
    if frame.notice:
        picture.text(1, 0, shorten(picture.spell(frame.notice), picture.width - 1), Ink.STRONG)
        return
    many = frame.snapshot.settings.runs > 1
    keys = [
        ("space", "next"),
        ("p", "pause" if frame.playing else "play"),
        ("←", "back"),
        *([("↑/↓", "pair")] if many else []),
        *([("c", "continue")] if frame.mode != "LIVE" else []),
        ("+-", "speed"),
        ("f", "fork"),
        *(
            [("l", "runs" if frame.landscape else "landscape")]
            if frame.expectations.applies
            else []
        ),
        ("g", "go to"),
        *([("e", "expected curves")] if frame.expectations.applies else []),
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
