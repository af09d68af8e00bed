"""What a cell's sessions add up to."""

from collections import Counter
from dataclasses import dataclass
from statistics import fmean

from tuitune.stats import wilson
from tuitune.sweeps.store import CellResult


@dataclass(frozen=True)
class Summary:
    sessions: int
    mode: float | None  # the value returned most often
    share_best: float | None
    interval: tuple[float, float] | None  # 95%, for that share
    reached: int  # sessions in which the best value was ever the incumbent
    mean_first_hit: float | None  # among those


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
    )
