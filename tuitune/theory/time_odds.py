"""Who wins a comparison by penalised optimisation time.

A side's *total* is the time of its finished runs, plus the penalty times the cutoff for each of the
others. The lower total wins. The penalty splits a total's distribution into far-apart humps, so
each *case*, in which k_a runs of one side finish and k_b of the other, is treated on its own.
"""

import math

import numpy as np

from tuitune.ea.run import Floats
from tuitune.theory import edgeworth, ladder_chain
from tuitune.theory.model import NO_FINISH, Finish, Finishing

# The total of up to this many finished runs is convolved; of more, it is nearly normal.
_FEW_RUNS = 10
_CELLS = 4096  # of the grid of times on which totals are convolved
_DECISIVE_SDS = 8  # a lead of so many standard deviations decides a case
_NEGLIGIBLE = 1e-7  # a less likely case is not worth a convolution
# Counts of finished runs are kept within so many standard deviations, and so many counts more.
_COUNT_SDS = 5
_EXTRA_COUNTS = 5
_NEGATED = [-1, 1, -1, 1]  # turns the cumulants of X into those of -X


def chance(a: Finishing, b: Finishing, cutoff: int, runs: int, penalty: float) -> tuple[float, str]:
    """Return the chance that `a` has the lower total, and the method. A coin toss counts half."""
    # A run that outlasts all of the faster side's together has lost, so the clock can be finer.
    sooner, later = sorted((a.horizon, b.horizon))
    if 2 * runs * sooner < later:
        cutoff = max(runs * sooner, 1)
    ours, theirs = a.within(cutoff), b.within(cutoff)
    k_a, chances_a = _binomial(runs, ours.chance)
    k_b, chances_b = _binomial(runs, theirs.chance)

    # The cases form a table, with a row for each k_a and a column for each k_b. In each, `a` wins
    # if the time of its finished runs, less that of b's, is below the allowance.
    allowance = np.subtract.outer(k_a, k_b) * (penalty * cutoff)
    cumulants_a = ours.cumulants()
    cumulants_b = theirs.cumulants() * _NEGATED
    mean = np.add.outer(k_a * cumulants_a[0], k_b * cumulants_b[0])
    variance = np.add.outer(k_a * cumulants_a[1], k_b * cumulants_b[1])
    lead = allowance - mean
    wins = (np.sign(lead) + 1) / 2

    # The mean decides most cases. Close ones are expanded, or convolved if they have few runs.
    rows, columns = np.nonzero(lead * lead < _DECISIVE_SDS**2 * variance)
    cumulants = np.outer(cumulants_a, k_a[rows]) + np.outer(cumulants_b, k_b[columns])
    wins[rows, columns] = edgeworth.cdf(allowance[rows, columns], cumulants)
    has_few_runs = k_a[rows] + k_b[columns] <= _FEW_RUNS
    is_likely = chances_a[rows] * chances_b[columns] > _NEGLIGIBLE
    convolved = has_few_runs & is_likely
    for i, j in zip(rows[convolved], columns[convolved], strict=True):
        wins[i, j] = _chance_below(
            ours, theirs, k_a=int(k_a[i]), k_b=int(k_b[j]), limit=allowance[i, j]
        )

    win = float((wins * np.outer(chances_a, chances_b)).sum())
    return win, _roughest_method(ours, theirs, runs=runs, has_close_cases=len(rows) > 0)


def _roughest_method(a: Finish, b: Finish, *, runs: int, has_close_cases: bool) -> str:
    """Return the least exact of the methods that went into the odds."""
    methods = {a.method, b.method} - {NO_FINISH}
    if methods == {ladder_chain.EXACT} and runs > 1 and has_close_cases:
        # Single runs are exact, but their totals are not.
        return ladder_chain.COARSE if 2 * runs <= _FEW_RUNS else edgeworth.METHOD
    for method in (edgeworth.METHOD, ladder_chain.COARSE):
        if method in methods:
            return method
    # The name of a numerical inversion extends that of the exact chain, so it sorts last.
    return max(methods, default=NO_FINISH)


def _binomial(trials: int, p: float) -> tuple[Floats, Floats]:
    """Return the counts of successes that matter, and their probabilities."""
    if p in (0, 1):
        return np.array([trials * p]), np.ones(1)
    mean = trials * p
    slack = _COUNT_SDS * math.sqrt(trials * p * (1 - p)) + _EXTRA_COUNTS
    fewest = max(0, int(mean - slack))
    most = min(trials, int(mean + slack))
    counts = np.arange(fewest, most + 1.0)
    ratios = (trials - counts[:-1]) / counts[1:] * p / (1 - p)  # of each probability to the last
    logs = np.append(0, np.log(ratios).cumsum())
    weights = np.exp(logs - logs.max())
    return counts, weights / weights.sum()


def _chance_below(a: Finish, b: Finish, *, k_a: int, k_b: int, limit: float) -> float:
    """Return the chance that `k_a` times of `a`, less `k_b` times of `b`, are below `limit`.

    Equality counts half.
    """
    terms = []
    if k_a:
        terms.append((a.times, a.weights, k_a))
    if k_b:
        terms.append((-b.times, b.weights, k_b))
    width = sum(count * np.ptp(times) for times, _, count in terms)
    # Each run may spill into a further cell, and the total must not wrap round.
    spare_cells = 1 if k_a + k_b <= 2 else 2 * _FEW_RUNS
    step = max(1.0, width / (_CELLS - spare_cells))

    transform = np.ones(_CELLS // 2 + 1, dtype=np.complex128)
    origin = 0.0  # the total that cell 0 stands for
    for times, weights, count in terms:
        transform *= np.fft.rfft(_masses_in_cells(times, weights, step), _CELLS) ** count
        origin += count * times.min()

    position = (limit - origin) / step
    if step == 1 and position != round(position):
        # Whole totals cannot equal this limit, so it cuts no cell.
        position = math.floor(position) + 0.5
    share_below = np.clip(position - np.arange(_CELLS) + 0.5, 0, 1)
    return float(np.fft.irfft(transform, _CELLS) @ share_below)


def _masses_in_cells(times: Floats, weights: Floats, step: float) -> Floats:
    """Return this distribution on cells that lie `step` apart, with the least time in cell 0."""
    # Sharing each mass between its two nearest cells keeps the mean.
    cells, shares = np.divmod((times - times.min()) / step, 1)
    lower = cells.astype(np.int64)
    masses = np.bincount(lower, weights=weights * (1 - shares), minlength=_CELLS + 1)
    masses += np.bincount(lower + 1, weights=weights * shares, minlength=_CELLS + 1)
    return np.asarray(masses, dtype=np.float64)
