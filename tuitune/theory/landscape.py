"""Expected performance across the grid, and the values that are best."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tuitune.settings.grid import Grid
from tuitune.settings.settings import Settings
from tuitune.theory.ladder import ladder_of
from tuitune.theory.runs import expected_gain, expected_par, finish

_SAMPLES = 40


@dataclass(frozen=True)
class Landscape:
    """Expected fitness at the cutoff, or expected PAR, at some values of the grid."""

    chi: list[float]
    values: list[float]


def spaced(low: int, high: int) -> list[int]:
    """The whole numbers from `low` to `high`, or a sample of them if they are many."""
    return sorted(set(np.linspace(low, high, _SAMPLES).round().astype(int).tolist()))


def fastest_chi(settings: Settings) -> float:
    """The value with the least expected optimisation time."""
    return _highest(settings.grid, lambda chi: -ladder_of(settings, chi).finish_time()[0])


def best_chi(settings: Settings) -> float:
    """The best value for this cutoff: the highest expected fitness, until runs surely finish."""
    cutoff, fastest = settings.cutoff, fastest_chi(settings)
    if finish(ladder_of(settings, fastest), cutoff).chance >= 0.99:
        return fastest

    def typical(chi: float) -> float:
        return float(ladder_of(settings, chi).reach(cutoff)[0])

    best = _highest(settings.grid, typical)
    # Where hardly a run improves, rounding errors would outweigh the expected gains.
    if typical(best) < 0.01:
        return best
    return _highest(settings.grid, lambda chi: expected_gain(ladder_of(settings, chi), cutoff))


def landscape(settings: Settings) -> Landscape:
    grid, cutoff = settings.grid, settings.cutoff
    rates = sorted({*map(grid.chi, spaced(1, len(grid))), best_chi(settings)})
    ladders = [ladder_of(settings, chi) for chi in rates]
    if settings.metric == "time":
        return Landscape(rates, [expected_par(a, cutoff, settings.penalty) for a in ladders])
    return Landscape(rates, [a.floor + expected_gain(a, cutoff) for a in ladders])


def _highest(grid: Grid, score: Callable[[float], float]) -> float:
    """Where a score with one peak is highest, by closing in on it."""
    low, high = 1, len(grid)
    while True:
        zs = spaced(low, high)
        peak = int(np.argmax([score(grid.chi(z)) for z in zs]))
        if len(zs) == high - low + 1:
            return grid.chi(zs[peak])
        low, high = zs[max(peak - 1, 0)], zs[min(peak + 1, len(zs) - 1)]
