"""What a survey's runs say: means, the best value, those that cannot be told from it, and odds.

An *observation* is a run, or on instances the mean of a value's runs on one of them.
A *score* is an observation of which more is better: fitness, or `by_time` the negated time. A value
is *plausible* if the scores do not rule out that it is the best. The landscape is *flat* if all
values differ by no more than noise. `intervals.py` explains the margins and *missed* outcomes.
"""

import math
from functools import cached_property, partial

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints, Tick, Time, no_tick
from tuitune.errors import SettingsError
from tuitune.terms import EA, Terms
from tuitune.theory.intervals import Bounds, Mean, chi_square_tail, mean_of, student_quantile
from tuitune.theory.model import SURELY, Finish, Finishing, Model, PairOdds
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
_RISK = 0.05  # of ruling out the true best
_SAME_CHI = 5e-4  # a value this near to one of the survey's is taken for it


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
        """Take `bounds` as those of fitness, and count an unsolved run as `penalty` cutoffs."""
        super().__init__(cutoff)
        self._samples = samples
        self._chis = list(samples)
        self._bounds = bounds
        self._terms = terms
        self._penalty = penalty
        has_fractions = any((sample.last_improvement % 1).any() for sample in samples.values())
        if cutoff % 1 or has_fractions:
            self.ticks = _TICKS / cutoff
        sizes = [len(sample.observations(sample.fitness)) for sample in samples.values()]
        self.size = min(sizes)  # the observations of each value
        if self.size == max(sizes):
            self.label = self._label(f"{self.size:,}")
        else:
            self.label = self._label(f"{self.size:,} to {max(sizes):,}")

    def _label(self, sizes: str) -> str:
        return f"measured in {sizes} runs of each {self._terms.parameter}"

    def fitness(self, chi: float) -> float:
        scores = self._scores(self._sample(chi), by_time=False)
        return mean_of(scores, UNKNOWN).value

    def time(self, chi: float) -> float:
        scores = self._scores(self._sample(chi), by_time=True)
        return 0 - mean_of(scores, UNKNOWN).value  # a bare minus could give -0.0

    def finishing(self, chi: float) -> Finishing:
        sample = self._sample(chi)
        horizon = math.ceil(self.ticks * sample.times(self.cutoff).max())
        return Finishing(horizon=horizon, within=partial(self._finish, sample))

    def pair(self, a: float, b: float) -> PairOdds:
        ours, theirs = self._sample(a), self._sample(b)
        levels = ranks_among(ours.fitness, theirs.fitness)
        lateness = ranks_among(ours.last_improvement, theirs.last_improvement)
        # One level outweighs any lateness, which thus only breaks ties.
        merits = levels * len(levels) - lateness
        return self._odds_by(merits, ours, theirs)

    def _odds_by(self, merits: Ints, ours: Sample, theirs: Sample) -> PairOdds:
        """Return the odds when every run of ours meets every run of theirs.

        The run with the higher merit wins. `merits` has those of our runs first.
        """
        own, other = np.split(merits, [len(ours.solved)])
        other = np.sort(other)
        wins = np.searchsorted(other, own, "left").mean() / len(other)
        losses = 1 - np.searchsorted(other, own, "right").mean() / len(other)
        return PairOdds(win=wins, lose=losses, method=self._method)

    def fittest(self, grid: Grid, tick: Tick) -> float:
        return self._fittest

    def fastest(self, grid: Grid, tick: Tick = no_tick) -> float | None:
        return self._quickest if self._may_go_by_time else None

    def goes_by_time(self, grid: Grid, tick: Tick = no_tick) -> bool:
        return self.by_time

    def plausible(self) -> list[float]:
        return self._chis if self.is_flat else self._plausible

    @property
    def by_time(self) -> bool:
        """Whether the best value is the fastest, and not the fittest."""
        return not self._terms.has_curves or self._solved_share >= SURELY

    @cached_property
    def is_flat(self) -> bool:
        """Whether there are enough observations, and they differ no more than by noise."""
        if self.size < ENOUGH or len(self._chis) < 2:
            return False
        statistic = self._spread_of_ranks(self.scores(self.by_time))
        return chi_square_tail(statistic, len(self._chis) - 1) > FLAT_ABOVE

    def _spread_of_ranks(self, scores: list[Floats]) -> float:
        """Return Kruskal and Wallis's statistic. With ranks, no wild value drowns the others."""
        ranks = centred_ranks(np.concatenate(scores))
        groups = np.split(ranks, np.cumsum([len(each) for each in scores[:-1]]))
        between_values = sum(group.sum() ** 2 / len(group) for group in groups)
        return float(between_values / (ranks.var(ddof=1) or 1))

    def runs_to_settle(self) -> int | None:
        """Return about how many observations would show a slope as steep as the one seen."""
        values, deviations, sizes, below, above = np.array(self._means(self.by_time)).T
        if not np.ptp(values):
            return None
        unit = max(np.ptp(values), deviations.max())  # so that squares cannot overflow
        variances = (deviations / unit) ** 2
        noise = (variances / sizes).mean()
        # The signal is the variance of the means, less what noise adds to it. If that leaves
        # nothing, assume a slope that could just hide in the noise: one standard error of it.
        signal = max((values / unit).var() - noise, noise * math.sqrt(2 / len(values)))
        quantile = student_quantile(self._tail, max(self.size, ENOUGH))
        against_noise = quantile**2 * variances.mean() / signal
        # With r runs, the margin for a missed outcome is about -ln(tail) / r times its distance.
        reach = np.median(np.maximum(below, above)) / unit
        against_missed_outcomes = -math.log(self._tail) * reach / math.sqrt(signal)
        needed = max(against_noise, against_missed_outcomes, 2 * self.size, ENOUGH)
        return int(float(f"{needed:.1g}"))  # to one significant digit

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

        return max(self._chis, key=merit)

    @cached_property
    def _quickest(self) -> float:
        """The value with the least mean time. It is the fastest only if enough runs finish."""
        return min(self._chis, key=self.time)

    @cached_property
    def _solved_share(self) -> float:
        """The share of the quickest value's runs that finish."""
        sample = self._samples[self._quickest]
        return float(sample.observations(sample.solved).mean())

    @property
    def _may_go_by_time(self) -> bool:
        return self.by_time or self._solved_share >= _NEARLY

    @cached_property
    def _plausible(self) -> list[float]:
        """The values that are not ruled out, by time or by fitness if either may decide."""
        solved = self._samples[self._quickest].solved
        is_surely_solved = bool(solved.all()) or share(solved).span[0] >= SURELY
        is_surely_by_time = is_surely_solved or not self._terms.has_curves
        if is_surely_by_time and self._may_go_by_time:
            kept = self._not_ruled_out(by_time=True)
        elif is_surely_by_time or self._may_go_by_time:
            kept = self._not_ruled_out(by_time=False) | self._not_ruled_out(by_time=True)
        else:
            kept = self._not_ruled_out(by_time=False)
        return [chi for chi, keep in zip(self._chis, kept, strict=True) if keep]

    def _not_ruled_out(self, by_time: bool) -> Flags:
        """Apply Gupta's rule: a value stays unless another is ahead by more than chance allows.

        The true best is thus lost only if one of the others leads it through noise or a missed
        outcome, and the margins share 5% among them.
        """
        means = self._means(by_time)
        values = np.array([mean.value for mean in means])
        noise, down, up = np.transpose([mean.margins(self._tail) for mean in means])
        # A few very bad runs make much noise, which does not lift a mean above the best run.
        tops = [own.max() if len(own) >= SEVERAL else math.inf for own in self.scores(by_time)]
        may_rise = np.maximum(np.minimum(noise, tops - values), up)
        may_fall = np.maximum(noise, down)
        # At [i, j], the lead of value j over value i, and how much of it chance could explain.
        leads = values - values[:, None]
        allowed = np.hypot(may_fall, may_rise[:, None])
        return np.asarray((leads <= allowed).all(axis=1))

    @property
    def _tail(self) -> float:
        """The share of the risk that falls on each of the other values."""
        return _RISK / max(len(self._chis) - 1, 1)

    @property
    def _method(self) -> str:
        return f"a survey, {self.label}"

    def _means(self, by_time: bool) -> list[Mean]:
        """Return each value's mean score, with what limits its accuracy."""
        scores = self.scores(by_time)
        seen_range = float(np.ptp(np.concatenate(scores)))
        return [
            mean_of(own, self._score_bounds(sample, by_time)).within(seen_range)
            for sample, own in zip(self._samples.values(), scores, strict=True)
        ]

    @cached_property
    def _fitness_bounds(self) -> Bounds:
        """The given bounds on fitness, or if there are none, those that its sign suggests."""
        fitness = np.concatenate([sample.fitness for sample in self._samples.values()])
        is_unbounded = self._bounds.low == -math.inf and self._bounds.high == math.inf
        if len(fitness) < ENOUGH or not is_unbounded:
            return self._bounds
        # If many runs all have one sign, as errors and most rewards do, the next is taken to.
        if fitness.min() >= 0:
            return Bounds(low=0.0)
        if fitness.max() <= 0:
            return Bounds(high=0.0)
        return self._bounds

    def _score_bounds(self, sample: Sample, by_time: bool) -> Bounds:
        if not by_time:
            return self._fitness_bounds
        of_times = sample.time_bounds(self.cutoff, self._bounds, self._penalty)
        return Bounds(low=-of_times.high, high=-of_times.low, leap=of_times.leap)

    def _finish(self, sample: Sample, cutoff: int) -> Finish:
        """Return the share of runs that finish within a cutoff in ticks, and their times."""
        times = (sample.last_improvement * self.ticks).astype(np.float64)
        finishes = sample.solved & (times <= cutoff)
        if not finishes.any():
            return Finish.never(cutoff, self._method)
        order = np.argsort(times[finishes])
        chances = sample.chances[finishes][order]
        return Finish(
            chance=float(sample.observations(finishes).mean()),
            times=times[finishes][order],
            weights=chances / chances.sum(),
            method=self._method,
        )

    def _sample(self, chi: float) -> Sample:
        if found := self._samples.get(chi):
            return found
        nearest = min(self._chis, key=lambda surveyed: abs(surveyed - chi))
        if abs(nearest - chi) > _SAME_CHI:
            raise SettingsError(
                f"the survey has no runs of {self._terms.setting(chi)}; "
                f"the nearest is {self._terms.value(nearest)}"
            )
        return self._samples[nearest]


def ranks_among(ours: Floats | Ints, theirs: Floats | Ints) -> Ints:
    """Return each number's place among the different ones of both arrays, ours first."""
    _, places = np.unique(np.concatenate([ours, theirs]), return_inverse=True)
    return places


def centred_ranks(values: Floats) -> Floats:
    """Return the rank of each value less the mean rank. Equal values share their ranks."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - counts / 2 - len(values) / 2
    return np.asarray(ranks[places])
