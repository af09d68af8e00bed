"""What a reader hands on: a row for each observation, not yet put into runs."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import Floats, Ints
from tuitune.importing.choices import flag, listing, place
from tuitune.importing.numerals import (
    TWO_READINGS,
    Kind,
    identity,
    is_fraction,
    is_number,
    spelling,
    two_readings,
)
from tuitune.importing.source import legible
from tuitune.text import clean, quoted


@dataclass(eq=False)
class File:
    name: str
    kinds: set[Kind] = field(default_factory=set)  # of its times and objectives


@dataclass(eq=False)
class Column:
    """A column of few texts. Each file has its own, since it has its own decimal mark."""

    heading: str
    texts: list[str] = field(default_factory=list)
    origins: list[tuple[File, int]] = field(default_factory=list)  # where each is first seen
    codes: Ints = field(default_factory=lambda: np.zeros(0, np.int32))  # of each row's text

    def place(self, code: int) -> str:
        file, line = self.origins[code]
        return place(file.name, line, self.heading) if line else file.name

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def merged(self) -> tuple[Ints, int]:
        """A number for each row that is equal where the cells are, and how many there are."""
        seen: dict[Decimal | str, int] = {}
        numbers = [seen.setdefault(identity(text), len(seen)) for text in self.texts]
        return np.array(numbers, np.int32).take(self.codes), len(seen)


@dataclass(eq=False)
class Rows:
    name: str  # of the sources, for a message about them all
    time: str
    objective: str
    times: Floats
    objectives: Floats  # NaN where there is no observation
    lines: Ints
    files: Column
    run: Column
    candidates: list[Column]  # one of them is the parameter
    others: list[Column] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # the headings of columns that were not kept
    taken: list[tuple[str, str]] = field(default_factory=list)
    minimise: bool | None = None  # if the source states it

    def place(self, row: int, column: str | None = None) -> str:
        return place(self.files.text(row), int(self.lines[row]), column)


@dataclass(frozen=True, eq=False)
class Ranked:
    """A column's different values in order, and the rank of each of its texts."""

    names: list[str]
    ranks: Ints
    numeric: bool


def values_of(column: Column, decimal: str | None) -> Ranked:
    """Numbers in numeric order, or else names in order of appearance."""
    spelt = [spelling(text) for text in column.texts]
    numeric = all(kind < Kind.MISSING for _, kind in spelt)
    _check(column, "value", as_number=numeric)
    if not numeric:
        return _ranked(column.texts, [identity(text) for text in column.texts], None, False)
    own: dict[File, set[Kind]] = {}
    padded = set()
    for (number, kind), (file, _) in zip(spelt, column.origins, strict=True):
        own.setdefault(file, set()).add(kind)
        if kind in TWO_READINGS and number.endswith("0"):
            padded.add(file)
    names = []
    for code, ((number, kind), (file, _)) in enumerate(zip(spelt, column.origins, strict=True)):
        if kind in TWO_READINGS:
            fraction = is_fraction(kind, own[file], file.kinds, file in padded, decimal)
            if fraction is None:
                raise two_readings(column.place(code), column.texts[code])
            number = number if fraction else number.replace(".", "")
        names.append(number)
    return _ranked(names, [Decimal(name) for name in names], Decimal, True)


def labels_of(column: Column) -> Ranked:
    """Only whole numbers have several spellings: the runs 1.1 and 1.10 are two."""
    _check(column, "label", as_number=False)
    whole = re.compile(r"([0-9]+)(?:[.,]0{1,2})?")
    keys = [Decimal(m[1]) if (m := whole.fullmatch(text)) else text for text in column.texts]
    numeric = all(isinstance(key, Decimal) or is_number(key) for key in keys)

    def by_number(name: str) -> tuple[Decimal, str]:
        return Decimal(name if name.isdigit() else spelling(name)[0]), name

    return _ranked(column.texts, keys, by_number if numeric else str, numeric)


def _ranked(
    names: Sequence[str],
    keys: Sequence[Decimal | str],
    order: Callable[[str], Decimal | str | tuple[Decimal, str]] | None,
    numeric: bool,
) -> Ranked:
    chosen: dict[Decimal | str, str] = {}
    for name, key in zip(names, keys, strict=True):
        if chosen.setdefault(key, name) != name:
            chosen[key] = min(chosen[key], name, key=lambda n: ("e" in n.lower(), len(n), n))
    ordered = sorted(chosen, key=lambda key: order(chosen[key])) if order else list(chosen)
    rank = {key: k for k, key in enumerate(ordered)}
    ranks = np.array([rank[key] for key in keys], np.int32)
    return Ranked([chosen[key] for key in ordered], ranks, numeric)


def _check(column: Column, noun: str, as_number: bool) -> None:
    hashed = all(text.startswith("#") for text in column.texts)
    for code, text in enumerate(column.texts):
        if not text:
            fault = "is empty" if column.origins[code][1] else f"has no {quoted(column.heading)}"
            raise FileError(f"{column.place(code)} {fault}; every row needs its {noun}")
        if not text.isascii() or len(text) > limits.MAX_NAME:
            # A number may have a code page's no-break space, which is dropped.
            legible(spelling(text)[0] if as_number else text, column.place(code))
        bare = text[1:].strip()
        if text[0] == "#" and not hashed and (is_number(bare) or bare in column.texts):
            raise FileError(
                f"{column.place(code)}: {quoted(text)} could be a {noun} or begin a comment; "
                "delete the line or the #"
            )


class Filter:
    """The values that --where asks of one column."""

    def __init__(self, heading: str, wanted: Sequence[str]) -> None:
        self._heading = heading
        self._wanted = {identity(clean(text.strip())): text for text in wanted}
        self._seen: dict[Decimal | str, str] = {}

    def keeps(self, text: str) -> bool:
        key = identity(clean(text))
        if key in self._wanted or len(self._seen) < limits.MAX_VALUES:
            self._seen.setdefault(key, text)
        return key in self._wanted

    def check(self, name: str) -> None:
        for key, text in self._wanted.items():
            if key not in self._seen:
                raise SettingsError(
                    f"{name}: nothing fits {flag('where', f'{self._heading}={text}')}; "
                    f"that column has {listing(self._seen.values()) or 'no rows'}"
                )
