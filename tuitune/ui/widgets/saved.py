"""The saved recordings as rows of a table that can be filtered."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tuitune.library.catalogue import Entry, Fault, entries
from tuitune.settings.titles import by_key
from tuitune.text import clean, shorten, to_ascii
from tuitune.ui.drawing.picture import Ink, Line, Picture

_HEADER = ("started", "result", "problem", "n", "cutoff", "metric")
_WIDEST = (11, 18, 16, 11, 12, 9)
_Stamp = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Saved:
    entry: Entry
    cells: tuple[str, ...]
    rest: str  # its name, and what has no column
    searched: str


def _saved(entry: Entry) -> Saved:
    problem, n, cutoff, metric = entry.main_settings()
    cells = (
        entry.when[5:],
        entry.description.state,
        problem,
        n[2:],
        cutoff,
        metric.removeprefix("best "),
    )
    # What is too long for its column is given whole after it.
    whole = [cell for cell, widest in zip(cells, _WIDEST, strict=True) if len(cell) > widest]
    rest = clean(", ".join(filter(None, [entry.settings.name, *whole, *entry.other_settings()])))
    words = [
        entry.id,
        entry.when,
        entry.summary["kind"],
        *cells,
        rest,
        *by_key(entry.settings).values(),
    ]
    searched = " ".join(words).lower()
    return Saved(
        entry, tuple(map(shorten, cells, _WIDEST)), rest, f"{searched} {to_ascii(searched)}"
    )


class Library:
    def __init__(self) -> None:
        self._known: dict[Path, tuple[_Stamp, Saved | Fault]] = {}
        self._alike: Counter[tuple[object, ...]] = Counter()
        self._widths = list(map(len, _HEADER))
        self.rows: list[Saved] = []
        self.faults: list[Fault] = []
        self.marked: list[Path] = []

    def read(self, paths: list[Path]) -> None:
        """Off the event loop. A file that has not changed is not opened again."""
        stamps = {path: _stamp(path) for path in paths}
        fresh = [
            p
            for p in paths
            if p not in self._known
            or self._known[p][0] != stamps[p]
            or isinstance(self._known[p][1], Fault)
        ]
        found, faults = entries(fresh)
        self._known.update({entry.path: (stamps[entry.path], _saved(entry)) for entry in found})
        self._known.update({fault.path: (stamps[fault.path], fault) for fault in faults})

    def arrange(self, paths: list[Path]) -> None:
        """Off the event loop: the rows become these files', as far as they have been read."""
        known = [found[1] for path in paths if (found := self._known.get(path))]
        rows = [row for row in known if isinstance(row, Saved)]
        rows.sort(key=lambda row: row.entry.created_at, reverse=True)
        alike = Counter(key for row in rows for key in _likenesses(row))
        shapes = {row.cells[1:] for row in rows}
        widths = [
            max(map(len, column))
            for column in zip(_HEADER, *((" " * 11, *s) for s in shapes), strict=True)
        ]
        self.rows, self._alike, self._widths = rows, alike, widths
        self.faults = sorted((row for row in known if isinstance(row, Fault)), key=lambda f: f.path)

    def matching(self, typed: str) -> list[Saved | Fault]:
        words, rows = typed.lower().split(), self.rows
        for word in words:
            rows = [row for row in rows if word in row.searched]
        return [
            *rows,
            *(f for f in self.faults if all(word in f.path.name.lower() for word in words)),
        ]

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
        apart = (
            [f"seed {row.entry.settings.seed}"]
            if self._alike[by_cells] > self._alike[by_seed]
            else []
        )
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
    return (row.cells, row.rest), (row.cells, row.rest, row.entry.settings.seed)


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_mtime_ns, status.st_size
