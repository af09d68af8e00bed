"""Which fields a form has, and in what order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tuitune.errors import SettingsError
from tuitune.imported.description import Imported
from tuitune.settings import values
from tuitune.settings.options import LANDSCAPE_KEYS, OPTIONS, PRUNER_KEYS, SWEEP_OPTIONS, Option
from tuitune.settings.settings import Settings
from tuitune.text import sentence
from tuitune.tuning.pruners import NO_PRUNER

_MAIN_KEYS = ("problem", "n", "cutoff", "metric", "tuner", "pruner", "warm_up")
_FURTHER_KEYS = (
    "runs",
    "budget",
    "penalty",
    "optimum",
    "start",
    "seed",
    "name",
    "discretisation",
    "max_chi",
)
_ORDER = (*_MAIN_KEYS, *_FURTHER_KEYS)
MORE_CHOICES = "..."

SESSION_FIELDS = tuple(sorted(OPTIONS, key=lambda option: _ORDER.index(option.key)))
SWEEP_FIELDS = (
    *SESSION_FIELDS[: len(_MAIN_KEYS)],
    *SWEEP_OPTIONS,
    *SESSION_FIELDS[len(_MAIN_KEYS) :],
)


def idle_fields(typed: Mapping[str, str]) -> set[str]:
    """Return the keys of the fields that have no effect, going by what is typed in the others."""
    idle = set()
    tuners = _settings_for("tuner", typed)
    if not any(each.the_tuner.sides > 1 for each in tuners):
        idle |= {"runs", "comparisons"}
    if not any(each.the_tuner.takes_a_pruner for each in _settings_for("tuner", typed)):
        idle.update(PRUNER_KEYS)
    if all(values.squashed(name) == NO_PRUNER for name in values.listed(typed.get("pruner", ""))):
        idle.add("warm_up")
    metrics = _settings_for("metric", typed)
    if not typed.get("metric"):
        metrics = _settings_for("tuner", typed)  # the tuner decides the default
    if "metric" in typed and not any(each.metric == "time" for each in metrics):
        idle.add("penalty")
    problems = _settings_for("problem", typed)
    if "problem" in typed and not any(each.the_problem.code for each in problems):
        idle.add("optimum")
    return idle


def _settings_for(key: str, typed: Mapping[str, str]) -> Iterator[Settings]:
    """Yield settings for each valid item in one field, or the defaults if it is empty."""
    items: Sequence[str | None] = values.listed(typed.get(key, ""))
    for item in items or [None]:
        given: dict[str, Any] = {key: item}
        with suppress(SettingsError):
            yield Settings(**given)


def choices_in_view(choices: Sequence[str], chosen: Sequence[str], width: int) -> list[str]:
    """Return the choices that fit a line, with the latest one chosen. Dots stand for others."""
    wanted = next((choice for choice in reversed(chosen) if choice in choices), choices[0])
    for first in range(choices.index(wanted) + 1):
        for end in range(len(choices), choices.index(wanted), -1):
            before = [MORE_CHOICES] if first else []
            after = [MORE_CHOICES] if end < len(choices) else []
            shown = [*before, *choices[first:end], *after]
            if len(" ".join(shown)) <= width:
                return shown
    return [wanted]


def fields_for_log(options: Iterable[Option], log: Imported) -> Iterator[Option]:
    """Yield the fields that apply to an imported log, with hints in the log's own words."""
    terms = log.problem.terms
    hints = {
        "cutoff": f"up to {terms.duration(log.length)}",
        "start": f"the first {terms.parameter}; ←/→ pick",
        "optimum": f"the {terms.objective} that solves it, for PAR",
    }
    for option in options:
        if not log.has_curves and option.key in ("metric", "optimum", *PRUNER_KEYS):
            continue
        if option.key in hints:
            hint = hints[option.key]
            choices = ("random", *log.names) if option.key == "start" else ()
            # The help takes braces for fields of its own.
            escaped = sentence(hint).replace("{", "{{").replace("}", "}}")
            yield replace(option, hint=hint, help=f"{escaped}.", choices=choices)
        elif option.key not in LANDSCAPE_KEYS:
            yield option
