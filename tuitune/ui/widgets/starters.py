"""The lines of the home screen that start something."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tuitune.settings.presets import GROUPS, PRESETS
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Line, Picture


class Starter(NamedTuple):
    name: str
    shows: str
    detail: str
    is_group: bool = False
    indent: str = " "

    def line(self, picture: Picture) -> Line:
        name = f"{self.indent}{self.name}".ljust(17)
        shows = shorten(picture.spell(self.shows), picture.width - len(name) - 1)
        return [(name, Ink.PLAIN), (shows, Ink.FAINT if self.is_group else Ink.PLAIN)]

    @property
    def group(self) -> str:
        return self.name[2:]


BOTH = Starter(
    "side by side",
    "Both on the same seed: the paper in one picture",
    "Records 100 comparisons by best fitness and 100 by PAR10, and compares them.",
)
OWN = Starter(
    "your own",
    "Choose the problem, cutoff, metric and tuner in a form",
    "Every setting is checked as you type, beside a forecast.",
)


@cache
def _preset(name: str, indent: str = " ") -> Starter:
    settings = Settings.from_preset(name)
    detail = f"{', '.join(headline(settings))}, from χ={settings.start}"
    return Starter(name, PRESETS[name].shows, detail, indent=indent)


def starters(opened: set[str]) -> Iterator[Starter]:
    """The first presets, and then the groups of the others."""
    grouped = {name for names in GROUPS.values() for name in names}
    yield from (_preset(name) for name in PRESETS if name not in grouped)
    yield from (BOTH, OWN)
    for group, names in GROUPS.items():
        if group in opened:
            yield Starter(f"- {group}", "", "Enter hides these presets.", is_group=True)
            yield from (_preset(name, "   ") for name in names)
        else:
            yield Starter(
                f"+ {group}", " ".join(names), "Enter shows these presets.", is_group=True
            )
