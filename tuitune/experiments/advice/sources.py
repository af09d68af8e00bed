"""Where advice gets its runs and its regrets from: the theory, or a survey."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tuitune.ea.run import Floats, Outcomes, Tick, Time, no_tick
from tuitune.experiments.advice.cutoffs import Span
from tuitune.experiments.advice.grid_search import CostDistribution
from tuitune.experiments.advice.ranking import Ranking
from tuitune.experiments.surveys.findings import unsettled
from tuitune.imported.runs import Improvements
from tuitune.settings.parsing import MAX_BUDGET
from tuitune.settings.settings import Settings, can_judge, fitness_span, replace_unchecked
from tuitune.settings.values import MAX_CUTOFF
from tuitune.terms import Direction
from tuitune.theory.landscape import measured_model, model_of
from tuitune.theory.measured import ENOUGH, SEVERAL
from tuitune.theory.model import SURELY, Theory
from tuitune.theory.samples import samples_of
from tuitune.tuning.metrics import METRICS

_THEORY_POINTS = 30  # of a mean curve, on each of a linear and a logarithmic scale
_LOGGED_POINTS = 400
_LOGGED_CURVE_RATIO = 1e5  # of a mean curve's last time to its first, at most
# Cutoffs are filled in from a hundredth of the time that a run takes (by the theory, n if less).
_SHORTEST_DIVISOR = 100
_THEORY_LONGEST_DIVISOR = 5  # they end at a fifth of the best's mean time
_LOGGED_LONGEST_SHARE = 0.65  # or at this share of the time in which nearly all runs end
_WIDE_RATIO = 1e4  # of that mean time to the shortest; beyond it, short cutoffs are crowded
_WIDE_BEND = 1.35
_LAX = 10  # a tolerance is lax beyond so many times the regret of any plausible value


class Source(ABC):
    """What advice needs to know of a problem: how good each value is, and what its runs cost."""

    settings: Settings
    label: str
    by_time: bool  # whether a value is judged by its time, and not by its fitness
    best: float  # the best value's result in real use, in the user's units and sign
    regrets: Floats  # how far each value is behind that
    most_runs: int
    span: Span
    full_length: Time | None
    cutoffs: list[Time]
    curve_times: Floats  # at which a mean curve is known
    is_measured = False
    has_few_runs = False  # too few for intervals
    refusal: str | None = None  # why it gives no advice

    @property
    def metrics(self) -> list[str]:
        return [metric for metric in METRICS if can_judge(self.settings, metric)]

    @property
    def random_regret(self) -> float:
        return float(self.regrets.mean())

    @property
    def typical_regret(self) -> float:
        return self.random_regret

    @property
    def direction(self) -> Direction:
        return Direction.LOWER if self.by_time else self.settings.terms.direction

    def result(self, regret: float) -> float:
        """Return what a value with this regret gives, in the user's units and sign."""
        return self.best + regret if self.direction is Direction.LOWER else self.best - regret

    def gain(self, regret: float) -> float:
        return 1 - regret / self.random_regret if self.random_regret else 0.0

    def differ(self, one: Time, other: Time) -> bool:
        """Say whether any run stands differently at these two cutoffs."""
        return one != other

    @abstractmethod
    def rankings(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Ranking]:
        """Yield a ranking for each cutoff, and within that for each metric."""

    @abstractmethod
    def mean_curve(self, chi: float) -> Floats:
        """Return the value's mean fitness at the `curve_times`."""


