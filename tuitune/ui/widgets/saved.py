"""The saved recordings as rows of a table that can be filtered."""

import re
from collections import Counter
from functools import cached_property, lru_cache
from pathlib import Path

from tuitune.errors import SettingsError
from tuitune.library.catalogue import Catalogue, Entry, Fault
from tuitune.settings.formula import evaluate
from tuitune.text import clean, shorten, to_ascii
from tuitune.ui.drawing.picture import Ink, Line, Picture

_HEADER = ("started", "result", "problem", "n", "cutoff", "metric")
_WIDEST = (11, 15, 16, 11, 12, 9)
_NUMBER = r"\d[\d.,_]*(?:e[+-]?\d+|\^\d+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[km])?"
_NUMERIC_KEYS = {"d": "discretisation", "size": "n"} | {
    key: key for key in ("seed", "n", "cutoff", "runs", "budget", "start", "optimum", "penalty")
}
# A setting with its number, a number, or any other word.
_TERM = re.compile(rf"(?:({'|'.join(_NUMERIC_KEYS)})(?: *= *| +))?({_NUMBER})(?!\S)|\S+")


class Saved:
    def __init__(self, entry: Entry) -> None:
        problem, n, cutoff, metric = entry.main
        cells = entry.when[5:], entry.state, problem, n[2:], cutoff, metric.removeprefix("best ")
        # What is too long for its column is given whole after it.
        whole = [cell for cell, widest in zip(cells, _WIDEST, strict=True) if len(cell) > widest]
        self.entry, self.cells = entry, tuple(map(shorten, cells, _WIDEST)) if whole else cells
        self.rest = clean(", ".join(filter(None, [entry.name, *whole, *entry.other])))
        self.seed = entry.facts["settings"]["seed"]

    @cached_property
    def searched(self) -> str:
        entry = self.entry
        words = [entry.id, entry.when, entry.facts["kind"], *self.cells, self.rest, entry.words]
        return f"{(text := ' '.join(words).lower())} {to_ascii(text)}"

    @cached_property
    def numbers(self) -> set[float | None]:
        """Those that the row shows, and its seed and cutoff."""
        shown = " ".join([self.entry.when[:4], *self.cells[1:], self.rest]).lower()
        found = {_number(each) for each in re.findall(rf"(?<![\^\d]){_NUMBER}", shown)}
        return found | {self.seed, self.entry.facts["settings"]["cutoff"]}

    def matches(self, term: re.Match[str]) -> bool:
        if not term[2] or (number := _number(term[2])) is None:
            return term[0] in self.searched
        if term[1]:
            listed = re.search(rf"\b{term[1]} \[(.*?)]", self.rest)  # by a sweep
            varied = map(_number, listed[1].split(", ") if listed else [])
            return number in (self.entry.facts["settings"][_NUMERIC_KEYS[term[1]]], *varied)
        return number in self.numbers


@lru_cache(maxsize=4096)
def _number(text: str) -> float | None:
    try:
        value = evaluate(text.rstrip(".,"))
    except SettingsError:
        return None
    return int(value) if value == int(value) else float(value)


class Library:
    def __init__(self) -> None:
        self._alike: Counter[tuple[object, ...]] = Counter()
        self._widths = list(map(len, _HEADER))
        self.rows: list[Saved] = []
        self.faults: list[Fault] = []
        self.marked: list[Path] = []

    def arrange(self, catalogue: Catalogue) -> None:
        """Off the event loop: the rows become the catalogue's, as far as it has been read."""
        known = {row.entry: row for row in self.rows}
        rows = [known.get(entry) or Saved(entry) for entry in catalogue.entries()]
        alike = Counter(key for row in rows for key in _likenesses(row))
        shapes = {(" " * 11, *row.cells[1:]) for row in rows}
        widths = [max(map(len, column)) for column in zip(_HEADER, *shapes, strict=True)]
        self.rows, self._alike, self._widths, self.faults = rows, alike, widths, catalogue.faults()
        self.marked = [path for path in self.marked if path.name in catalogue.stamps]

    def matching(self, typed: str) -> list[Saved | Fault]:
        words, rows = typed.lower().split(), self.rows
        for term in _TERM.finditer(typed.lower()):
            rows = [row for row in rows if row.matches(term)]
        return [*rows, *(f for f in self.faults if all(w in f.path.name.lower() for w in words))]

    def header(self, picture: Picture) -> Line:
        return [(f" {self._columns(_HEADER, picture)} name", Ink.FAINT)]

    def lines(self, row: Saved | Fault, picture: Picture) -> list[Line]:
        """Nothing is cut off: what does not fit goes on further lines."""
        if isinstance(row, Fault):
            reason = str(row.error).replace(clean(row.path), row.path.name)
            return [[(f" unreadable  {reason}", Ink.ALERT)]]
        mark = "*" if row.entry.path in self.marked else " "
        first = self._columns(row.cells, picture)
        by_cells, by_seed = _likenesses(row)
        apart = [f"seed {row.seed}"] if self._alike[by_cells] > self._alike[by_seed] else []
        apart += [row.entry.path.name] if self._alike[by_seed] > 1 else []
        rest = ", ".join(filter(None, [row.rest, *apart]))
        line = [(mark, Ink.WIN), (first, Ink.PLAIN)]
        if 3 + len(first) + picture.measure(rest) <= picture.width:
            return [[*line, (f" {rest}", Ink.STRONG)]]
        indent = " " * (2 + self._widths[0])
        more = picture.wrap(rest, picture.width - len(indent) - 1)
        return [line, *([(indent + text, Ink.STRONG)] for text in more)]

    def _columns(self, cells: tuple[str, ...], picture: Picture) -> str:
        # In ASCII, value takes three columns.
        widths = [w + 2 * (picture.ascii_only and k == 1) for k, w in enumerate(self._widths)]
        gap = " " if picture.width < 100 else "  "
        return (
            gap.join(picture.spell(cell).ljust(w) for cell, w in zip(cells, widths, strict=True))
            + gap[1:]
        )


def _likenesses(row: Saved) -> tuple[tuple[object, ...], tuple[object, ...]]:
    """Rows that look the same are told apart by their seeds, or failing that by their files."""
    return (row.cells, row.rest), (row.cells, row.rest, row.seed)
