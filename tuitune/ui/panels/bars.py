"""Lines of words: the settings on top, labelled sentences, and the keys at the bottom."""

from collections.abc import Sequence
from itertools import groupby

from tuitune.settings.titles import headline
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.playback.frame import Frame

Labelled = tuple[str, str, Ink]
_KeyHint = tuple[str, str]
# The keys that a click stands for, from left to right, where they are not named as shown.
_CLICKED = {
    "←": ["left"],
    "↑/↓": ["up", "down"],
    "←/→": ["left", "right"],
    "+-": ["plus", "minus"],
    "esc": ["escape"],
}
_CLICKED |= {"?": ["question_mark"], "/": ["slash"], "n/b": ["n", "b"]}


def header(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    place = f" {snapshot.number:,} of {snapshot.count:,}"
    end = picture.text_before(picture.width - 1, 0, place, Ink.STRONG)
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


def instance(picture: Picture, frame: Frame) -> None:
    """Name the instance of the race. The end of a long name says the most."""
    race = frame.snapshot.race
    if race is None:
        return
    x = picture.text(1, 0, "Instance ")
    name, room = picture.spell(race.pair.challenger.instance or ""), picture.width - x - 1
    picture.text(x, 0, name if len(name) <= room else f"...{name[3 - room :]}", Ink.STRONG)


def footer(picture: Picture, frame: Frame) -> None:
    snapshot, unknown = frame.snapshot, frame.expectations.model is None
    unknown &= not snapshot.bests
    landscape = "l", "measure" if unknown else "runs" if frame.landscape else "landscape"
    keys = [
        *([("↑/↓", "pair")] if snapshot.settings.runs > 1 else []),
        *([("c", "continue")] if frame.mode != "LIVE" and not snapshot.finished else []),
        *([landscape] if unknown else []),
        ("+-", "speed") if frame.mode == "LIVE" else ("n/b", "change"),
        ("f", "fork"),
        *([] if unknown else [landscape]),
        ("a", "advice"),
        ("n/b", "change") if frame.mode == "LIVE" else ("+-", "speed"),
        ("g", "go to"),
        *([("e", "expected curves")] if frame.expectations.curves else []),
    ]
    player_line(picture, frame.playing, frame.notice, keys)


def player_line(picture: Picture, playing: bool, notice: str, keys: list[_KeyHint]) -> None:
    if notice:
        picture.text(1, 0, shorten(picture.spell(notice), picture.width - 1), Ink.STRONG)
    else:
        first = [("space", "next"), ("p", "pause" if playing else "play"), ("←", "back")]
        key_line(picture, [*first, *keys, ("ctrl+p", "commands")])


def key_line(
    picture: Picture,
    keys: Sequence[_KeyHint],
    always: Sequence[_KeyHint] = (("?", "help"), ("q", "quit")),
) -> None:
    """As many of these keys as fit. A click on one presses it."""
    shown = [*keys, *always]
    while (
        len(shown) > 2 and sum(picture.measure(f"{k} {a}  ") for k, a in shown) > picture.width + 1
    ):
        del shown[-len(always) - 1]
    x = 1
    for key, action in shown:
        start, names = x, _CLICKED.get(key, [key])
        x = picture.text(picture.text(x, 0, key, Ink.STRONG), 0, f" {action}  ", Ink.PLAIN)
        picture.part(start, 0, x - start - 2, 1).link(f"app.simulate_key({names[0]!r})")
        picture.part(start + picture.measure(key) - 1, 0, 1, 1).link(
            f"app.simulate_key({names[-1]!r})"
        )


def labelled(picture: Picture, lines: Sequence[Labelled], indent: int = 16) -> None:
    """A sentence is shown whole or not at all; the first comes regardless."""
    y, indent = 0, indent if picture.width >= 70 else 1
    for label, text, ink in lines:
        wrapped = picture.wrap(text if indent > 1 else f"{label}: {text}", picture.width - indent)
        if y and y + len(wrapped) > picture.height:
            break
        picture.text(1, y, shorten(label, indent - 2), Ink.PLAIN if y else Ink.STRONG)
        for line in wrapped:
            picture.text(indent, y, line, ink)
            y += 1


def notices(picture: Picture, notes: Sequence[str]) -> None:
    """Over the last lines but one, until the next key."""
    lines = [line for note in notes for line in picture.wrap(f"Note: {note}", picture.width - 2)]
    for y, line in enumerate(lines[-5:], picture.height - 1 - len(lines[-5:])):
        picture.text(0, y, f" {line}".ljust(picture.width), Ink.CURSOR)


_INKS = {"·": Ink.FAINT, "░": Ink.INCUMBENT, "▒": Ink.THIRD, "▓": Ink.CHALLENGER, "█": Ink.ALERT}
_INKS |= dict.fromkeys("[]", Ink.WIN)


def coloured(text: str) -> Line:
    """A heat map's text. The shades carry the same, so nothing relies on colour."""
    return [("".join(run), ink) for ink, run in groupby(text, lambda c: _INKS.get(c, Ink.PLAIN))]
