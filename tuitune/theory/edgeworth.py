"""The normal distribution, corrected for skewness and kurtosis: for sums of many terms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats

METHOD = "Edgeworth expansion (approximation)"
# NumPy has no erf. This table is within 10^-7.
_Z = np.linspace(-9, 9, 12_001)
_NORMAL = np.array([0.5 * math.erfc(-z / math.sqrt(2)) for z in _Z.tolist()])


def cdf(x: ArrayLike, cumulants: Floats) -> Floats:
    """P(X ≤ x), given X's first four cumulants. A constant X counts half where it equals x."""
    mean, variance, third, fourth = cumulants
    variance = np.maximum(variance, 1e-12)
    z = np.clip((np.asarray(x, dtype=np.float64) - mean) / np.sqrt(variance), -9, 9)
    skew, excess = third / (variance * np.sqrt(variance)), fourth / (variance * variance)
    square = z * z
    correction = (
        skew / 6 * (square - 1)
        + excess / 24 * z * (square - 3)
        + skew * skew / 72 * z * (square * (square - 10) + 15)
    )
    density = np.exp(-square / 2) / math.sqrt(2 * math.pi)
    return np.asarray(np.clip(np.interp(z, _Z, _NORMAL) - density * correction, 0, 1))
