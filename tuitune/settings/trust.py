"""A stored file never chooses code to import: the user has to name that code again.

*Own code* is a user's function or tuner. A file holds only its *recorded* name. What the user gives
with --problem and --tuner is *named*, and so trusted. `trusted` puts the one in place of the other.
"""

import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.notes import note
from tuitune.settings.settings import Settings, located, own_code, replace_unchecked
from tuitune.text import quoted, user_path

_CODE_KEYS = ("problem", "tuner")
# The ends of the scale of `closeness`.
_SAME = math.inf
_UNRELATED = -1
_IOH_PLACE = ["ioh:"]


class TrustedCode(NamedTuple):
    """The code that the user has named."""

    problems: tuple[str, ...] = ()
    tuners: tuple[str, ...] = ()
    # It was named for this very file, and so may be the file's code after a move.
    for_this_file: bool = True
    places: tuple[Path, ...] = ()  # an imported survey, or folders that may hold it
    also_for: tuple[Settings, ...] = ()  # the other settings that it was named for

    @classmethod
    def by(cls, given: Sequence[Settings]) -> "TrustedCode":
        """Return the code that these settings name, which the user has just given."""
        codes = [own_code(settings) for settings in given]
        problems = {own["problem"] for own in codes if "problem" in own}
        tuners = {own["tuner"] for own in codes if "tuner" in own}
        survey = given[0].survey
        places = (survey,) if survey else ()
        return cls(problems=tuple(problems), tuners=tuple(tuners), places=places)

    def of(self, key: str) -> list[str]:
        """Return the named problems, or tuners, once each and spelt as a file stores them."""
        if key == "problem":
            spelt = [Settings(problem=code).problem for code in self.problems]
        else:
            spelt = [Settings(tuner=code).tuner for code in self.tuners]
        return list(dict.fromkeys(spelt))

    def among(self, stored: Iterable[Settings]) -> "TrustedCode":
        """Return a copy that knows that the code was named for these other settings too."""
        return self._replace(also_for=(*self.also_for, *stored))


def trusted(stored: Sequence[Settings], named: TrustedCode) -> list[Settings]:
    """Return a file's settings with the code that the user named in place of the recorded code.

    Raise `SettingsError` if some recorded code was not named.
    """
    matches = {key: _matches(key, [*stored, *named.also_for], named) for key in _CODE_KEYS}
    log = located(stored[0], named.places).imported  # the same for all, and looked for once
    safe = []
    for settings in stored:
        recorded = own_code(settings)
        replacements = {}
        for key, code in recorded.items():
            if code not in matches[key]:
                raise _unmatched(key, code, named, matches[key])
            replacements[key] = matches[key][code]
        if replacements != recorded:
            settings = settings.replace(**replacements)
        if log:
            settings = replace_unchecked(settings, imported=log)
        safe.append(settings)

    if named.for_this_file and not named.also_for:
        for key in _CODE_KEYS:
            _report_unused(key, stored[0], named, matches[key])
    return safe


def _report_unused(key: str, stored: Settings, named: TrustedCode, matches: dict[str, str]) -> None:
    """Note named code that the file has no use for. Refuse it if no named problem fits at all."""
    for unused in set(named.of(key)) - set(matches.values()):
        recorded = f"this was recorded with {quoted(getattr(stored, key))}"
        if key == "problem" and not matches:
            raise SettingsError(f"{recorded}, not {quoted(unused)}", key)
        note(f"--{key} {quoted(unused)} plays no part: {recorded}")


def with_trusted_code(stored: Settings, named: TrustedCode) -> Settings:
    return trusted([stored], named)[0]


def refuse_own_code(stored: Settings) -> None:
    """Raise `SettingsError` if the settings have code, where the user has named none."""
    with_trusted_code(stored, TrustedCode())


def _matches(key: str, stored: Iterable[Settings], named: TrustedCode) -> dict[str, str]:
    """Return the named code that stands for each recorded one, where there is any.

    Code that has moved counts only where it and the recorded code fit each other best.
    """
    recorded = {getattr(settings, key) for settings in stored}
    candidates = named.of(key)
    matches = {}
    for code in recorded:
        candidate = code if code in candidates else _closest(code, candidates)
        if not candidate:
            continue
        is_same = closeness(code, candidate) == _SAME
        if is_same or (named.for_this_file and _closest(candidate, recorded) == code):
            matches[code] = candidate
    return matches


def _closest(code: str, others: Iterable[str]) -> str | None:
    """Return the one that is closest to the code, or None if none is related or several tie."""
    scores = {other: closeness(code, other) for other in others}
    best_score = max(scores.values(), default=_UNRELATED)
    if best_score == _UNRELATED:
        return None
    best = [other for other, score in scores.items() if score == best_score]
    return best[0] if len(best) == 1 or best_score == _SAME else None


def closeness(first: str, second: str) -> float:
    """Return how many parts at the ends of the two paths are alike.

    The result is infinite for the same code, and -1 for unrelated code, such as another function.
    """
    place, name = _place_and_name(first)
    other_place, other_name = _place_and_name(second)
    if name != other_name:
        return _UNRELATED
    if place == other_place:
        return _SAME
    if not place or not other_place or _IOH_PLACE in (place, other_place):
        return _UNRELATED
    alike = 0
    for part, other_part in zip(reversed(place), reversed(other_place), strict=False):
        if part != other_part:
            break
        alike += 1
    return alike


def _place_and_name(code: str) -> tuple[list[str], str]:
    """Split `where:name` into the parts of its path or module, and its name."""
    where, _, name = code.rpartition(":")
    if not where:  # it is built in
        return [], name
    if where == "ioh":
        return _IOH_PLACE, name.lower()
    if where.lower().endswith(".py"):
        path = os.path.realpath(user_path(where))
        return re.split(r"[\\/]", path[: -len(".py")]), name
    return where.split("."), name


def _unmatched(key: str, code: str, named: TrustedCode, matches: dict[str, str]) -> SettingsError:
    """Return the error for recorded code that no named code stands for."""
    spare = [each for each in named.of(key) if each not in matches.values()]
    if not (spare and named.for_this_file):
        return unnamed(key, code)
    if all(closeness(code, each) == _UNRELATED for each in spare):
        return SettingsError(f"this was recorded with {quoted(code)}, not {quoted(spare[0])}", key)
    return SettingsError(
        f"it is not clear which of {', '.join(map(quoted, named.of(key)))} is the recorded "
        f"{quoted(code)}; name each by a path that ends as the recorded one does",
        key,
    )


def unnamed(key: str, code: str) -> SettingsError:
    """Return the error for recorded code that the user has not named again."""
    return SettingsError(
        f"this was recorded with {quoted(code)}, and a file never makes tuitune import code; "
        f"if you trust that code, name it again with --{key}",
        key,
    )
