"""Where advice gets its runs and its losses from: the theory, or a survey."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from tuitune.ea.recorded import Improvements
from tuitune.ea.run import Floats, Outcomes, Tick, Time, no_tick
from tuitune.errors import SettingsError
from tuitune.experiments.advice.cutoffs import Span
from tuitune.experiments.advice.gains import Costs
from tuitune.experiments.advice.ways import Way
from tuitune.experiments.surveys.findings import unsettled
from tuitune.experiments.surveys.opening import open_survey
from tuitune.notes import note
from tuitune.settings.parsing import MAX_BUDGET
from tuitune.settings.settings import Settings, can_judge, fitness_span, replace_unchecked
from tuitune.settings.values import MAX_CUTOFF
from tuitune.text import clean, full
from tuitune.theory.landscape import measured_model, model_of
from tuitune.theory.measured import SEVERAL
from tuitune.theory.model import SURELY, Theory
from tuitune.theory.samples import samples_of
from tuitune.tuning.metrics import METRICS

_MOST_VALUES = 1000
_THEORY_POINTS = 30  # of a mean curve, on each of a linear and a logarithmic scale
_LOGGED_POINTS = 400


class Source(ABC):
    settings: Settings
    label: str
    by_time: bool  # whether a value is judged by its time, and not by its fitness
    best: float  # the best value's result in real use, in the user's units and sign
    losses: Floats  # how far each value is behind that
    most_runs: int
    span: Span
    full_length: Time | None
    cutoffs: list[Time]
    curve_times: Floats  # at which a mean curve is known
    is_measured = False
    is_provisional = False
    refusal: str | None = None  # why it gives no advice

    @property
    def metrics(self) -> list[str]:
        return [metric for metric in METRICS if can_judge(self.settings, metric)]

    @property
    def typical_loss(self) -> float:
        return float(self.losses.mean())

    def result(self, loss: float) -> float:
        """Return what an answer with this loss gives, in the user's units and sign."""
        is_minimised = self.by_time or self.settings.terms.minimise
        return self.best + loss if is_minimised else self.best - loss

    def gain(self, loss: float) -> float:
        at_random = float(self.losses.mean())
        return 1 - loss / at_random if at_random else 0.0

    def differ(self, one: Time, other: Time) -> bool:
        """Say whether any run stands differently at these two cutoffs."""
        return one != other

    @abstractmethod
    def ways(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Way]:
        """Yield a way for each cutoff, and within that for each metric."""

    @abstractmethod
    def mean_curve(self, chi: float) -> Floats:
        """Return the value's mean fitness at the `curve_times`."""


class Expected(Source):
    """Real use is to reach the optimum."""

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
        self.losses = times - self.best
        self.most_runs = MAX_BUDGET // len(values)

        finishing = self.span.finishing(model.finish(values[int(times.argmin())]))
        self.full_length = finishing.get(SURELY)
        typical = min(self.best, MAX_CUTOFF)
        twice_full = self.span.rounded(2 * (self.full_length or MAX_CUTOFF))
        fixed = [*finishing.values(), self.span.rounded(typical / 2), twice_full]
        low = max(min(settings.n, typical / 100), 1)
        bend = 1.35 if typical > 1e4 * low else 1
        self.cutoffs = self.span.filled(fixed, low, typical / 5, bend)
        times = _spread(low / 10, self.full_length or MAX_CUTOFF, _THEORY_POINTS)
        self.curve_times = np.unique(np.ceil(times))

    def ways(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Way]:
        values = self.settings.grid.values()
        laws: dict[tuple[Time, str], list[Costs]] = {}
        time_used = dict.fromkeys(cutoffs, 0.0)
        for place, chi in enumerate(values):
            tick(place / len(values))
            outcomes = self._model.outcomes(chi, [int(cutoff) for cutoff in cutoffs])
            for cutoff, runs in zip(cutoffs, outcomes, strict=True):
                stops = np.where(runs.solved, runs.last_improvement, float(cutoff))
                time_used[cutoff] += float(np.average(stops, weights=runs.chances))
                for metric in self.metrics:
                    law = _law(runs, replace_unchecked(self.settings, cutoff=cutoff), metric)
                    laws.setdefault((cutoff, metric), []).append(law)
        for (cutoff, metric), own in laws.items():
            yield Way.of_laws(own, cutoff=cutoff, metric=metric, time_used=time_used[cutoff])

    def mean_curve(self, chi: float) -> Floats:
        at_times = (replace_unchecked(self.settings, cutoff=int(time)) for time in self.curve_times)
        return np.array([model_of(settings).fitness(chi) for settings in at_times])


