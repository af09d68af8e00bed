"""Finds a table's header and its separator, below whatever stands above them."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.choices import WHAT_IS_READ, Choices, place
from tuitune.importing.headings import matches, role_of
from tuitune.importing.numerals import is_number
from tuitune.importing.source import Lines, decoded, trimmed

# Of two that fit as well, the first is taken: a comma may also be a decimal one.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_ROWS = 20
_CERTAIN = 3, True, True
_DECORATION = re.compile(r"[-=:+| ]*|```\w*")


class _Header(NamedTuple):
    # Its known headings; whether the next row has a number; whether that is as wide.
    score: tuple[int, bool, bool]
    separator: str
    row: int
    rows: list[list[str]]


@dataclass(frozen=True)
class Layout:
    name: str  # of the file
    separator: str
    headings: list[str]  # up to the last column that has one
    line: int
    repeats: frozenset[tuple[str, ...]]  # the header and the lines above it

    def is_filler(self, row: list[str]) -> bool:
        """Whether a line that is no observation may be passed over."""
        cells = _filled(row)
        return _is_filler(cells) or tuple(cells) in self.repeats


def records(lines: Iterable[str], separator: str) -> Any:
    """A `csv.reader` of lines with their ends."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    padded = re.compile(f'" +(?=[{re.escape(separator.strip())}\n])')
    lines = (padded.sub('"', line).lstrip("\ufeff") if '"' in line else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def fields(line: str, separator: str) -> list[str]:
    """Empty if the quotes are amiss."""
    try:
        return [trimmed(cell) for cell in next(records([line + "\n"], separator))]
    except csv.Error:
        return []


def _filled(row: list[str]) -> list[str]:
    cells = [trimmed(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_filler(cells: list[str]) -> bool:
    return not cells or cells[0].startswith("#") or all(map(_DECORATION.fullmatch, cells))


def find_layout(
    name: str, blocks: Iterator[Lines], choices: Choices
) -> tuple[Layout, Iterator[Lines]]:
    """The layout, and the lines below the header."""
    wanted = limits.MAX_TITLE_LINES + _SAMPLE_ROWS
    head: list[Lines] = []
    while sum(block.total for block in head) < wanted and (block := next(blocks, None)):
        head.append(block)
        if sum(len(block.data) for block in head) > 4 * limits.MAX_LINE_BYTES:
            break
    data = b"".join(block.data for block in head)
    lines = [decoded(line).lstrip("\ufeff") for line in data.split(b"\n", wanted)[:-1]]
    if not trimmed("".join(lines)):
        raise FileError(f"{name} is empty")
    layout = _layout(name, lines, choices)
    return layout, chain(_below(head, layout.line), blocks)


def _below(blocks: list[Lines], line: int) -> Iterator[Lines]:
    for block in blocks:
        skip = max(line + 1 - block.first, 0)
        if skip < block.total:
            data = block.data.split(b"\n", skip)[-1]
            yield Lines(data, block.first + skip, block.total - skip, block.unended)


def _headers(lines: list[str], choices: Choices) -> Iterator[_Header]:
    """Each line that may be the header, with each separator."""
    stated = re.fullmatch(r'"?sep=([\t -!#-~])"?[,;\t ]*', lines[0], re.IGNORECASE)
    typed = [t for t in (choices.parameter, choices.run, choices.time, choices.fitness) if t]
    for separator in [stated[1]] if stated else SEPARATORS:
        rows = [
            fields(line, separator) if separator in line else [line.strip('"')] for line in lines
        ]
        for k, row in enumerate(rows[: limits.MAX_TITLE_LINES + 1]):
            cells = [cell for cell in row[: limits.MAX_COLUMNS] if cell]
            if len(cells) < 2 or 2 * sum(map(is_number, cells[:4])) >= len(cells[:4]):
                continue
            known = set(map(role_of, cells)) - {None} | {t for t in typed if matches(t, cells)}
            below = _next_row(rows, k)
            fits = abs(len(below) - len(row)) <= 1
            # A title may well have usual words between its spaces.
            if fits or separator != " " or not below:
                score = min(len(known), _CERTAIN[0]), any(map(is_number, below)), fits
                yield _Header(score, separator, k, rows)


def _layout(name: str, lines: list[str], choices: Choices) -> Layout:
    best = None
    for header in _headers(lines, choices):
        if best is None or header.score > best.score:
            best = header
        if best.score == _CERTAIN:
            break
    if best is None or best.score < (0, True, True):
        raise FileError(
            f"{name} has no header with rows below it, such as popsize,run,evaluations,error. "
            + WHAT_IS_READ
        )
    _, separator, k, rows = best
    repeats = frozenset(tuple(_filled(row)) for row in rows[: k + 1])
    body = (cells for row in rows[k + 1 :] if not _is_filler(cells := _filled(row)))
    sample = list(islice((cells for cells in body if tuple(cells) not in repeats), _SAMPLE_ROWS))
    headings = _headings(_filled(rows[k]), sample, separator)
    if len(headings) > limits.MAX_COLUMNS:
        raise FileError(f"{place(name, k + 1)} has more than {limits.MAX_COLUMNS:,} columns")
    below = _next_row(rows, k)
    for number, row in enumerate(rows[:k], 1):
        if _is_like(row, below):
            raise FileError(
                f"{place(name, number)} looks like a row, but the header is on line {k + 1}; "
                "move that to the top"
            )
    return Layout(name, separator, headings, k + 1, repeats)


def _next_row(rows: list[list[str]], k: int) -> list[str]:
    return next((r for r in rows[k + 1 :] if r != rows[k] and not _is_filler(_filled(r))), [])


def _headings(cells: list[str], sample: list[list[str]], separator: str) -> list[str]:
    # NumPy and gnuplot write the header as a comment.
    cells = [cells[0].removeprefix("#").strip(), *cells[1:]]
    if separator == " " and not cells[0]:
        del cells[0]
    # R's write.table gives no heading to the names of the rows, which are all different.
    longer = sum(len(row) == len(cells) + 1 for row in sample)
    if longer * 2 > len(sample) == len({row[0] for row in sample}):
        return ["", *cells]
    return cells


def _is_like(row: list[str], model: list[str]) -> bool:
    numeric = [k for k, cell in enumerate(model) if is_number(cell)]
    if not row or len(row) != len(model) or row[0].startswith("#"):
        return False
    return len(numeric) > 1 and all(is_number(row[k]) for k in numeric)
