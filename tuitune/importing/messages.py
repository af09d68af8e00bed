"""The parts of errors and notes: places in a log, flags and lists."""

import shlex
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tuitune.errors import SettingsError
from tuitune.text import clean, quoted

WIDTH = 79  # of a line in a long error
WHAT_IS_READ = (
    "tuitune reads tables of text (CSV, TSV, JSON Lines or ARFF, also gzipped), and a folder or "
    "zip of IOHprofiler's JSON indexes and .dat files"
)


class Note(NamedTuple):
    """A remark on one survey. With --each, only the first of each kind is told."""

    kind: str
    text: str


class LongError(SettingsError):
    """An error of several lines, none of which has a line break of the user's in it."""

    def lines(self) -> list[str]:
        return str(self).split("\n")


def recipe(name: str) -> str:
    """Point to the few lines that turn a layout which is not read into a table."""
    return f"docs/logs.md has a recipe under '{name}'"


def place(name: str, line: int, column: str | None = None) -> str:
    where = f"{name}, line {line}"
    return where if column is None else f"{where}, column {quoted(column)}"


def flag(name: str, value: str) -> str:
    """Spell a flag so that it can be pasted into a shell."""
    return f"--{name} {shlex.quote(clean(value))}"


def aligned(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Return the indented lines of a table. `align` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        line = "  ".join(f"{text:{side}{width}}" for text, side, width in cells)
        lines.append(f"  {line}".rstrip())
    return lines


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def as_source(path: str) -> str:
    """Spell a path or a pattern so that it can be pasted into a shell, and is no flag."""
    return shlex.quote(clean(f"./{path}" if path.startswith("-") else path))


def listing(texts: Iterable[str], most: int = 8) -> str:
    """Quote the first few texts, and say how many more there are."""
    items = list(texts)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + more


def second_parameter(name: str, example: str) -> Note:
    """Return the note about an ignored column that may be a second parameter."""
    return Note(
        f"second parameter {name}",
        f"{quoted(name)} differs between runs, as a second parameter or problem would, and is "
        f"ignored; to keep one of its values, give {flag('where', f'{name}={example}')}",
    )
