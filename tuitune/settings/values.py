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

MAX_CUTOFF = 10**18
# What the screen puts before a value, and is easily copied with it.
_LABEL = re.compile(r"^\s*(χ|chi|n|d|φ|phi)=", re.IGNORECASE)


def _value(key: str, raw: object, allowed: str, n: int | None, whole: bool) -> Decimal:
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
    if type(raw) is int and low <= raw <= high:
        return raw
    allowed = f"a whole number from {low} to {size_text(high)}{why}"
    value = _value(key, raw, allowed, None, True)
    if not low <= value <= high or value != int(value):
        raise _refusal(key, raw, allowed)
    return int(value)


def real(key: str, raw: object, low: float = -1e300, high: float = 1e300) -> float:
    """A number within limits; an `int` if it is whole."""
    allowed = f"a number from {low:,g} to {high:,g}" if high < 1e300 else "a finite number"
    value = float(_value(key, raw, allowed, None, False))
    if not low <= value <= high:
        raise _refusal(key, raw, allowed)
    return plain_number(value)


def cutoff(raw: object, n: int) -> int:
    """Iterations, rounded down."""
    allowed = "1 to 10^18 iterations, as a number or a formula in n such as 0.75n^2"
    value = _value("cutoff", raw, allowed, n, True)
    if not 1 <= value < MAX_CUTOFF + 1:
        side = "below 1" if value < 1 else "above 10^18"
        where = f" at n={size_text(n)}" if isinstance(raw, str) and "n" in raw.lower() else ""
        raise SettingsError(f"{quoted(raw)} is {side}{where}; use {allowed}", "cutoff")
    return int(value)


def time(raw: object, allowed: str, is_whole: bool) -> float:
    """In a log's own unit, rounded down if its times are whole."""
    value = _value("cutoff", raw, allowed, None, is_whole)
    return int(value) if is_whole else plain_number(float(value))


def choice(key: str, raw: object, aliases: Mapping[str, tuple[str, ...]], also: str = "") -> str:
    """The name that `raw` spells, in any letter case and with any hyphens or spaces."""
    if isinstance(raw, str) and raw in aliases:
        return raw
    word = squashed(str(raw))
    for name, others in aliases.items():
        if word in map(squashed, (name, *others)):
            return name
    raise SettingsError(f"{quoted(raw)} is unknown; {did_you_mean(str(raw), aliases)}{also}", key)


def squashed(word: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", word).lower())


def looks_rounded(seed: object) -> bool:
    """Whether a long seed seems to have passed through a double, or through 15 digits."""
    try:
        number = whole("seed", seed, 2**53, 2**63)
    except SettingsError:
        return False
    return number % 1000 == 0 or (number > 10**18 and number == int(float(number)))


def listed(text: str) -> list[str]:
    """The items of a typed list. A comma between two digits is part of a number."""
    return [item.strip() for item in re.split(r";|(?<!\d),|,(?!\d)", text) if item.strip()]


def stated_penalty(metric: object) -> str | None:
    """The 10 of PAR10."""
    found = re.fullmatch(r"\s*par[\s_-]?(\d\S*)\s*", str(metric), re.IGNORECASE)
    return found[1] if found else None


def overridden(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` over `base`. The later penalty counts, be it a setting or the 2 of PAR2."""
    merged = {**base, **changes}
    metrics = changes.get("metric")
    if any(map(stated_penalty, metrics if isinstance(metrics, list | tuple) else [metrics])):
        if "penalty" not in changes:
            merged.pop("penalty", None)
    elif "penalty" in changes and stated_penalty(merged.get("metric")):
        merged["metric"] = "time"
    return merged


def grid_of(discretisation: object, max_chi: object) -> Grid:
    return Grid(
        whole("discretisation", 10 if discretisation is None else discretisation, 1, 1000),
        whole("max_chi", 3 if max_chi is None else max_chi, 1, 30),
    )


def on_grid(key: str, raw: object, grid: Grid, terms: Terms) -> float:
    """The value that `raw` names. A third may be typed as 1/3, 0.333 or 0.3333."""
    typed = real(key, raw)
    nearest = grid.chi(min(max(grid.z(typed), 1), len(grid)))
    if abs(typed - nearest) > 1e-9 and typed not in (round(nearest, 3), round(nearest, 4)):
        allowed = f"use {grid.span(terms)} (the nearest is {terms.value(nearest)})"
        raise SettingsError(f"{typed:g} is not on the grid; {allowed}", key)
    return nearest
