"""Numbers, paths and untrusted text, spelt the same way in the app and in printouts."""

import difflib
import math
import os
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

_SPELT_OUT = str.maketrans(
    {"χ": "chi", "κ": "cutoff", "φ": "phi", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "±": "+-"}
    | {"←": "left", "→": "right", "↑": "up", "↓": "down", "²": "^2", "–": "-", "×": "x"}
    | {"·": ".", "░": "+", "▒": "*", "▓": "%", "█": "#", "▲": "^", "●": "O"}
)
# Unicode's categories for controls, formats, surrogates, and separators of lines and paragraphs.
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_QUOTED_WIDTH = 60
_MOST_QUOTED_BITS = 256  # Python refuses to spell a very long integer
_MOST_COMPARED = 100  # characters of an unknown word
_LEAST_LIKENESS = 0.55  # of a word that is suggested for it
_MOST_DECIMALS = 9


def clean(text: object) -> str:
    """Make text safe for a terminal: control and direction characters become `?`."""
    raw = str(text)
    if raw.isprintable():
        return raw
    return "".join("?" if unicodedata.category(char) in _UNPRINTABLE else char for char in raw)


def to_ascii(text: str) -> str:
    """Spell out symbols and drop accents; what is left over becomes `?`."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT_OUT))
    bare = "".join(char for char in letters if not unicodedata.combining(char))
    return bare.encode("ascii", "replace").decode()


def for_terminal(text: str, ascii_only: bool) -> str:
    """Return the text as the app may draw it."""
    return to_ascii(clean(text)) if ascii_only else clean(text)


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return the path with ~ expanded. Unlike in `Path.expanduser`, an unknown ~name may stay."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def last_part(path: str) -> str:
    """Return what follows the last slash or backslash."""
    return path.replace("\\", "/").rpartition("/")[2]


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: max(width - 3, 0)] + "..."


def quoted(value: object) -> str:
    """Return a user's value as an error message repeats it: safe, short and in quotes."""
    if isinstance(value, int) and value.bit_length() > _MOST_QUOTED_BITS:
        return "a number that long"
    return f"'{shorten(clean(value), _QUOTED_WIDTH)}'"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the closest known word, and all."""
    choices = list(known)
    close = difflib.get_close_matches(
        word.lower()[:_MOST_COMPARED], choices, n=1, cutoff=_LEAST_LIKENESS
    )
    listing = f"one of {', '.join(choices)}"
    return f"did you mean '{close[0]}'? Use {listing}" if close else f"use {listing}"


def chi_text(chi: float) -> str:
    """Spell χ with one to four decimals."""
    digits = f"{chi:.4f}".rstrip("0")
    return digits + "0" if digits.endswith(".") else digits


def plain_number(value: float) -> float:
    """Return an `int` if the value is whole and a float holds it exactly; otherwise a float."""
    return int(value) if value == int(value) and abs(value) <= 2**53 else float(value)


def full(number: float) -> str:
    """Spell every digit of a whole number, and seven significant ones of any other."""
    if number == int(number) and abs(number) < 1e30:
        return f"{int(number):,}"
    return f"{number:,.7g}"


def brief(number: float) -> str:
    """Spell a number with about three significant digits: 7,500, 44.5k, 9.8M, 7.5e13."""
    rounded_size = float(f"{abs(number):.3g}")
    if abs(number) < 10_000 and (number == int(number) or rounded_size >= 100):
        return f"{round(number):,}"
    if 10_000 <= rounded_size < 1e6:
        return f"{number / 1e3:.3g}k"
    if 1e6 <= rounded_size < 1e9:
        return f"{number / 1e6:.3g}M"
    return _with_short_exponent(f"{number:.3g}")


def _with_short_exponent(number: str) -> str:
    """Write 1e+09 as 1e9, and 1e-05 as 1e-5."""
    return number.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def distinguishing(low: float, high: float) -> Callable[[float], str]:
    """Return a function that spells enough digits to tell apart the values between these two."""
    spread = high - low
    if spread == 0:
        return full
    size = max(abs(low), abs(high))
    suits_decimals = 0 < spread < math.inf and 1e-3 < size < 1e12
    if not suits_decimals:
        return brief
    needed = 2 - math.floor(math.log10(spread))  # for three significant digits of the spread
    decimals = min(max(needed, 0), _MOST_DECIMALS)
    return lambda value: f"{value:,.{decimals}f}"


def size_text(n: int) -> str:
    """Spell a problem size, as a power such as 10^7 where that is exact and shorter."""
    digits = str(n)
    is_power_of_ten = digits.rstrip("0") == "1"
    if n >= 10_000 and is_power_of_ten:
        return f"10^{len(digits) - 1}"
    return f"{n:,}"


def cutoff_of(iterations: float, n: int) -> str:
    """Spell a cutoff roughly, as a multiple of n² where that is short."""
    factor = iterations / n**2
    return f"{factor:.3g}n^2" if 0.01 <= factor < 999 else brief(iterations)


def paper_cutoff(iterations: float, n: int) -> str:
    """Spell a cutoff roughly as the paper does: as a multiple of n², or a short one of n."""
    is_short = iterations < 0.01 * n**2 and iterations < 1e4 * n
    unit = n if is_short else n**2
    unit_text = "n" if is_short else "n^2"
    factor = float(f"{iterations / unit:.2g}")
    if factor == 1:
        return unit_text
    return _with_short_exponent(f"{factor:g}") + unit_text


def percent(chance: float) -> str:
    """Spell a probability as a percentage that is never rounded to certainty."""
    if chance > 0.995:
        return ">99%"
    return "<1%" if chance < 0.005 else f"{chance:.0%}"


def plural(count: int, noun: str) -> str:
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def ordinal(number: int) -> str:
    is_a_teen = 10 <= number % 100 < 20
    ending = "th" if is_a_teen else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"


def sentence(text: str) -> str:
    """Return the text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def told_apart(choices: Sequence[Sequence[str]], width: int = 1000) -> list[str]:
    """Return a label for each thing: the first of its names that fits and that no other has.

    `choices` holds each thing's names. If some thing has no such name, long names lose their
    ends, or else their beginnings. Failing that too, the thing gets a number.
    """

    def uncut(name: str) -> str:
        return name

    def beginning(name: str) -> str:
        return shorten(name, width)

    def end(name: str) -> str:
        kept = width - len("...")
        return name if len(name) <= width else f"...{name[-kept:]}"

    for cut in (uncut, beginning, end):
        cut_choices = [[cut(name) for name in names] for names in choices]
        unique = _unique_names(cut_choices, width)
        if all(unique):
            return [names[0] for names in unique]

    labels = []
    for index, names in enumerate(choices):
        if unique[index]:
            labels.append(unique[index][0])
        else:
            number = f" #{index + 1}"
            labels.append(shorten(names[0], width - len(number)) + number)
    return labels


def _unique_names(choices: Sequence[Sequence[str]], width: int) -> list[list[str]]:
    """Return, for each thing, those of its names that fit the width and that no other has."""
    counts = Counter(name for names in choices for name in set(names))

    def is_usable(name: str) -> bool:
        return counts[name] == 1 and len(name) <= width

    return [list(filter(is_usable, names)) for names in choices]
