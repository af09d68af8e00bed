"""Numbers as logs spell them: with a decimal point or comma, and with thousands in groups."""

import math
import re
import unicodedata
from collections.abc import Sequence, Set
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tuitune.errors import SettingsError
from tuitune.importing.cells import SHORT, Cells, Floats, Words, alike
from tuitune.text import quoted


class Kind(IntEnum):
    """What a cell is, and what it shows of the file's decimal mark."""

    WHOLE = 0
    POINT = 1
    COMMA = 2
    POINT_OR_GROUP = 3  # 1.000
    COMMA_OR_GROUP = 4  # 1,000
    MISSING = 5
    TEXT = 6


TWO_READINGS = {Kind.POINT_OR_GROUP: "point", Kind.COMMA_OR_GROUP: "comma"}
_SHOWS = {Kind.POINT: "point", Kind.COMMA: "comma"}
_MISSING = re.compile(
    r"|[-–—?.]|<?n/?a>?|null|none|nil|missing|#(n/a|nv|num!|div/0!|value!)"
    r"|[+-]?(nan(\(ind\))?|inf|infinity|∞|1\.#(inf|ind|qnan)0*)"
)
# Spaces of every kind, also the no-break space of a code page, and apostrophes.
_GAP = "[ \xa0\u2009\u202f\udca0'’]"
_SPELLINGS = [
    (re.compile(rf"([+-]?)({whole})(?:({mark})(\d*))?([eE][+-]?\d{{1,4}})?", re.ASCII), shows)
    for whole, mark, shows in (
        (r"\d+|(?=[.,]\d)", "[.,]", Kind.WHOLE),
        (rf"[1-9]\d{{0,2}}(?:{_GAP}\d{{3}})+", "[.,]", Kind.WHOLE),
        (r"[1-9]\d{0,2}(?:,\d{3})+", r"\.", Kind.POINT),
        (r"[1-9]\d{0,2}(?:\.\d{3})+", ",", Kind.COMMA),
    )
]
_LONGEST = 1_000
# One product or quotient of exact numbers is rounded correctly. A float holds 15 digits and the
# powers of ten for them; a long double, where the machine has a wider one, holds 19.
_EXACT_DIGITS, _MOST_DIGITS = 15, 19
_IS_WIDE = np.finfo(np.longdouble).nmant in (63, 112)
_EXACT_WHOLE = np.uint64(2**64 - 1 if _IS_WIDE else 2**53)
_POWERS = np.array(
    [1] + [10] * (27 if _IS_WIDE else 22), np.longdouble if _IS_WIDE else float
).cumprod()


def spelling(text: str) -> tuple[str, Kind]:
    """The number as Python spells it. Of two readings, the one with a fraction."""
    for pattern, kind in _SPELLINGS if len(text) <= _LONGEST else ():
        if match := pattern.fullmatch(text.replace("−", "-")):
            sign, whole, mark, fraction, exponent = match.groups("")
            if mark:
                kind = Kind.POINT if mark == "." else Kind.COMMA
                if len(fraction) == 3 and not exponent and len(whole) <= 3 and int(whole or 0):
                    kind = Kind.POINT_OR_GROUP if mark == "." else Kind.COMMA_OR_GROUP
            digits = re.sub(r"\D", "", whole)
            return f"{sign}{digits}{mark and '.'}{fraction}{exponent}", kind
    return text, Kind.MISSING if _MISSING.fullmatch(text.lower()) else Kind.TEXT


def is_number(text: str) -> bool:
    return spelling(text)[1] < Kind.MISSING


