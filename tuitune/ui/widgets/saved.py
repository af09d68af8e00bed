"""The saved recordings as rows of a table that can be filtered."""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache
from pathlib import Path

from tuitune.errors import SettingsError
from tuitune.library.catalogue import Catalogue, Entry, Fault
from tuitune.library.reports.listing import Listing
from tuitune.settings.formula import evaluate
from tuitune.text import clean, to_ascii
from tuitune.ui.drawing.picture import Ink, Line

_MARGIN = 2  # columns before a row: one for the cursor, and one for a mark
_INKS = {"started": Ink.FAINT, "more": Ink.FAINT}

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
    """A recording as the table shows it."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.cells = entry.cells()

    @cached_property
    def searched_text(self) -> str:
        """The text in which the filter looks for words, both as it is shown and in ASCII."""
        entry = self.entry
        words = [entry.id, entry.when, entry.facts["kind"], *self.cells.values(), entry.words]
        text = " ".join(words).lower()
        return f"{text} {to_ascii(text)}"

    @cached_property
    def searched_numbers(self) -> set[float | None]:
        """The numbers that the row holds, and its year and cutoff."""
        year = self.entry.when[: len("YYYY")]
        texts = [text for title, text in self.cells.items() if title != "started"]
        shown = " ".join([year, *texts]).lower()
        # An exponent is no number of its own.
        found = {_number(text) for text in re.findall(rf"(?<![\^\d]){_NUMBER}", shown)}
        return found | {self.entry.facts["settings"]["cutoff"]}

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
        if setting == "seed" and "seed" not in self.entry.words.split():
            return []  # imported runs have none
        values = [self.entry.facts["settings"][_NUMERIC_KEYS[setting]]]
        listed = re.search(rf"\b{setting} \[(.*?)]", self.cells["more"])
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

    def __init__(self, spell: Callable[[str], str]) -> None:
        self.rows: list[SavedRow] = []
        self.faults: list[Fault] = []
        self.marked: list[Path] = []
        self._spell = spell
        self._listing = Listing([], spell)
        self._layout = self._listing.fitted(0)

    def arrange(self, catalogue: Catalogue) -> None:
        """Take the rows from the catalogue, as far as it has been read."""
        known = {row.entry: row for row in self.rows}
        rows = [known.get(entry) or SavedRow(entry) for entry in catalogue.entries()]
        listing = Listing([row.cells for row in rows], self._spell)
        faults = catalogue.faults()

        # This runs off the event loop while the table is drawn, so nothing changes until here.
        self.rows = rows
        self._listing = listing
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

    def fit(self, width: int) -> Line:
        """Lay the columns out for a menu of this width, and return their header."""
        self._layout = self._listing.fitted(width - _MARGIN)
        return [(f" {self._layout.header()}", Ink.FAINT)]

    def line(self, row: SavedRow | Fault) -> Line:
        if isinstance(row, Fault):
            reason = str(row.error).replace(clean(row.path), row.path.name)
            return [(f" unreadable  {reason}", Ink.ALERT)]
        mark = "*" if row.entry.path in self.marked else " "
        padded = self._layout.padded(row.cells)
        cells = [(text, _INKS.get(title, Ink.PLAIN)) for title, text in padded.items()]
        return [(mark, Ink.WIN), *cells]

    def rest_of(self, row: SavedRow) -> str:
        """Return in words what the row's line cuts or leaves out, and where the recording is."""
        entry = row.entry
        words = {
            "problem": row.cells["problem"],
            "cutoff": f"cutoff {row.cells['cutoff']}",
            "result": row.cells["result"],
            "more": row.cells["more"],
            "name": f"named '{row.cells['name']}'",
        }
        rest = [
            text for title, text in words.items() if not self._layout.shows_whole(row.cells, title)
        ]
        return "; ".join([*rest, f"started {entry.when}", entry.file_name])
