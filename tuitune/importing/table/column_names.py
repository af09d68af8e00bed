"""Compares the names of columns, and finds the one that a flag names."""

import re
import unicodedata
from collections.abc import Sequence

from tuitune.errors import FileError, SettingsError
from tuitune.importing.messages import listing
from tuitune.text import clean, quoted

_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")


def key(heading: str) -> str:
    """Return a form that is the same for headings that differ only in case and spacing."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", clean(heading)).casefold())


def without_unit(heading: str) -> str:
    return re.sub(r"\s?(\([^()]*\)|\[[^][]*\])", "", heading)


def is_index(heading: str) -> bool:
    """Say whether the heading is one that pandas or R give to the column of row numbers."""
    return bool(re.fullmatch(r"|#|index|level0|unnamed:[\d.]+|\.\.\.\d+", key(heading)))


def matches(typed: str, headings: Sequence[str]) -> list[int]:
    """Return the positions of the headings that fit a typed one most closely."""
    for form in (clean, key, _key_without_unit, _key_without_braces):  # the strictest first
        wanted = form(typed.strip())
        found = [k for k, heading in enumerate(headings) if heading and form(heading) == wanted]
        if found:
            return found
    return []


def _key_without_unit(heading: str) -> str:
    return key(without_unit(heading))


def _key_without_braces(heading: str) -> str:
    """A field of a pattern may be typed as the pattern has it: {seed}."""
    return key(heading.removeprefix("{").removesuffix("}"))


def named(option: str, typed: str, headings: Sequence[str], where: str) -> int:
    """Return the position of the one column that a flag names."""
    found = matches(typed, headings)
    if len(found) == 1:
        return found[0]
    if not found:
        raise SettingsError(
            f"{where}: --{option} names {quoted(typed)}, but the columns are {listed(headings)}"
        )
    alike = [headings[k] for k in found]
    check_apart(alike, where)
    raise SettingsError(f"{where}: --{option} could mean any of {listing(alike)}")


def check_apart(headings: Sequence[str], where: str) -> None:
    """Refuse several columns that no flag could tell apart."""
    if len(headings) > 1 and len(set(headings)) == 1:
        raise FileError(f"{where}: several columns are called {quoted(headings[0])}; rename one")


def listed(headings: Sequence[str]) -> str:
    """List the headings for a message, with a hint if some could not be decoded."""
    text = listing([heading for heading in headings if heading], most=12)
    if _UNDECODED_BYTE.search("".join(headings)):
        text += " (not UTF-8: see --encoding)"
    return text
