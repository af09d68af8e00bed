"""The cells of a sweep, and the seed of each of its sessions."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter
from typing import Any

import numpy as np

from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.formula import evaluate
from tuitune.settings.options import DEFAULT_COMPARISONS, DEFAULT_REPEATS, MAX_COMPARISONS
from tuitune.settings.parsing import read_seed
from tuitune.settings.settings import Settings, merge_settings, most_steps
from tuitune.settings.titles import code_labels, cutoff_text, metric_title, tuner_title
from tuitune.text import quoted, size_text

MAX_CELLS = 10_000
MAX_REPEATS = 10**6
# The claim of a cell whose sessions are also made with all costs equal.
ALSO_BLIND = "equal costs"
# The claim of any other cell of a preset whose tuner is slow.
SLOW = "slow tuner"
_SLOW_SHARE = Fraction(1, 2)
# Blindness shows in every session, so it needs fewer. Ridge's runs cost a tenth, so it gets more.
_SHARES: dict[tuple[str | None, str], Fraction | int] = {
    (ALSO_BLIND, "leadingones"): Fraction(1, 6),
    ("sighted", "leadingones"): 4,
    ("ridge", "ridge"): 10,
    ("blind", "ridge"): 20,
    ("sighted", "ridge"): 10,
}


@dataclass(frozen=True)
class Cell:
    """One combination of settings. Their seed is the sweep's."""

    settings: Settings
    repeats: int
    comparisons: int
    claim: str | None = None  # the claim of the paper that it tests


def session_seed(sweep_seed: int, cell: int, repeat: int) -> int:
    """It depends on the place in the sweep alone, not on the worker or the order."""
    state = np.random.SeedSequence(sweep_seed, spawn_key=(cell, repeat)).generate_state(
        1, np.uint64
    )
    return int(state[0]) >> 1


def repeats_of(claim: str | None, settings: Settings, asked: object) -> int:
    """A preset's cells get more sessions or fewer than were asked for."""
    share = _SHARES.get((claim, settings.problem), 1)
    if claim and settings.the_tuner.slow:
        share *= _SLOW_SHARE
    count = values.whole("repeats", DEFAULT_REPEATS if asked is None else asked, 1, MAX_REPEATS)
    return values.whole("repeats", math.ceil(count * share), 1, MAX_REPEATS)


def cell_of(
    settings: Settings, repeats: object, comparisons: object, claim: str | None = None
) -> Cell:
    """A budget decides the steps, unless ParamRLS is given fewer comparisons."""
    most, count = most_steps(settings), repeats_of(claim, settings, repeats)
    steps = (most or DEFAULT_COMPARISONS) if comparisons is None else comparisons
    steps = values.whole("comparisons", steps, 1, MAX_COMPARISONS)
    if most and steps < most and not settings.the_tuner.answers_early:
        raise SettingsError(
            f"{tuner_title(settings)} answers only at the end of its budget; use --budget",
            "comparisons",
        )
    return Cell(settings, count, min(steps, most or steps), claim)


def check_adjustable(preset: str, given: Mapping[str, Any], adjustable: tuple[str, ...]) -> None:
    for key in given:
        if key not in adjustable:
            raise SettingsError(
                f"the {preset} preset fixes it; change only {', '.join(adjustable)}", key
            )


def combinations(base: Mapping[str, Any], changes: Mapping[str, Any]) -> list[Settings]:
    """Every combination of the listed tuners, sizes, run counts, metrics and cutoffs."""
    given = {**base, **changes}
    shared = {**changes, "seed": read_seed(given.get("seed"))}

    def listed(key: str) -> list[Any]:
        value = given.get(key)
        if value == []:
            raise SettingsError("the list is empty", key)
        return list(value) if isinstance(value, list | tuple) else [value]

    tuners = {name: Settings(tuner=name).the_tuner for name in map(_text, listed("tuner"))}
    if given.get("budget") is None and (most := max(t.budget or 0 for t in tuners.values())):
        shared["budget"] = most  # ParamRLS gets the same
    # Beside ParamRLS, the run counts are meant for it alone.
    runs_apply = all(tuner.sides == 1 for tuner in tuners.values()) and "runs" in changes

    cells: dict[Settings, None] = {}
    tried = 0
    for tuner, n, runs, metric in itertools.product(
        tuners, listed("n"), listed("runs"), listed("metric")
    ):
        row = shared | {"tuner": tuner, "n": n, "metric": metric}
        row["runs"] = runs if runs_apply or tuners[tuner].sides > 1 else None
        size = merge_settings(base, row | {"cutoff": None})
        for cutoff in (one for typed in listed("cutoff") for one in _cutoffs(typed, size)):
            if (tried := tried + 1) > MAX_CELLS:
                raise SettingsError(f"a sweep has at most {MAX_CELLS:,} cells")
            cells.setdefault(merge_settings(base, row | {"cutoff": cutoff}))
    return list(cells)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _cutoffs(typed: object, like: Settings) -> list[object]:
    """`0.1n^2..0.8n^2:15` stands for 15 evenly spaced cutoffs."""
    if not isinstance(typed, str) or ".." not in typed:
        return [typed]
    span, colon, count = typed.rpartition(":")
    if not colon or span.count("..") != 1 or "..." in span:
        raise SettingsError(
            f"{quoted(typed)} is not a range; use FROM..TO:COUNT, such as 0.1n^2..0.8n^2:15",
            "cutoff",
        )
    steps = values.whole("cutoff", count, 2, 1000, " cutoffs in a range") - 1
    ends = [end.strip() for end in span.split("..")]
    n, whole = like.n, like.the_problem.has_whole_times
    for end in ends:
        like.replace(cutoff=end)
    low, high = (Fraction(evaluate(end, n, whole=whole)) for end in ends)
    cutoffs = [low + (high - low) * i / steps for i in range(steps + 1)]
    if not whole:
        return [float(low), *(float(f"{float(c):.12g}") for c in cutoffs[1:-1]), float(high)]
    return [_as_formula(cutoff, n) if "n" in span.lower() else int(cutoff) for cutoff in cutoffs]


def _as_formula(cutoff: Fraction, n: int) -> str | int:
    """As a multiple of n² or n where a short decimal is exact, which makes a better label."""
    for unit, size in (("n^2", n * n), ("n", n)):
        factor = f"{float(cutoff / size):.6g}"
        if Fraction(factor) * size == cutoff and "e" not in factor and float(factor) >= 0.01:
            return factor + unit
    return int(cutoff)


def varied(cells: list[Settings]) -> dict[str, str]:
    """Each setting that differs among the cells, with its values in a few words."""
    tuners, problems = code_labels("tuner", cells), code_labels("problem", cells)
    worded: dict[str, Callable[[Settings], str]] = {
        "tuner": lambda settings: tuners[settings.tuner],
        "problem": lambda settings: problems[settings.problem],
        "n": lambda settings: size_text(settings.n),
        "cutoff": cutoff_text,
        "metric": metric_title,
        "runs": lambda settings: f"{settings.runs:,}",
    }
    found = {}
    for key, word in worded.items():
        ordered = sorted(cells, key=attrgetter(key))
        first, *middle = dict.fromkeys(map(word, ordered))
        if len(middle) > 3:
            found[key] = f"{first} to {middle[-1]} ({len(middle) + 1:,})"
        elif middle:
            found[key] = f"[{', '.join([first, *middle])}]"
    return found
