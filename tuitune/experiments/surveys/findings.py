"""A survey's results, for printouts, the app and exports alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from tuitune.experiments.surveys.survey import Survey
from tuitune.settings.settings import Settings, can_judge
from tuitune.settings.titles import metric_title, value_ranges
from tuitune.terms import Terms
from tuitune.text import brief, distinguishing, full
from tuitune.theory.measured import Estimate, Measured, estimate, fitness_bounds, share

_MEAN, SOLVED = "mean ", "share solved"


@dataclass(frozen=True)
class Findings:
    settings: Settings
    # Of each value that has runs. Without an optimum, the last two are empty.
    fitness: dict[float, Estimate]
    solved: dict[float, Estimate]
    par: dict[float, Estimate]
    model: Measured | None  # once the survey is finished

    @cached_property
    def best_chi(self) -> float | None:
        return self.model.best(self.settings.grid) if self.model else None

    @property
    def plausible(self) -> list[float]:
        return self.model.plausible() if self.model else []

    def curves(self) -> dict[str, dict[float, Estimate]]:
        """By their titles. The objective's is the first."""
        timed = {SOLVED: self.solved, metric_title(self.settings, "time"): self.par}
        return {f"{_MEAN}{self.settings.terms.result}": self.fitness} | (timed if self.par else {})

    def speller(self, title: str) -> Callable[[float], str]:
        """For one of the curves. The objective gets its own sign."""
        spell, terms = _speller(title, self.curves()[title]), self.settings.terms
        return (lambda value: spell(terms.shown(value))) if title.startswith(_MEAN) else spell

    def conclusions(self) -> list[tuple[str, str]]:
        """Each with its label."""
        terms = self.settings.terms
        if not self.model or not self.best_chi:
            return []
        measure = "least mean time" if self.model.by_time else f"{terms.best} mean {terms.result}"
        best = (
            f"Best {terms.parameter}",
            f"{terms.value(self.best_chi)} has the {measure} ({self.model.label})",
        )
        if terms.names:  # its name may be too long for a label
            best = (
                "Best",
                best[1].replace(terms.value(self.best_chi), terms.setting(self.best_chi), 1),
            )
        if len(self.plausible) < max(len(self.fitness), 2):
            ranges = value_ranges(self.plausible, self.settings)
            told = (
                "the data cannot tell these from the best"
                if len(self.plausible) > 1
                else "no other comes close"
            )
            return [best, ("Plausible", f"{ranges}: {told} (95%)")]
        return [best, ("Plausible", f"any {terms.parameter}: {unsettled(self.model, terms)}")]


def unsettled(model: Measured, terms: Terms) -> str:
    """Why no value is ruled out, and what would help."""
    remedy = f"every {terms.parameter} gave the same, so more runs may not help; try another cutoff"
    if runs := model.runs_to_settle():
        remedy = f"about {runs:,} runs of each would settle it, if it slopes as it seems to"
    cause = "the landscape is flat within the noise" if model.is_flat else "too few runs"
    return f"{cause}; {remedy}"


def findings_of(survey: Survey) -> Findings:
    settings, samples = survey.settings, survey.samples()
    timed = samples if can_judge(settings, "time") else {}
    bounds, cutoff, penalty = fitness_bounds(settings), settings.cutoff, settings.penalty
    return Findings(
        settings,
        {chi: estimate(sample.fitness, bounds) for chi, sample in samples.items()},
        {chi: share(sample.solved) for chi, sample in timed.items()},
        {
            chi: estimate(
                sample.times(cutoff, penalty), sample.time_bounds(cutoff, bounds, penalty)
            )
            for chi, sample in timed.items()
        },
        survey.model(samples),
    )


def leading_range(title: str, curve: dict[float, Estimate]) -> tuple[float, float, float]:
    """The ends of the best third's means, and their typical margin. Outliers have no say."""
    ranked = sorted(curve.values(), key=lambda each: each.mean, reverse=title.startswith(_MEAN))
    leaders = ranked[: max(len(ranked) // 3, 3)]
    margins = [
        min(filter(None, (each.mean - each.interval[0], each.interval[1] - each.mean)), default=0)
        for each in leaders
        if each.interval
    ]
    means = [each.mean for each in leaders]
    return min(means), max(means), median(margins or [0])


def _speller(title: str, curve: dict[float, Estimate]) -> Callable[[float], str]:
    """With the digits that tell the leaders apart, and the ends of their intervals."""
    if title == SOLVED:
        return lambda share: f"{share:.0%}"
    low, high, margin = leading_range(title, curve)
    size, largest = max(abs(low), abs(high), margin), max(abs(e.mean) for e in curve.values())
    if not (step := margin or (high - low) / 10):
        return full
    if title.startswith(_MEAN) and 1e-3 < size < 1e9 and largest < 1e3 * size:
        return distinguishing(0, min(30 * step, size))
    digits = math.floor(math.log10(size)) - math.floor(math.log10(step)) + 1
    if digits <= 3:
        return brief
    return lambda v: f"{v:,.0f}" if 1e3 <= v < 1e7 else f"{v:.{digits}g}".replace("e+", "e")
