"""Who wins a comparison by best fitness.

A *pair* is one run of each side. The higher fitness at the cutoff wins it, and on equal fitness the
earlier last improvement does. `pair` gives the odds of that on a ladder (see `ladder.py`), and
`majority` turns the odds of one pair, from any model, into those of a whole comparison.
"""

from functools import lru_cache

import numpy as np

from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.ladder_runs import chances_to_reach, finish, spaced_levels
from tuitune.theory.model import PairOdds

# Beyond this, Hoeffding's bound on the less likely result is below 10^-17.
_DECISIVE = 80
_NEGLIGIBLE = 1e-20
_TICKS = 1024


def majority(win: float, lose: float, runs: int) -> float:
    """Return the chance to win more pairs than the other side. A coin toss counts half."""
    if runs * (win - lose) ** 2 > _DECISIVE:
        return float(win > lose)
    # The lead is pairs won less pairs lost. Its distribution is taken modulo a length that keeps
    # the signs apart, so the negative leads are at the far end.
    size = 1 << (2 * runs + 1).bit_length()
    one_pair = np.zeros(size)
    one_pair[1] = win
    one_pair[0] = 1 - win - lose
    one_pair[-1] = lose
    spectrum = np.fft.rfft(one_pair)
    # Powers are slow, and with many runs nearly all of them vanish.
    matters = np.abs(spectrum) > _NEGLIGIBLE ** (1 / runs)
    powers = np.power(spectrum, runs, out=np.zeros_like(spectrum), where=matters)
    lead = np.fft.irfft(powers, size)
    return float(lead[1 : runs + 1].sum() + lead[0] / 2)


@lru_cache(maxsize=4096)
def pair(a: Ladder, b: Ladder, cutoff: int) -> PairOdds:
    """Return the chances that `a` wins and that it loses one pair of runs."""
    window_a, window_b = a.window(cutoff), b.window(cutoff)
    # Outside the levels that both may end on, nothing is left to decide.
    low = max(window_a.low, window_b.low)
    high = min(window_a.high, window_b.high)
    if ladder_chain.is_needed(a, high) or ladder_chain.is_needed(b, high):
        return _by_chain(a, b, cutoff, high)
    if low > high:
        win = float(window_a > window_b)
    else:
        win = _by_expansion(a, b, cutoff, low=max(low, 1), high=high)
    return PairOdds(win=win, lose=1 - win, method=edgeworth.METHOD)


def _by_chain(a: Ladder, b: Ladder, cutoff: int, top: int) -> PairOdds:
    """Return the odds of a pair by the Markov chain over the levels up to `top`."""
    # Once either run has finished, the pair is decided.
    horizon = min(ladder_chain.horizon(a, cutoff), ladder_chain.horizon(b, cutoff))
    clock = ladder_chain.Clock.up_to(horizon, _TICKS)
    # Flattened from the worst ending to the best: by level, then from late to early.
    ours = ladder_chain.endings(a, top, clock)[:, ::-1].ravel()
    theirs = ladder_chain.endings(b, top, clock)[:, ::-1].ravel()
    same = ours * theirs
    win = float((ours * theirs.cumsum()).sum() - same.sum())
    draw = float(same.sum())
    if clock.step > 1:
        # Within a tick either may be first; only runs that never improved really draw.
        same_at_tick_0 = same[clock.ticks - 1 :: clock.ticks]
        draw = float(same_at_tick_0.sum())
        win += (float(same.sum()) - draw) / 2
    return PairOdds(win=win, lose=1 - win - draw, method=clock.method)


def _by_expansion(a: Ladder, b: Ladder, cutoff: int, *, low: int, high: int) -> float:
    """Return the chance that `a` wins a pair, where both climb many levels."""
    levels = spaced_levels(low, high)
    # The chances to end below these levels, from each up to the next, and on the last or above.
    ours = -np.diff([1, *chances_to_reach(a, levels, cutoff), 0])
    theirs = -np.diff([1, *chances_to_reach(b, levels, cutoff), 0])
    # On the same level, the run that leaves levels more slowly has been there for longer.
    rate_a, rate_b = a.rates(levels[:-1]), b.rates(levels[:-1])
    tie_break = 0.5 + (rate_b / (rate_a + rate_b) - 0.5) / np.diff(levels)
    at_top = _finishes_first(a, b, cutoff) if high == a.n else 0.5
    wins_among_equals = np.array([0.5, *tie_break, at_top])
    theirs_is_lower = theirs.cumsum() - theirs
    return float(ours @ (theirs_is_lower + theirs * wins_among_equals))


def _finishes_first(a: Ladder, b: Ladder, cutoff: int) -> float:
    """Return the chance that `a` finishes before `b`, given that both finish."""
    ours, theirs = finish(a, cutoff), finish(b, cutoff)
    their_cdf = theirs.weights.cumsum() - theirs.weights / 2
    theirs_is_earlier = np.interp(ours.times, theirs.times, their_cdf, left=0, right=1)
    return float(1 - ours.weights @ theirs_is_earlier)
