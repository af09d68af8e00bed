"""The Markov chain over a ladder's levels, for runs that climb few of them.

It gives the distribution of T(m), the time to reach level m, by multiplying the generating
functions of the waits below m and inverting the product with an FFT.

The *horizon* is the last time that matters. A *clock* cuts the time up to it into a limited number
of *ticks*. If a tick is one iteration, the chain is exact. A longer horizon makes a tick several
iterations, and each wait is then replaced by one on that clock with the same mean and variance.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats
from tuitune.theory.ladder import Ladder

EXACT = "exact Markov chain"
COARSE = "Markov chain on a coarser clock (approximation)"
_FEW_LEVELS = 300
_MAX_SKEW = 0.25  # that an Edgeworth expansion can follow
_HORIZON_SDS = 13  # standard deviations after the mean optimisation time
# Transforms are taken inside the unit circle, so that later times do not wrap round.
_DAMPING = 1e-8
_MIN_FFT_SIZE = 64
_ALMOST_ONE = 1 - 1e-15
_MIN_LOG_CHANCE = -60


def is_needed(ladder: Ladder, level: int) -> bool:
    """Say whether the time to reach `level` is too far from normal for an Edgeworth expansion."""
    if level <= _FEW_LEVELS:
        return True
    _, variance, third, _ = ladder.cumulants(level)[:, 0]
    return bool(third / variance**1.5 > _MAX_SKEW)


def horizon(ladder: Ladder, cutoff: int) -> int:
    """Return the cutoff, or an earlier time by which the run has all but surely finished."""
    mean, sd = ladder.finish_time()
    return min(cutoff, int(mean + _HORIZON_SDS * sd) + 1)


@dataclass(frozen=True)
class Clock:
    """Ticks 0 to `ticks - 1`, of `step` iterations each, up to a horizon."""

    ticks: int
    step: float

    @classmethod
    def up_to(cls, horizon: int, max_ticks: int) -> "Clock":
        ticks = min(max_ticks, horizon + 1)
        return cls(ticks=ticks, step=(horizon + 0.5) / (ticks - 0.5))

    @property
    def times(self) -> Floats:
        """The time of each tick, in iterations."""
        return np.asarray(np.arange(self.ticks) * self.step)

    @property
    def method(self) -> str:
        return EXACT if self.step == 1 else COARSE

    @property
    def fft_size(self) -> int:
        """A power of two that holds all ticks."""
        return max(_MIN_FFT_SIZE, 1 << (self.ticks - 1).bit_length())


def arrivals(ladder: Ladder, top: int, clock: Clock) -> Floats:
    """Return at [m, j] the chance that T(m) is tick j, for m = 0…top."""
    factors = _generating_functions(ladder, top, clock)
    return _invert(factors.cumprod(axis=0, out=factors), clock)


def last_arrival(ladder: Ladder, clock: Clock) -> Floats:
    """Return the chance to finish at each tick."""
    return _invert(_generating_functions(ladder, ladder.n, clock).prod(axis=0), clock)


# A forecast meets each value twice in a row, once for each neighbour.
@lru_cache(maxsize=3)
def endings(ladder: Ladder, top: int, clock: Clock) -> Floats:
    """Return at [m, j] the chance to end on level m, having come there at tick j.

    The row of `top` also stands for all levels above it.
    """
    chances = arrivals(ladder, top, clock)
    stops, leaves = _level_chances(ladder, top, clock)
    # To end on a level below `top`, a run must stop there and stay for all remaining ticks.
    remaining = np.arange(clock.ticks - 1, -1, -1)
    log_stays = np.outer(np.log1p(-np.minimum(leaves, _ALMOST_ONE)), remaining)
    log_stays.clip(min=_MIN_LOG_CHANCE, out=log_stays)
    chances[:-1] *= np.exp(log_stays, out=log_stays)
    chances[:-1] *= stops[:, None]
    return chances


def _level_chances(ladder: Ladder, top: int, clock: Clock) -> tuple[Floats, Floats]:
    """Return each level's chances that a run stops there at all, and then leaves in one tick."""
    levels = np.arange(top, dtype=np.float64)
    mean_wait = 1 / ladder.rates(levels)
    leaves = np.minimum(2 * clock.step / (2 * mean_wait - 1 + clock.step), 1)
    stops = ladder.visits(levels) * leaves * mean_wait / clock.step
    return stops, leaves


def _generating_functions(ladder: Ladder, top: int, clock: Clock) -> NDArray[np.complex128]:
    """Return the generating function of the time on each level, after a first row of ones."""
    size = clock.fft_size
    z = _DAMPING ** (1 / size) * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    stops, leaves = _level_chances(ladder, top, clock)
    stops = np.append(0.0, stops)[:, None]
    leaves = np.append(0.0, leaves)[:, None]
    # This is 1 - stops / (1 + leaves z / (1 - z)). It is done in place, since these arrays are
    # large, and allocating them costs more than the arithmetic.
    functions: NDArray[np.complex128] = leaves * (z / (1 - z))
    functions += 1
    np.divide(-stops, functions, out=functions)
    functions += 1
    return functions


def _invert(transforms: NDArray[np.complex128], clock: Clock) -> Floats:
    """Return the chance of each tick under these generating functions, with the damping undone."""
    masses: Floats = np.fft.irfft(transforms, clock.fft_size)[..., : clock.ticks]
    masses *= _DAMPING ** (-np.arange(clock.ticks) / clock.fft_size)
    return masses
