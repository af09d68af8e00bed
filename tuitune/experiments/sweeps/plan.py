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
from tuitune.settings.names import pruner_name
from tuitune.settings.options import DEFAULT_COMPARISONS, DEFAULT_REPEATS, MAX_COMPARISONS
from tuitune.settings.parsing import read_seed
from tuitune.settings.settings import Settings, merge_settings, most_steps
from tuitune.settings.titles import (
    code_labels,
    cutoff_text,
    metric_title,
    pruner_title,
    tuner_title,
)
from tuitune.text import quoted, size_text

MAX_CELLS = 10_000
MAX_REPEATS = 10**6
_MOST_CUTOFFS_IN_A_RANGE = 1000
_MOST_LISTED = 4  # more values of a setting are described by their range
# The claim of a cell whose sessions are also made with all costs equal.
ALSO_BLIND = "equal costs"
# The claim of any other cell of a preset whose tuner is slow.
SLOW = "slow tuner"
_SLOW_SHARE = Fraction(1, 2)
# By a cell's claim and problem: its sessions, as a multiple of those that were asked for.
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
    """Return a seed that depends on the place in the sweep alone, not on workers or order."""
    sequence = np.random.SeedSequence(sweep_seed, spawn_key=(cell, repeat))
    state = sequence.generate_state(1, np.uint64)
    return int(state[0]) >> 1  # SQLite's integers are signed


def repeats_of(claim: str | None, settings: Settings, asked: object) -> int:
    """Return a cell's number of sessions. A preset's may get more or fewer than `asked`."""
    share = _SHARES.get((claim, settings.problem), 1)
    if claim and settings.the_tuner.slow:
        share *= _SLOW_SHARE
    count = values.whole("repeats", DEFAULT_REPEATS if asked is None else asked, 1, MAX_REPEATS)
    return values.whole("repeats", math.ceil(count * share), 1, MAX_REPEATS)


def cell_of(
    settings: Settings, repeats: object, comparisons: object, claim: str | None = None
) -> Cell:
    """Return a checked cell. A budget decides its steps, unless ParamRLS is given fewer."""
    affordable = most_steps(settings)
    session_count = repeats_of(claim, settings, repeats)
    if comparisons is None:
        comparisons = affordable or DEFAULT_COMPARISONS
    steps = values.whole("comparisons", comparisons, 1, MAX_COMPARISONS)
    if affordable:
        if steps < affordable and not settings.the_tuner.answers_early:
            raise SettingsError(
                f"{tuner_title(settings)} answers only at the end of its budget; use --budget",
                "comparisons",
            )
        steps = min(steps, affordable)
    return Cell(settings, repeats=session_count, comparisons=steps, claim=claim)


def check_adjustable(preset: str, given: Mapping[str, Any], adjustable: tuple[str, ...]) -> None:
    """Refuse any setting that the preset does not let the user change."""
    for key in given:
        if key not in adjustable:
            raise SettingsError(
                f"the {preset} preset fixes it; change only {', '.join(adjustable)}", key
            )


def combinations(base: Mapping[str, Any], changes: Mapping[str, Any]) -> list[Settings]:
    """Return every combination of the values that are listed for the settings."""
    given = {**base, **changes}
    shared = {**changes, "seed": read_seed(given.get("seed"))}

    def listed(key: str) -> list[Any]:
        value = given.get(key)
        if value == []:
            raise SettingsError("the list is empty", key)
        return list(value) if isinstance(value, list | tuple) else [value]

    names = [None if name is None else str(name) for name in listed("tuner")]
    tuners = {name: Settings(tuner=name).the_tuner for name in names}
    largest_budget = max(tuner.budget or 0 for tuner in tuners.values())
    if given.get("budget") is None and largest_budget:
        shared["budget"] = largest_budget  # ParamRLS gets the same
    # If ParamRLS is among the tuners, the run counts are meant for it alone.
    runs_are_for_all = "runs" in changes and all(tuner.sides == 1 for tuner in tuners.values())

    cells: list[Settings] = []
    prunings = _prunings(listed("pruner"), listed("warm_up"))
    for name, n, runs, metric, pruning in itertools.product(
        tuners, listed("n"), listed("runs"), listed("metric"), prunings
    ):
        row = shared | {"tuner": name, "n": n, "metric": metric} | pruning
        row["runs"] = runs if runs_are_for_all or tuners[name].sides > 1 else None
        with_default_cutoff = merge_settings(base, row | {"cutoff": None, "warm_up": None})
        for typed in listed("cutoff"):
            for cutoff in _cutoffs(typed, with_default_cutoff):
                if len(cells) == MAX_CELLS:
                    raise SettingsError(f"a sweep has at most {MAX_CELLS:,} cells")
                cells.append(merge_settings(base, row | {"cutoff": cutoff}))
    return list(dict.fromkeys(cells))


