"""The tuners as a setting. Each has a module of the same name in `tuning/tuners/`."""

from dataclasses import dataclass

PARAMRLS = "paramrls"
DEFAULT_BUDGET = 200
MAX_BUDGET = 10**6


@dataclass(frozen=True)
class Tuner:
    name: str
    title: str
    about: str  # a sentence for someone who does not know it
    is_own: bool = False
    is_external: bool = False  # it always gets a process of its own


TUNERS = {
    tuner.name: tuner
    for tuner in (
        Tuner(
            PARAMRLS, "ParamRLS", "It compares its value with a neighbour, and keeps the winner."
        ),
        Tuner("grid", "grid", "It tries every value in turn, and the best mean wins."),
        Tuner(
            "optuna",
            "Optuna",
            "It models the costs so far, and tries where they look low.",
            is_external=True,
        ),
        Tuner(
            "irace",
            "irace",
            "It races candidates, and drops those that fall behind.",
            is_external=True,
        ),
    )
}


def describe_tuner(name: str) -> Tuner:
    """The built-in tuner of that name, or else the user's `where:function`."""
    title = name.replace("\\", "/").rpartition("/")[2]
    return TUNERS.get(name) or Tuner(name, title, "It is your own tuner.", is_own=True)
