"""The Edgeworth expansion: the normal distribution, corrected for skewness and kurtosis.

It approximates the distribution of a sum of many independent terms from the sum's first four
*cumulants*. The first two are the mean and the variance, and each is the sum of those of the terms.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats

METHOD = "Edgeworth expansion (approximation)"
_MIN_VARIANCE = 1e-12
_MAX_Z = 9  # standard deviations
# NumPy has no erf. This table is within 10^-7.
_Z = np.linspace(-_MAX_Z, _MAX_Z, 12_001)
_NORMAL_CDF = np.array([0.5 * math.erfc(-z / math.sqrt(2)) for z in _Z.tolist()])


def cdf(x: ArrayLike, cumulants: Floats) -> Floats:
    """Return P(X ≤ x), given X's cumulants. A constant X counts half where it equals x."""
    mean, variance, third, fourth = cumulants
    variance = np.maximum(variance, _MIN_VARIANCE)
    z = np.clip((np.asarray(x, dtype=np.float64) - mean) / np.sqrt(variance), -_MAX_Z, _MAX_Z)
    skew = third / (variance * np.sqrt(variance))
    excess_kurtosis = fourth / (variance * variance)
    square = z * z
    correction = (
        skew / 6 * (square - 1)
        + excess_kurtosis / 24 * z * (square - 3)
        + skew * skew / 72 * z * (square * (square - 10) + 15)
    )
    density = np.exp(-square / 2) / math.sqrt(2 * math.pi)
    return np.asarray(np.clip(np.interp(z, _Z, _NORMAL_CDF) - density * correction, 0, 1))
