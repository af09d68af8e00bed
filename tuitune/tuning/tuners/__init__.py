"""One configurator a file, and their table."""

from tuitune.text import last_part
from tuitune.tuning.tuners import grid, irace, optuna, paramrls
from tuitune.tuning.tuners.tuner import Tuner

TUNERS = {module.TUNER.name: module.TUNER for module in (paramrls, grid, optuna, irace)}


def describe_tuner(name: str) -> Tuner:
    """The built-in tuner of that name, or else the user's `where:function`."""
    return TUNERS.get(name) or Tuner(name, last_part(name), "It is your own tuner.", code=name)
