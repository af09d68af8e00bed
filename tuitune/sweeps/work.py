"""One session of a sweep, without traces or a file."""

from dataclasses import dataclass
from typing import NamedTuple

from tuitune.settings.settings import reseeded
from tuitune.sweeps.plan import session_seed
from tuitune.tuning.tuners.paramrls import compare, initial_incumbent
from tuitune.workers.tasks import Bench


class Outcome(NamedTuple):
    cell: int
    repeat: int
    seed: int
    initial_chi: float
    final_chi: float
    first_hit: int | None  # comparisons until the best value was first the incumbent


@dataclass(frozen=True)
class SessionMaker:
    cell: int
    comparisons: int
    best_chi: float | None

    def __call__(self, bench: Bench, repeat: int) -> Outcome:
        shared, runner, _, tick = bench
        settings = reseeded(shared, session_seed(shared.seed, self.cell, repeat))
        initial = chi = initial_incumbent(settings)
        first_hit = 0 if chi == self.best_chi else None
        for number in range(1, self.comparisons + 1):
            chi = compare(settings, runner, number, chi, traced=False, tick=tick).kept
            if first_hit is None and chi == self.best_chi:
                first_hit = number
        return Outcome(self.cell, repeat, settings.seed, initial, chi, first_hit)
