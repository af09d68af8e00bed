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
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def clean(text: object) -> str:
    """Make text safe for a terminal: control and direction characters become `?`."""
    raw = str(text)
    if raw.isprintable():
        return raw
    return "".join("?" if unicodedata.category(c) in _UNPRINTABLE else c for c in raw)


def to_ascii(text: str) -> str:
    """Spell out symbols and drop accents; what is left over becomes `?`."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT_OUT))
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return bare.encode("ascii", "replace").decode()


def for_terminal(text: str, ascii_only: bool) -> str:
    """Text as the app may draw it."""
    return to_ascii(clean(text)) if ascii_only else clean(text)


def user_path(path: str | os.PathLike[str]) -> Path:
    """With ~ expanded. Unlike `Path.expanduser`, an unknown ~name is just a name."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def last_part(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: max(width - 3, 0)] + "..."


def quoted(value: object) -> str:
    """A user's value, as an error message repeats it."""
    if isinstance(value, int) and value.bit_length() > 256:
        return "a number that long"
    return f"'{shorten(clean(value), 60)}'"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown word."""
    choices = list(known)
    close = difflib.get_close_matches(word.lower()[:100], choices, n=1, cutoff=0.55)
    listing = f"one of {', '.join(choices)}"
    return f"did you mean '{close[0]}'? Use {listing}" if close else f"use {listing}"


def chi_text(chi: float) -> str:
    digits = f"{chi:.4f}".rstrip("0")
    return digits + "0" if digits.endswith(".") else digits


def plain_number(value: float) -> float:
    """An `int` if the value is whole and a float holds it exactly; otherwise a float."""
    return int(value) if value == int(value) and abs(value) <= 2**53 else float(value)


def full(number: float) -> str:
    """Every digit of a whole number; seven significant ones of any other."""
    if number == int(number) and abs(number) < 1e30:
        return f"{int(number):,}"
    return f"{number:,.7g}"


def brief(number: float) -> str:
    """About three significant digits: 7,500, 44.5k, 9.8M, 7.5e13."""
    size = float(f"{abs(number):.3g}")
    if abs(number) < 10_000 and (number == int(number) or size >= 100):
        return f"{round(number):,}"
    if 10_000 <= size < 1e6:
        return f"{number / 1e3:.3g}k"
    if 1e6 <= size < 1e9:
        return f"{number / 1e6:.3g}M"
    return f"{number:.3g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def distinguishing(low: float, high: float) -> Callable[[float], str]:
    """A spelling with enough digits to tell apart the values between these two."""
    spread = high - low
    if not 0 < spread < math.inf or not 1e-3 < max(abs(low), abs(high)) < 1e12:
        return brief if spread else full
    decimals = min(max(2 - math.floor(math.log10(spread)), 0), 9)
    return lambda value: f"{value:,.{decimals}f}"


def size_text(n: int) -> str:
    """A problem size: 10^7 where that is exact and shorter."""
    digits = str(n)
    return f"10^{len(digits) - 1}" if n >= 10_000 and digits.rstrip("0") == "1" else f"{n:,}"


def cutoff_of(iterations: float, n: int) -> str:
    """A rough cutoff: as a multiple of n² where that is short."""
    factor = iterations / n**2
    return f"{factor:.3g}n^2" if 0.01 <= factor < 999 else brief(iterations)


def paper_cutoff(iterations: float, n: int) -> str:
    """Spell a cutoff roughly as the paper does: as a multiple of n², or if it is short of n."""
    is_short = iterations < 0.01 * n**2 and iterations < 1e4 * n
    factor = float(f"{iterations / n ** (1 if is_short else 2):.2g}")
    spelt = f"{factor:g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return ("" if factor == 1 else spelt) + ("n" if is_short else "n^2")


def percent(chance: float) -> str:
    """A probability, never rounded to certainty."""
    if chance > 0.995:
        return ">99%"
    return "<1%" if chance < 0.005 else f"{chance:.0%}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def sentence(text: str) -> str:
    """With a capital, and the rest as it is."""
    return text[:1].upper() + text[1:]


def told_apart(choices: Sequence[Sequence[str]], width: int = 1000) -> list[str]:
    """For each thing, the first of its names that no other has. Failing that, it gets a number."""
    for cut in (str, lambda name: shorten(name, width), lambda name: f"...{name[3 - width :]}"):
        names = [[n if len(n) <= width else cut(n) for n in each] for each in choices]
        counts = Counter(name for each in names for name in set(each))
        own = [[n for n in each if counts[n] == 1 and len(n) <= width] for each in names]
        if all(own):
            return [each[0] for each in own]
    return [
        mine[0] if mine else shorten(each[0], width - len(f" #{number}")) + f" #{number}"
        for number, (mine, each) in enumerate(zip(own, choices, strict=True), 1)
    ]
