"""The rules for stopping runs early. Each has a file, and `PRUNERS` lists them."""

from tuitune.tuning.pruners.halving import Halving
from tuitune.tuning.pruners.median import Median
from tuitune.tuning.pruners.pruner import Pruner

PRUNERS: dict[str, type[Pruner]] = {pruner.NAME: pruner for pruner in (Median, Halving)}
NO_PRUNER = "none"