class Expected(Source):
    """The runs that the theory expects. Real use is to reach the optimum."""

    by_time = True
    span = Span(1, MAX_CUTOFF)

    def __init__(self, settings: Settings) -> None:
        model = model_of(settings.replace(cutoff=MAX_CUTOFF))
        assert isinstance(model, Theory)
        values = settings.grid.values()
        times = np.array([model.time(chi) for chi in values])
        self.settings = settings
        self._model = model
        self.label = model.label
        self.best = float(times.min())
        self.regrets = times - self.best
        self.most_runs = MAX_BUDGET // len(values)

        fastest = values[int(times.argmin())]
        finishing = self.span.finishing(model.finish(fastest))
        self.full_length = finishing.get(SURELY)
        length = self.full_length or MAX_CUTOFF
        typical = min(self.best, MAX_CUTOFF)
        fixed = [*finishing.values(), self.span.rounded(typical / 2), self.span.rounded(2 * length)]
        low = max(min(settings.n, typical / _SHORTEST_DIVISOR), 1)
        high = typical / _THEORY_LONGEST_DIVISOR
        bend = _WIDE_BEND if typical > _WIDE_RATIO * low else 1
        self.cutoffs = self.span.filled(fixed, low, high, bend)
        self.curve_times = np.unique(np.ceil(_spread(low / 10, length, _THEORY_POINTS)))

    def rankings(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Ranking]:
        values = self.settings.grid.values()
        distributions: dict[tuple[Time, str], list[CostDistribution]] = {}
        time_used = dict.fromkeys(cutoffs, 0.0)
        for place, chi in enumerate(values):
            tick(place / len(values))
            outcomes = self._model.outcomes(chi, [int(cutoff) for cutoff in cutoffs])
            for cutoff, runs in zip(cutoffs, outcomes, strict=True):
                stops = np.where(runs.solved, runs.last_improvement, float(cutoff))
                time_used[cutoff] += float(np.average(stops, weights=runs.chances))
                for metric in self.metrics:
                    costs = _distribution(
                        runs, replace_unchecked(self.settings, cutoff=cutoff), metric
                    )
                    distributions.setdefault((cutoff, metric), []).append(costs)
        for (cutoff, metric), by_value in distributions.items():
            yield Ranking.of_distributions(
                by_value, cutoff=cutoff, metric=metric, time_used=time_used[cutoff]
            )

    def mean_curve(self, chi: float) -> Floats:
        at_times = (replace_unchecked(self.settings, cutoff=int(time)) for time in self.curve_times)
        return np.array([model_of(settings).fitness(chi) for settings in at_times])


