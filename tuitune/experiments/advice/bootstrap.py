"""How a row of advice would vary if the survey were made again."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Ints, Tick
from tuitune.experiments.advice.gains import Totals, chances_of, shuffled
from tuitune.experiments.advice.rows import Row
from tuitune.experiments.advice.sources import Logged
from tuitune.theory.intervals import Interval

_SURVEYS = 100
_FEWEST_SESSIONS = 128  # on each of them
_MOST_SESSIONS = 256
_NUMBERS_AT_ONCE = 400_000
_MANY_RUNS = 1 / 8  # as a share of the number of sessions
_ENDS = 0.025, 0.975  # of a 95% interval
_TINY = 1e-300  # stands in for a divisor of 0


class Uncertainty(NamedTuple):
    """How far one row's figures vary over the resampled surveys."""

    gain: Interval
    loss: Interval
    endless_losses: Floats  # in each resampled survey


class Resamples:
    """Some surveys, each drawn from the observations of the real one. Arrays end in that axis."""

    def __init__(self, source: Logged, count: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._samples = list(source.samples.values())
        sizes = [len(scores) for scores in source.scores]
        self._session_count = int(np.clip(max(sizes), _FEWEST_SESSIONS, _MOST_SESSIONS))
        # For each value: the observations of each survey, and the first run of each session.
        self._picks: list[Ints] = []
        self._first_runs: list[Ints] = []
        for sample, size in zip(self._samples, sizes, strict=True):
            is_paired = sample.instances is not None
            # Paired values keep the first one's picks, so that all get the same instances.
            if not is_paired or not self._picks:
                picks = (rng.random((size, count)) * size).astype(np.int64)
                firsts = picks[shuffled(self._session_count, rng) % size]
            self._picks.append(picks)
            self._first_runs.append(sample.drawn_on(firsts, rng) if is_paired else firsts)
        means = self._means(source.scores)
        self.losses = means.max(axis=0) - means

    def chances(self, costs: list[Floats], runs: int) -> tuple[Floats, Floats]:
        """Return each value's chance to win with so many runs, and with endless ones."""
        means = self._means(
            [sample.observations(own) for sample, own in zip(self._samples, costs, strict=True)]
        )
        # The cost of each session's first run, by value, session and survey. Its further runs are
        # the first runs of other sessions, which `Totals` adds up.
        singles = np.array([own[first] for own, first in zip(costs, self._first_runs, strict=True)])
        observation_count = len(self._picks[0])
        if observation_count > self._session_count and runs > _MANY_RUNS * self._session_count:
            # The sessions hold only some of the observations, and many runs would show that.
            # So move their mean to that of all, unless a value's runs all cost the same.
            varies = np.ptp(singles, axis=1) > 0
            singles += (varies * (means - singles.mean(axis=1)))[:, None]
        totals = Totals(singles, partial(shuffled, self._session_count, self._rng)).of(runs)
        return chances_of(totals), chances_of(means[:, None])

    def _means(self, observations: list[Floats]) -> Floats:
        """Return each value's mean in each of the surveys."""
        pairs = zip(observations, self._picks, strict=True)
        return np.array([own[picks].mean(axis=0) for own, picks in pairs])


def uncertainties(source: Logged, rows: list[Row], tick: Tick) -> Iterator[Uncertainty]:
    """Yield the uncertainty of each row. The surveys are resampled in batches, to save memory."""
    rng = np.random.default_rng(0)
    observation_count = sum(map(len, source.scores))
    numbers_a_survey = max(_MOST_SESSIONS * len(source.scores), observation_count)
    at_once = int(np.clip(_NUMBERS_AT_ONCE // numbers_a_survey, 1, _SURVEYS))
    costs = [near_zero(source.costs(row.cutoff, row.metric)) for row in rows]
    losses: list[Floats] = []
    chances: list[list[tuple[Floats, Floats]]] = [[] for _ in rows]
    for done in range(0, _SURVEYS, at_once):
        surveys = Resamples(source, min(at_once, _SURVEYS - done), rng)
        losses.append(surveys.losses)
        for index, row in enumerate(rows):
            tick(min((done + at_once * index / len(rows)) / _SURVEYS, 1))
            chances[index].append(surveys.chances(costs[index], row.runs))
    all_losses = np.concatenate(losses, axis=1)
    for row, batches in zip(rows, chances, strict=True):
        with_runs, endless = np.concatenate(batches, axis=2)
        yield _uncertainty(source, row, losses=all_losses, chances=with_runs, endless=endless)


def near_zero(costs: list[Floats]) -> list[Floats]:
    """Subtract a constant, which would swamp the differences in a total."""
    least = min(float(np.median(own)) for own in costs)
    return [own - least for own in costs]


def _uncertainty(
    source: Logged, row: Row, *, losses: Floats, chances: Floats, endless: Floats
) -> Uncertainty:
    """Return a row's uncertainty, given the chances to win with its runs and with endless ones.

    The arrays have the axes value and resampled survey.

    A survey flatters its own answers, since the same runs choose and judge them. So each
    resample's answers are also judged by another resample.
    """
    judging_losses = np.concatenate([losses, np.roll(losses, 1, axis=1)], axis=1)
    answer_losses = (np.tile(chances, 2) * judging_losses).sum(axis=0)
    gains = 1 - answer_losses / np.maximum(judging_losses.mean(axis=0), _TINY)
    # With n runs in the survey, one session in n + 1 may meet a run unlike them all, and pick the
    # runner-up. The interval is widened by that, and by what the wary loss adds.
    runner_up_loss = float(np.sort(source.losses)[1])
    unseen_loss = runner_up_loss / (source.model.size + 1)
    unseen_loss += row.wary_loss - row.loss
    return Uncertainty(
        gain=_interval(gains, row.gain, slack=1 - source.gain(unseen_loss), limits=(-np.inf, 1)),
        loss=_interval(answer_losses, row.loss, slack=unseen_loss, limits=(0, np.inf)),
        endless_losses=(endless * losses).sum(axis=0),
    )


def _interval(resampled: Floats, estimate: float, *, slack: float, limits: Interval) -> Interval:
    """Return a 95% interval around the estimate, widened by `slack` and kept within `limits`.

    A resample is as biased against the survey as that is against the truth, so the interval
    reaches equally far both ways.
    """
    ends = np.quantile(resampled, _ENDS, method="weibull")
    reach = float(np.abs(ends - estimate).max()) + slack
    lowest, highest = limits
    return max(estimate - reach, lowest), min(estimate + reach, highest)
