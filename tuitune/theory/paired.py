"""What a survey over instances says.

Instances may differ far more than values do, so all figures come from differences within an
instance, and each instance is one observation. A *lead* is such a difference: by how much a value
is ahead of another, or of the mean of all. The other words are those of `measured.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints
from tuitune.settings.settings import Settings, can_judge
from tuitune.theory.intervals import Bounds, Mean, mean_and_interval, mean_of
from tuitune.theory.measured import SEVERAL, Measured, centred_ranks, ranks_among
from tuitune.theory.model import PairOdds
from tuitune.theory.samples import UNKNOWN, Estimate, Estimates, Sample, fitness_bounds

# A value is set against only so many leaders. More could rule out more, and would take longer.
_RIVALS = 5
_SIMULATED_COMPARISONS = 2**14
# The total of more pairs than this is taken to be normal.
_MOST_SIMULATED_PAIRS = 200
_CERTAIN_Z = 40  # so many standard deviations leave no doubt
_MOST_UNEQUAL = 100  # a ratio of two instances' sizes, beyond which margins grow no more


class HeadToHead(NamedTuple):
    """How the best value fares against the one with the next best mean."""

    runner_up: float
    wins: int  # instances on which the best is ahead
    losses: int
    total_lead: float  # over all instances


class Paired(Measured):
    """The model of a survey in which every value has a run on every instance."""

    observed = "instances"

    def _label(self, sizes: str) -> str:
        return f"measured on {sizes} instances"

    def head_to_head(self, best: float) -> HeadToHead:
        scores = dict(zip(self._chis, self.scores(self.by_time), strict=True))
        own = scores.pop(best)
        runner_up = max(scores, key=lambda chi: scores[chi].mean())
        leads = own - scores[runner_up]
        return HeadToHead(
            runner_up=runner_up,
            wins=int((leads > 0).sum()),
            losses=int((leads < 0).sum()),
            total_lead=float(leads.sum()),
        )

    def time_odds(self, a: float, b: float, *, runs: int, penalty: float) -> tuple[float, str]:
        """Return the chance that `a` has the lower total on the same instances, and the method."""
        if a > b:  # so that the two ways of asking add up to 1
            chance, method = self.time_odds(b, a, runs=runs, penalty=penalty)
            return 1 - chance, method
        ours, theirs = self._sample(a), self._sample(b)
        our_costs = ours.times(self.cutoff, penalty)
        their_costs = theirs.times(self.cutoff, penalty)
        if runs == 1:
            pair = self._odds_by(-ranks_among(our_costs, their_costs), ours, theirs)
            return (1 + pair.win - pair.lose) / 2, pair.method

        if runs <= _MOST_SIMULATED_PAIRS:
            rng = np.random.default_rng(0)
            leads = np.zeros(_SIMULATED_COMPARISONS)
            for _ in range(runs):
                instances = (rng.random(len(leads)) * self.size).astype(np.int64)
                leads += their_costs[theirs.drawn_on(instances, rng)]
                leads -= our_costs[ours.drawn_on(instances, rng)]
            chance = (1 + float(np.sign(leads).mean())) / 2
            return chance, f"{self._method}, in {len(leads):,} comparisons (approximation)"

        leads = theirs.observations(their_costs) - ours.observations(our_costs)
        variance = leads.var() + _noise(ours, our_costs) + _noise(theirs, their_costs)
        if variance:
            z = leads.mean() * math.sqrt(runs / variance)
        else:
            z = _CERTAIN_Z * np.sign(leads.mean())
        chance = math.erfc(-z / math.sqrt(2)) / 2
        return chance, f"{self._method}, by a normal distribution (approximation)"

    def _odds_by(self, merits: Ints, ours: Sample, theirs: Sample) -> PairOdds:
        """Return the odds when each run of ours meets those of theirs on the same instance."""
        assert ours.instances is not None and theirs.instances is not None
        # These keys sort the runs by instance, and within an instance by merit.
        instances = np.concatenate([ours.instances, theirs.instances])
        _, ranks = np.unique(merits, return_inverse=True)
        keys = instances * len(merits) + ranks
        own, other = np.split(keys, [len(ours.instances)])
        other = np.sort(other)
        # For each run of ours, theirs on that instance are those from `first` to before `end`.
        first = np.searchsorted(theirs.instances, ours.instances, "left")
        end = np.searchsorted(theirs.instances, ours.instances, "right")
        wins = (np.searchsorted(other, own, "left") - first) / (end - first)
        losses = (end - np.searchsorted(other, own, "right")) / (end - first)
        return PairOdds(
            win=float(ours.chances @ wins), lose=float(ours.chances @ losses), method=self._method
        )

    def _spread_of_ranks(self, scores: list[Floats]) -> float:
        """Return Friedman's statistic, which ranks the values within each instance."""
        ranks = np.array([centred_ranks(of_instance) for of_instance in np.transpose(scores)])
        between_values = (ranks.sum(axis=0) ** 2).sum()
        return float((len(scores) - 1) * between_values / ((ranks**2).sum() or 1))

    def _not_ruled_out(self, by_time: bool) -> Flags:
        """Keep a value unless a leader is ahead of it, within instances, by more than chance."""
        scores = np.array(self.scores(by_time))
        seen_range = float(np.ptp(_less_their_mean(scores)))
        bounds = self._lead_bounds(by_time)
        means = scores.mean(axis=1)
        kept = np.ones(len(scores), dtype=bool)
        for rival in np.argsort(-means)[:_RIVALS]:
            for value in np.flatnonzero(kept & (means < means[rival])):
                leads = scores[rival] - scores[value]
                lead = mean_of(leads, bounds).within(seen_range)
                noise, down, _ = lead.margins(self._tail)
                if len(leads) >= SEVERAL:  # a few great leads do not bring a mean below the least
                    noise = min(noise, lead.value - leads.min())
                kept[value] = lead.value <= max(noise, down)
        return kept

    def _means(self, by_time: bool) -> list[Mean]:
        """Return each value's mean lead over the mean of all, with what limits its accuracy."""
        leads = _less_their_mean(np.array(self.scores(by_time)))
        seen_range = float(np.ptp(leads))
        bounds = self._lead_bounds(by_time)
        return [mean_of(own, bounds).within(seen_range) for own in leads]

    def _lead_bounds(self, by_time: bool) -> Bounds:
        of_scores = [self._score_bounds(sample, by_time) for sample in self._samples.values()]
        return _difference_bounds(of_scores)


