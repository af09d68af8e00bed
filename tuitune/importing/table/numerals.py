"""Numbers as logs spell them: with a decimal point or comma, and with thousands in groups."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats
from tuitune.importing.table.cell_text import trimmed


class CellKind(IntEnum):
    """What a cell is, and what it shows of the file's decimal mark."""

    WHOLE = 0
    POINT = 1
    COMMA = 2
    POINT_OR_GROUP = 3  # 1.000
    COMMA_OR_GROUP = 4  # 1,000
    MISSING = 5
    TEXT = 6


_ONE_READING = {CellKind.WHOLE, CellKind.POINT, CellKind.COMMA}
_MISSING = re.compile(
    r"|[-–—?.]|<?n/?a>?|null|none|nil|missing|#(n/a|nv|num!|div/0!|value!)"
    r"|[+-]?(nan(\(ind\))?|inf|infinity|∞|1\.#(inf|ind|qnan)0*)"
)
# Spaces of every kind, also the no-break space of a code page, and apostrophes.
_GAP = "[ \xa0\u2009\u202f\udca0'’]"
_LARGEST_FLOAT = 1.79769e308  # MLflow, and many a program in C, write it for infinity
_LONGEST_NUMBER = 1_000  # in characters
_NONZERO_DIGITS_TO_ONE = str.maketrans("23456789", "11111111")


def _number_pattern(*, whole: str, mark: str) -> re.Pattern[str]:
    """Return a pattern whose groups are the sign, whole part, mark, fraction and exponent."""
    return re.compile(rf"([+-]?)({whole})(?:({mark})(\d*))?([eE][+-]?\d{{1,4}})?", re.ASCII)


# Each way to write a number, and its kind if it has no decimal mark.
_NOTATIONS = [
    # 1234.5 or 1234,5
    (_number_pattern(whole=r"\d+|(?=[.,]\d)", mark="[.,]"), CellKind.WHOLE),
    # 1 234.5 or 1'234,5
    (_number_pattern(whole=rf"[1-9]\d{{0,2}}(?:{_GAP}\d{{3}})+", mark="[.,]"), CellKind.WHOLE),
    # 1,234.5
    (_number_pattern(whole=r"[1-9]\d{0,2}(?:,\d{3})+", mark=r"\."), CellKind.POINT),
    # 1.234,5
    (_number_pattern(whole=r"[1-9]\d{0,2}(?:\.\d{3})+", mark=","), CellKind.COMMA),
]


class Numbers(NamedTuple):
    values: Floats  # NaN where a cell is no number; of two readings, the one with a fraction
    kinds: NDArray[np.int8]


def spelling(text: str) -> tuple[str, CellKind]:
    """Return the number as Python spells it, and its kind. 1,000 is spelt as the fraction."""
    if len(text) > _LONGEST_NUMBER:
        return text, CellKind.TEXT
    for pattern, kind in _NOTATIONS:
        if match := pattern.fullmatch(text.replace("−", "-")):
            sign, whole, mark, fraction, exponent = match.groups("")
            digits = re.sub(r"\D", "", whole)
            if not mark:
                return f"{sign}{digits}{exponent}", kind
            may_be_a_group = len(fraction) == 3 and len(whole) <= 3 and not exponent
            if may_be_a_group and int(whole or "0") > 0:
                kind = CellKind.POINT_OR_GROUP if mark == "." else CellKind.COMMA_OR_GROUP
            else:
                kind = CellKind.POINT if mark == "." else CellKind.COMMA
            return f"{sign}{digits}.{fraction}{exponent}", kind
    if _MISSING.fullmatch(text.lower()):
        return text, CellKind.MISSING
    return text, CellKind.TEXT


def kind_of(text: str) -> CellKind:
    _, kind = spelling(text)
    return kind


def as_python_spells(text: str) -> str:
    number, _ = spelling(text)
    return number


def is_number(text: str) -> bool:
    _, kind = spelling(text)
    return kind < CellKind.MISSING


def identity(text: str) -> Decimal | str:
    """Return a key that is equal for two texts that are surely the same number or name."""
    number, kind = spelling(text)
    if kind in _ONE_READING:
        return Decimal(number)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def read_numbers(cells: Sequence[str]) -> Numbers:
    """Convert many cells, each as `spelling` would."""
    if all(cells) and re.fullmatch("[0-9]+", "".join(cells)):  # as most times are
        return Numbers(_floats(cells), np.full(len(cells), CellKind.WHOLE, np.int8))
    # A cell's kind depends only on which of its digits are 0, so few cells have a new shape.
    shapes = "\0".join(cells).translate(_NONZERO_DIGITS_TO_ONE).split("\0")
    kinds = np.fromiter(map(_kind_of_shape, shapes), np.int8, len(cells))
    is_a_number = kinds < CellKind.MISSING
    values = np.full(len(cells), np.nan)
    values[is_a_number] = _floats(list(compress(cells, is_a_number.tolist())))
    is_infinite = abs(values) >= _LARGEST_FLOAT
    values[is_infinite] = np.nan
    kinds[is_infinite] = CellKind.MISSING
    return Numbers(values, kinds)


def _floats(numerals: Sequence[str]) -> Floats:
    try:
        return np.fromiter(map(float, numerals), float, len(numerals))
    except ValueError:
        return np.fromiter(map(_value_of, numerals), float, len(numerals))


@lru_cache(maxsize=100_000)
def _kind_of_shape(shape: str) -> int:
    return kind_of(trimmed(shape)).value


def _value_of(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:  # it has groups of thousands, or an unusual sign
        return float(as_python_spells(trimmed(cell)))
