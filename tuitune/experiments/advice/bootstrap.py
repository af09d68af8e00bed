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


class Doubt(NamedTuple):
    gain: Interval
    loss: Interval
    endless_losses: Floats  # in each resampled survey


class Resamples:
    """Some surveys, each drawn from the observations of the real one. Arrays end in that axis."""

    def __init__(self, source: Logged, count: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._samples = list(source.samples.values())
        sizes = [len(scores) for scores in source.scores]
        self._sessions = int(np.clip(max(sizes), _FEWEST_SESSIONS, _MOST_SESSIONS))
        # For each value: the observations of each survey, and the first run of each session.
        self._picks: list[Ints] = []
        self._first_runs: list[Ints] = []
        for sample, size in zip(self._samples, sizes, strict=True):
            # All values are resampled on the same instances.
            if sample.instances is None or not self._picks:
                picks = (rng.random((size, count)) * size).astype(np.int64)
                firsts = picks[shuffled(self._sessions, rng) % size]
            self._picks.append(picks)
            is_paired = sample.instances is not None
            self._first_runs.append(sample.drawn_on(firsts, rng) if is_paired else firsts)
        means = self._means(source.scores)
        self.losses = means.max(axis=0) - means

    def chances(self, costs: list[Floats], runs: int) -> tuple[Floats, Floats]:
        """Return each value's chance to win with so many runs, and with endless ones."""
        means = self._means([s.observations(c) for s, c in zip(self._samples, costs, strict=True)])
        singles = np.array([own[at] for own, at in zip(costs, self._first_runs, strict=True)])
        if len(self._picks[0]) > self._sessions and 8 * runs > self._sessions:
            # The sessions hold only some of the observations, and many runs would show that.
            varies = np.ptp(singles, axis=1) > 0
            singles += (varies * (means - singles.mean(axis=1)))[:, None]
        totals = Totals(singles, partial(shuffled, self._sessions, self._rng)).of(runs)
        return chances_of(totals), chances_of(means[:, None])

    def _means(self, observations: list[Floats]) -> Floats:
        pairs = zip(observations, self._picks, strict=True)
        return np.array([own[picks].mean(axis=0) for own, picks in pairs])


def resampled(source: Logged, rows: list[Row], tick: Tick) -> Iterator[Doubt]:
    """Yield what is in doubt about each row."""
    rng = np.random.default_rng(0)
    numbers = max(_MOST_SESSIONS * len(source.scores), sum(map(len, source.scores)))
    at_once = int(np.clip(_NUMBERS_AT_ONCE // numbers, 1, _SURVEYS))
    costs = [near_zero(source.costs(row.cutoff, row.metric)) for row in rows]
    losses: list[Floats] = []
    chances: list[list[tuple[Floats, Floats]]] = [[] for _ in rows]
    for done in range(0, _SURVEYS, at_once):
        surveys = Resamples(source, min(at_once, _SURVEYS - done), rng)
        losses.append(surveys.losses)
        for index, row in enumerate(rows):
            tick(min((done + at_once * index / len(rows)) / _SURVEYS, 1))
            chances[index].append(surveys.chances(costs[index], row.runs))
    for row, parts in zip(rows, chances, strict=True):
        with_runs, endless = np.concatenate(parts, axis=2)
        yield _doubt(source, row, np.concatenate(losses, axis=1), with_runs, endless)


def near_zero(costs: list[Floats]) -> list[Floats]:
    """Subtract a constant, which would swamp the differences in a total."""
    least = min(float(np.median(own)) for own in costs)
    return [own - least for own in costs]


def _doubt(source: Logged, row: Row, losses: Floats, chances: Floats, endless: Floats) -> Doubt:
    """The arrays have the axes value and resampled survey.

    A survey flatters its own answers, since the same runs choose and judge them. So each
    resample's answers are also judged by another resample.
    """
    judges = np.concatenate([losses, np.roll(losses, 1, axis=1)], axis=1)
    found = (np.tile(chances, 2) * judges).sum(axis=0)
    gains = 1 - found / np.maximum(judges.mean(axis=0), 1e-300)
    # A share of the sessions may meet runs unlike any in the survey, and pick the runner-up.
    unseen = float(np.sort(source.losses)[1]) / (source.model.size + 1)
    unseen += row.wary_loss - row.loss
    return Doubt(
        gain=_interval(gains, row.gain, slack=1 - source.gain(unseen), limits=(-np.inf, 1)),
        loss=_interval(found, row.loss, slack=unseen, limits=(0, np.inf)),
        endless_losses=(endless * losses).sum(axis=0),
    )


def _interval(found: Floats, estimate: float, *, slack: float, limits: Interval) -> Interval:
    """A resample is as biased against the survey as that is against the truth, so go both ways."""
    ends = np.quantile(found, (0.025, 0.975), method="weibull")
    reach = float(np.abs(ends - estimate).max()) + slack
    return max(estimate - reach, limits[0]), min(estimate + reach, limits[1])
