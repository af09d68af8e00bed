"""Checks one value against its limits, whether it came as text or as a number."""

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from tuitune.errors import SettingsError
from tuitune.settings.formula import evaluate
from tuitune.terms import Terms
from tuitune.text import did_you_mean, plain_number, quoted, size_text
from tuitune.tuning.grid import Grid
from tuitune.tuning.pruners import NO_PRUNER

MAX_CUTOFF = 10**18
DEFAULT_DISCRETISATION = 10
DEFAULT_MAX_CHI = 3
LARGEST_CHI = 30
_MAX_DISCRETISATION = 1000
_NO_LIMIT = 1e300
# What the screen puts before a value, and is easily copied with it.
_LABEL = re.compile(r"^\s*(χ|chi|n|d|φ|phi)=", re.IGNORECASE)
# A number as tuitune prints it, such as 7,500.
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?![\d,])")
# A comma that could stand between two values.
_LIST_COMMA = re.compile(
    r"""
    (?<=\d) (?<!(?<![\d.])0)  # after a number, but not after a lone 0: no value is 0
    ,
    (?=\d) (?!0\d)            # before a number, but not before one like 05: no value begins so
    """,
    re.VERBOSE,
)


def exact_value(
    key: str, raw: object, allowed: str, *, whole: bool, n: int | None = None
) -> Decimal:
    """Read a number or a formula. A refusal ends by saying what is `allowed`."""
    if isinstance(raw, str):
        try:
            return evaluate(_LABEL.sub("", raw), n, whole=whole)
        except SettingsError as error:
            raise SettingsError(f"{error}; use {allowed}", key) from None
    if not isinstance(raw, bool):
        if isinstance(raw, numbers.Integral):
            return Decimal(int(raw))
        if isinstance(raw, numbers.Real) and math.isfinite(raw):
            return Decimal(repr(float(raw)))
    raise _refusal(key, raw, allowed)


def _refusal(key: str, raw: object, allowed: str) -> SettingsError:
    return SettingsError(f"{quoted(raw)} is not allowed; use {allowed}", key)


def whole(key: str, raw: object, low: int, high: int, why: str = "") -> int:
    """Read a whole number within limits. A refusal gives `why` after the limits."""
    if type(raw) is int and low <= raw <= high:
        return raw
    allowed = f"a whole number from {low} to {size_text(high)}{why}"
    value = exact_value(key, raw, allowed, whole=True)
    if not low <= value <= high or value != int(value):
        raise _refusal(key, raw, allowed)
    return int(value)


def real(key: str, raw: object, low: float = -_NO_LIMIT, high: float = _NO_LIMIT) -> float:
    """Read a number within limits. It is returned as an `int` if it is whole."""
    allowed = f"a number from {low:,g} to {high:,g}" if high < _NO_LIMIT else "a finite number"
    value = float(exact_value(key, raw, allowed, whole=False))
    if not low <= value <= high:
        raise _refusal(key, raw, allowed)
    return plain_number(value)


def cutoff(raw: object, n: int) -> int:
    """Read a number of iterations or a formula in n, and round it down."""
    allowed = "1 to 10^18 iterations, as a number or a formula in n such as 0.75n^2"
    value = exact_value("cutoff", raw, allowed, whole=True, n=n)
    if not 1 <= value < MAX_CUTOFF + 1:
        side = "below 1" if value < 1 else "above 10^18"
        where = f" at n={size_text(n)}" if isinstance(raw, str) and "n" in raw.lower() else ""
        raise SettingsError(f"{quoted(raw)} is {side}{where}; use {allowed}", "cutoff")
    return int(value)


def time(raw: object, allowed: str, is_whole: bool) -> float:
    """Read a cutoff in a log's own unit, and round it down if the log's times are whole."""
    value = exact_value("cutoff", raw, allowed, whole=is_whole)
    return int(value) if is_whole else plain_number(float(value))


def choice(key: str, raw: object, aliases: Mapping[str, tuple[str, ...]], also: str = "") -> str:
    """Return the name that `raw` spells, in any letter case and with any hyphens or spaces."""
    if isinstance(raw, str) and raw in aliases:
        return raw
    word = squashed(str(raw))
    for name, others in aliases.items():
        if word in map(squashed, (name, *others)):
            return name
    raise SettingsError(f"{quoted(raw)} is unknown; {did_you_mean(str(raw), aliases)}{also}", key)


