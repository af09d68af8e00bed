"""Compares the names of columns, and finds the one that a flag names."""

import re
import unicodedata
from collections.abc import Sequence

from tuitune.errors import FileError, SettingsError
from tuitune.importing.messages import listing
from tuitune.text import clean, quoted

_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")


def key(name: str) -> str:
    """Return a form that is the same for names that differ only in case and spacing."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", clean(name)).casefold())


def without_unit(name: str) -> str:
    return re.sub(r"\s?(\([^()]*\)|\[[^][]*\])", "", name)


def is_index(name: str) -> bool:
    """Say whether the name is one that pandas or R give to the column of row numbers."""
    return bool(re.fullmatch(r"|#|index|level0|unnamed:[\d.]+|\.\.\.\d+", key(name)))


def matches(typed: str, names: Sequence[str]) -> list[int]:
    """Return the positions of the names that fit a typed one most closely."""
    for form in (clean, key, _key_without_unit, _key_without_braces):  # the strictest first
        wanted = form(typed.strip())
        found = [k for k, name in enumerate(names) if name and form(name) == wanted]
        if found:
            return found
    return []


def _key_without_unit(name: str) -> str:
    return key(without_unit(name))


def _key_without_braces(name: str) -> str:
    """A field of a pattern may be typed as the pattern has it: {seed}."""
    return key(name.removeprefix("{").removesuffix("}"))


def named(option: str, typed: str, names: Sequence[str], where: str) -> int:
    """Return the position of the one column that a flag names."""
    found = matches(typed, names)
    if len(found) == 1:
        return found[0]
    if not found:
        raise SettingsError(
            f"{where}: --{option} names {quoted(typed)}, but the columns are {listed(names)}"
        )
    alike = [names[k] for k in found]
    if len(set(alike)) == 1:
        raise FileError(f"{where}: several columns are called {quoted(alike[0])}; rename one")
    raise SettingsError(f"{where}: --{option} could mean any of {listing(alike)}")


def listed(names: Sequence[str]) -> str:
    """List the names for a message, with a hint if some could not be decoded."""
    text = listing([name for name in names if name], most=12)
    if _UNDECODED_BYTE.search("".join(names)):
        text += " (not UTF-8: see --encoding)"
    return text
