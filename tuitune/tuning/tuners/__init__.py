"""One configurator a file, and their table."""

from tuitune.text import last_part
from tuitune.tuning.tuners import (
    grid,
    irace,
    optuna,
    paramils,
    paramrls,
    procrastination,
    random_search,
    smac,
)
from tuitune.tuning.tuners.tuner import Tuner

# A new one goes last: the order numbers the cells of `sweep --preset tuners`, and so seeds them.
_MODULES = paramrls, grid, optuna, irace, paramils, smac, random_search, procrastination
TUNERS: dict[str, Tuner] = {module.TUNER.name: module.TUNER for module in _MODULES}


def describe_tuner(name: str) -> Tuner:
    """Return the built-in tuner of that name, or else the user's `where:function`."""
    if name in TUNERS:
        return TUNERS[name]
    return Tuner(name=name, title=last_part(name), about="It is your own tuner.", code=name)
