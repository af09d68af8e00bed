"""What a survey's runs say: means, the best χ, those that cannot be told from it, and odds."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tuitune.ea.run import Floats, Ints, Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.grid import Grid
from tuitune.stats import Interval, chi_square_tail, mean_interval, student_quantile, wilson
from tuitune.text import chi_text
from tuitune.theory.model import SURELY, Finishing, Model
from tuitune.theory.runs import Finish

# From this share of finished runs on, the true share may well be enough to go by time.
_NEARLY = 0.9
_FLAT = 0.01


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one χ."""

    fitness: Floats
    last_improvement: Ints
    solved: NDArray[np.bool_]

    def times(self, cutoff: int, penalty: float = 1) -> Floats:
        return np.where(self.solved, self.last_improvement, float(cutoff) * penalty)


@dataclass(frozen=True)
class Estimate:
    mean: float
    interval: Interval | None

    @property
    def span(self) -> Interval:
        return self.interval or (self.mean, self.mean)


def estimate(values: Floats) -> Estimate:
    scale = float(np.abs(values).max()) or 1.0  # squares of a user's values could overflow
    mean, scaled = math.fsum(values / scale) / len(values) * scale, values / scale
    mean = float(values[0]) if np.ptp(scaled) == 0 else mean
    deviation = float(scaled.std(ddof=1)) * scale if len(values) > 1 else 0.0
    return Estimate(mean, mean_interval(mean, deviation, len(values)))


def share(flags: NDArray[np.bool_]) -> Estimate:
    return Estimate(float(flags.mean()), wilson(int(flags.sum()), len(flags)))


class Measured(Model):
    """Every χ has the same number of runs, and at least two."""

    is_measured = True

    def __init__(self, samples: dict[float, Sample], cutoff: int) -> None:
        super().__init__(cutoff)
        self._samples, self._rates = samples, list(samples)
        self.runs = len(next(iter(samples.values())).fitness)
        self.label = f"measured in {self.runs:,} runs of each χ"

    def fitness(self, chi: float) -> float:
        return estimate(self._sample(chi).fitness).mean

    def time(self, chi: float) -> float:
        """An unfinished run counts as the cutoff."""
        return estimate(self._sample(chi).times(self.cutoff)).mean

    def finishing(self, chi: float) -> Finishing:
        sample = self._sample(chi)
        return Finishing(int(sample.times(self.cutoff).max()), partial(self._finish, sample))

    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        """Over every run of one against every run of the other."""
        both = self._sample(a), self._sample(b)
        levels = np.unique(np.concatenate([s.fitness for s in both]), return_inverse=True)[1]
        lateness = np.unique(
            np.concatenate([s.last_improvement for s in both]), return_inverse=True
        )[1]
        ours, theirs = np.split(levels * len(levels) - lateness, 2)
        beaten, not_better = (
            np.searchsorted(np.sort(theirs), ours, side) for side in ("left", "right")
        )
        return beaten.mean() / self.runs, 1 - not_better.mean() / self.runs, self._method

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
        """Whether the means differ by no more than noise would make them."""
        means, variances = self._scores(self.by_time)
        spread = float(((means - means.mean()) ** 2).sum() / (variances.mean() or 1))
        size = len(self._rates)
        return size > 1 and (
            len(self._plausible) == size or chi_square_tail(spread, size - 1) > _FLAT
        )

    def runs_to_settle(self) -> int | None:
        """About how many runs of each χ would show a slope as steep as the one that is seen."""
        means, variances = self._scores(self.by_time)
        if not np.ptp(means):
            return None
        # Less what noise adds; if that leaves nothing, a slope that could just hide in it.
        signal = max(means.var() - variances.mean(), variances.mean() * math.sqrt(2 / len(means)))
        needed = self.runs * max(self._margin**2 * variances.mean() / signal, 2)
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
        """Gupta's rule: a χ stays unless another is ahead by more than noise allows.

        The true best is thus lost only if one of the others leads it by chance, and the margin
        shares 5% among them.
        """
        kept = np.zeros(len(self._rates), dtype=bool)
        for by_time in {self.by_time, self._solved_share >= _NEARLY}:
            means, variances = self._scores(by_time)
            kept |= [
                bool((means - mean <= self._margin * np.sqrt(variances + variance)).all())
                for mean, variance in zip(means, variances, strict=True)
            ]
        return [chi for chi, keep in zip(self._rates, kept, strict=True) if keep]

    @property
    def _margin(self) -> float:
        return student_quantile(0.05 / max(len(self._rates) - 1, 1), self.runs - 1)

    @property
    def _method(self) -> str:
        return f"a survey, {self.label}"

    def _scores(self, by_time: bool) -> tuple[Floats, Floats]:
        """The means, where higher is better, and their variances; on a scale of their own."""
        values = np.array(
            [-s.times(self.cutoff) if by_time else s.fitness for s in self._samples.values()]
        )
        values = (values - values.min()) / (np.ptp(values) or 1)
        # Runs that happen to agree do not prove that the next would: assume one a step apart.
        step = np.diff(np.unique(values)).min(initial=1)
        return values.mean(axis=1), (values.var(axis=1, ddof=1) + step**2 / self.runs) / self.runs

    def _finish(self, sample: Sample, cutoff: int) -> Finish:
        times = np.sort(
            sample.last_improvement[sample.solved & (sample.last_improvement <= cutoff)]
        )
        if not len(times):
            return Finish(0.0, np.array([float(cutoff)]), np.ones(1), self._method)
        weights = np.full(len(times), 1 / len(times))
        return Finish(len(times) / self.runs, times.astype(np.float64), weights, self._method)

    def _sample(self, chi: float) -> Sample:
        if found := self._samples.get(chi):
            return found
        nearest = min(self._rates, key=lambda rate: abs(rate - chi))
        if abs(nearest - chi) > 5e-4:
            raise SettingsError(
                f"the survey has no runs of χ={chi_text(chi)}; the nearest is {chi_text(nearest)}"
            )
        return self._samples[nearest]
