"""The generating functions of the chain over the number of ones, and their inversion.

The *transform* of a state is the sum over all times t of P(the run is there at t) z^t. No state is
visited twice, so the transform of each follows from those before it. Up to some hundreds of
iterations an FFT inverts it exactly. Later times are taken in *spans* that each reach four times as
far; within one the distribution is smooth, so its lowest frequencies suffice.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints

_Complexes = NDArray[np.complex128]

SPAN_GROWTH = 4
# Transforms are taken inside the unit circle, so that later times hardly wrap round.
_DAMPING = 22.0
# The filter is flat at low frequencies, and falls to the rounding of doubles at the highest.
_FILTER_STRENGTH = 36
_FILTER_ORDER = 12
_NEGLIGIBLE_START = 1e-18


@dataclass(frozen=True)
class Transform:
    """The transforms of all states from `low` on, which are good for times `first` to `last`."""

    values: _Complexes  # by state and frequency
    low: int
    step: int  # the iterations between two times that an FFT gives
    first: int
    last: int

    def at(self, times: Ints, states: Ints | None = None) -> Floats:
        """Return at [i, j] the chance to stand on the i-th state at the j-th time."""
        values = self.values if states is None else self.values[states - self.low]
        frequencies = np.arange(values.shape[1])
        size = 2 * int(frequencies[-1])
        low_pass: Floats | float = 1.0
        if self.step > 1:
            # Without a filter, the distribution's jump at time 0 would ring through all of it.
            low_pass = np.exp(-_FILTER_STRENGTH * (2 * frequencies / size) ** _FILTER_ORDER)

        damped = np.empty((len(values), len(times)))
        steps, remainders = np.divmod(times, self.step)
        by_fft = (remainders == 0) & (len(times) > 1)
        if by_fft.any():
            damped[:, by_fft] = np.fft.irfft(values * low_pass, size)[:, steps[by_fft]]
        # For a single time, and for times between the steps, the Fourier series is summed.
        # Each frequency but the first and the last also stands for its conjugate.
        waves = np.exp(2j * np.pi / size * np.outer(frequencies, times[~by_fft] / self.step))
        weights = np.where(frequencies % (size // 2) == 0, 1, 2) * low_pass / size
        damped[:, ~by_fft] = (values @ (waves * weights[:, None])).real
        return np.asarray(damped * np.exp(_DAMPING / size * (times / self.step)) / self.step)


def transforms(
    moves: Floats, starts: Floats, *, gap: int, fft_size: int, end: int
) -> Iterator[Transform]:
    """Yield the transform for the span of times that holds `end`, and then for each earlier one.

    `moves` is the table of `ea.jump.improving_moves`, and `starts` the distribution of the first
    state.
    """
    half = fft_size // 2
    step = 1
    while half * step < end:
        step *= SPAN_GROWTH
    while step:
        angles = 2j * np.pi * np.arange(half + 1, dtype=np.complex128)
        exponent = (_DAMPING + angles) / (2.0 * half * step)
        values, low = _transforms_at(exponent, moves=moves, starts=starts, gap=gap)
        first = half // SPAN_GROWTH * step + 1 if step > 1 else 0
        yield Transform(values=values, low=low, step=step, first=first, last=half * step)
        step //= SPAN_GROWTH


def _transforms_at(
    exponent: _Complexes, *, moves: Floats, starts: Floats, gap: int
) -> tuple[_Complexes, int]:
    """Return the transforms at z = exp(-exponent), and the lowest state that matters.

    There is a row for each state from that one on. Every state is worked out after all that lead
    to it: first those inside the gap, then those up to the local optimum, and last the optimum.
    """
    n = len(moves)
    local_optimum = n - gap
    longest_move = moves.shape[1] - 1
    rates = moves.sum(axis=1)
    lowest_start = int(np.argmax(starts > _NEGLIGIBLE_START))
    low = max(0, min(lowest_start, local_optimum - longest_move))
    z = np.exp(-exponent)
    one_minus_z = -np.expm1(-exponent)
    values = np.zeros((n + 1 - low, len(z)), dtype=np.complex128)
    # A view of the same memory. Real weights multiply the real and imaginary parts alike, and far
    # faster as doubles.
    doubles = values.view(np.float64)

    def add_the_wait(state: int) -> None:
        """Turn a row from what flows into the state to what stands on it."""
        leaving = one_minus_z + rates[state] * z if state < n else one_minus_z
        values[state - low] = (starts[state] + z * values[state - low]) / leaving

    # From inside the gap, a run moves back towards the local optimum, and may pass it.
    in_gap = np.arange(local_optimum + 1, n)
    lowest_landing = max(low, local_optimum - longest_move)
    lengths = in_gap - np.arange(lowest_landing, n)[:, None]
    is_move = (lengths > 0) & (lengths <= longest_move)
    # At [i, j], the chance to land on `lowest_landing + i` from the j-th state in the gap.
    moves_back = np.where(is_move, moves[in_gap, lengths.clip(0, longest_move)], 0)
    gap_rows = doubles[local_optimum + 1 - low : n - low]
    for state in range(n - 1, local_optimum, -1):
        doubles[state - low] = moves_back[state - lowest_landing] @ gap_rows
        add_the_wait(state)
    out_of_gap = moves_back[: local_optimum + 1 - lowest_landing] @ gap_rows
    doubles[lowest_landing - low : local_optimum + 1 - low] = out_of_gap

    # Below the gap, a run climbs. Each row of `moves_in` has the moves into a state, longest first.
    steps = np.arange(longest_move, 0, -1)
    sources = (np.arange(low, local_optimum + 1)[:, None] - steps).clip(min=0)
    moves_in = moves[sources, steps]
    for row in range(local_optimum + 1 - low):
        reach = min(longest_move, row)
        doubles[row] += moves_in[row, longest_move - reach :] @ doubles[row - reach : row]
        add_the_wait(low + row)

    # From anywhere, it may jump to the optimum.
    doubles[-1] = moves[low:, 0] @ doubles[:-1]
    add_the_wait(n)
    return values, low
