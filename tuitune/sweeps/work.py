"""What a worker does: sessions without traces or files."""

from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

from tuitune.ea.run import Tick, no_tick
from tuitune.settings.settings import Settings, reseeded
from tuitune.sweeps.plan import session_seed
from tuitune.tuning.target import prepare
from tuitune.tuning.tuners.paramrls import compare, initial_incumbent


class Outcome(NamedTuple):
    cell: int
    repeat: int
    seed: int
    initial_chi: float
    final_chi: float
    first_hit: int | None  # comparisons until the best value was first the incumbent


@dataclass(frozen=True)
class Batch:
    """Some repeats of one cell."""

    cell: int
    settings: Settings
    comparisons: int
    best_chi: float | None
    repeats: list[int]


Done = tuple[list[Outcome], float]


def run_batch(batch: Batch, tick: Tick = no_tick) -> Done:
    """The outcomes, and the seconds that they took."""
    began = perf_counter()
    shared, runner = prepare(batch.settings)
    outcomes = []
    for repeat in batch.repeats:
        settings = reseeded(shared, session_seed(shared.seed, batch.cell, repeat))
        initial = chi = initial_incumbent(settings)
        first_hit = 0 if chi == batch.best_chi else None
        for number in range(1, batch.comparisons + 1):
            chi = compare(settings, runner, number, chi, traced=False, tick=tick).kept
            if first_hit is None and chi == batch.best_chi:
                first_hit = number
        outcomes.append(Outcome(batch.cell, repeat, settings.seed, initial, chi, first_hit))
    return outcomes, perf_counter() - began
