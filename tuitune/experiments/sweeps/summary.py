"""What a cell's sessions add up to."""

import math
from collections import Counter
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.theory.intervals import Bounds, mean_and_interval, wilson


@dataclass(frozen=True)
class Summary:
    sessions: int
    mode: float | None  # the value returned most often; the least, in a tie
    share_best: float | None
    interval: tuple[float, float] | None  # 95%, for that share
    reached: int  # sessions in which the best value was ever the incumbent
    mean_first_hit: float | None  # among those
    mean_regret: float | None  # against the best value
    regret_interval: tuple[float, float] | None


def summarise(cell: CellResult) -> Summary:
    sessions = len(cell.final_chi)
    counts = Counter(cell.final_chi)
    hits = [hit for hit in cell.first_hit if hit is not None]
    share_best = interval = None
    if sessions and cell.best_chi is not None:
        share_best = counts[cell.best_chi] / sessions
        interval = wilson(counts[cell.best_chi], sessions)
    mean_regret, regret_interval = _regret(cell)
    return Summary(
        sessions=sessions,
        mode=max(sorted(counts), key=lambda chi: counts[chi], default=None),
        share_best=share_best,
        interval=interval,
        reached=len(hits),
        mean_first_hit=fmean(hits) if hits else None,
        mean_regret=mean_regret,
        regret_interval=regret_interval,
    )


def _regret(cell: CellResult) -> tuple[float | None, tuple[float, float] | None]:
    """Return the mean regret of the returned values, and its interval."""
    if not (cell.losses and cell.final_chi):
        return None, None
    regrets = np.array([cell.losses[chi] for chi in cell.final_chi])
    # Another session might have returned any value whose regret the cell holds.
    bounds = Bounds(low=0.0, high=max(cell.losses.values()), leap=math.inf)
    return mean_and_interval(regrets, bounds)
