"""The values of the parameter and the labels of the runs, each with one spelling and in order."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.table.cell_text import legible
from tuitune.importing.table.columns import Column, Ints, Texts
from tuitune.importing.table.decimal_marks import DecimalMarks, has_two_readings
from tuitune.importing.table.numerals import as_python_spells, identity, is_number
from tuitune.importing.table.table import Table
from tuitune.text import quoted

_WHOLE = re.compile(r"([0-9]+)(?:[.,]0{1,2})?")


@dataclass(frozen=True, eq=False)
class Ranked:
    """The different names in a column, and which of them each row has."""

    names: list[str]  # in order
    ranks: Ints  # each row's place in `names`
    is_numeric: bool


def values_of(table: Table, column: Column, texts: Texts, marks: DecimalMarks) -> Ranked:
    """Rank numbers in numeric order, and names in their stated order or else as they appear."""
    is_numeric = all(map(is_number, texts.texts)) and not texts.are_names
    _check(table, column, texts, noun="value", is_numeric=is_numeric)
    if not is_numeric:
        keys = texts.texts if texts.are_names else [identity(text) for text in texts.texts]
        names = _one_spelling(texts.texts, keys)
        stated = [name for name in table.files[0].orders.get(column.name, ()) if name in names]
        ordered = list(dict.fromkeys([*stated, *names]))
        return _ranked(names, ordered, texts.codes, is_numeric=False)
    numbers = _as_meant(column, texts, marks)
    names = _one_spelling(numbers.texts, [Decimal(number) for number in numbers.texts])
    ordered = sorted(set(names), key=Decimal)
    return _ranked(names, ordered, numbers.codes, is_numeric=True)


def labels_of(table: Table, column: Column, texts: Texts, *, noun: str) -> Ranked:
    """Rank labels, as of runs. Only whole numbers have several spellings: 1.1 is not 1.10."""
    _check(table, column, texts, noun=noun, is_numeric=False)
    return ranked_labels(texts)


def ranked_labels(texts: Texts) -> Ranked:
    """Rank labels without checking them: by number if all are numbers, and otherwise as text."""

    def key(text: str) -> Decimal | str:
        whole = _WHOLE.fullmatch(text)
        return Decimal(whole[1]) if whole and not texts.are_names else text

    def by_number(name: str) -> tuple[Decimal, str]:
        number = name if name.isdigit() else as_python_spells(name)
        return Decimal(number), name

    keys = [key(text) for text in texts.texts]
    names = _one_spelling(texts.texts, keys)
    is_numeric = all(isinstance(each, Decimal) or is_number(each) for each in keys)
    ordered = sorted(set(names), key=by_number) if is_numeric else sorted(set(names))
    return _ranked(names, ordered, texts.codes, is_numeric=is_numeric)


def labels_within(instances: Ranked, labels: Ranked) -> Ranked:
    """Tell runs apart by their instance first, and then by their own label."""
    label_count = len(labels.names)
    pairs = instances.ranks.astype(np.int64) * label_count + labels.ranks
    used, ranks = np.unique(pairs, return_inverse=True)
    names = [
        f"{labels.names[pair % label_count]} on {instances.names[pair // label_count]}"
        for pair in used.tolist()
    ]
    return Ranked(names, ranks, is_numeric=False)


def _one_spelling(texts: Sequence[str], keys: Sequence[Decimal | str]) -> list[str]:
    """Replace each text by the plainest of those that have its key."""
    plainest: dict[Decimal | str, str] = {}
    for text, key in zip(texts, keys, strict=True):
        if plainest.setdefault(key, text) != text:
            plainest[key] = min(plainest[key], text, key=_plainest_first)
    return [plainest[key] for key in keys]


def _plainest_first(text: str) -> tuple[bool, int, str]:
    """Return a key that sorts spellings without an exponent first, and then the shorter ones."""
    has_exponent = "e" in text.lower()
    return has_exponent, len(text), text


def _ranked(names: list[str], ordered: list[str], codes: Ints, *, is_numeric: bool) -> Ranked:
    rank_of = {name: rank for rank, name in enumerate(ordered)}
    ranks = np.array([rank_of[name] for name in names], np.int32)
    return Ranked(ordered, ranks[codes], is_numeric)


def _as_meant(column: Column, texts: Texts, marks: DecimalMarks) -> Texts:
    """Spell the numbers as Python does. One text, such as 1.000, may differ between files."""
    numbers = [as_python_spells(text) for text in texts.texts]
    # Nobody groups thousands in a path.
    if column.is_from_paths or not any(map(has_two_readings, texts.texts)):
        return Texts(numbers, texts.codes)
    readings = [*numbers, *(number.replace(".", "") for number in numbers)]
    chosen = texts.codes + len(numbers) * marks.thousands_in(column)
    used, codes = np.unique(chosen, return_inverse=True)
    return Texts([readings[code] for code in used], codes)


def _check(table: Table, column: Column, texts: Texts, *, noun: str, is_numeric: bool) -> None:
    """Refuse a text that is empty, cannot be shown, or may be a row that was commented out."""
    all_begin_with_hash = all(text.startswith("#") for text in texts.texts)

    def where(code: int) -> str:
        row = texts.first_row(code)
        return table.file_of(row).name if column.is_from_paths else table.place(row, column)

    for code, text in enumerate(texts.texts):
        if not text:
            file = table.file_of(texts.first_row(code))
            if file in column.files:
                fault = f"{where(code)} is empty"
            else:
                fault = f"{file.name} has no {quoted(column.name)}"
            raise FileError(f"{fault}; every row needs its {noun}")
        if noun == "value" and len(text) > limits.MAX_NAME:
            raise FileError(f"{where(code)}: a value has at most {limits.MAX_NAME} characters")
        if not (text.isascii() or text.isprintable()):
            # A number may have a code page's no-break space, which is dropped.
            legible(as_python_spells(text) if is_numeric else text, where(code))
        if text.startswith("#") and not all_begin_with_hash:
            rest = text[1:].strip()
            if is_number(rest) or rest in texts.texts:
                raise FileError(
                    f"{where(code)}: {quoted(text)} could be a {noun} or begin a comment; "
                    "delete the line or the #"
                )
