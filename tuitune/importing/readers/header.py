"""Finds a table's header and its separator, below whatever stands above them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.text import ReadOptions
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.numerals import CellKind, is_number, kind_of

if TYPE_CHECKING:
    from _csv import Reader

# Of two that fit as well, the first is taken: a comma may also be a decimal one.
SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 20
LINES_SEARCHED = limits.MAX_TITLE_LINES + _SAMPLE_ROWS
# A line is no header if half of its first cells, this many, are numbers.
_CELLS_JUDGED = 4
_DECORATION = re.compile(r"[-=:+| ]*|```\w*")
# Excel takes a first line such as sep=; to name the separator.
_STATED_SEPARATOR = re.compile(r'"?sep=([\t -!#-~])"?[,;\t ]*', re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """How a table of text is set out: its separator, its header and what its rows look like."""

    separator: str
    column_names: list[str]  # up to the last column that has one
    line: int  # of the header; 0 if there is none
    repeats: frozenset[tuple[str, ...]]  # the header and the lines above it
    first_row: list[str]  # the model for the others: it shows which columns hold numbers

    def is_filler(self, row: Sequence[str]) -> bool:
        """Say whether a line is empty, a rule, a comment or the header again."""
        cells = filled(row)
        if tuple(cells) in self.repeats:
            return True
        return is_blank_or_comment(cells) and not self._is_a_row_with_a_hash(row)

    def _is_a_row_with_a_hash(self, row: Sequence[str]) -> bool:
        """Say whether a seeming comment has its numbers in place, as a row of #ff0000 would."""
        if len(row) < len(self.column_names) or trimmed("".join(row[len(self.column_names) :])):
            return False
        pairs = zip(row[1:], self.first_row[1:], strict=False)
        kinds = [kind_of(trimmed(cell)) for cell, model in pairs if is_number(model)]
        return CellKind.TEXT not in kinds and any(kind < CellKind.MISSING for kind in kinds)


class _Score(NamedTuple):
    """How much a line looks like the header. The earlier fields weigh more."""

    known_names: int  # up to three
    has_a_number_below: bool
    is_as_wide_as_the_next_row: bool


_CERTAIN = _Score(known_names=3, has_a_number_below=True, is_as_wide_as_the_next_row=True)
_LEAST = _Score(known_names=0, has_a_number_below=True, is_as_wide_as_the_next_row=True)


class _Candidate(NamedTuple):
    score: _Score
    separator: str
    position: int  # among the rows
    rows: list[list[str]]  # all lines that were searched, split by this separator


def split_lines(lines: Iterable[str], separator: str) -> "Reader":
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def tidied(line: str, separator: str) -> str:
    """Take out the padding that `csv` would not pass over."""
    if separator == " ":
        line = line.replace("\t", " ").strip(" ")
    if '"' not in line:
        return line
    after_a_quote = f'" +(?=[{re.escape(separator.strip())}\n]|$)'
    return re.sub(after_a_quote, '"', line).lstrip("\ufeff")


def cells_of(line: str, separator: str) -> list[str]:
    """Split one line. It has no cells if its quotes are amiss."""
    try:
        return [trimmed(cell) for cell in next(split_lines([tidied(line, separator)], separator))]
    except csv.Error:
        return []


def find_layout(name: str, lines: list[str], options: ReadOptions) -> Layout | None:
    """Find the header among the first lines of a file, if it has one."""
    header = _likeliest(_candidates(lines[:LINES_SEARCHED], options))
    if header is None or header.score < _LEAST:
        return None
    rows = header.rows
    line = header.position + 1
    repeats = frozenset(tuple(filled(row)) for row in rows[:line])
    column_names = _names_in(header, _sample(rows[line:], repeats))
    if len(column_names) > limits.MAX_COLUMNS:
        raise FileError(f"{place(name, line)} has more than {limits.MAX_COLUMNS:,} columns")
    first_row = _next_row(rows, header.position)
    if not header.score.known_names and _is_like(rows[header.position], first_row):
        return None
    for number, row in enumerate(rows[: header.position], 1):
        if _is_like(row, first_row):
            raise FileError(
                f"{place(name, number)} looks like a row, but the header is on line {line}; "
                "move that to the top"
            )
    return Layout(
        separator=header.separator,
        column_names=column_names,
        line=line,
        repeats=repeats,
        # Where every row begins with a #, the first row is still the model for the others.
        first_row=first_row or _row_after(rows, line),
    )


