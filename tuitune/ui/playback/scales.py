"""How an objective becomes height, where a linear axis would hide what matters."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats
from tuitune.terms import Terms
from tuitune.theory.intervals import decades

Scale = Callable[[Floats], Floats]
_GAP_SHARE = 0.45  # of the height of the plot


def logarithmic(terms: Terms, objective: ArrayLike) -> Scale | None:
    """Return a logarithmic scale if these values of a log's objective span decades.

    A zero stands a little beyond the value that is nearest to it.
    """
    values = np.asarray(objective, dtype=np.float64)
    if not terms.may_span_decades:
        return None
    least = decades(values)
    if not least:
        return None
    sign = 1 if values.max() > 0 else -1
    floor = least / 3
    return lambda heights: np.asarray(sign * np.log10(np.maximum(sign * heights, floor)))


def powers_of_ten(low: float, high: float, most: int) -> list[float]:
    """Return at most so many evenly spaced powers of ten between two values of one sign."""
    least, largest = sorted(map(abs, (low, high)))
    if not least:
        return []
    powers = range(math.floor(math.log10(least)) + 1, math.ceil(math.log10(largest)))
    every = max(math.ceil(len(powers) / max(most, 1)), 1)
    return [math.copysign(10.0**power, low + high) for power in powers[every // 2 :: every]]


def with_a_gap(low: float, local: float, optimum: float) -> Scale:
    """Return a scale that stretches Jump's gap, which would otherwise be less than a row."""
    heights = 0, 1 - _GAP_SHARE, 1
    return lambda fitness: np.asarray(np.interp(fitness, (low, local, optimum), heights))
