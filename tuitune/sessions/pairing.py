"""Which instance a run gets, so that values are compared on the same ones.

Each function returns a runner without instances as it is, and then draws nothing.
"""

from functools import lru_cache

import numpy as np

from tuitune.ea.draws import generator
from tuitune.ea.run import Ints, Runner
from tuitune.imported.runner import Drawn

# No comparison and no trial has a generator with this key.
_ORDER_KEY = (0, 0)


def for_a_pair(runner: Runner, rng: np.random.Generator) -> Runner:
    """Return the runner for both sides of one of ParamRLS's pairs."""
    if not (isinstance(runner, Drawn) and runner.runs.instances):
        return runner
    return runner.on(int(rng.random() * len(runner.runs.instances.names)))


def for_a_turn(runner: Runner, *, seed: int, turn: int) -> Runner:
    """Return the runner for a value's run after `turn` earlier ones. The order goes round."""
    if not (isinstance(runner, Drawn) and runner.runs.instances):
        return runner
    order = _order(seed, len(runner.runs.instances.names))
    return runner.on(int(order[turn % len(order)]))


@lru_cache(maxsize=4)
def _order(seed: int, instance_count: int) -> Ints:
    # Unlike `permutation`, `random` is the same on every NumPy.
    return np.argsort(generator(seed, _ORDER_KEY).random(instance_count), kind="stable")
