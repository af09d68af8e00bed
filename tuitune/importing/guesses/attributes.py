"""Guesses the parameter in IOHprofiler's data, from what its indexes say of each run."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping

from tuitune.importing.guesses.words import role_of

_FIXED = ("algorithm", "function", "dimension", "instance", "folder")
_ANOTHER_OBJECTIVE = re.compile(r"(f|y|raw_?y|obj(ective)?)_?\d+", re.IGNORECASE)


def tuned_attributes(columns: Mapping[str, list[Hashable]]) -> list[str]:
    """Return the attributes that vary as a parameter does. A column has a key for each run."""
    # A seed, or something measured at the end of each run, is no parameter.
    return [
        heading
        for heading, keys in columns.items()
        if heading not in _FIXED and role_of(heading) != "run" and _varies_with_repeats(keys)
    ]


def guess_attribute(tuned: list[str], *, algorithms: list[Hashable]) -> str | None:
    """Return the one attribute that is tuned, or without any the algorithm if that varies."""
    if tuned:
        return tuned[0] if len(tuned) == 1 else None
    return "algorithm" if len(set(algorithms)) > 1 else None


def names_another_objective(heading: str) -> bool:
    return bool(_ANOTHER_OBJECTIVE.fullmatch(heading))


def _varies_with_repeats(keys: list[Hashable]) -> bool:
    """Say whether there are several keys, and at least half of them occur more than once."""
    counts = Counter(keys)
    repeated = sum(count > 1 for count in counts.values())
    return len(counts) > 1 and 2 * repeated >= len(counts)
