"""Lines of words: the settings on top, labelled sentences, and the keys at the bottom."""

from collections.abc import Sequence
from itertools import groupby

from tuitune.settings.titles import headline
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Line, Picture
from tuitune.ui.playback.frame import Frame

Labelled = tuple[str, str, Ink]  # a label, its sentence, and the ink of that
_KeyHint = tuple[str, str]  # a key, and what it does

LABEL_COLUMN_FROM = 70  # columns; with fewer, a label begins its sentence
_MAIN_SETTINGS = 5  # in the header; the gaps are narrowed to fit these
_LEAST_NAME_ROOM = 11
_MOST_NOTICE_LINES = 5

# The keys that a click stands for, from left to right, where they are not named as shown.
_CLICKED = {
    "←": ["left"],
    "↑/↓": ["up", "down"],
    "←/→": ["left", "right"],
    "+-": ["plus", "minus"],
    "esc": ["escape"],
    "?": ["question_mark"],
    "/": ["slash"],
    "n/b": ["n", "b"],
}
_HEAT_MAP_INKS = {
    "·": Ink.FAINT,
    "░": Ink.INCUMBENT,
    "▒": Ink.THIRD,
    "▓": Ink.CHALLENGER,
    "█": Ink.ALERT,
    "[": Ink.WIN,
    "]": Ink.WIN,
}


def header(picture: Picture, frame: Frame) -> None:
    """Write the mode and the position on the right, and as many settings as fit on the left."""
    snapshot = frame.snapshot
    place = f" {snapshot.number:,} of {snapshot.count:,}"
    end = picture.text_before(picture.width - 1, 0, place, Ink.STRONG)
    end = picture.text_before(end, 0, frame.mode, Ink.WIN if frame.mode == "LIVE" else Ink.STRONG)

    line = picture.part(1, 0, end - 2, 1)
    parts = headline(snapshot.settings)
    if snapshot.parent:
        parent_id, fork_step = snapshot.parent
        parts.append(f"fork of {parent_id} at {fork_step:,}")
    gap = 2 if line.measure("  ".join(parts[:_MAIN_SETTINGS])) <= line.width else 1
    x = line.text(0, 0, shorten(parts[0], line.width), Ink.STRONG)
    for part in parts[1:]:
        if x + gap + line.measure(part) <= line.width:
            x = line.text(x + gap, 0, part)
    if snapshot.settings.name and line.width - x >= _LEAST_NAME_ROOM:
        line.text(x + 2, 0, shorten(snapshot.settings.name, line.width - x - 2), Ink.FAINT)


def instance(picture: Picture, frame: Frame) -> None:
    """Name the instance of the race. The end of a long name says the most."""
    race = frame.snapshot.race
    if race is None:
        return
    x = picture.text(1, 0, "Instance ")
    name = picture.spell(race.pair.challenger.instance or "")
    room = picture.width - x - 1
    if len(name) > room:
        kept = room - len("...")
        name = f"...{name[-kept:]}"
    picture.text(x, 0, name, Ink.STRONG)


def footer(picture: Picture, frame: Frame) -> None:
    """List the session's keys. The most useful come first, since the last may not fit."""
    snapshot = frame.snapshot
    live = frame.mode == "LIVE"
    unmeasured = frame.expectations.model is None and not snapshot.bests
    speed = ("+-", "speed")
    change = ("n/b", "change")

    keys = []
    if snapshot.settings.runs > 1:
        keys.append(("↑/↓", "pair"))
    if not live and not snapshot.finished:
        keys.append(("c", "continue"))
    if unmeasured:
        keys.append(("l", "measure"))
    keys.append(speed if live else change)
    keys.append(("f", "fork"))
    if not unmeasured:
        keys.append(("l", "runs" if frame.landscape else "landscape"))
    keys.append(("a", "advice"))
    keys.append(change if live else speed)
    keys.append(("g", "go to"))
    if frame.expectations.curves:
        keys.append(("e", "expected curves"))
    player_line(picture, frame.playing, frame.notice, keys)


def player_line(picture: Picture, playing: bool, notice: str, keys: list[_KeyHint]) -> None:
    """Write the notice if there is one, or else the player's keys and then these."""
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
    """Write as many of the keys as fit, and then those in `always`. A click on one presses it."""
    shown = [*keys, *always]
    last_optional = -len(always) - 1
    while len(shown) > 2 and _hints_width(picture, shown) > picture.width + 1:
        del shown[last_optional]
    start = 1
    for key, action in shown:
        key_end = picture.text(start, 0, key, Ink.STRONG)
        end = picture.text(key_end, 0, f" {action}  ", Ink.PLAIN)
        # Of two keys in one hint, the second has only its own character.
        names = _CLICKED.get(key, [key])
        picture.part(start, 0, end - start - 2, 1).link(f"app.simulate_key({names[0]!r})")
        last_character = picture.part(start + picture.measure(key) - 1, 0, 1, 1)
        last_character.link(f"app.simulate_key({names[-1]!r})")
        start = end


def _hints_width(picture: Picture, hints: list[_KeyHint]) -> int:
    return sum(picture.measure(f"{key} {action}  ") for key, action in hints)


def labelled(picture: Picture, lines: Sequence[Labelled], indent: int = 16) -> None:
    """Write sentences with their labels. Each but the first is shown whole or not at all."""
    if picture.width < LABEL_COLUMN_FROM:
        indent = 1
    y = 0
    for label, text, ink in lines:
        sentence = text if indent > 1 else f"{label}: {text}"
        wrapped = picture.wrap(sentence, picture.width - indent)
        is_first = y == 0
        if not is_first and y + len(wrapped) > picture.height:
            break
        picture.text(1, y, shorten(label, indent - 2), Ink.STRONG if is_first else Ink.PLAIN)
        for line in wrapped:
            picture.text(indent, y, line, ink)
            y += 1


def notices(picture: Picture, notes: Sequence[str]) -> None:
    """Write notes over the lines that lie just above the last one."""
    lines = []
    for note in notes:
        lines += picture.wrap(f"Note: {note}", picture.width - 2)
    lines = lines[-_MOST_NOTICE_LINES:]
    for y, line in enumerate(lines, picture.height - 1 - len(lines)):
        picture.text(0, y, f" {line}".ljust(picture.width), Ink.CURSOR)


def coloured(text: str) -> Line:
    """Colour a line of a heat map. The shades say the same, so nothing relies on colour."""
    stretches = groupby(text, lambda glyph: _HEAT_MAP_INKS.get(glyph, Ink.PLAIN))
    return [("".join(glyphs), ink) for ink, glyphs in stretches]