def squashed(word: str) -> str:
    """Return the word in lower case, without spaces, underscores and hyphens."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", word).lower())


def looks_rounded(seed: object) -> bool:
    """Say whether a long seed seems to have passed through a double, or through 15 digits."""
    try:
        number = whole("seed", seed, low=2**53, high=2**63)
    except SettingsError:
        return False
    ends_in_zeros = number % 1000 == 0
    # Below this, too many seeds fit a double by chance.
    fits_a_double = number > 10**18 and number == int(float(number))
    return ends_in_zeros or fits_a_double


def listed(text: str) -> list[str]:
    """Return the items of a typed list. A comma between two digits is part of a number."""
    items = re.split(r";|(?<!\d),|,(?!\d)", text)
    return [item.strip() for item in items if item.strip()]


def refuse_possible_list(key: str, raw: object, remedy: str) -> None:
    """Refuse a sweep's 5,50, which could be 5.5 or two values. `remedy` says how to give several.

    Commas for thousands pass, since whatever tuitune prints can be typed back.
    """
    ends_of_a_range = raw.split("..") if isinstance(raw, str) else []
    if any(_LIST_COMMA.search(_THOUSANDS.sub("1", end)) for end in ends_of_a_range):
        raise SettingsError(
            f"{quoted(raw)} is ambiguous: a comma could mark decimals or separate values; "
            f"write decimals with a point, and {remedy}",
            key,
        )


def looks_like_a_list(raw: object) -> bool:
    """Say whether a number with commas for thousands, like 100,200, could be meant as several."""
    if not (isinstance(raw, str) and _THOUSANDS.fullmatch(raw.strip())):
        return False
    return len(_LIST_COMMA.findall(raw)) == raw.count(",")


def stated_penalty(metric: object) -> str | None:
    """Return the penalty in a metric's name, such as the 10 of PAR10, or None."""
    found = re.fullmatch(r"\s*par[\s_-]?(\d\S*)\s*", str(metric), re.IGNORECASE)
    return found[1] if found else None


def overridden(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return `base` with the changes. The later penalty counts, as a setting or the 2 of PAR2.

    A change that takes the pruner away takes its warm-up too.
    """
    merged = {**base, **changes}
    if "pruner" in changes and "warm_up" not in changes:
        pruner = changes["pruner"]
        if pruner is None or squashed(str(pruner)) == NO_PRUNER:
            merged.pop("warm_up", None)
    metric = changes.get("metric")
    metrics = metric if isinstance(metric, list | tuple) else [metric]  # a sweep has several
    if any(stated_penalty(each) for each in metrics):
        if "penalty" not in changes:
            merged.pop("penalty", None)
    elif "penalty" in changes and stated_penalty(merged.get("metric")):
        merged["metric"] = "time"
    return merged


def grid_of(discretisation: object, max_chi: object) -> Grid:
    if discretisation is None:
        discretisation = DEFAULT_DISCRETISATION
    if max_chi is None:
        max_chi = DEFAULT_MAX_CHI
    return Grid(
        discretisation=whole("discretisation", discretisation, low=1, high=_MAX_DISCRETISATION),
        max_chi=whole("max_chi", max_chi, low=1, high=LARGEST_CHI),
    )


def on_grid(key: str, raw: object, grid: Grid, terms: Terms) -> float:
    """Return the value of the grid that `raw` names. A third may be 1/3, 0.333 or 0.3333."""
    typed = real(key, raw)
    position = min(max(grid.z(typed), 1), len(grid))
    nearest = grid.chi(position)
    is_exact = abs(typed - nearest) <= 1e-9
    is_rounded = typed in (round(nearest, 3), round(nearest, 4))
    if not (is_exact or is_rounded):
        allowed = f"use {grid.span(terms)} (the nearest is {terms.value(nearest)})"
        raise SettingsError(f"{typed:g} is not on the grid; {allowed}", key)
    return nearest
