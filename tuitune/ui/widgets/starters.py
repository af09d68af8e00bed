"""The lines of the home screen that start something."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tuitune.settings.presets import GROUPS, PRESETS
from tuitune.settings.settings import Settings
from tuitune.settings.titles import headline
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Line, Picture

_NAME_WIDTH = 17


class Starter(NamedTuple):
    """A line for a preset, for a group of presets, or for another way to start."""

    name: str
    shows: str  # beside the name
    detail: str  # beneath the list, while the cursor is on this line
    is_group: bool = False
    indent: str = " "

    def line(self, picture: Picture) -> Line:
        name = f"{self.indent}{self.name}".ljust(_NAME_WIDTH)
        shows = shorten(picture.spell(self.shows), picture.width - len(name) - 1)
        return [(name, Ink.PLAIN), (shows, Ink.FAINT if self.is_group else Ink.PLAIN)]

    @property
    def is_preset(self) -> bool:
        return self.name in PRESETS

    @property
    def group(self) -> str:
        """The name of a group, without the sign that shows whether it is open."""
        return self.name[len("+ ") :]


BOTH_METRICS = Starter(
    name="side by side",
    shows="Both on the same seed: the paper in one picture",
    detail="Records 100 comparisons by best fitness and 100 by PAR10, and compares them.",
)
_OWN_SETTINGS = Starter(
    name="your own",
    shows="Choose the problem, cutoff, metric and tuner in a form",
    detail="Every setting is checked as you type, beside a forecast.",
)


@cache
def _preset(name: str, indent: str = " ") -> Starter:
    settings = Settings.from_preset(name)
    detail = f"{', '.join(headline(settings))}, from χ={settings.start}"
    return Starter(name, shows=PRESETS[name].shows, detail=detail, indent=indent)


def starters(open_groups: set[str]) -> Iterator[Starter]:
    """Yield the presets that are in no group, the other ways to start, and then the groups."""
    grouped = {name for names in GROUPS.values() for name in names}
    for name in PRESETS:
        if name not in grouped:
            yield _preset(name)
    yield BOTH_METRICS
    yield _OWN_SETTINGS
    for group, names in GROUPS.items():
        if group in open_groups:
            yield Starter(
                f"- {group}", shows="", detail="Enter hides these presets.", is_group=True
            )
            for name in names:
                yield _preset(name, indent="   ")
        else:
            yield Starter(
                f"+ {group}",
                shows=" ".join(names),
                detail="Enter shows these presets.",
                is_group=True,
            )
