"""Waiting times that stay inside 64 bits.

A wait can be 10^19 iterations and more, so each saturates somewhere beyond every cutoff. Running
totals may then wrap round, but only after the first one that passes the cutoff.
"""

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints

_BEYOND_EVERY_CUTOFF = 2e18


def geometric(rng: np.random.Generator, rates: Floats) -> Ints:
    """Trials up to and including the first success, for each success probability."""
    misses = rng.standard_exponential(len(rates)) / -np.log1p(-rates)
    return np.minimum(misses, _BEYOND_EVERY_CUTOFF).astype(np.int64) + 1


def failures(rng: np.random.Generator, successes: Ints, odds_against: Floats | float) -> Ints:
    """Failures before so many successes: negative binomial, as a gamma mixture of Poissons."""
    means = rng.standard_gamma(successes) * odds_against
    return rng.poisson(np.minimum(means, _BEYOND_EVERY_CUTOFF))


def split(rng: np.random.Generator, total: int, first: int, second: int) -> int:
    """How many of `total` failures fall to the `first` of `first + second` equal waits.

    Given their sum, equal geometric waits are a uniform composition of it, so this is
    beta-binomial.
    """
    if first == 0 or second == 0 or total == 0:
        return total if first else 0
    return int(rng.binomial(total, rng.beta(first, second)))


def first_true(flags: NDArray[np.bool_]) -> int:
    """The index of the first true flag, or the length if there is none."""
    index = int(flags.argmax()) if len(flags) else 0
    return index if len(flags) and flags[index] else len(flags)
