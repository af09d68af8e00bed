"""Who wins a comparison by penalised optimisation time."""

import math

import numpy as np

from tuitune.ea.run import Floats
from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.model import NO_FINISH, Finish, Finishing

# The total of up to this many finished runs is convolved; of more, it is nearly normal.
_FEW_RUNS = 10
_CELLS = 4096


def chance(a: Finishing, b: Finishing, cutoff: int, runs: int, penalty: float) -> tuple[float, str]:
    """The chance that `a` has the lower total, a coin counting half; and the method.

    The penalty splits a total's law into far-apart humps, so each count of finished runs is
    treated on its own.
    """
    # A run that outlasts all of the faster side's together has lost, so the clock can be finer.
    sooner, later = sorted((a.horizon, b.horizon))
    if 2 * runs * sooner < later:
        cutoff = max(runs * sooner, 1)
    ours, theirs = a.within(cutoff), b.within(cutoff)
    (k_a, p_a), (k_b, p_b) = _binomial(runs, ours.chance), _binomial(runs, theirs.chance)
    # `a` wins if its finished runs' total, less that of b's, is below this.
    allowance = np.subtract.outer(k_a, k_b) * (penalty * cutoff)
    one_a, one_b = ours.cumulants(), theirs.cumulants() * [-1, 1, -1, 1]
    slack = allowance - np.add.outer(k_a * one_a[0], k_b * one_b[0])
    variance = np.add.outer(k_a * one_a[1], k_b * one_b[1])
    wins = (np.sign(slack) + 1) / 2

    rows, columns = np.nonzero(slack * slack < 64 * variance)
    cumulants = np.outer(one_a, k_a[rows]) + np.outer(one_b, k_b[columns])
    wins[rows, columns] = edgeworth.cdf(allowance[rows, columns], cumulants)
    few = (k_a[rows] + k_b[columns] <= _FEW_RUNS) & (p_a[rows] * p_b[columns] > 1e-7)
    for i, j in zip(rows[few], columns[few], strict=True):
        wins[i, j] = _below(ours, int(k_a[i]), theirs, int(k_b[j]), allowance[i, j])

    methods = {ours.method, theirs.method} - {NO_FINISH}
    if methods == {ladder_chain.EXACT} and runs > 1 and len(rows):
        methods = {ladder_chain.COARSE if 2 * runs <= _FEW_RUNS else edgeworth.METHOD}
    ranked = edgeworth.METHOD, ladder_chain.COARSE, *sorted(methods, reverse=True)
    method = next((m for m in ranked if m in methods), None)
    return float((wins * np.outer(p_a, p_b)).sum()), method or NO_FINISH


def _binomial(trials: int, p: float) -> tuple[Floats, Floats]:
    """The counts that matter, and their probabilities."""
    if p in (0, 1):
        return np.array([trials * p]), np.ones(1)
    mean, slack = trials * p, 5 * math.sqrt(trials * p * (1 - p)) + 5
    counts = np.arange(max(0, int(mean - slack)), min(trials, int(mean + slack)) + 1.0)
    logs = np.append(0, np.log((trials - counts[:-1]) / counts[1:] * p / (1 - p)).cumsum())
    weights = np.exp(logs - logs.max())
    return counts, weights / weights.sum()


def _below(a: Finish, k_a: int, b: Finish, k_b: int, limit: float) -> float:
    """P(k_a times of `a`, less k_b times of `b`, are below `limit`); equality counts half."""
    terms = [(t, law.weights, k) for t, law, k in ((a.times, a, k_a), (-b.times, b, k_b)) if k]
    width = sum(k * np.ptp(times) for times, _, k in terms)
    step = max(1.0, width / (_CELLS - 1) if k_a + k_b <= 2 else width / (_CELLS - 2 * _FEW_RUNS))
    transform, origin = np.ones(_CELLS // 2 + 1, dtype=np.complex128), 0.0
    for times, weights, k in terms:
        # Sharing each mass between its two nearest cells keeps the mean.
        cells, shares = np.divmod((times - times.min()) / step, 1)
        lower = cells.astype(np.int64)
        masses = np.bincount(lower, weights * (1 - shares), _CELLS + 1)
        masses += np.bincount(lower + 1, weights * shares, _CELLS + 1)
        transform *= np.fft.rfft(masses, _CELLS) ** k
        origin += k * times.min()
    position = (limit - origin) / step
    if step == 1 and position != round(position):
        position = math.floor(position) + 0.5
    below = np.clip(position - np.arange(_CELLS) + 0.5, 0, 1)
    return float(np.fft.irfft(transform, _CELLS) @ below)
