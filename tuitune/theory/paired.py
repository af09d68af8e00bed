"""What a survey over instances says. Instances may differ far more than values do, so all
figures come from differences within an instance, and each instance is one observation.
"""

import math

import numpy as np

from tuitune.ea.run import Flags, Floats, Ints
from tuitune.settings.settings import Settings, can_judge
from tuitune.theory.intervals import Bounds, Mean, mean_and_interval, mean_of
from tuitune.theory.measured import SEVERAL, Measured, centred_ranks, ranks_among
from tuitune.theory.samples import UNKNOWN, Estimate, Estimates, Sample, fitness_bounds

# A value is set against only so many leaders. More could rule out more, and would take longer.
_RIVALS = 5
_SIMULATED_COMPARISONS = 2**14
# The total of more pairs than this is taken to be normal.
_MOST_SIMULATED_PAIRS = 200
_MOST_UNEQUAL = 100  # a ratio of two instances' sizes, beyond which margins grow no more


class Paired(Measured):
    """The model of a survey in which every value has a run on every instance."""

    observed = "instances"

    def _label(self, sizes: str) -> str:
        return f"measured on {sizes} instances"

    def time_odds(self, a: float, b: float, *, runs: int, penalty: float) -> tuple[float, str]:
        if a > b:  # so that the two ways of asking add up to 1
            chance, method = self.time_odds(b, a, runs=runs, penalty=penalty)
            return 1 - chance, method
        ours, theirs = self._sample(a), self._sample(b)
        our_costs, their_costs = (side.times(self.cutoff, penalty) for side in (ours, theirs))
        if runs == 1:
            wins, losses, method = self._odds_by(-ranks_among(our_costs, their_costs), ours, theirs)
            return (1 + wins - losses) / 2, method
        rng = np.random.default_rng(0)
        if runs <= _MOST_SIMULATED_PAIRS:
            leads = np.zeros(_SIMULATED_COMPARISONS)
            for _ in range(runs):
                instances = (rng.random(len(leads)) * self.size).astype(np.int64)
                leads += their_costs[theirs.drawn_on(instances, rng)]
                leads -= our_costs[ours.drawn_on(instances, rng)]
            chance = (1 + float(np.sign(leads).mean())) / 2
            return chance, f"{self._method}, in {len(leads):,} comparisons (approximation)"
        leads = theirs.observations(their_costs) - ours.observations(our_costs)
        variance = leads.var() + _noise(ours, our_costs) + _noise(theirs, their_costs)
        z = leads.mean() * math.sqrt(runs / variance) if variance else 40 * np.sign(leads.mean())
        return math.erfc(-z / math.sqrt(2)) / 2, f"{self._method}, by a normal law (approximation)"

    def _odds_by(self, merits: Ints, ours: Sample, theirs: Sample) -> tuple[float, float, str]:
        """Set each run of ours against those of theirs on the same instance."""
        assert ours.instances is not None and theirs.instances is not None
        # These keys sort the runs by instance, and within an instance by merit.
        instances = np.concatenate([ours.instances, theirs.instances])
        keys = instances * len(merits) + np.unique(merits, return_inverse=True)[1]
        own, other = np.split(keys, [len(ours.instances)])
        other = np.sort(other)
        first = np.searchsorted(theirs.instances, ours.instances, "left")
        end = np.searchsorted(theirs.instances, ours.instances, "right")
        wins = (np.searchsorted(other, own, "left") - first) / (end - first)
        losses = (end - np.searchsorted(other, own, "right")) / (end - first)
        return float(ours.chances @ wins), float(ours.chances @ losses), self._method

    def _spread_of_ranks(self, scores: list[Floats]) -> float:
        """Return Friedman's statistic, which ranks the values within each instance."""
        ranks = np.array([centred_ranks(of_instance) for of_instance in np.transpose(scores)])
        between_values = (ranks.sum(axis=0) ** 2).sum()
        return float((len(scores) - 1) * between_values / ((ranks**2).sum() or 1))

    def _not_ruled_out(self, by_time: bool) -> Flags:
        """Keep a value unless a leader is ahead of it, within instances, by more than chance."""
        scores = np.array(self.scores(by_time))
        seen = float(np.ptp(_less_their_mean(scores)))
        bounds = _of_a_difference(self._all_bounds(by_time))
        means = scores.mean(axis=1)
        kept = np.ones(len(scores), dtype=bool)
        for rival in np.argsort(-means)[:_RIVALS]:
            for value in np.flatnonzero(kept & (means < means[rival])):
                leads = scores[rival] - scores[value]
                lead = mean_of(leads, bounds).within(seen)
                noise, down, _ = lead.margins(self._tail)
                if len(leads) >= SEVERAL:  # a few great leads do not bring a mean below the least
                    noise = min(noise, lead.value - leads.min())
                kept[value] = lead.value <= max(noise, down)
        return kept

    def _means(self, by_time: bool) -> list[Mean]:
        leads = _less_their_mean(np.array(self.scores(by_time)))
        bounds = _of_a_difference(self._all_bounds(by_time))
        return [mean_of(each, bounds).within(float(np.ptp(leads))) for each in leads]

    def _all_bounds(self, by_time: bool) -> list[Bounds]:
        return [self._score_bounds(sample, by_time) for sample in self._samples.values()]


