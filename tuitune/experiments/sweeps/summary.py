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
    mode: float | None  # the value returned most often
    share_best: float | None
    interval: tuple[float, float] | None  # 95%, for that share
    reached: int  # sessions in which the best value was ever the incumbent
    mean_first_hit: float | None  # among those
    mean_loss: float | None  # against the best value
    loss_interval: tuple[float, float] | None


def summarise(cell: CellResult) -> Summary:
    counts, sessions = Counter(cell.final_chi), len(cell.final_chi)
    hits = [hit for hit in cell.first_hit if hit is not None]
    best = counts[cell.best_chi] if sessions and cell.best_chi is not None else None
    return Summary(
        sessions,
        max(sorted(counts), key=counts.__getitem__, default=None),
        None if best is None else best / sessions,
        None if best is None else wilson(best, sessions),
        len(hits),
        fmean(hits) if hits else None,
        *_loss(cell),
    )


def _loss(cell: CellResult) -> tuple[float | None, tuple[float, float] | None]:
    if not (cell.losses and cell.final_chi):
        return None, None
    losses = np.array([cell.losses[chi] for chi in cell.final_chi])
    # Another session might have returned any value whose loss the cell holds.
    return mean_and_interval(losses, Bounds(0.0, max(cell.losses.values()), math.inf))
