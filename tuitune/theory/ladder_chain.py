"""The Markov chain over fitness levels, for runs that climb few of them.

Time has a limited number of ticks. A longer horizon makes a tick several iterations, and each wait
is then replaced by one on that clock with the same mean and variance.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats
from tuitune.theory.ladder import Ladder

EXACT = "exact Markov chain"
COARSE = "Markov chain on a coarser clock (approximation)"
_MAX_LEVELS = 300
_MAX_SKEW = 0.25
# Transforms are taken inside the unit circle, so that later times do not wrap round.
_DAMPING = 1e-8


def suits(ladder: Ladder, level: int) -> bool:
    """Whether the time to reach `level` is too far from normal for an Edgeworth expansion."""
    if level <= _MAX_LEVELS:
        return True
    _, variance, third, _ = ladder.cumulants(level)[:, 0]
    return bool(third / variance**1.5 > _MAX_SKEW)


def horizon(ladder: Ladder, cutoff: int) -> int:
    """The cutoff, or an earlier time by which the run has all but surely finished."""
    mean, sd = ladder.finish_time()
    return min(cutoff, int(mean + 13 * sd) + 1)


@dataclass(frozen=True)
class Clock:
    """Ticks 0 to `ticks - 1`, of `step` iterations each, up to a horizon."""

    ticks: int
    step: float

    @classmethod
    def up_to(cls, horizon: int, ticks: int) -> "Clock":
        ticks = min(ticks, horizon + 1)
        return cls(ticks, (horizon + 0.5) / (ticks - 0.5))

    @property
    def times(self) -> Floats:
        return np.asarray(np.arange(self.ticks) * self.step)

    @property
    def method(self) -> str:
        return EXACT if self.step == 1 else COARSE


def arrivals(ladder: Ladder, top: int, clock: Clock) -> Floats:
    """[m, j]: the chance that T(m) is tick j, for m = 0…top."""
    factors = _factors(ladder, top, clock)
    return _invert(factors.cumprod(axis=0, out=factors), clock)


def last_arrival(ladder: Ladder, clock: Clock) -> Floats:
    """[j]: the chance to finish at tick j."""
    return _invert(_factors(ladder, ladder.n, clock).prod(axis=0), clock)


# A forecast meets each value twice in a row, once for each neighbour.
@lru_cache(maxsize=3)
def endings(ladder: Ladder, top: int, clock: Clock) -> Floats:
    """[m, j]: the chance to end on level m, having come there at tick j. `top` includes above."""
    joint = arrivals(ladder, top, clock)
    waits, leaves = _waits(ladder, top, clock)
    remaining = np.arange(clock.ticks - 1, -1, -1)
    stays = np.outer(np.log1p(-np.minimum(leaves, 1 - 1e-15)), remaining)
    joint[:-1] *= np.exp(stays.clip(min=-60, out=stays), out=stays)
    joint[:-1] *= waits[:, None]
    return joint


def _waits(ladder: Ladder, top: int, clock: Clock) -> tuple[Floats, Floats]:
    """For each level: the chance to spend a tick there at all, and then to leave in a tick."""
    levels = np.arange(top, dtype=np.float64)
    mean = 1 / ladder.rates(levels)
    leaves = np.minimum(2 * clock.step / (2 * mean - 1 + clock.step), 1)
    return ladder.visits(levels) * leaves * mean / clock.step, leaves


def _size(clock: Clock) -> int:
    return max(64, 1 << (clock.ticks - 1).bit_length())


def _factors(ladder: Ladder, top: int, clock: Clock) -> NDArray[np.complex128]:
    """The generating function of the time on each level, after a first row of ones."""
    size = _size(clock)
    z = _DAMPING ** (1 / size) * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    waits, leaves = (np.append(0.0, column)[:, None] for column in _waits(ladder, top, clock))
    # In place: these arrays are large, and allocating them costs more than the arithmetic.
    factors: NDArray[np.complex128] = leaves * (z / (1 - z))
    factors += 1
    np.divide(-waits, factors, out=factors)
    factors += 1
    return factors


def _invert(transforms: NDArray[np.complex128], clock: Clock) -> Floats:
    size = _size(clock)
    masses: Floats = np.fft.irfft(transforms, size)[..., : clock.ticks]
    masses *= _DAMPING ** (-np.arange(clock.ticks) / size)
    return masses
