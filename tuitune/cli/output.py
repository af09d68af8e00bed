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

_MOST_INDENTED = 100


def use_ascii() -> bool:
    context = click.get_current_context(silent=True)
    chosen = context.meta.get("ascii") if context else None
    return terminal.needs_ascii() if chosen is None else bool(chosen)


def speller() -> Callable[[str], str]:
    return to_ascii if use_ascii() else str


def say(blocks: Iterable[Block]) -> None:
    spell, width = speller(), max(terminal.width() - 1, 40)
    write(line.rstrip() + "\n" for block in blocks for line in _lines(block, spell, width))


def write(chunks: Iterable[str]) -> None:
    """A reader that has had enough ends the printout, and does not change the exit code."""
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
    # The terminal may be gone, and work under nohup must go on.
    with suppress(OSError):
        print(speller()(clean(message)), file=sys.stderr, flush=True)


def table_lines(table: TextTable, spell: Callable[[str], str]) -> Iterator[str]:
    cells = [list(map(spell, row)) for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (f"{c:{a}{w}}" for c, a, w in zip(row, table.align, widths, strict=True))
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
            text, first = spell(text), spell(first)
            if len(first) + len(text) <= width:
                yield first + text
            else:
                yield from textwrap.wrap(
                    text,
                    width,
                    initial_indent=first,
                    subsequent_indent=" " * len(first),
                    break_long_words=False,
                    break_on_hyphens=False,
                )
        case _:
            yield spell(block)