def identity(text: str) -> Decimal | str:
    """Equal for two texts that are surely the same number, or the same name."""
    number, kind = spelling(text)
    if kind <= Kind.COMMA:
        return Decimal(number)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def numbers(cells: Cells) -> tuple[Floats, NDArray[np.int8]]:
    """What `spelling` makes of each cell, with NaN for no number.

    Cells that differ only in their digits have one shape, and are converted together.
    """
    words = cells.words()
    digits = words.view(np.uint8) - np.uint8(ord("0"))
    digits *= digits < 10
    heads, shapes = alike(words - digits.view("<u8"), cells.sizes > SHORT)
    values, kinds = np.empty(len(shapes)), np.full(len(shapes), Kind.TEXT, np.int8)
    order = np.argsort(shapes.astype(np.min_scalar_type(len(heads))), kind="stable")
    for head, rows in zip(heads, np.split(order, np.bincount(shapes).cumsum()), strict=False):
        start, size = cells.starts[head], cells.sizes[head]
        shape = _plain(re.sub(rb"\d", b"1", cells.data[start : start + size]))
        if shape:
            letters = words[: (size + 7) // 8].take(rows, axis=1).T.copy().view(np.uint8)
            values[rows] = found = _converted(letters, shape[0])
            kinds[rows] = kind = shape[1]
            if kind in TWO_READINGS:
                kinds[rows[abs(found) < 1]] = Kind.POINT if shape[0][3] == b"." else Kind.COMMA
    if len(rest := np.flatnonzero(kinds == Kind.TEXT.value)):
        texts, _, codes = cells.only(rest).distinct()
        spelt = [spelling(text) for text in texts]
        values[rest] = np.take(
            [float(s) if k < Kind.MISSING else math.nan for s, k in spelt], codes
        )
        kinds[rest] = np.take([kind for _, kind in spelt], codes)
    return values, kinds


@lru_cache(maxsize=1024)
def _plain(shape: bytes) -> tuple[re.Match[bytes], Kind] | None:
    pattern = rb" *([+-]?)(1+)([.,]?)(1*)(?:[eE]([+-]?)(1{1,4}))? *"
    match = re.fullmatch(pattern, shape) if len(shape) <= SHORT else None
    return (match, spelling(shape.decode().strip())[1]) if match else None


def _converted(letters: NDArray[np.uint8], shape: re.Match[bytes]) -> Floats:
    """What `float` makes of cells of one shape, a row of letters each."""
    places = [*range(*shape.span(2)), *range(*shape.span(4))]
    total = _whole(letters, places[-_MOST_DIGITS:])
    sign = -1.0 if shape[1] == b"-" else 1.0
    if len(places) <= _EXACT_DIGITS and not shape[6]:
        return np.asarray(total / (sign * 10 ** len(shape[4])))
    exponent = _whole(letters, range(*shape.span(6))).astype(np.int64)
    power = (-exponent if shape[5] == b"-" else exponent) - len(shape[4])
    scale = _POWERS.take(abs(power), mode="clip")
    wide = total / scale if power.max() <= 0 else np.where(power < 0, total / scale, total * scale)
    values: Floats = wide.astype(np.float64)
    # Rounding twice goes wrong only if the first lands half-way between two floats.
    mirrored = wide + (wide - values)
    unsure = (mirrored != values) & (mirrored == mirrored.astype(np.float64))
    unsure |= (abs(power) >= len(_POWERS)) | (total > _EXACT_WHOLE)
    for k in places[:-_MOST_DIGITS]:
        unsure |= letters[:, k] != ord("0")
    values *= sign
    if len(rest := letters[unsure]):
        rest[:, slice(*shape.span(3))] = ord(".")
        values[unsure] = list(map(float, rest.view(f"S{rest.shape[1]}")[:, 0].tolist()))
    return values


def _whole(letters: NDArray[np.uint8], places: Sequence[int]) -> Words:
    total = np.zeros(len(letters), np.uint64)
    for k in places:
        total *= np.uint64(10)
        total += letters[:, k]
    # The sum of the letters may wrap round, and wraps back here.
    total -= np.uint64(ord("0") * (10 ** len(places) // 9) % 2**64)
    return total


def is_fraction(
    kind: Kind, own: Set[Kind], others: Set[Kind], padded: bool, decimal: str | None
) -> bool | None:
    """Whether the mark in a column's 1.000 or 1,000 is a decimal one; None if it may be either.

    `own` and `others` are what this column and the file's others hold. `padded` says that such a
    cell ends in 0, which a program that writes bare whole numbers does not do to a fraction.
    """
    if decimal:
        return decimal == TWO_READINGS[kind]
    shown = own & _SHOWS.keys()
    marks = {_SHOWS[k] for k in shown or others & _SHOWS.keys()}
    if len(marks) != 1:
        return None
    if TWO_READINGS[kind] not in marks:
        return False
    return None if padded and Kind.WHOLE in own and not shown else True


def two_readings(where: str, text: str) -> SettingsError:
    number, kind = spelling(text)
    mark = TWO_READINGS[kind]
    return SettingsError(
        f"{where}: {quoted(text)} could mean {float(number):g} or {number.replace('.', '')}; give "
        f"--decimal {mark} for the first, or --decimal {'comma' if mark == 'point' else 'point'}"
    )
