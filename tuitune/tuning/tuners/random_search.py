"""Random search: the plainest tuner that a pruner can help."""

import math
from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import TYPE_CHECKING

from tuitune.tuning.chooser import Answer, Job, Request
from tuitune.tuning.tuners.tuner import Tuner

if TYPE_CHECKING:
    from tuitune.ea.run import Tick
    from tuitune.tuning.trials import Trial


class RandomSearch:
    """Answers with the finished run that has the lowest cost, and of equals the first."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def begin(self) -> None:
        job = self._job
        self._to_try = islice(_rounds(job.grid.values(), job.seed, job.start), job.budget)
        self._next = next(self._to_try, None)
        self._best = 0.0
        self._lowest_cost = math.inf

    def choice(self, tick: "Tick") -> Request | Answer:
        return Answer(self._best) if self._next is None else Request(self._next, self._job.cutoff)

    def tell(self, trial: "Trial") -> None:
        if trial.cost is not None and trial.cost < self._lowest_cost:
            self._best = trial.chi
            self._lowest_cost = trial.cost
        self._next = next(self._to_try, None)

    def stop(self) -> None:
        pass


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
    chooser=RandomSearch,
    takes_a_pruner=True,
)