def paired_estimates(samples: dict[float, Sample], settings: Settings) -> Estimates:
    """Return each value's means, with the uncertainty of its lead over the other values."""
    found = Estimates(fitness={}, solved={}, par={})
    bounds = fitness_bounds(settings)
    cutoff = settings.cutoff
    penalty = settings.penalty
    all_runs = samples.values()
    if can_judge(settings, "fitness"):
        fitness = [sample.observations(sample.fitness) for sample in all_runs]
        found.fitness.update(zip(samples, _estimates(fitness, [bounds]), strict=True))
    if can_judge(settings, "time"):
        solved = [sample.observations(sample.solved) for sample in all_runs]
        share_bounds = Bounds(low=0, high=1, leap=1)
        found.solved.update(zip(samples, _estimates(solved, [share_bounds]), strict=True))
        times = [sample.observations(sample.times(cutoff, penalty)) for sample in all_runs]
        time_bounds = [sample.time_bounds(cutoff, bounds, penalty) for sample in all_runs]
        found.par.update(zip(samples, _estimates(times, time_bounds), strict=True))
    return found


def _estimates(observations: list[Floats], bounds: list[Bounds]) -> list[Estimate]:
    """Return each value's mean, with the interval of its lead moved to lie around that mean."""
    count = len(observations)
    # A value's distance from the mean of all is this much less than from that of the others.
    leads = _less_their_mean(np.array(observations)) * count / (count - 1)
    low, high, _ = bounds[0]
    widening = 1.0 if math.isfinite(high - low) else _widening(leads)
    estimates = []
    for own, its_leads in zip(observations, leads, strict=True):
        mean = mean_of(own, UNKNOWN).value
        lead, interval = mean_and_interval(its_leads, _difference_bounds(bounds))
        if interval:
            least_lead, most_lead = interval
            lower_end = max(mean - widening * (lead - least_lead), min(low, mean))
            upper_end = min(mean + widening * (most_lead - lead), max(high, mean))
            interval = (lower_end, upper_end)
        estimates.append(Estimate(mean, interval))
    return estimates


def _widening(leads: Floats) -> float:
    """Return a factor for margins, since a few instances of very unequal size may miss a larger."""
    sizes = np.ptp(leads, axis=0)
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return 1.0
    ratio = min(sizes.max() / sizes.min(), _MOST_UNEQUAL)
    exponent = min(2 / len(sizes), 0.5)  # more instances miss less
    return float(ratio**exponent)


def _less_their_mean(scores: Floats) -> Floats:
    """Subtract each instance's mean. The axes are value and instance."""
    from_the_first = scores - scores[0]  # so that equal scores give exactly 0
    return np.asarray(from_the_first - from_the_first.mean(axis=0))


def _difference_bounds(bounds: list[Bounds]) -> Bounds:
    """Return the bounds on a difference of two outcomes, each of which has one of these."""
    width = max(each.high - each.low for each in bounds)
    return Bounds(low=-width, high=width, leap=max(each.leap for each in bounds))


def _noise(sample: Sample, costs: Floats) -> float:
    """Return the variance of a run's cost about the mean of its instance."""
    deviations = costs - sample.observations(costs)[sample.instances]
    return float(sample.chances @ deviations**2)
