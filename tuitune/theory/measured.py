"""What a survey's runs say: means, the best value, those that cannot be told from it, and odds."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.recorded import Improvements
from tuitune.ea.run import Floats, Ints, Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings, fitness_span
from tuitune.terms import EA, Terms
from tuitune.theory.intervals import (
    Bounds,
    Interval,
    Mean,
    chi_square_tail,
    mean_and_interval,
    mean_of,
    student_quantile,
    wilson,
)
from tuitune.theory.model import SURELY, Finish, Finishing, Model
from tuitune.tuning.grid import Grid

# From this share of finished runs on, the true share may well be enough to go by time.
_NEARLY = 0.9
_FLAT = 0.01
# Fewer runs than this miss too much to call a landscape flat.
_ENOUGH = 20
# A cutoff this many ranges beyond the slowest run is out of reach, where times have light tails.
_FAR = 5
_TICKS = 10**9  # into which a fractional cutoff is cut
_UNKNOWN = Bounds()


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one value."""

    fitness: Floats
    last_improvement: Ints | Floats
    solved: NDArray[np.bool_]

    def times(self, cutoff: int, penalty: float = 1) -> Floats:
        return np.where(self.solved, self.last_improvement, float(cutoff) * penalty)

    def time_bounds(self, cutoff: int, fitness: Bounds, penalty: float = 1) -> Bounds:
        """Where fitness may leap any distance, a run may be stuck however fast the others were."""
        times = self.times(cutoff)
        may_fail = math.isinf(fitness.leap) or times.max() + _FAR * np.ptp(times) >= cutoff
        return Bounds(0.0, float(cutoff) * penalty, math.inf if may_fail else 0.0)


@dataclass(frozen=True)
class Estimate:
    mean: float
    interval: Interval | None

    @property
    def span(self) -> Interval:
        """For a plot, which leaves a gap where there is no interval."""
        return self.interval or (math.nan, math.nan)


def fitness_bounds(settings: Settings) -> Bounds:
    """A user's function may leap to its optimum from anywhere, and Jump across its gap."""
    problem, (low, high) = settings.the_problem, fitness_span(settings)
    return Bounds(
        -math.inf if low is None else low,
        math.inf if high is None else high,
        (problem.gap or 0) if problem.span else math.inf,
    )


def samples_of(runs: Improvements, settings: Settings) -> dict[float, Sample]:
    """As they stand at the cutoff."""
    ends = runs.ends(settings.cutoff, fitness_span(settings)[1])
    parts = {chi: slice(each.start, each.stop) for chi, each in runs.stretches.items()}
    return {
        chi: Sample(ends.fitness[own], ends.last_improvement[own], ends.solved[own])
        for chi, own in parts.items()
    }


def estimate(values: Floats, bounds: Bounds = _UNKNOWN) -> Estimate:
    return Estimate(*mean_and_interval(values, bounds))


def share(flags: NDArray[np.bool_]) -> Estimate:
    return Estimate(float(flags.mean()), wilson(int(flags.sum()), len(flags)))