class Logged(Source):
    """The runs of a survey. Real use is the full length, which is the cutoff of the `settings`."""

    is_measured = True
    full_length: Time

    def __init__(self, settings: Settings, runs: Improvements) -> None:
        self.settings = settings
        self.runs = runs
        self.samples = samples_of(runs, settings)
        self.model = measured_model(self.samples, settings)
        self.label = self.model.label
        self.by_time = self.model.by_time
        self.scores = self.model.scores(self.by_time)  # each value's observations; higher is better
        means = np.array([each.mean() for each in self.scores])
        if self.by_time:
            self.best = float(0 - means.max())  # unlike a bare minus, this never gives -0.0
        else:
            self.best = float(settings.terms.with_own_sign(means.max()))
        self.regrets = means.max() - means
        self.most_runs = min(self.model.size, MAX_BUDGET // len(settings.grid))
        self.has_few_runs = self.model.size < SEVERAL
        self._is_plausible = np.isin(settings.grid.values(), self.model.plausible())
        # The ranks may show that the values differ, although no mean is surely behind the best.
        ranks_differ = self.model.size >= ENOUGH and not self.model.is_flat
        if self._is_plausible.all() and not ranks_differ:
            self.refusal = unsettled(self.model, settings.terms)

        length = settings.cutoff
        self.full_length = length
        self.span = Span.of_log(runs.times, length, is_whole=settings.the_problem.has_whole_times)
        self.cutoffs = self._first_cutoffs()
        first_time = max(self.span.shortest, length / _LOGGED_CURVE_RATIO)
        self.curve_times = _spread(first_time, length, _LOGGED_POINTS)

    def _first_cutoffs(self) -> list[Time]:
        """Return the full length, the times at which the fastest value finishes, and shorter."""
        finishing = {}
        if self.settings.terms.has_curves:
            fastest = min(self.samples, key=self.model.time)
            finishing = self.span.finishing(self.model.finish(fastest), self.model.ticks)
        nearly_all_ended = finishing.get(SURELY, self.full_length)
        low = max(self.span.shortest, nearly_all_ended / _SHORTEST_DIVISOR)
        high = max(low, _LOGGED_LONGEST_SHARE * nearly_all_ended)
        return self.span.filled([*finishing.values(), self.full_length], low, high)

    @cached_property
    def typical_regret(self) -> float:
        """The mean regret, or the median regret of the values that are ruled out, if that is less.

        One diverged value decides the mean, but not the median.
        """
        ruled_out = self.regrets[~self._is_plausible & (self.regrets > 0)]
        mean = self.random_regret
        return min(mean, float(np.median(ruled_out))) if len(ruled_out) else mean

    def is_lax(self, tolerance: float) -> bool:
        """Say whether most values are plausible, and differ by far less than the tolerance."""
        regrets = self.regrets[self._is_plausible]
        return 2 * len(regrets) > len(self.regrets) and 0 < _LAX * float(regrets.max()) < tolerance

    def differ(self, one: Time, other: Time) -> bool:
        shorter, longer = sorted((one, other))
        return bool(((self.runs.times > shorter) & (self.runs.times <= longer)).any())

    def costs(self, cutoff: Time, metric: str) -> list[Floats]:
        """Return what each run of each value costs."""
        rules = replace_unchecked(self.settings, cutoff=cutoff).rules
        return [METRICS[metric].costs(runs, rules) for runs in self._outcomes(cutoff)]

    def rankings(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Ranking]:
        samples = list(self.samples.values())
        chances = np.concatenate([sample.chances for sample in samples])
        _, optimum = fitness_span(self.settings)
        for done, cutoff in enumerate(cutoffs):
            tick(done / len(cutoffs))
            used = float(chances @ self.runs.time_used(cutoff, optimum))
            for metric in self.metrics:
                if self.runs.instances:
                    costs = self.costs(cutoff, metric)
                    yield Ranking.of_instances(
                        samples, costs, cutoff=cutoff, metric=metric, time_used=used
                    )
                else:
                    settings = replace_unchecked(self.settings, cutoff=cutoff)
                    distributions = [
                        _distribution(runs, settings, metric) for runs in self._outcomes(cutoff)
                    ]
                    yield Ranking.of_distributions(
                        distributions, cutoff=cutoff, metric=metric, time_used=used
                    )

    def mean_curve(self, chi: float) -> Floats:
        runs = self.runs
        _, optimum = fitness_span(self.settings)
        ends = runs.ends(self.full_length, optimum)
        total = np.zeros(len(self.curve_times))
        for run, chance in zip(runs.stretches[chi], self.samples[chi].chances, strict=True):
            times, fitness = runs.points(run, int(ends.sizes[run]))
            reached = np.searchsorted(times, self.curve_times, side="right")
            total += chance * np.append(runs.worst, fitness)[reached]
        return total

    def _outcomes(self, cutoff: Time) -> Iterator[Outcomes]:
        """Yield, for each value, how its runs stand at the cutoff."""
        cut = samples_of(self.runs, replace_unchecked(self.settings, cutoff=cutoff))
        for whole, sample in zip(self.samples.values(), cut.values(), strict=True):
            last_improvement = np.asarray(sample.last_improvement, np.float64)
            yield Outcomes(
                fitness=sample.fitness,
                last_improvement=last_improvement,
                solved=sample.solved,
                chances=whole.chances,
            )


def _distribution(runs: Outcomes, settings: Settings, metric: str) -> CostDistribution:
    costs = METRICS[metric].costs(runs, settings.rules)
    value_count = len(settings.grid)
    return CostDistribution.of(
        costs, chances=runs.chances, solved=runs.solved, value_count=value_count
    )


def _spread(first: float, last: float, count: int) -> Floats:
    """Return times that resolve both the beginning and the whole."""
    return np.union1d(np.geomspace(first, last, count), np.linspace(first, last, count))
