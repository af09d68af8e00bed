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

_Appearance = tuple[tuple[str, ...], str]  # a row's cells, and the text after them

_HEADER = ("started", "result", "problem", "n", "cutoff", "metric")
_WIDEST = (11, 15, 16, 11, 12, 9)  # of each of those columns
_RESULT_COLUMN = _HEADER.index("result")
_WIDE_GAPS_FROM = 100  # columns of the picture

# Such as 1,000, 1e4, 10^5, 10⁵ or 5k.
_NUMBER = r"\d[\d.,_]*(?:e[+-]?\d+|\^\d+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[km])?"
# The words that may stand before a number in the filter, and the settings that they mean.
_NUMERIC_KEYS = {"d": "discretisation", "size": "n"} | {
    key: key for key in ("seed", "n", "cutoff", "runs", "budget", "start", "optimum", "penalty")
}
_SETTING = rf"(?P<setting>{'|'.join(_NUMERIC_KEYS)})(?: *= *| +)"
# A term of the filter is a setting with its number, a number, or any other word.
_TERM = re.compile(rf"(?:{_SETTING})?(?P<number>{_NUMBER})(?!\S)|\S+")


class SavedRow:
    """A recording as the table shows it: a cell for each column, and the `rest` after them."""

    def __init__(self, entry: Entry) -> None:
        problem, size, cutoff, metric = entry.main
        texts = (
            entry.when[len("YYYY-") :],
            entry.state,
            problem,
            size[len("n=") :],
            cutoff,
            metric.removeprefix("best "),
        )
        # What is too long for its column is given whole after the columns.
        too_long = [text for text, widest in zip(texts, _WIDEST, strict=True) if len(text) > widest]
        self.entry = entry
        self.cells = tuple(map(shorten, texts, _WIDEST))
        name = "" if entry.name == problem else entry.name  # an import's name is its title too
        self.rest = clean(", ".join(filter(None, [name, *too_long, *entry.other])))
        self.seed = entry.facts["settings"]["seed"]

    @property
    def appearance(self) -> _Appearance:
        return self.cells, self.rest

    @cached_property
    def searched_text(self) -> str:
        """The text in which the filter looks for words, both as it is shown and in ASCII."""
        entry = self.entry
        words = [entry.id, entry.when, entry.facts["kind"], *self.cells, self.rest, entry.words]
        text = " ".join(words).lower()
        return f"{text} {to_ascii(text)}"

    @cached_property
    def searched_numbers(self) -> set[float | None]:
        """The numbers that the row shows, and its year, seed and cutoff."""
        year = self.entry.when[: len("YYYY")]
        shown = " ".join([year, *self.cells[1:], self.rest]).lower()
        # An exponent is no number of its own.
        found = {_number(text) for text in re.findall(rf"(?<![\^\d]){_NUMBER}", shown)}
        return found | {self.seed, self.entry.facts["settings"]["cutoff"]}

    def matches(self, term: re.Match[str]) -> bool:
        """Say whether the row fits one term of the filter."""
        number = _number(term["number"]) if term["number"] else None
        if number is None:
            return term.group() in self.searched_text
        if term["setting"]:
            return number in self._values_of(term["setting"])
        return number in self.searched_numbers

    def _values_of(self, setting: str) -> list[float | None]:
        """Return the value of a numeric setting, and those that a sweep lists for it."""
        values = [self.entry.facts["settings"][_NUMERIC_KEYS[setting]]]
        listed = re.search(rf"\b{setting} \[(.*?)]", self.rest)
        if listed:
            values += [_number(text) for text in listed[1].split(", ")]
        return values


@lru_cache(maxsize=4096)
def _number(text: str) -> float | None:
    """Return the number that the text spells, or None if it spells none."""
    try:
        value = evaluate(text.rstrip(".,"))
    except SettingsError:
        return None
    return int(value) if value == int(value) else float(value)


class SavedTable:
    """The rows of all recordings, the files that cannot be read, and the user's marks."""

    def __init__(self) -> None:
        self.rows: list[SavedRow] = []
        self.faults: list[Fault] = []
        self.marked: list[Path] = []
        self._widths = [len(title) for title in _HEADER]
        # How many rows look the same, and how many of those also share their seed.
        self._alike: Counter[_Appearance] = Counter()
        self._alike_with_seed: Counter[tuple[_Appearance, int]] = Counter()

    def arrange(self, catalogue: Catalogue) -> None:
        """Take the rows from the catalogue, as far as it has been read."""
        known = {row.entry: row for row in self.rows}
        rows = [known.get(entry) or SavedRow(entry) for entry in catalogue.entries()]
        alike = Counter(row.appearance for row in rows)
        alike_with_seed = Counter((row.appearance, row.seed) for row in rows)
        columns = zip(_HEADER, *(row.cells for row in rows), strict=True)
        widths = [max(map(len, column)) for column in columns]
        faults = catalogue.faults()

        # This runs off the event loop while the table is drawn, so nothing changes until here.
        self.rows = rows
        self._alike = alike
        self._alike_with_seed = alike_with_seed
        self._widths = widths
        self.faults = faults
        self.marked = [path for path in self.marked if path.name in catalogue.stamps]

    def matching(self, typed: str) -> list[SavedRow | Fault]:
        """Return the rows that fit the filter, and then the unreadable files whose names do."""
        typed = typed.lower()
        rows = self.rows
        for term in _TERM.finditer(typed):
            rows = [row for row in rows if row.matches(term)]
        faults = self.faults
        for word in typed.split():
            faults = [fault for fault in faults if word in fault.path.name.lower()]
        return [*rows, *faults]

    def header(self, picture: Picture) -> Line:
        return [(f" {self._in_columns(_HEADER, picture)} name", Ink.FAINT)]

    def lines(self, row: SavedRow | Fault, picture: Picture) -> list[Line]:
        """Return the lines of a row. What does not fit after its columns goes on further lines."""
        if isinstance(row, Fault):
            reason = str(row.error).replace(clean(row.path), row.path.name)
            return [[(f" unreadable  {reason}", Ink.ALERT)]]
        mark = "*" if row.entry.path in self.marked else " "
        columns = self._in_columns(row.cells, picture)
        rest = ", ".join(filter(None, [row.rest, *self._distinctions(row)]))
        first_line = [(mark, Ink.WIN), (columns, Ink.PLAIN)]
        # The cursor, the mark and the space before the rest take a column each.
        if 3 + len(columns) + picture.measure(rest) <= picture.width:
            return [[*first_line, (f" {rest}", Ink.STRONG)]]
        indent = " " * (2 + self._widths[0])
        lines: list[Line] = [first_line]
        for text in picture.wrap(rest, picture.width - len(indent) - 1):
            lines.append([(indent + text, Ink.STRONG)])
        return lines

    def _distinctions(self, row: SavedRow) -> list[str]:
        """Return what tells a row from others that look the same: its seed, its file, or both."""
        with_its_seed = self._alike_with_seed[row.appearance, row.seed]
        distinctions = []
        if self._alike[row.appearance] > with_its_seed:
            distinctions.append(f"seed {row.seed}")
        if with_its_seed > 1:
            distinctions.append(row.entry.path.name)
        return distinctions

    def _in_columns(self, cells: tuple[str, ...], picture: Picture) -> str:
        widths = list(self._widths)
        if picture.ascii_only:
            widths[_RESULT_COLUMN] += len("chi") - len("χ")
        padded = [
            picture.spell(cell).ljust(width) for cell, width in zip(cells, widths, strict=True)
        ]
        if picture.width < _WIDE_GAPS_FROM:
            return " ".join(padded)
        return "  ".join(padded) + " "
