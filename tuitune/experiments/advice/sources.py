"""Where advice gets its runs and its losses from: the theory, or a survey."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tuitune.ea.recorded import Improvements
from tuitune.ea.run import Floats, Outcomes, Time
from tuitune.errors import SettingsError
from tuitune.experiments.advice.cutoffs import Span
from tuitune.experiments.surveys.findings import unsettled
from tuitune.experiments.surveys.opening import open_survey
from tuitune.notes import note
from tuitune.settings.settings import MAX_BUDGET, Settings, redrawn
from tuitune.settings.values import MAX_CUTOFF
from tuitune.text import clean, full, plain_number
from tuitune.theory.landscape import measured_model, model_of
from tuitune.theory.model import SURELY, Theory
from tuitune.theory.samples import samples_of

_MOST_VALUES = 1000


class Source(ABC):
    settings: Settings
    label: str
    by_time: bool  # whether the loss is one of time, and not of fitness
    losses: Floats  # of each value in real use
    most_runs: int
    span: Span
    full_length: Time | None
    cutoffs: list[Time]
    least_time: float | None = None  # to reach the optimum, where that is expected
    refusal: str | None = None  # why it gives no advice

    @abstractmethod
    def outcomes(self, cutoffs: list[Time]) -> Iterator[list[Outcomes]]:
        """Value by value."""


class Expected(Source):
    """Real use is to reach the optimum."""

    by_time, span = True, Span(1, MAX_CUTOFF)

    def __init__(self, settings: Settings) -> None:
        model, grid = model_of(settings.replace(cutoff=MAX_CUTOFF)), settings.grid
        assert isinstance(model, Theory)
        self.settings, self._model, self.label = settings, model, model.label
        times = np.array([model.time(chi) for chi in grid.values()])
        self.losses, self.most_runs = times - times.min(), MAX_BUDGET // len(grid)
        self.least_time = float(times.min())
        finishing = self.span.finishing(model.finish(grid.chi(int(times.argmin()) + 1)))
        self.full_length, time = finishing.get(SURELY), min(self.least_time, MAX_CUTOFF)
        fixed = [*finishing.values(), self.span.rounded(time / 2)]
        fixed.append(self.span.rounded(2 * (self.full_length or MAX_CUTOFF)))
        low = max(min(settings.n, time / 100), 1)
        self.cutoffs = self.span.filled(fixed, low, time / 5, 1.35 if time > 1e4 * low else 1)

    def outcomes(self, cutoffs: list[Time]) -> Iterator[list[Outcomes]]:
        return (self._model.outcomes(chi, cutoffs) for chi in self.settings.grid.values())


class Logged(Source):
    """Real use is the full length, which is the cutoff of the `settings`."""

    def __init__(self, settings: Settings, runs: Improvements) -> None:
        length, grid = settings.cutoff, settings.grid
        is_whole = settings.the_problem.has_whole_times
        samples = samples_of(runs, settings)
        model = measured_model(samples, settings)
        self.settings, self._runs, self.label = settings, runs, model.label
        self.by_time, self.full_length = model.by_time, length
        self.scores = model.scores(self.by_time)  # of each value's runs; higher is better
        means = np.array([each.mean() for each in self.scores])
        self.losses, self.most_runs = means.max() - means, min(model.size, MAX_BUDGET // len(grid))
        if len(model.plausible()) == len(grid):
            self.refusal = unsettled(model, settings.terms)
        least = 1 if is_whole else length / 1e9
        earliest = plain_number(runs.times.min())
        self.span = Span(max(earliest, least), length, is_whole)
        finishing = self.span.finishing(model.finish(min(samples, key=model.time)), model.ticks)
        high = finishing.get(SURELY, length)
        low = max(self.span.shortest, high / 100)
        self.cutoffs = self.span.filled([*finishing.values(), length], low, max(low, 0.65 * high))

    def outcomes(self, cutoffs: list[Time]) -> Iterator[list[Outcomes]]:
        cut = [samples_of(self._runs, redrawn(self.settings, cutoff=each)) for each in cutoffs]
        for chi, stretch in self._runs.stretches.items():
            chances = np.full(len(stretch), 1 / len(stretch))
            yield [
                Outcomes(s.fitness, np.asarray(s.last_improvement, float), s.solved, chances)
                for s in (samples[chi] for samples in cut)
            ]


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
        length = file.settings.cutoff
        file.model_for([whole := settings.replace(cutoff=length)])
        if not settings.the_problem.code:
            note("this problem has a theory, so the advice comes from that, not from the survey")
            return Expected(settings)
        if settings.cutoff > length:
            raise SettingsError(f"the survey's runs end at {full(length)}", "cutoff")
        if not (runs := file.improvements()):
            raise SettingsError(
                f"{clean(survey)} holds only how its runs ended, as release 1.1 kept no more; "
                "make it again with `tuitune survey` and the same settings",
                "survey",
            )
        return Logged(whole, runs)
