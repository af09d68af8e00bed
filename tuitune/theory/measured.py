"""What a survey's runs say: means, the best value, those that cannot be told from it, and odds."""

import math
from functools import cached_property, partial

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints, Tick, Time, no_tick
from tuitune.errors import SettingsError
from tuitune.terms import EA, Terms
from tuitune.theory.intervals import Bounds, Mean, chi_square_tail, mean_of, student_quantile
from tuitune.theory.model import SURELY, Finish, Finishing, Model
from tuitune.theory.samples import UNKNOWN, Sample, share
from tuitune.tuning.grid import Grid

# From this share of finished runs on, the true share may well be enough to go by time.
_NEARLY = 0.9
FLAT_ABOVE = 0.01  # a p-value
# Fewer observations than this miss too much to call a landscape flat.
ENOUGH = 20
# So many show how far up the outcomes go, whatever outliers lie below.
SEVERAL = 10
_TICKS = 10**9  # into which a fractional cutoff is cut


class Measured(Model):
    """The model of a survey in which every value has at least two runs."""

    is_measured = True
    observed = "runs of each"  # what more of would make it surer

    def __init__(
        self,
        samples: dict[float, Sample],
        cutoff: Time,
        bounds: Bounds = UNKNOWN,
        terms: Terms = EA,
        penalty: float = 1,
    ) -> None:
        """The `bounds` are those of fitness. An unsolved run counts as `penalty` cutoffs."""
        super().__init__(cutoff)
        self._samples = samples
        self._rates = list(samples)
        self._bounds = bounds
        self._terms = terms
        self._penalty = penalty
        if cutoff % 1 or any((s.last_improvement % 1).any() for s in samples.values()):
            self.ticks = _TICKS / cutoff
        sizes = [len(sample.observations(sample.fitness)) for sample in samples.values()]
        self.size = min(sizes)  # the observations of each value
        self.label = self._label(" to ".join(f"{n:,}" for n in sorted({self.size, max(sizes)})))

    def _label(self, sizes: str) -> str:
        return f"measured in {sizes} runs of each {self._terms.parameter}"

    def fitness(self, chi: float) -> float:
        return mean_of(self._scores(self._sample(chi), by_time=False), UNKNOWN).value

    def time(self, chi: float) -> float:
        return 0 - mean_of(self._scores(self._sample(chi), by_time=True), UNKNOWN).value

    def finishing(self, chi: float) -> Finishing:
        sample = self._sample(chi)
        horizon = math.ceil(self.ticks * sample.times(self.cutoff).max())
        return Finishing(horizon, partial(self._finish, sample))

    def pair(self, a: float, b: float) -> tuple[float, float, str]:
        ours, theirs = self._sample(a), self._sample(b)
        levels = ranks_among(ours.fitness, theirs.fitness)
        lateness = ranks_among(ours.last_improvement, theirs.last_improvement)
        return self._odds_by(levels * len(levels) - lateness, ours, theirs)

    def _odds_by(self, merits: Ints, ours: Sample, theirs: Sample) -> tuple[float, float, str]:
        """Set every run of ours against every run of theirs. `merits` has ours first."""
        own, other = np.split(merits, [len(ours.solved)])
        other = np.sort(other)
        wins = np.searchsorted(other, own, "left").mean() / len(other)
        losses = 1 - np.searchsorted(other, own, "right").mean() / len(other)
        return wins, losses, self._method

    def fittest(self, grid: Grid, tick: Tick) -> float:
        return self._fittest

    def fastest(self, grid: Grid, tick: Tick = no_tick) -> float | None:
        return self._quickest if self._may_go_by_time else None

    def goes_by_time(self, grid: Grid, tick: Tick = no_tick) -> bool:
        return self.by_time

    def plausible(self) -> list[float]:
        return self._rates if self.is_flat else self._plausible

    @property
    def by_time(self) -> bool:
        """Whether the best value is the fastest, and not the fittest."""
        return not self._terms.has_curves or self._solved_share >= SURELY

    @cached_property
    def is_flat(self) -> bool:
        """Whether there are enough observations, and they differ no more than by noise."""
        if self.size < ENOUGH or len(self._rates) < 2:
            return False
        statistic = self._spread_of_ranks(self.scores(self.by_time))
        return chi_square_tail(statistic, len(self._rates) - 1) > FLAT_ABOVE

    def _spread_of_ranks(self, scores: list[Floats]) -> float:
        """Return Kruskal and Wallis's statistic. With ranks, no wild value drowns the others."""
        ranks = centred_ranks(np.concatenate(scores))
        groups = np.split(ranks, np.cumsum([len(each) for each in scores[:-1]]))
        return float(sum(each.sum() ** 2 / len(each) for each in groups) / (ranks.var(ddof=1) or 1))

    def runs_to_settle(self) -> int | None:
        """Return about how many observations would show a slope as steep as the one seen."""
        values, deviations, sizes, below, above = np.array(self._means(self.by_time)).T
        if not np.ptp(values):
            return None
        unit = max(np.ptp(values), deviations.max())
        variances = (deviations / unit) ** 2
        noise = (variances / sizes).mean()
        # Less what noise adds; if that leaves nothing, a slope that could just hide in it.
        signal = max((values / unit).var() - noise, noise * math.sqrt(2 / len(values)))
        quantile = student_quantile(self._tail, max(self.size, ENOUGH))
        against_noise = quantile**2 * variances.mean() / signal
        reach = np.median(np.maximum(below, above)) / unit
        against_missed_outcomes = -math.log(self._tail) * reach / math.sqrt(signal)
        needed = max(against_noise, against_missed_outcomes, 2 * self.size, ENOUGH)
        return int(float(f"{needed:.1g}"))

    def scores(self, by_time: bool) -> list[Floats]:
        """Return the observations of each value. Higher is better."""
        return [self._scores(sample, by_time) for sample in self._samples.values()]

    def _scores(self, sample: Sample, by_time: bool) -> Floats:
        of_runs = -sample.times(self.cutoff, self._penalty) if by_time else sample.fitness
        return sample.observations(of_runs)

    @cached_property
    def _fittest(self) -> float:
        def merit(chi: float) -> tuple[float, float]:
            # Of equals, the best is the one that got there earliest.
            sample = self._samples[chi]
            return self.fitness(chi), -sample.observations(sample.last_improvement).mean()

        return max(self._rates, key=merit)

    @cached_property
    def _quickest(self) -> float:
        return min(self._rates, key=self.time)

    @cached_property
    def _solved_share(self) -> float:
        sample = self._samples[self._quickest]
        return float(sample.observations(sample.solved).mean())

    @property
    def _may_go_by_time(self) -> bool:
        return self.by_time or self._solved_share >= _NEARLY

    @cached_property
    def _plausible(self) -> list[float]:
        """Where the runs leave open whether time or fitness decides, a value stays by either."""
        solved = self._samples[self._quickest].solved
        is_surely_solved = bool(solved.all()) or share(solved).span[0] >= SURELY
        only_time = is_surely_solved or not self._terms.has_curves
        kept = np.zeros(len(self._rates), dtype=bool)
        for by_time in {only_time, self._may_go_by_time}:
            kept |= self._not_ruled_out(by_time)
        return [chi for chi, keep in zip(self._rates, kept, strict=True) if keep]

    def _not_ruled_out(self, by_time: bool) -> Flags:
        """Apply Gupta's rule: a value stays unless another is ahead by more than chance allows.

        The true best is thus lost only if one of the others leads it through noise or a missed
        outcome, and the margins share 5% among them.
        """
        means = self._means(by_time)
        values = np.array([mean.value for mean in means])
        noise, down, up = np.transpose([mean.margins(self._tail) for mean in means])
        # A few very bad runs make much noise, which does not lift a mean above the best run.
        tops = [s.max() if len(s) >= SEVERAL else math.inf for s in self.scores(by_time)]
        rise = np.maximum(np.minimum(noise, tops - values), up)
        allowed = np.hypot(np.maximum(noise, down), rise[:, None])
        return np.asarray((values - values[:, None] <= allowed).all(axis=1))

    @property
    def _tail(self) -> float:
        return 0.05 / max(len(self._rates) - 1, 1)

    @property
    def _method(self) -> str:
        return f"a survey, {self.label}"

    def _means(self, by_time: bool) -> list[Mean]:
        scores = self.scores(by_time)
        seen = float(np.ptp(np.concatenate(scores)))
        return [
            mean_of(values, self._score_bounds(sample, by_time)).within(seen)
            for sample, values in zip(self._samples.values(), scores, strict=True)
        ]

    @cached_property
    def _fitness_bounds(self) -> Bounds:
        """If many runs all have one sign, as errors and most rewards do, the next is taken to."""
        fitness = np.concatenate([sample.fitness for sample in self._samples.values()])
        if len(fitness) < ENOUGH or self._bounds != Bounds(leap=self._bounds.leap):
            return self._bounds
        if fitness.min() >= 0:
            return Bounds(low=0.0)
        return Bounds(high=0.0) if fitness.max() <= 0 else self._bounds

    def _score_bounds(self, sample: Sample, by_time: bool) -> Bounds:
        if not by_time:
            return self._fitness_bounds
        low, high, leap = sample.time_bounds(self.cutoff, self._bounds, self._penalty)
        return Bounds(-high, -low, leap)

    def _finish(self, sample: Sample, cutoff: int) -> Finish:
        times = (sample.last_improvement * self.ticks).astype(np.float64)
        finishes = sample.solved & (times <= cutoff)
        if not finishes.any():
            return Finish(0.0, np.array([float(cutoff)]), np.ones(1), self._method)
        order = np.argsort(times[finishes])
        chances = sample.chances[finishes][order]
        chance = float(sample.observations(finishes).mean())
        return Finish(chance, times[finishes][order], chances / chances.sum(), self._method)

    def _sample(self, chi: float) -> Sample:
        if found := self._samples.get(chi):
            return found
        nearest = min(self._rates, key=lambda rate: abs(rate - chi))
        if abs(nearest - chi) > 5e-4:
            raise SettingsError(
                f"the survey has no runs of {self._terms.setting(chi)}; "
                f"the nearest is {self._terms.value(nearest)}"
            )
        return self._samples[nearest]


def ranks_among(ours: Floats | Ints, theirs: Floats | Ints) -> Ints:
    """Return each number's place among the different ones of both arrays, ours first."""
    return np.unique(np.concatenate([ours, theirs]), return_inverse=True)[1]


def centred_ranks(values: Floats) -> Floats:
    """Return the rank of each value less the mean rank. Equal values share their ranks."""
    _, levels, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((ties.cumsum() - ties / 2 - len(values) / 2)[levels])