class Measured(Model):
    """Every value has at least two runs. The `bounds` are those of fitness."""

    is_measured = True

    def __init__(
        self,
        samples: dict[float, Sample],
        cutoff: int,
        bounds: Bounds = _UNKNOWN,
        terms: Terms = EA,
    ) -> None:
        super().__init__(cutoff)
        self._samples, self._rates, self._bounds = samples, list(samples), bounds
        self._terms = terms
        if cutoff % 1 or any((s.last_improvement % 1).any() for s in samples.values()):
            self.ticks = _TICKS / cutoff
        sizes = [len(sample.fitness) for sample in samples.values()]
        self.runs = min(sizes)
        counts = " to ".join(f"{size:,}" for size in sorted({self.runs, max(sizes)}))
        self.label = f"measured in {counts} runs of each {terms.parameter}"

    def fitness(self, chi: float) -> float:
        return mean_of(self._sample(chi).fitness, _UNKNOWN).value

    def time(self, chi: float) -> float:
        """An unfinished run counts as the cutoff."""
        return mean_of(self._sample(chi).times(self.cutoff), _UNKNOWN).value

    def finishing(self, chi: float) -> Finishing:
        sample = self._sample(chi)
        return Finishing(
            math.ceil(self.ticks * sample.times(self.cutoff).max()), partial(self._finish, sample)
        )

    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        """Over every run of one against every run of the other."""
        both = self._sample(a), self._sample(b)
        levels = np.unique(np.concatenate([s.fitness for s in both]), return_inverse=True)[1]
        lateness = np.unique(
            np.concatenate([s.last_improvement for s in both]), return_inverse=True
        )[1]
        ours, theirs = np.split(levels * len(levels) - lateness, [len(both[0].fitness)])
        beaten, not_better = (
            np.searchsorted(np.sort(theirs), ours, side) for side in ("left", "right")
        )
        return beaten.mean() / len(theirs), 1 - not_better.mean() / len(theirs), self._method

    def fittest(self, grid: Grid, tick: Tick) -> float:
        return self._fittest

    def fastest(self, grid: Grid, tick: Tick = no_tick) -> float | None:
        return self._quickest if self._solved_share >= _NEARLY else None

    def plausible(self) -> list[float]:
        return self._rates if self.is_flat else self._plausible

    @property
    def by_time(self) -> bool:
        return self._solved_share >= SURELY

    @cached_property
    def is_flat(self) -> bool:
        """Whether enough runs differ no more than noise would make them, by Kruskal and Wallis.

        Ranks keep one value with wild values from drowning the differences among the others.
        """
        if self.runs < _ENOUGH or len(self._rates) < 2:
            return False
        scores = self.scores(self.by_time)
        _, levels, ties = np.unique(np.concatenate(scores), return_inverse=True, return_counts=True)
        ranks = (ties.cumsum() - ties / 2 - len(levels) / 2)[levels]
        groups = np.split(ranks, np.cumsum([len(each) for each in scores[:-1]]))
        spread = sum(each.sum() ** 2 / len(each) for each in groups) / (ranks.var(ddof=1) or 1)
        return chi_square_tail(float(spread), len(groups) - 1) > _FLAT

    def runs_to_settle(self) -> int | None:
        """About how many runs of each value would show a slope as steep as the one that is seen."""
        values, deviations, sizes, below, above = np.array(self._means(self.by_time)).T
        if not np.ptp(values):
            return None
        unit = max(np.ptp(values), deviations.max())
        variances = (deviations / unit) ** 2
        noise = (variances / sizes).mean()
        # Less what noise adds; if that leaves nothing, a slope that could just hide in it.
        signal = max((values / unit).var() - noise, noise * math.sqrt(2 / len(values)))
        needed = max(
            student_quantile(self._tail, max(self.runs, _ENOUGH)) ** 2 * variances.mean() / signal,
            -math.log(self._tail) * np.median(np.maximum(below, above)) / unit / math.sqrt(signal),
            2 * self.runs,
            _ENOUGH,
        )
        return int(float(f"{needed:.1g}"))

    @cached_property
    def _fittest(self) -> float:
        # Of equals, the one that got there earliest.
        return max(
            self._rates,
            key=lambda chi: (self.fitness(chi), -self._samples[chi].last_improvement.mean()),
        )

    @cached_property
    def _quickest(self) -> float:
        return min(self._rates, key=self.time)

    @cached_property
    def _solved_share(self) -> float:
        return float(self._samples[self._quickest].solved.mean())

    @cached_property
    def _plausible(self) -> list[float]:
        """Gupta's rule: a value stays unless another is ahead by more than chance allows.

        The true best is thus lost only if one of the others leads it through noise or a missed
        outcome, and the margins share 5% among them.
        """
        kept = np.zeros(len(self._rates), dtype=bool)
        solved = self._samples[self._quickest].solved
        only_time = bool(solved.all()) or share(solved).span[0] >= SURELY
        for by_time in {only_time, self._solved_share >= _NEARLY}:
            means = self._means(by_time)
            values = np.array([mean.value for mean in means])
            noise, down, up = np.transpose([mean.margins(self._tail) for mean in means])
            # A few very bad runs make much noise, which does not lift a mean above the best run.
            tops = [s.max() if len(s) >= _ENOUGH else math.inf for s in self.scores(by_time)]
            rise = np.maximum(np.minimum(noise, tops - values), up)
            allowed = np.hypot(np.maximum(noise, down), rise[:, None])
            kept |= (values - values[:, None] <= allowed).all(axis=1)
        return [chi for chi, keep in zip(self._rates, kept, strict=True) if keep]

    @property
    def _tail(self) -> float:
        return 0.05 / max(len(self._rates) - 1, 1)

    @property
    def _method(self) -> str:
        return f"a survey, {self.label}"

    def scores(self, by_time: bool) -> list[Floats]:
        """Of each value's runs. Higher is better."""
        return [-s.times(self.cutoff) if by_time else s.fitness for s in self._samples.values()]

    def _means(self, by_time: bool) -> list[Mean]:
        scores, means = self.scores(by_time), []
        seen = float(np.ptp(np.concatenate(scores)))
        for sample, values in zip(self._samples.values(), scores, strict=True):
            bounds = self._bounds
            if by_time:
                low, high, leap = sample.time_bounds(self.cutoff, bounds)
                bounds = Bounds(-high, -low, leap)
            mean = mean_of(values, bounds)
            # Where runs agree and nothing bounds the next, the other value show how far it may lie.
            below, above = (seen if math.isinf(far) else far for far in (mean.below, mean.above))
            means.append(mean._replace(below=below, above=above))
        return means

    def _finish(self, sample: Sample, cutoff: int) -> Finish:
        times = np.sort(sample.last_improvement[sample.solved] * self.ticks)
        times = times[times <= cutoff]
        if not len(times):
            return Finish(0.0, np.array([float(cutoff)]), np.ones(1), self._method)
        weights = np.full(len(times), 1 / len(times))
        return Finish(
            len(times) / len(sample.solved), times.astype(np.float64), weights, self._method
        )

    def _sample(self, chi: float) -> Sample:
        terms = self._terms
        if found := self._samples.get(chi):
            return found
        nearest = min(self._rates, key=lambda rate: abs(rate - chi))
        if abs(nearest - chi) > 5e-4:
            raise SettingsError(
                f"the survey has no runs of {terms.setting(chi)}; "
                f"the nearest is {terms.value(nearest)}"
            )
        return self._samples[nearest]


def measured_model(samples: dict[float, Sample], settings: Settings) -> Measured:
    return Measured(samples, settings.cutoff, fitness_bounds(settings), settings.terms)
