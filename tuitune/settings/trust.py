"""A stored file never chooses code to import: the user has to name that code again."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.settings.settings import Settings, located, own_code, replace_unchecked
from tuitune.text import quoted, user_path


class TrustedCode(NamedTuple):
    """The code that the user has named."""

    problems: tuple[str, ...] = ()
    tuners: tuple[str, ...] = ()
    # It was named for this very file, and so may be the file's code after a move.
    for_this_file: bool = True
    places: tuple[Path, ...] = ()  # an imported survey, or folders that may hold it
    beside: tuple[Settings, ...] = ()  # the other settings that it was named for

    @classmethod
    def by(cls, given: Sequence[Settings]) -> "TrustedCode":
        """What these settings name, which the user has just given."""
        own = [own_code(settings) for settings in given]
        problems, tuners = (tuple({c[k] for c in own if k in c}) for k in ("problem", "tuner"))
        return cls(problems, tuners, places=tuple(filter(None, [given[0].survey])))

    def of(self, key: str) -> list[str]:
        typed = self.problems if key == "problem" else self.tuners
        return list(dict.fromkeys(getattr(Settings(**{key: code}), key) for code in typed))

    def among(self, stored: Iterable[Settings]) -> "TrustedCode":
        """For settings that are only some of those that it was named for."""
        return self._replace(beside=(*self.beside, *stored))


def trusted(stored: Sequence[Settings], named: TrustedCode) -> list[Settings]:
    """Settings from a file, made safe to run."""
    found = {key: _matches(key, [*stored, *named.beside], named) for key in ("problem", "tuner")}
    log = located(stored[0], named.places).imported  # the same for all, and looked for once
    safe = []
    for settings in stored:
        own = own_code(settings)
        for key, code in own.items():
            if code not in found[key]:
                raise _unmatched(key, code, named, found[key])
        given = {key: found[key][code] for key, code in own.items()}
        settings = settings if given == own else settings.replace(**given)
        safe.append(replace_unchecked(settings, imported=log) if log else settings)
    for key in found if named.for_this_file and not named.beside else ():
        for idle in set(named.of(key)) - set(found[key].values()):
            recorded = f"this was recorded with {quoted(getattr(stored[0], key))}"
            if key == "problem" and not found[key]:
                raise SettingsError(f"{recorded}, not {quoted(idle)}", key)
            note(f"--{key} {quoted(idle)} plays no part: {recorded}")
    return safe


def with_trusted_code(stored: Settings, named: TrustedCode) -> Settings:
    return trusted([stored], named)[0]


def _matches(key: str, stored: Iterable[Settings], named: TrustedCode) -> dict[str, str]:
    """Code that has moved counts only where it and the recorded code fit each other best."""
    recorded, typed, found = {getattr(each, key) for each in stored}, named.of(key), {}
    for code in recorded:
        other = code if code in typed else _closest(code, typed)
        if other and (
            closeness(code, other) == math.inf
            or (named.for_this_file and _closest(other, recorded) == code)
        ):
            found[code] = other
    return found


def _closest(code: str, others: Iterable[str]) -> str | None:
    scores = {other: closeness(code, other) for other in others}
    most = max(scores.values(), default=-1)
    best = [other for other, score in scores.items() if score == most >= 0]
    return best[0] if len(best) == 1 or most == math.inf else None


def closeness(first: str, second: str) -> float:
    """Infinite for the same code, and -1 for another name. Else how far the paths end alike."""
    (place, name), (other_place, other_name) = _split(first), _split(second)
    if name != other_name or (place == ["ioh:"]) != (other_place == ["ioh:"]):
        return -1
    if place == other_place:
        return math.inf
    pairs = zip(reversed(place), reversed(other_place), strict=False)
    return (
        len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
        if place and other_place
        else -1
    )


def _split(code: str) -> tuple[list[str], str]:
    where, _, name = code.rpartition(":")
    if where == "ioh":
        return ["ioh:"], name.lower()
    if where.lower().endswith(".py"):
        return re.split(r"[\\/]", os.path.realpath(user_path(where))[:-3]), name
    return where.split(".") if where else [], name


def _unmatched(key: str, code: str, named: TrustedCode, found: dict[str, str]) -> SettingsError:
    spare = [each for each in named.of(key) if each not in found.values()]
    if not (spare and named.for_this_file):
        return unnamed(key, code)
    if all(closeness(code, each) < 0 for each in spare):
        return SettingsError(f"this was recorded with {quoted(code)}, not {quoted(spare[0])}", key)
    return SettingsError(
        f"it is not clear which of {', '.join(map(quoted, named.of(key)))} is the recorded "
        f"{quoted(code)}; name each by a path that ends as the recorded one does",
        key,
    )


def unnamed(key: str, code: str) -> SettingsError:
    return SettingsError(
        f"this was recorded with {quoted(code)}, and a file never makes tuitune import code; "
        f"if you trust that code, name it again with --{key}",
        key,
    )
