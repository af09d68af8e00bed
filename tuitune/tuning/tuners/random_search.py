"""Random search: the plainest tuner that a pruner can help."""

from collections.abc import Iterator
from itertools import islice
from random import Random

from tuitune.tuning.tuners.tuner import Cost, Tuner


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    """Return the value of the finished run with the lowest cost, and of equals the first."""
    finished = []
    for chi in islice(_rounds(values, seed, start), budget):
        run_cost = cost.report(chi).cost
        if run_cost is not None:
            finished.append((run_cost, chi))
    _, best = min(finished, key=lambda run: run[0])
    return best


def _rounds(values: list[float], seed: int, start: float | None) -> Iterator[float]:
    """Yield all values in a shuffled order, round after round, and `start` first of all."""
    # Of Python's draws, only `random` is promised to stay the same for a seed.
    random = Random(seed).random
    first_round = sorted(values, key=lambda _: random())
    yield from sorted(first_round, key=lambda chi: chi != start)
    while True:
        yield from sorted(values, key=lambda _: random())


TUNER = Tuner(
    name="random",
    title="random",
    about="It tries the values in a random order, and the best run wins.",
    tune=tune,
    takes_a_pruner=True,
)
