"""A stored file never chooses code to import: the user has to name that code again."""

from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings, has_own_problem
from tuitune.text import quoted


class Named(NamedTuple):
    """The code that the user has just named."""

    problem: str | None = None


def with_trusted_code(stored: Settings, named: Named) -> Settings:
    """Settings read from a file, made safe to run by what the user has named."""
    if named.problem is None:
        if has_own_problem(stored):
            raise _unnamed("problem", stored.problem)
        return stored
    given = Settings(problem=named.problem).problem
    if not same_code(given, stored.problem):
        raise SettingsError(
            f"this was recorded with {quoted(stored.problem)}, not {quoted(named.problem)}",
            "problem",
        )
    return stored.replace(problem=given)


def only_needed(named: Named, stored: Settings) -> Named:
    return named if has_own_problem(stored) else named._replace(problem=None)


def same_code(first: str, second: str) -> bool:
    """Code may move, so of two functions only the names have to agree."""

    def identity(code: str) -> tuple[bool, str, str]:
        where, colon, name = code.rpartition(":")
        return where.lower() == "ioh", colon, name.lower()

    return identity(first) == identity(second)


def _unnamed(key: str, code: str) -> SettingsError:
    return SettingsError(
        f"this was recorded with {quoted(code)}, and a file never makes tuitune import code; "
        f"if you trust that code, name it again with --{key}",
        key,
    )
