"""A stored file never chooses code to import: the user has to name that code again."""

from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings, has_own_problem, own_code
from tuitune.text import quoted


class Named(NamedTuple):
    """The code that the user has just named. A sweep may have several tuners."""

    problem: str | None = None
    tuners: tuple[str, ...] = ()


def with_trusted_code(stored: Settings, named: Named) -> Settings:
    """Settings read from a file, made safe to run by what the user has named."""
    own, given = own_code(stored), {}
    if named.problem is not None:
        given["problem"] = _matching(
            "problem", stored.problem, [Settings(problem=named.problem).problem]
        )
    if "tuner" in own and named.tuners:
        given["tuner"] = _matching(
            "tuner", stored.tuner, [Settings(tuner=t).tuner for t in named.tuners]
        )
    for key in sorted(own.keys() - given):
        raise unnamed(key, own[key])
    return stored.replace(**given) if given else stored


def _matching(key: str, stored: str, named: list[str]) -> str:
    for code in sorted(named, key=lambda code: code != stored):
        if same_code(code, stored):
            return code
    raise SettingsError(f"this was recorded with {quoted(stored)}, not {quoted(named[0])}", key)


def only_needed(named: Named, stored: Settings) -> Named:
    return named if has_own_problem(stored) else named._replace(problem=None)


def same_code(first: str, second: str) -> bool:
    """Code may move, so of two functions only the names have to agree."""

    def identity(code: str) -> tuple[bool, str, str]:
        where, colon, name = code.rpartition(":")
        return where.lower() == "ioh", colon, name.lower()

    return identity(first) == identity(second)


def unnamed(key: str, code: str) -> SettingsError:
    return SettingsError(
        f"this was recorded with {quoted(code)}, and a file never makes tuitune import code; "
        f"if you trust that code, name it again with --{key}",
        key,
    )
