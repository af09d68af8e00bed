"""Results go to stdout and everything else to stderr, in characters that the terminal has."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import click

from tuitune.cli import terminal
from tuitune.library.reports.blocks import Block, Fields, Paragraph, TextTable, Verbatim
from tuitune.text import clean, to_ascii

_MOST_INDENTED = 100  # items of a JSON array
_LEAST_WIDTH = 40


def use_ascii() -> bool:
    context = click.get_current_context(silent=True)
    chosen = context.meta.get("ascii") if context else None
    return terminal.needs_ascii() if chosen is None else bool(chosen)


def speller() -> Callable[[str], str]:
    """Return the function that spells text in the characters that may be printed."""
    return to_ascii if use_ascii() else str


def say(blocks: Iterable[Block]) -> None:
    """Print these blocks on stdout, wrapped to the terminal's width."""
    spell = speller()
    width = max(terminal.width() - 1, _LEAST_WIDTH)
    write(line.rstrip() + "\n" for block in blocks for line in _lines(block, spell, width))


def write(chunks: Iterable[str]) -> None:
    """Print text as it is. A closed pipe ends the printout, and leaves the exit code alone."""
    with suppress(BrokenPipeError):
        sys.stdout.writelines(chunks)
        sys.stdout.flush()


def say_json(value: object) -> None:
    # Indenting is ten times slower, so a long array gets a line an item.
    if isinstance(value, list) and len(value) > _MOST_INDENTED:
        write(["[\n", ",\n".join(map(json.dumps, value)), "\n]\n"])
    else:
        write([json.dumps(value, indent=2), "\n"])


def tell(message: str) -> None:
    """Print a line on stderr."""
    # The terminal may be gone, and work under nohup must go on.
    with suppress(OSError):
        print(speller()(clean(message)), file=sys.stderr, flush=True)


def table_lines(table: TextTable, spell: Callable[[str], str]) -> Iterator[str]:
    cells = [list(map(spell, row)) for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        columns = zip(row, table.align, widths, strict=True)
        padded = [f"{text:{align}{width}}" for text, align, width in columns]
        yield table.indent + "  ".join(padded)


def _lines(block: Block, spell: Callable[[str], str], width: int) -> Iterator[str]:
    match block:
        case TextTable():
            yield from table_lines(block, spell)
        case Fields(rows):
            indent = max(len(spell(label)) for label, _ in rows) + 2
            for label, text in rows:
                yield from _lines(Paragraph(text, spell(label).ljust(indent)), spell, width)
        case Paragraph(text, first) if isinstance(text, Verbatim):
            yield spell(first + text)
        case Paragraph(text, first):
            yield from _wrapped(spell(text), spell(first), width)
        case _:
            yield spell(block)


def _wrapped(text: str, first: str, width: int) -> list[str]:
    """Return the text's lines: one that begins with `first`, and the rest indented as far."""
    if len(first) + len(text) <= width:
        return [first + text]
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
