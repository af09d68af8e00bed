"""How a message points to a place in a log, and to a flag."""

import shlex
from collections.abc import Iterable

from tuitune.text import clean, quoted

WHAT_IS_READ = (
    "tuitune reads tables of text (CSV, TSV, JSON Lines or ARFF, also gzipped), and a folder or "
    "zip of IOHprofiler's JSON indexes and .dat files"
)


def recipe(name: str) -> str:
    """Point to the few lines that turn a layout which is not read into a table."""
    return f"docs/logs.md has a recipe under '{name}'"


def place(name: str, line: int, column: str | None = None) -> str:
    where = f"{name}, line {line}"
    return where if column is None else f"{where}, column {quoted(column)}"


def flag(name: str, value: str) -> str:
    """Spell a flag so that it can be pasted into a shell."""
    return f"--{name} {shlex.quote(clean(value))}"


def listing(texts: Iterable[str], most: int = 8) -> str:
    """Quote the first few texts, and say how many more there are."""
    items = list(texts)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + more


def second_parameter(heading: str, example: str) -> str:
    """Return the note about an ignored column that may be a second parameter."""
    return (
        f"{quoted(heading)} differs between runs, as a second parameter or problem would, and is "
        f"ignored; to keep one of its values, give {flag('where', f'{heading}={example}')}"
    )
