"""The flags of an import, and how a message points to a place and to a flag."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass

from tuitune.text import clean, quoted

WHAT_IS_READ = (
    "tuitune reads tables of text (CSV or TSV, also gzipped), and a folder or zip of "
    "IOHprofiler's JSON indexes and .dat files"
)
_LISTED = 8


@dataclass(frozen=True)
class Choices:
    """None means: work it out."""

    parameter: str | None = None
    run: str | None = None
    time: str | None = None
    fitness: str | None = None
    minimise: bool | None = None
    where: tuple[tuple[str, str], ...] = ()  # of several values for one column, any will do
    cutoff: float | None = None  # the full length; observations after it are dropped
    optimum: float | None = None  # in the file's own sign
    encoding: str | None = None  # of a file that is not Unicode
    decimal: str | None = None  # "point" or "comma": what that mark is in 1.000 or 1,000


def place(name: str, line: int, column: str | None = None) -> str:
    return f"{name}, line {line}" + ("" if column is None else f", column {quoted(column)}")


def flag(name: str, value: str) -> str:
    """As it can be pasted into a shell."""
    return f"--{name} {shlex.quote(clean(value))}"


def listing(texts: Iterable[str]) -> str:
    items = list(texts)
    more = f" and {len(items) - _LISTED:,} more" if len(items) > _LISTED else ""
    return ", ".join(map(quoted, items[:_LISTED])) + more
