"""Results go to stdout and everything else to stderr, in characters that the terminal has."""

import json
import os
import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import click

from tuitune.cli import terminal
from tuitune.text import clean, to_ascii


def use_ascii() -> bool:
    context = click.get_current_context(silent=True)
    chosen = context.meta.get("ascii") if context else None
    return terminal.needs_ascii() if chosen is None else bool(chosen)


def for_terminal(text: str) -> str:
    return to_ascii(text) if use_ascii() else text


def say(lines: Iterable[str]) -> None:
    convert = to_ascii if use_ascii() else str
    write(convert(line.rstrip()) + "\n" for line in lines)


def write(chunks: Iterable[str]) -> None:
    sys.stdout.writelines(chunks)
    sys.stdout.flush()


def say_json(value: object) -> None:
    write([json.dumps(value, indent=2), "\n"])


def note(message: str) -> None:
    # The terminal may be gone, and work under nohup must go on.
    with suppress(OSError):
        print(for_terminal(clean(message)), file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    """Aligned columns; `align` has a < or a > for each."""
    cells = [list(map(to_ascii, row)) for row in rows] if use_ascii() else rows
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, align, widths, strict=True))


def fields(rows: Sequence[tuple[str, str]]) -> Iterator[str]:
    """Labels, each with its text wrapped beside it."""
    indent = max(len(for_terminal(label)) for label, _ in rows) + 2
    for label, text in rows:
        yield from wrapped(text, for_terminal(label).ljust(indent))


def wrapped(text: str, first: str = "") -> list[str]:
    return textwrap.wrap(
        for_terminal(text),
        max(terminal.width() - 1, 40),
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )


def command(verb: str, path: Path, problem: str = "") -> str:
    """A command that works when pasted, also where tuitune is not on the PATH."""
    program = ["tuitune"]
    if not shutil.which("tuitune"):
        script = Path(sys.argv[0])
        if script.stem == "tuitune":
            near = script.absolute().is_relative_to(Path.cwd())
            program = [os.path.relpath(script) if near else str(script)]
        else:
            program = [sys.executable, "-m", "tuitune"]
    own = ["--problem", problem] if ":" in problem else []
    return clean(shlex.join([*program, verb, str(path), *own]))
