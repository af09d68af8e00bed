"""The paper's bounds on the fitness of LeadingOnes, at any period in constant time.

A *period* is n²/ψ iterations. From u[0] = 0, the upper bound on fitness/n follows the recurrence
u[i+1] = u[i] + 2χ / (ψ exp(χ u[i])). The first periods are tabulated, and a series gives the rest.
"""

import numpy as np
from numpy.typing import ArrayLike

from tuitune.ea.run import Floats, Ints

_TABULATED = 128
_REFINEMENTS = 6
# This only bites where a single period passes the optimum many times over.
_MAX_EXPONENT = 200


class Periods:
    """Upper and lower bounds on fitness/n after i periods of n²/ψ iterations, for each χ.

    With y = ψ exp(χu) / 2χ² the recurrence is y' = y exp(1/y), and each period adds one to
    y - ln(y)/2 + 1/(6y) + 1/(16y²) + 19/(540y³) + O(1/y⁴). After the tabulated periods y > 128,
    so the error of that series is no larger than the rounding of the recurrence itself.
    """

    def __init__(self, chi: Floats, psi: int) -> None:
        self.chi = chi
        self._table = np.zeros((_TABULATED + 1, len(chi)))  # u, by period and value
        for i in range(_TABULATED):
            self._table[i + 1] = self._table[i] + 2 * chi / psi * np.exp(-chi * self._table[i])
        exponent = np.minimum(chi * self._table[-1], _MAX_EXPONENT)
        self._y_after_table = psi / (2 * chi**2) * np.exp(exponent)

    def upper(self, which: Ints, period: ArrayLike) -> Floats:
        """Return u[period] for the values with these indices."""
        periods = np.broadcast_to(np.asarray(period, dtype=np.float64), which.shape)
        beyond_table = np.maximum(periods - _TABULATED, 0)
        y = self._y_after_table[which]
        # Solve the series for the growth of y, by iterating towards its fixed point.
        growth = beyond_table
        for _ in range(_REFINEMENTS):
            growth = beyond_table + np.log1p(growth / y) / 2 + (_tail(y) - _tail(y + growth))
        tabulated = self._table[np.minimum(periods, _TABULATED).astype(np.int64), which]
        return np.asarray(tabulated + np.log1p(growth / y) / self.chi[which])

    def lower(self, which: Ints, period: ArrayLike) -> Floats:
        """Return l[period], which is u[period + 1] - u[1], for the values with these indices."""
        return np.asarray(self.upper(which, np.asarray(period) + 1) - self._table[1, which])


def _tail(y: Floats) -> Floats:
    """Return the series' terms in powers of 1/y."""
    return np.asarray((1 / 6 + (1 / 16 + 19 / 540 / y) / y) / y)