def _sample(rows: list[list[str]], repeats: frozenset[tuple[str, ...]]) -> list[list[str]]:
    """Return the first few rows that are not blank, a comment or the header again."""
    sample = []
    for row in map(filled, rows):
        if not is_blank_or_comment(row) and tuple(row) not in repeats:
            sample.append(row)
        if len(sample) == _SAMPLE_ROWS:
            break
    return sample


def _likeliest(candidates: Iterator[_Candidate]) -> _Candidate | None:
    best = None
    for candidate in candidates:
        if best is None or candidate.score > best.score:
            best = candidate
        if best.score == _CERTAIN:
            break
    return best


def _candidates(lines: list[str], options: ReadOptions) -> Iterator[_Candidate]:
    """Yield each line that may be the header, with each separator."""
    stated = _STATED_SEPARATOR.fullmatch(lines[0])
    separators = [stated[1]] if stated else list(SEPARATORS)
    for separator in separators:
        rows = [
            cells_of(line, separator) if separator in line else [line.strip('"')] for line in lines
        ]
        for position, row in enumerate(rows[: limits.MAX_TITLE_LINES + 1]):
            cells = [cell for cell in row[: limits.MAX_COLUMNS] if cell]
            if len(cells) < 2 or _are_mostly_numbers(cells[:_CELLS_JUDGED]):
                continue
            below = _next_row(rows, position)
            score = _Score(
                known_names=min(options.count_known(cells), _CERTAIN.known_names),
                has_a_number_below=any(map(is_number, below)),
                is_as_wide_as_the_next_row=abs(len(below) - len(row)) <= 1,
            )
            # A title may well have usual words between its spaces.
            if score.is_as_wide_as_the_next_row or separator != " " or not below:
                yield _Candidate(score, separator, position, rows)


def _are_mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) >= len(cells)


def filled(row: Sequence[str]) -> list[str]:
    """Return the cells up to the last that is not empty."""
    cells = [trimmed(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_blank_or_comment(cells: list[str]) -> bool:
    return not cells or cells[0].startswith("#") or all(map(_DECORATION.fullmatch, cells))


def _next_row(rows: list[list[str]], position: int) -> list[str]:
    """Return the first row below this position that is not blank, a comment or the same again."""
    for row in rows[position + 1 :]:
        if row != rows[position] and not is_blank_or_comment(filled(row)):
            return row
    return []


def _row_after(rows: list[list[str]], line: int) -> list[str]:
    """Return the first row below this line that is not empty, even if it looks like a comment."""
    return next((row for row in rows[line:] if filled(row)), [])


def _names_in(header: _Candidate, sample: list[list[str]]) -> list[str]:
    first, *others = filled(header.rows[header.position])
    # NumPy and gnuplot write the header as a comment.
    first = first.removeprefix("#").strip()
    is_a_lone_hash = not first and header.separator == " "
    cells = others if is_a_lone_hash else [first, *others]
    # R's write.table leaves the column of row names unnamed. Those are all different.
    longer_rows = sum(len(row) == len(cells) + 1 for row in sample)
    first_cells = {row[0] for row in sample}
    if 2 * longer_rows > len(sample) and len(first_cells) == len(sample):
        return ["", *cells]
    return cells


def _is_like(row: list[str], model: list[str]) -> bool:
    """Say whether the row has its numbers where the model has them."""
    if not row or len(row) != len(model) or row[0].startswith("#"):
        return False
    numeric = [k for k, cell in enumerate(model) if is_number(cell)]
    return len(numeric) > 1 and all(is_number(row[k]) for k in numeric)
