"""Whether a seed draws here what it drew elsewhere. NumPy may change its streams at any release."""

import hashlib
import re
from functools import cache

import numpy as np

# Every NumPy from the first version to the second gives this fingerprint.
_CHECKED = (1, 26), (2, 4)
_USUAL = "783fe7aee2bc"


@cache
def fingerprint() -> str:
    """A digest of draws from every distribution that a run uses, in each of its regimes."""
    rng = np.random.default_rng(np.random.SeedSequence(2020, spawn_key=(1,)))
    scales = np.repeat([1, 5, 40, 10**4, 10**8], 20)
    draws = [
        rng.random(100) * 2**53,
        rng.integers(0, 2, 100),
        rng.integers(1, scales + 1),
        rng.standard_exponential(500) * 1e6,
        rng.standard_gamma(scales) * 1e3,
        rng.poisson(scales),
        rng.binomial(scales, 0.5),
        rng.binomial(scales, 0.016),
        rng.beta(scales, scales[::-1]) * 1e6,
        rng.hypergeometric(scales, scales, scales),
        *(rng.choice(size, 1000, replace=False, shuffle=False) for size in (2000, 15_000, 10**7)),
    ]
    return hashlib.sha256(np.concatenate(draws).astype("<i8").tobytes()).hexdigest()[:12]


def has_usual_streams() -> bool:
    return fingerprint() == _USUAL


def has_streams_of(version: str) -> bool:
    """Whether this NumPy is known to draw what that version does."""
    numbers = tuple(int(number) for number in re.findall(r"\d{1,9}", version)[:2])
    checked = _CHECKED[0] <= numbers <= _CHECKED[1]
    return version == np.__version__ or (checked and has_usual_streams())
