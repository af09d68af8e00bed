"""Who wins a comparison by best fitness."""

from functools import lru_cache

import numpy as np

from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.ladder import Ladder
from tuitune.theory.ladder_runs import finish, reached, spread


def majority(win: float, lose: float, runs: int) -> float:
    """The chance to win more pairs than the other side, a coin counting half."""
    if runs * (win - lose) ** 2 > 80:  # Hoeffding's bound on the other result is below 10^-17
        return float(win > lose)
    # The law of (pairs won - pairs lost), modulo a length that keeps the signs apart.
    size = 1 << (2 * runs + 1).bit_length()
    one_pair = np.zeros(size)
    one_pair[[1, 0, -1]] = win, 1 - win - lose, lose
    spectrum = np.fft.rfft(one_pair)
    # Powers are slow, and with many runs nearly all of them vanish.
    lasting = np.abs(spectrum) > 1e-20 ** (1 / runs)
    margin = np.fft.irfft(np.power(spectrum, runs, np.zeros_like(spectrum), where=lasting), size)
    return float(margin[1 : runs + 1].sum() + margin[0] / 2)


@lru_cache(maxsize=4096)
def pair(a: Ladder, b: Ladder, cutoff: int) -> tuple[float, float, str]:
    """The chances that `a` wins and that it loses one pair of runs."""
    windows = a.window(cutoff), b.window(cutoff)
    # Outside the levels that both may end on, nothing is left to decide.
    low, high = max(w[0] for w in windows), min(w[1] for w in windows)
    if ladder_chain.suits(a, high) or ladder_chain.suits(b, high):
        return _by_chain(a, b, cutoff, high)
    if low > high:
        win = float(windows[0] > windows[1])
    else:
        win = _by_expansion(a, b, cutoff, max(low, 1), high)
    return win, 1 - win, edgeworth.METHOD


def _by_chain(a: Ladder, b: Ladder, cutoff: int, top: int) -> tuple[float, float, str]:
    # Once either run has finished, the pair is decided.
    clock = ladder_chain.Clock.up_to(
        min(ladder_chain.horizon(a, cutoff), ladder_chain.horizon(b, cutoff)), 1024
    )
    # Flattened from the worst ending to the best: by level, then from late to early.
    ours, theirs = (ladder_chain.endings(side, top, clock)[:, ::-1].ravel() for side in (a, b))
    same = ours * theirs
    win = float((ours * theirs.cumsum()).sum() - same.sum())
    draw = float(same.sum())
    if clock.step > 1:
        # Within a tick either may be first; only runs that never improved really draw.
        draw = float(same[clock.ticks - 1 :: clock.ticks].sum())
        win += (float(same.sum()) - draw) / 2
    return win, 1 - win - draw, clock.method


def _by_expansion(a: Ladder, b: Ladder, cutoff: int, low: int, high: int) -> float:
    levels = spread(low, high)
    ours, theirs = (-np.diff([1, *reached(side, levels, cutoff), 0]) for side in (a, b))
    # On the same level, the run that leaves levels more slowly has been there for longer.
    rate_a, rate_b = a.rates(levels[:-1]), b.rates(levels[:-1])
    tie_break = 0.5 + (rate_b / (rate_a + rate_b) - 0.5) / np.diff(levels)
    at_top = _finishes_first(a, b, cutoff) if high == a.n else 0.5
    beaten = theirs.cumsum() - theirs
    return float(ours @ (beaten + theirs * np.array([0.5, *tie_break, at_top])))


def _finishes_first(a: Ladder, b: Ladder, cutoff: int) -> float:
    """Given that both finish."""
    ours, theirs = finish(a, cutoff), finish(b, cutoff)
    before = np.interp(ours.times, theirs.times, theirs.weights.cumsum() - theirs.weights / 2, 0, 1)
    return float(1 - ours.weights @ before)