class Logged(Source):
    """Real use is the full length, which is the cutoff of the `settings`."""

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
        self.best = float(0 - means.max() if self.by_time else settings.terms.shown(means.max()))
        self.losses = means.max() - means
        self.most_runs = min(self.model.size, MAX_BUDGET // len(settings.grid))
        self.is_provisional = self.model.size < SEVERAL
        if len(self.model.plausible()) == len(settings.grid):
            self.refusal = unsettled(self.model, settings.terms)

        self.full_length = length = settings.cutoff
        self.span = Span.of_log(runs.times, length, is_whole=settings.the_problem.has_whole_times)
        finishing = {}
        if settings.terms.has_curves:
            quickest = min(self.samples, key=self.model.time)
            finishing = self.span.finishing(self.model.finish(quickest), self.model.ticks)
        high = finishing.get(SURELY, length)
        low = max(self.span.shortest, high / 100)
        self.cutoffs = self.span.filled([*finishing.values(), length], low, max(low, 0.65 * high))
        self.curve_times = _spread(max(self.span.shortest, length / 1e5), length, _LOGGED_POINTS)

    @cached_property
    def typical_loss(self) -> float:
        """One diverged value decides the mean loss, but not the median."""
        is_plausible = np.isin(self.settings.grid.values(), self.model.plausible())
        ruled_out = self.losses[~is_plausible & (self.losses > 0)]
        mean = float(self.losses.mean())
        return min(mean, float(np.median(ruled_out))) if len(ruled_out) else mean

    def differ(self, one: Time, other: Time) -> bool:
        shorter, longer = sorted((one, other))
        return bool(((self.runs.times > shorter) & (self.runs.times <= longer)).any())

    def costs(self, cutoff: Time, metric: str) -> list[Floats]:
        """Return what each run of each value costs."""
        rules = replace_unchecked(self.settings, cutoff=cutoff).rules
        return [METRICS[metric].costs(runs, rules) for runs in self._outcomes(cutoff)]

    def ways(self, cutoffs: list[Time], tick: Tick = no_tick) -> Iterator[Way]:
        samples = list(self.samples.values())
        chances = np.concatenate([sample.chances for sample in samples])
        for done, cutoff in enumerate(cutoffs):
            tick(done / len(cutoffs))
            used = float(chances @ self.runs.time_used(cutoff, fitness_span(self.settings)[1]))
            for metric in self.metrics:
                if self.runs.instances:
                    costs = self.costs(cutoff, metric)
                    yield Way.of_instances(
                        samples, costs, cutoff=cutoff, metric=metric, time_used=used
                    )
                else:
                    settings = replace_unchecked(self.settings, cutoff=cutoff)
                    laws = [_law(runs, settings, metric) for runs in self._outcomes(cutoff)]
                    yield Way.of_laws(laws, cutoff=cutoff, metric=metric, time_used=used)

    def mean_curve(self, chi: float) -> Floats:
        runs, stretch = self.runs, self.runs.stretches[chi]
        ends = runs.ends(self.full_length, fitness_span(self.settings)[1])
        total = np.zeros(len(self.curve_times))
        for run, chance in zip(stretch, self.samples[chi].chances, strict=True):
            times, fitness = runs.points(run, int(ends.sizes[run]))
            reached = np.searchsorted(times, self.curve_times, side="right")
            total += chance * np.append(runs.worst, fitness)[reached]
        return total

    def _outcomes(self, cutoff: Time) -> Iterator[Outcomes]:
        cut = samples_of(self.runs, replace_unchecked(self.settings, cutoff=cutoff))
        for whole, sample in zip(self.samples.values(), cut.values(), strict=True):
            last_improvement = np.asarray(sample.last_improvement, np.float64)
            yield Outcomes(sample.fitness, last_improvement, sample.solved, whole.chances)


def _law(runs: Outcomes, settings: Settings, metric: str) -> Costs:
    costs = METRICS[metric].costs(runs, settings.rules)
    value_count = len(settings.grid)
    return Costs.of(costs, chances=runs.chances, solved=runs.solved, value_count=value_count)


def _spread(first: float, last: float, count: int) -> Floats:
    """Return times that resolve both the beginning and the whole."""
    return np.union1d(np.geomspace(first, last, count), np.linspace(first, last, count))


def source_of(settings: Settings, survey: Path | None) -> Source:
    if not 2 <= (count := len(settings.grid)) <= _MOST_VALUES:
        raise SettingsError(
            f"advice is for grids of 2 to {_MOST_VALUES:,} values, and this has {count:,}",
            "discretisation",
        )
    if recorded := settings.the_problem.recorded_runs():
        return Logged(settings.replace(cutoff=None), recorded)
    if not survey:
        return Expected(settings)
    with open_survey(survey) as file:
        whole = settings.replace(cutoff=file.settings.cutoff)
        file.model_for([whole])
        if not settings.the_problem.code:
            note("this problem has a theory, so the advice comes from that, not from the survey")
            return Expected(settings)
        if settings.cutoff > whole.cutoff:
            raise SettingsError(f"the survey's runs end at {full(whole.cutoff)}", "cutoff")
        if not (runs := file.improvements()):
            raise SettingsError(
                f"{clean(survey)} holds only how its runs ended, as release 1.1 kept no more; "
                "make it again with `tuitune survey` and the same settings",
                "survey",
            )
        return Logged(whole, runs)
