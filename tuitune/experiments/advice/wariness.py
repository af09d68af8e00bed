"""What grid search may lose on runs that a survey did not see.

A survey's own estimate is too kind, since its runs both choose the answer and judge it.
"""

import math
from collections.abc import Callable

import numpy as np

from tuitune.ea.run import Floats
from tuitune.experiments.advice.bootstrap import Resamples, near_zero
from tuitune.experiments.advice.gains import Costs
from tuitune.experiments.advice.sources import Logged, Source
from tuitune.experiments.advice.ways import Way

_SURVEYS = 24
_POINTS = 64  # that stand for one tail
# Quantiles of the exponential law with median 1.
_DISTANCES = -np.log2((np.arange(_POINTS) + 0.5) / _POINTS)
_MOST_FACTOR = 50  # a natural logarithm, which keeps a tail finite


def wary_loss_by_runs(source: Source, way: Way) -> Callable[[int], float]:
    """Return a function for a cautious mean loss. It gives 0 where nothing more can be told."""
    if not isinstance(source, Logged) or source.is_provisional or way.is_blind:
        return lambda runs: 0.0
    costs = source.costs(way.cutoff, way.metric)
    if source.runs.instances:
        return _on_other_instances(source, near_zero(costs))
    laws = []
    for own in costs:
        extended, chances = _with_tails(own)
        none_rare = np.zeros(len(extended), dtype=bool)
        laws.append(Costs.of(extended, chances=chances, solved=none_rare, value_count=len(costs)))
    wider = Way.of_laws(laws, cutoff=way.cutoff, metric=way.metric, time_used=way.time_used)
    return wider.loss_by_runs(source.losses, source.most_runs)


def _on_other_instances(source: Logged, costs: list[Floats]) -> Callable[[int], float]:
    """Tune on one resample of the instances, and judge the answer on another."""
    surveys = Resamples(source, _SURVEYS, np.random.default_rng(0))
    judging_losses = np.roll(surveys.losses, 1, axis=1)
    time_out_loss = _unseen_time_out_loss(source)

    def loss(runs: int) -> float:
        chances, _ = surveys.chances(costs, runs)
        return float((chances * judging_losses).sum(axis=0).mean()) + time_out_loss

    return loss


def _unseen_time_out_loss(source: Logged) -> float:
    """Return the mean penalty if the answer times out on one instance in n + 1, after n were seen.

    The next instance may time out the answer, where these timed out only the others.
    """
    settings = source.settings
    if settings.terms.has_curves or all(sample.solved.all() for sample in source.samples.values()):
        return 0.0
    return settings.penalty * source.full_length / (source.model.size + 1)


def _with_tails(costs: Floats) -> tuple[Floats, Floats]:
    """Return the costs with a tail beyond each end, and the chance of each.

    One run in n + 1 lies beyond each end of n runs. Where some values are worse by orders of
    magnitude, their rare wins decide the mean loss. A tail goes on as the outermost runs are
    spaced: by factors, if the costs have one sign.
    """
    ordered = np.sort(costs)
    size = len(costs)
    sign = np.sign(ordered[0]) if ordered[0] * ordered[-1] > 0 else 0
    scaled = sign * np.log(sign * ordered) if sign else ordered
    few = math.isqrt(size)
    lower_tail = _tail(ordered[0], offsets=scaled[:few] - scaled[few], sign=sign)
    upper_tail = _tail(ordered[-1], offsets=scaled[-few:] - scaled[-few - 1], sign=sign)
    # The runs together weigh n - 1, and each tail 1.
    weights = np.append(np.full(size, (size - 1) / size), np.full(2 * _POINTS, 1 / _POINTS))
    return np.concatenate([ordered, lower_tail, upper_tail]), weights / (size + 1)


def _tail(end: float, *, offsets: Floats, sign: float) -> Floats:
    """Return costs beyond `end`, given how far the outermost runs lie from the next one.

    `sign` is that of all the costs, and the `offsets` are then logarithmic. It is 0 if they differ.
    """
    # The median keeps one outlier from making the tail as long as its own distance.
    steps = _DISTANCES * np.median(offsets)
    if sign:
        return np.asarray(end * np.exp(np.clip(sign * steps, -_MOST_FACTOR, _MOST_FACTOR)))
    return np.asarray(end + steps)
