"""How a row of advice would vary if the survey were made again."""

from dataclasses import replace
from functools import partial

import numpy as np

from tuitune.ea.run import Floats, Ints, Tick
from tuitune.experiments.advice.grid_search import Totals, chances_of, shuffled
from tuitune.experiments.advice.rows import Row
from tuitune.experiments.advice.sources import Logged
from tuitune.theory.intervals import Interval

_SURVEYS = 100
_FEWEST_SESSIONS = 128  # on each of them
_MOST_SESSIONS = 256
_NUMBERS_AT_ONCE = 400_000
_MANY_RUNS = 1 / 8  # as a share of the number of sessions
_SMOOTHING = 2.5  # standard errors of noise; with less, intervals cover too seldom on 10 runs
_ENDS = 0.025, 0.975  # of a 95% interval
_TINY = 1e-300  # stands in for a divisor of 0


class _Resamples:
    """Some surveys, each drawn from the observations of the real one. Arrays end in that axis."""

    def __init__(self, source: Logged, count: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._samples = list(source.samples.values())
        self._is_paired = source.runs.instances is not None
        sizes = [len(scores) for scores in source.scores]
        self._session_count = int(np.clip(max(sizes), _FEWEST_SESSIONS, _MOST_SESSIONS))
        # For each value: the observations of each survey, and the first run of each session.
        self._picks: list[Ints] = []
        self._first_runs: list[Ints] = []
        for sample, size in zip(self._samples, sizes, strict=True):
            # Paired values keep the first one's picks, so that all get the same instances.
            if not self._is_paired or not self._picks:
                picks = (rng.random((size, count)) * size).astype(np.int64)
                firsts = picks[shuffled(self._session_count, rng) % size]
            self._picks.append(picks)
            self._first_runs.append(sample.drawn_on(firsts, rng) if self._is_paired else firsts)
        means = self._means(source.scores)
        self.regrets = means.max(axis=0) - means

    def chances(self, costs: list[Floats], runs: int) -> Floats:
        """Return each value's chance to win with so many runs."""
        # The cost of each session's first run, by value, session and survey. Its further runs are
        # the first runs of other sessions, which `Totals` adds up.
        singles = np.array([own[first] for own, first in zip(costs, self._first_runs, strict=True)])
        if not self._is_paired:
            singles = np.array(list(map(self._smoothed, singles, costs)))
        observation_count = len(self._picks[0])
        if observation_count > self._session_count and runs > _MANY_RUNS * self._session_count:
            # The sessions hold only some of the observations, and many runs would show that.
            # So move their mean to that of all, unless a value's runs all cost the same.
            pairs = zip(self._samples, costs, strict=True)
            means = self._means([sample.observations(own) for sample, own in pairs])
            varies = np.ptp(singles, axis=1) > 0
            singles += (varies * (means - singles.mean(axis=1)))[:, None]
        singles -= singles.min(axis=0)  # what all share would swamp the differences in a total
        totals = Totals(singles, partial(shuffled, self._session_count, self._rng)).of(runs)
        return chances_of(totals)

    def _smoothed(self, drawn: Floats, costs: Floats) -> Floats:
        """Add noise to the costs that were drawn from one value's, so that they have tails.

        A plain resample has no run better than the best that was seen. But where a value is worse
        by orders of magnitude, its rare wins decide the mean regret.
        """
        others = costs[shuffled(self._session_count, self._rng) * len(costs) // len(drawn), None]
        bandwidth = _SMOOTHING / len(costs) ** 0.5
        if costs.min() <= 0 <= costs.max():
            return np.asarray(drawn + bandwidth * (others - others.mean()))
        factors = np.abs(others) ** bandwidth  # costs of one sign vary by factors
        return np.asarray(drawn * (factors / factors.mean()))

    def _means(self, observations: list[Floats]) -> Floats:
        """Return each value's mean in each of the surveys."""
        pairs = zip(observations, self._picks, strict=True)
        return np.array([own[picks].mean(axis=0) for own, picks in pairs])


def with_intervals(source: Logged, rows: list[Row], tick: Tick) -> list[Row]:
    """Give an interval to each row whose metric tells the values apart.

    The surveys are resampled in batches, to save memory.
    """
    rng = np.random.default_rng(0)
    observation_count = sum(map(len, source.scores))
    numbers_a_survey = max(_MOST_SESSIONS * len(source.scores), observation_count)
    at_once = int(np.clip(_NUMBERS_AT_ONCE // numbers_a_survey, 1, _SURVEYS))
    ranked = [row for row in rows if row.verdict not in ("blind", "tied")]
    costs = {row: source.costs(row.length, row.metric) for row in ranked}
    regrets: list[Floats] = []
    chances: dict[Row, list[Floats]] = {row: [] for row in ranked}
    for done in range(0, _SURVEYS, at_once):
        surveys = _Resamples(source, min(at_once, _SURVEYS - done), rng)
        regrets.append(surveys.regrets)
        for index, row in enumerate(ranked):
            tick(min((done + at_once * index / len(ranked)) / _SURVEYS, 1))
            chances[row].append(surveys.chances(costs[row], row.runs))
    revised = {
        row: _with_interval(source, row, regrets=np.hstack(regrets), chances=np.hstack(batches))
        for row, batches in chances.items()
    }
    return [revised.get(row, row) for row in rows]


def _with_interval(source: Logged, row: Row, *, regrets: Floats, chances: Floats) -> Row:
    """Return the row with its intervals. The arrays have the axes value and resampled survey.

    A survey flatters its own winners, since the same runs choose and judge them. So each
    resample's winners are also judged by another resample, and the interval is widened by what
    they lose there beyond the estimate.
    """
    judging_regrets = np.concatenate([regrets, np.roll(regrets, 1, axis=1)], axis=1)
    winner_regrets = (np.tile(chances, 2) * judging_regrets).sum(axis=0)
    gains = 1 - winner_regrets / np.maximum(judging_regrets.mean(axis=0), _TINY)
    flattery = max(float(winner_regrets[_SURVEYS:].mean()) - row.regret, 0)
    slack = flattery + _unseen_regret(source)
    return replace(
        row,
        gain_interval=_interval(gains, row.gain, slack=1 - source.gain(slack), limits=(-np.inf, 1)),
        regret_interval=_interval(winner_regrets, row.regret, slack=slack, limits=(0, np.inf)),
    )


def _unseen_regret(source: Logged) -> float:
    """Return the regret that no resample can show, since one run in n + 1 is unlike the n seen.

    Such a run may let the runner-up win. In a table of runtimes that has time-outs, it may be a
    time-out of the winner.
    """
    settings = source.settings
    worst_case = float(np.sort(source.regrets)[1])
    is_all_solved = all(sample.solved.all() for sample in source.samples.values())
    if not settings.terms.has_curves and not is_all_solved:
        worst_case += settings.penalty * source.full_length
    return worst_case / (source.model.size + 1)


def _interval(resampled: Floats, estimate: float, *, slack: float, limits: Interval) -> Interval:
    """Return a 95% interval around the estimate, widened by `slack` and kept within `limits`.

    A resample is as biased against the survey as that is against the truth, so the interval
    reaches equally far on both sides.
    """
    ends = np.quantile(resampled, _ENDS, method="weibull")
    reach = float(np.abs(ends - estimate).max()) + slack
    lowest, highest = limits
    return max(estimate - reach, lowest), min(estimate + reach, highest)
