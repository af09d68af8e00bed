"""A survey's results, for printouts, the app and exports alike."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from tuitune.settings.settings import Settings, can_judge
from tuitune.settings.wording import chi_ranges, metric_title
from tuitune.surveys.measured import Estimate, Measured, estimate, share
from tuitune.surveys.store import Survey
from tuitune.text import brief, chi_text, distinguishing


@dataclass(frozen=True)
class Findings:
    settings: Settings
    # Of each χ that has runs. Without an optimum, the last two are empty.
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
        named = {"mean fitness": self.fitness, "share solved": self.solved}
        named[metric_title(self.settings, "time")] = self.par
        return {title: curve for title, curve in named.items() if curve}

    def conclusions(self) -> list[tuple[str, str]]:
        """Each with its label."""
        if not self.model or not self.best_chi:
            return []
        measure = "least mean time" if self.model.by_time else "highest mean fitness"
        best = "Best χ", f"{chi_text(self.best_chi)} has the {measure} ({self.model.label})"
        if not self.model.is_flat:
            ranges = chi_ranges(self.plausible, self.settings.grid)
            told = (
                "the data cannot tell these from the best"
                if len(self.plausible) > 1
                else "no other comes close"
            )
            return [best, ("Plausible", f"{ranges}: {told} (95%)")]
        remedy = "every χ gave the same, so more runs may not help; try another cutoff"
        if runs := self.model.runs_to_settle():
            remedy = f"about {runs:,} runs of each would settle it, if it slopes as it seems to"
        return [best, ("Plausible", f"any χ: the landscape is flat within the noise; {remedy}")]


def findings_of(survey: Survey) -> Findings:
    settings, samples = survey.settings, survey.samples()
    timed = samples if can_judge(settings, "time") else {}
    return Findings(
        settings,
        {chi: estimate(sample.fitness) for chi, sample in samples.items()},
        {chi: share(sample.solved) for chi, sample in timed.items()},
        {
            chi: estimate(sample.times(settings.cutoff, settings.penalty))
            for chi, sample in timed.items()
        },
        survey.model(samples),
    )


def speller(title: str, curve: dict[float, Estimate]) -> Callable[[float], str]:
    if title == "share solved":
        return lambda share: f"{share:.0%}"
    means = [estimate.mean for estimate in curve.values()]
    return distinguishing(min(means), max(means)) if title == "mean fitness" else brief