def paired_estimates(samples: dict[float, Sample], settings: Settings) -> Estimates:
    """Return each value's means, with the uncertainty of its lead over the other values."""
    found = Estimates({}, {}, {})
    bounds = fitness_bounds(settings)
    cutoff, penalty = settings.cutoff, settings.penalty
    all_runs = samples.values()
    if can_judge(settings, "fitness"):
        fitness = [sample.observations(sample.fitness) for sample in all_runs]
        found.fitness.update(zip(samples, _estimates(fitness, [bounds]), strict=True))
    if can_judge(settings, "time"):
        solved = [sample.observations(sample.solved) for sample in all_runs]
        found.solved.update(zip(samples, _estimates(solved, [Bounds(0, 1, 1)]), strict=True))
        times = [sample.observations(sample.times(cutoff, penalty)) for sample in all_runs]
        time_bounds = [sample.time_bounds(cutoff, bounds, penalty) for sample in all_runs]
        found.par.update(zip(samples, _estimates(times, time_bounds), strict=True))
    return found


def _estimates(observations: list[Floats], bounds: list[Bounds]) -> list[Estimate]:
    count = len(observations)
    # A value's distance from the mean of all is this much less than from that of the others.
    leads = _less_their_mean(np.array(observations)) * count / (count - 1)
    low, high, _ = bounds[0]
    widening = 1.0 if math.isfinite(high - low) else _widening(leads)
    estimates = []
    for own, its_leads in zip(observations, leads, strict=True):
        mean = mean_of(own, UNKNOWN).value
        lead, interval = mean_and_interval(its_leads, _of_a_difference(bounds))
        if interval:
            below, above = widening * (lead - interval[0]), widening * (interval[1] - lead)
            interval = max(mean - below, min(low, mean)), min(mean + above, max(high, mean))
        estimates.append(Estimate(mean, interval))
    return estimates


def _widening(leads: Floats) -> float:
    """Return a factor for margins, since a few instances of very unequal size may miss a larger."""
    sizes = np.ptp(leads, axis=0)
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return 1.0
    return float(min(sizes.max() / sizes.min(), _MOST_UNEQUAL) ** min(2 / len(sizes), 0.5))


def _less_their_mean(scores: Floats) -> Floats:
    """Subtract each instance's mean. The axes are value and instance."""
    from_the_first = scores - scores[0]  # so that equal scores give exactly 0
    return np.asarray(from_the_first - from_the_first.mean(axis=0))


def _of_a_difference(bounds: list[Bounds]) -> Bounds:
    width = max(each.high - each.low for each in bounds)
    return Bounds(-width, width, leap=max(each.leap for each in bounds))


def _noise(sample: Sample, costs: Floats) -> float:
    """Return the variance of a run's cost about the mean of its instance."""
    return float(sample.chances @ (costs - sample.observations(costs)[sample.instances]) ** 2)
