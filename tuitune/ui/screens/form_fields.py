"""Which fields a form has, and in what order."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.imported import Imported
from tuitune.settings.options import (
    LANDSCAPE_KEYS,
    Option,
)
from tuitune.settings.settings import Settings
from tuitune.text import sentence

ORDER = (
    *("problem", "n", "cutoff", "metric", "tuner"),
    *("runs", "budget", "penalty", "optimum", "start", "seed", "name", "discretisation", "max_chi"),
)


def idle_fields(typed: Mapping[str, str]) -> set[str]:
    """The fields that have no effect, going by what is typed in the others."""

    def tried(key: str) -> Iterator[Settings]:
        for item in values.listed(typed.get(key, "")) or [None]:  # type: ignore[list-item]
            given: dict[str, Any] = {key: item}
            with suppress(SettingsError):
                yield Settings(**given)

    applies = {
        "runs": any(each.the_tuner.sides > 1 for each in tried("tuner")),
        "penalty": "metric" not in typed or any(each.metric == "time" for each in tried("metric")),
        "optimum": "problem" not in typed
        or any(each.the_problem.code for each in tried("problem")),
    }
    applies["comparisons"] = applies["runs"]
    return {key for key, does in applies.items() if not does}


def for_a_log(options: Iterable[Option], log: Imported) -> Iterator[Option]:
    terms = log.problem.terms
    hints = {
        "cutoff": f"up to {terms.duration(log.length)}",
        "start": f"the first {terms.parameter}; ←/→ pick",
        "optimum": f"the {terms.objective} that solves it, for PAR",
    }
    for option in options:
        if not log.has_curves and option.key in ("metric", "optimum"):
            continue
        if hint := hints.get(option.key):
            choices = ("random", *log.names) if option.key == "start" else ()
            # The help takes braces for fields of its own.
            told = sentence(hint).replace("{", "{{").replace("}", "}}")
            yield replace(option, hint=hint, help=f"{told}.", choices=choices)
        elif option.key not in LANDSCAPE_KEYS:
            yield option