def _prunings(pruners: list[Any], warm_ups: list[Any]) -> list[dict[str, Any]]:
    """Return each pruner with each warm-up. Beside a pruner, "none" needs no warm-up."""
    names = [pruner_name(raw) for raw in pruners]
    found = []
    for name in names:
        for warm_up in warm_ups if name or not any(names) else [None]:
            found.append({"pruner": name, "warm_up": warm_up})
    return found


def _cutoffs(typed: object, settings: Settings) -> list[object]:
    """Return the cutoffs that were typed: `0.1n^2..0.8n^2:15` stands for 15 evenly spaced ones."""
    if not isinstance(typed, str) or ".." not in typed:
        return [typed]
    span, colon, count = typed.rpartition(":")
    if not colon or span.count("..") != 1 or "..." in span:
        raise SettingsError(
            f"{quoted(typed)} is not a range; use FROM..TO:COUNT, such as 0.1n^2..0.8n^2:15",
            "cutoff",
        )
    steps = values.whole("cutoff", count, 2, _MOST_CUTOFFS_IN_A_RANGE, " cutoffs in a range") - 1
    ends = [end.strip() for end in span.split("..")]
    for end in ends:
        settings.replace(cutoff=end)  # refuses an end that is no valid cutoff
    is_whole = settings.the_problem.has_whole_times
    low, high = (Fraction(evaluate(end, settings.n, whole=is_whole)) for end in ends)
    cutoffs = [low + (high - low) * step / steps for step in range(steps + 1)]
    if not is_whole:
        rounded = [float(f"{float(cutoff):.12g}") for cutoff in cutoffs[1:-1]]
        return [float(low), *rounded, float(high)]
    if "n" in span.lower():
        return [_as_formula(cutoff, settings.n) for cutoff in cutoffs]
    return [int(cutoff) for cutoff in cutoffs]


def _as_formula(cutoff: Fraction, n: int) -> str | int:
    """Return a multiple of n² or n if a short decimal is exact, as that makes a better label."""
    for unit, size in (("n^2", n * n), ("n", n)):
        factor = f"{float(cutoff / size):.6g}"
        if Fraction(factor) * size == cutoff and "e" not in factor and float(factor) >= 0.01:
            return factor + unit
    return int(cutoff)


def varied(cells: list[Settings]) -> dict[str, str]:
    """Return each setting that differs among the cells, with its values in a few words."""
    tuners = code_labels("tuner", cells)
    problems = code_labels("problem", cells)
    spellers: dict[str, Callable[[Settings], str]] = {
        "tuner": lambda settings: tuners[settings.tuner],
        "pruner": pruner_title,
        "problem": lambda settings: problems[settings.problem],
        "n": lambda settings: size_text(settings.n),
        "cutoff": cutoff_text,
        "metric": metric_title,
        "runs": lambda settings: f"{settings.runs:,}",
    }
    found = {}
    for key, spell in spellers.items():
        ordered = cells if key == "pruner" else sorted(cells, key=attrgetter(key))
        distinct = list(dict.fromkeys(map(spell, ordered)))
        if len(distinct) > _MOST_LISTED:
            found[key] = f"{distinct[0]} to {distinct[-1]} ({len(distinct):,})"
        elif len(distinct) > 1:
            found[key] = f"[{', '.join(distinct)}]"
    return found
