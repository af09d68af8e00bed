"""Draws that are the same on every NumPy and processor, and waits that stay inside 64 bits.

A wait can be 10^19 iterations and more, so each saturates somewhere beyond every cutoff. Running
totals may then wrap round, but only after the first one that passes the cutoff.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Flags, Floats, Ints

_BEYOND_EVERY_CUTOFF = 2e18
# Up to this many, single draws are quicker than an array of them, and give the same numbers.
_FEW_DRAWS = 16
# The frozen sampler counts in C longs, which have 32 bits on Windows.
_MOST_FROZEN_TRIALS = np.iinfo("l").max


class Stream(NamedTuple):
    """Which random numbers a seed gives. The default is the same on every machine.

    Up to release 1.1, tuitune drew as the machine's own NumPy and processor did. These flags do so
    again, for the files of those releases.
    """

    own_binomial: bool = False  # NumPy 2.5 changed it
    own_rounding: bool = False  # with AVX-512, NumPy rounds exp and log1p otherwise


USUAL = Stream()


class Generator(np.random.Generator):
    """A NumPy generator that knows which stream it draws."""

    stream = USUAL


def generator(seed: int, key: tuple[int, ...] = (), stream: Stream = USUAL) -> Generator:
    rng = Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))
    rng.stream = stream
    return rng


def stream_of(rng: np.random.Generator) -> Stream:
    return rng.stream if isinstance(rng, Generator) else USUAL


@overload
def binomial(rng: np.random.Generator, trials: int, p: float) -> int: ...
@overload
def binomial(rng: np.random.Generator, trials: Ints, p: float) -> Ints: ...
def binomial(rng: np.random.Generator, trials: int | Ints, p: float) -> int | Ints:
    """Draw what `rng.binomial` drew up to NumPy 2.4, by way of the frozen `RandomState`.

    `RandomState` would use up a draw where the result is sure to be 0, so it is not asked there.
    """
    if stream_of(rng).own_binomial:
        return rng.binomial(trials, p)
    if isinstance(trials, np.ndarray):
        return _frozen_binomials(rng, trials, p)
    if p != 0 and 0 < trials <= _MOST_FROZEN_TRIALS:
        return np.random.RandomState(rng.bit_generator).binomial(trials, p)
    return rng.binomial(trials, p)


def _frozen_binomials(rng: np.random.Generator, trials: Ints, p: float) -> Ints:
    frozen = np.random.RandomState(rng.bit_generator)
    if np.count_nonzero(trials) == len(trials):
        return frozen.binomial(trials, p)
    counts = np.zeros_like(trials)
    counts[trials > 0] = frozen.binomial(trials[trials > 0], p)
    return counts


def rounded(function: np.ufunc, values: NDArray[Any], stream: Stream) -> Floats:
    """Apply `np.exp` or `np.log1p`, rounding as the C library does. A last bit can change a run."""
    if stream.own_rounding:
        return _directly(function, values)
    way = _exact_way(function)
    if way is _backwards and len(values) < 2:  # a single value cannot be reversed
        way = _one_by_one
    return way(function, values)


def has_own_rounding() -> bool:
    """Say whether NumPy rounds otherwise than the C library on this processor."""
    return any(_exact_way(function) is not _directly for function in (np.exp, np.log1p))


@cache
def _exact_way(function: np.ufunc) -> Callable[[np.ufunc, Floats], Floats]:
    """Return the fastest way to apply the function that rounds as the C library does."""
    values = np.linspace(-0.9, -0.01, 500)
    exact = _one_by_one(function, values)
    ways = _directly, _backwards, _one_by_one
    return next(way for way in ways if np.array_equal(way(function, values), exact))


def _directly(function: np.ufunc, values: Floats) -> Floats:
    return np.asarray(function(values))


def _backwards(function: np.ufunc, values: Floats) -> Floats:
    """Apply the function in reverse order, which keeps NumPy from using its vector code."""
    return np.asarray(function(values[::-1])[::-1])


def _one_by_one(function: np.ufunc, values: Floats) -> Floats:
    scalar_function = getattr(math, function.__name__)
    return np.fromiter(map(scalar_function, values.tolist()), dtype=float, count=len(values))


def decays_of(rates: Floats, stream: Stream) -> Floats:
    """Return the decay of each success probability: -ln of the chance to miss."""
    return -rounded(np.log1p, -rates, stream)


def geometric(rng: np.random.Generator, decays: Floats) -> Ints:
    """Draw, for each decay, the number of trials up to and including the first success."""
    misses = rng.standard_exponential(len(decays)) / decays
    return np.minimum(misses, _BEYOND_EVERY_CUTOFF).astype(np.int64) + 1


def failures(
    rng: np.random.Generator, successes: Ints | int, odds_against: Floats | float, size: int
) -> Ints:
    """Draw the number of failures before so many successes.

    It is negative binomial, and is drawn as a gamma mixture of Poissons.
    """
    means = np.minimum(rng.standard_gamma(successes, size) * odds_against, _BEYOND_EVERY_CUTOFF)
    if size > _FEW_DRAWS:
        return rng.poisson(means)
    return np.fromiter(map(rng.poisson, means.tolist()), dtype=np.int64, count=size)


def split(rng: np.random.Generator, total: int, first: int, second: int) -> int:
    """Draw how many of `total` failures fall to the `first` of `first + second` equal waits.

    Given their sum, equal geometric waits are a uniform composition of it, so this is
    beta-binomial.
    """
    if first == 0 or total == 0:
        return 0
    if second == 0:
        return total
    return int(binomial(rng, total, rng.beta(first, second)))


def first_true(flags: Flags) -> int:
    """Return the index of the first true flag, or the length if there is none."""
    index = flags.tobytes().find(1)  # quicker than `argmax` on a short array
    return len(flags) if index < 0 else index
