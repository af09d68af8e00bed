"""What a cell's sessions add up to."""

from collections import Counter
from dataclasses import dataclass
from statistics import fmean

from tuitune.stats import mean_and_interval, wilson
from tuitune.sweeps.store import CellResult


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
    mean, interval = mean_and_interval([cell.losses[chi] for chi in cell.final_chi])
    if interval is None:
        return mean, None
    low, high = interval
    if low == high:
        # Sessions that all agree do not show that the next would, so some may end a step away.
        doubt = 1 - wilson(len(cell.final_chi), len(cell.final_chi))[0]
        low, high = (
            mean - doubt * (mean - min(cell.losses.values())),
            mean + doubt * (max(cell.losses.values()) - mean),
        )
    return mean, (max(low, 0.0), high)
