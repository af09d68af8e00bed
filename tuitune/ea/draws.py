"""Draws that are the same on every NumPy and processor, and waits that stay inside 64 bits.

A wait can be 10^19 iterations and more, so each saturates somewhere beyond every cutoff. Running
totals may then wrap round, but only after the first one that passes the cutoff.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints

_BEYOND_EVERY_CUTOFF = 2e18
# NumPy takes as long to check an array as to make so many single draws, which are the same.
_FEW = 16
# The frozen sampler counts in C longs, which have 32 bits on Windows.
_MOST_FROZEN_TRIALS = np.iinfo("l").max


class Stream(NamedTuple):
    """Where draws follow this NumPy and processor, as they did up to release 1.1."""

    own_binomial: bool = False  # NumPy 2.5 changed it
    own_rounding: bool = False  # with AVX-512, NumPy rounds exp and log1p otherwise


USUAL = Stream()


class Generator(np.random.Generator):
    stream = USUAL


def generator(seed: int, key: tuple[int, ...] = (), stream: Stream = USUAL) -> Generator:
    rng = Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))
    rng.stream = stream
    return rng


def stream_of(rng: np.random.Generator) -> Stream:
    return rng.stream if isinstance(rng, Generator) else USUAL


def binomial(rng: np.random.Generator, trials: int | Ints, p: float) -> Any:
    """What `rng.binomial` drew up to NumPy 2.4, by way of its twin that is frozen for good."""
    many = isinstance(trials, np.ndarray)
    if stream_of(rng).own_binomial or not (many or (p and 0 < trials <= _MOST_FROZEN_TRIALS)):
        return rng.binomial(trials, p)
    frozen = np.random.RandomState(rng.bit_generator)
    if not isinstance(trials, np.ndarray) or np.count_nonzero(trials) == len(trials):
        return frozen.binomial(trials, p)
    # The twin would use up a draw where there is nothing to draw.
    counts = np.zeros_like(trials)
    counts[trials > 0] = frozen.binomial(trials[trials > 0], p)
    return counts


def rounded(function: np.ufunc, values: NDArray[Any], stream: Stream) -> Floats:
    """`np.exp` or `np.log1p`, rounded as the C library does. A last bit can change a run."""
    way = _directly if stream.own_rounding else _exact_way(function)
    return (_one_by_one if way is _backwards and len(values) < 2 else way)(function, values)


def has_own_rounding() -> bool:
    return any(_exact_way(function) is not _directly for function in (np.exp, np.log1p))


@cache
def _exact_way(function: np.ufunc) -> Callable[[np.ufunc, Floats], Floats]:
    values = np.linspace(-0.9, -0.01, 500)
    exact = _one_by_one(function, values)
    ways = _directly, _backwards, _one_by_one
    return next(way for way in ways if np.array_equal(way(function, values), exact))


def _directly(function: np.ufunc, values: Floats) -> Floats:
    return np.asarray(function(values))


def _backwards(function: np.ufunc, values: Floats) -> Floats:
    """NumPy's vector code does not take an array that runs backwards."""
    return np.asarray(function(values[::-1])[::-1])


def _one_by_one(function: np.ufunc, values: Floats) -> Floats:
    return np.fromiter(map(getattr(math, function.__name__), values.tolist()), float, len(values))


def decays_of(rates: Floats, stream: Stream) -> Floats:
    """For each success probability, -ln of the chance to miss."""
    return -rounded(np.log1p, -rates, stream)


def geometric(rng: np.random.Generator, decays: Floats) -> Ints:
    """Trials up to and including the first success."""
    misses = rng.standard_exponential(len(decays)) / decays
    return np.minimum(misses, _BEYOND_EVERY_CUTOFF).astype(np.int64) + 1


def failures(
    rng: np.random.Generator, successes: Ints | int, odds_against: Floats | float, size: int
) -> Ints:
    """Failures before so many successes: negative binomial, as a gamma mixture of Poissons."""
    means = np.minimum(rng.standard_gamma(successes, size) * odds_against, _BEYOND_EVERY_CUTOFF)
    if size > _FEW:
        return rng.poisson(means)
    return np.fromiter(map(rng.poisson, means.tolist()), np.int64, size)


def split(rng: np.random.Generator, total: int, first: int, second: int) -> int:
    """How many of `total` failures fall to the `first` of `first + second` equal waits.

    Given their sum, equal geometric waits are a uniform composition of it, so this is
    beta-binomial.
    """
    if first == 0 or second == 0 or total == 0:
        return total if first else 0
    return int(binomial(rng, total, rng.beta(first, second)))


def first_true(flags: NDArray[np.bool_]) -> int:
    """The index of the first true flag, or the length if there is none."""
    index = flags.tobytes().find(1)  # quicker than `argmax` on a short array
    return len(flags) if index < 0 else index
