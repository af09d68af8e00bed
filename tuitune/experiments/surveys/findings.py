"""A survey's results, for printouts, the app and exports alike."""

from dataclasses import dataclass
from functools import cached_property

from tuitune.experiments.surveys.series import Series
from tuitune.experiments.surveys.survey import Survey
from tuitune.settings.settings import Settings, can_judge
from tuitune.settings.titles import metric_title, value_ranges
from tuitune.terms import Direction, Terms
from tuitune.text import clean, plural
from tuitune.theory.measured import Measured
from tuitune.theory.paired import Paired, paired_estimates
from tuitune.theory.samples import Estimate, Estimates, estimates_of

# One survey in 20 shows no event of a kind that it should show so many times.
_EASILY_MISSED = 3


@dataclass(frozen=True)
class Findings:
    settings: Settings
    values: list[float]  # those that have runs
    estimates: Estimates
    model: Measured | None  # once the survey is finished

    @cached_property
    def best_chi(self) -> float | None:
        return self.model.best(self.settings.grid) if self.model else None

    @property
    def plausible(self) -> list[float]:
        """The values that the runs cannot tell from the best."""
        return self.model.plausible() if self.model else []

    @cached_property
    def objective(self) -> dict[float, Estimate]:
        """Each value's mean objective, in its own sign."""
        terms = self.settings.terms
        return {
            chi: Estimate(
                mean=terms.with_own_sign(each.mean),
                interval=terms.own_interval(*each.interval) if each.interval else None,
            )
            for chi, each in self.estimates.fitness.items()
        }

    @cached_property
    def series(self) -> list[Series]:
        """The figures to show, with the main one first."""
        terms = self.settings.terms
        solved = Series("solved", "solved", self.estimates.solved, Direction.HIGHER)
        par_title = metric_title(self.settings, "time")
        par = Series("par", par_title, self.estimates.par, Direction.LOWER)
        if not can_judge(self.settings, "fitness"):
            return [par, solved]
        objective = Series("objective", terms.result, self.objective, terms.direction)
        has_optimum = bool(par.estimates)
        return [objective, solved, par] if has_optimum else [objective]

    @property
    def deciding(self) -> Series:
        """The figure by which the best value is chosen."""
        kind = "par" if self.model and self.model.by_time else self.series[0].kind
        return next(series for series in self.series if series.kind == kind)

    def conclusions(self) -> list[tuple[str, str]]:
        """Return what is best and what is plausible, each after its label."""
        if not self.model or not self.best_chi:
            return []
        best = self._best_with_label(self.model, self.best_chi)
        conclusions = [best, ("Plausible", self._plausible_text(self.model))]
        if wins := wins_on_instances(self.model, self.settings):
            conclusions.append(("Wins", wins))
        return conclusions

    def _best_with_label(self, model: Measured, chi: float) -> tuple[str, str]:
        terms = self.settings.terms
        if not terms.has_curves:
            measure = f"lowest {metric_title(self.settings)}"
        elif model.by_time:
            measure = "least mean time"
        else:
            measure = f"{terms.best} mean {terms.result}"
        reason = f"has the {measure} ({model.label})"
        if terms.are_of_a_log:  # the parameter's name may be too long for a label
            whole_name = clean(self.settings.the_problem.typed_value(chi))
            return "Best", f"{terms.parameter}={whole_name} {reason}"
        return f"Best {terms.parameter}", f"{terms.value(chi)} {reason}"

    def _plausible_text(self, model: Measured) -> str:
        terms = self.settings.terms
        if len(self.plausible) >= max(len(self.values), 2):
            return f"any {terms.parameter}: {unsettled(model, terms)}"
        ranges = value_ranges(self.plausible, self.settings)
        if len(self.plausible) > 1:
            return f"{ranges}: the data cannot tell these from the best (95%)"
        return f"{ranges}: no other comes close (95%)"


def unsettled(model: Measured, terms: Terms) -> str:
    """Say why no value is ruled out, and what would help."""
    if count := model.runs_to_settle():
        remedy = f"about {count:,} {model.observed} would settle it, if it slopes as it seems to"
    else:
        remedy = (
            f"every {terms.parameter} gave the same, so more runs may not help; try another cutoff"
        )
    if model.is_flat:
        return f"the landscape is flat within the noise; {remedy}"
    return f"too few {model.observed.removesuffix(' of each')}; {remedy}"


def wins_on_instances(model: Measured, settings: Settings) -> str:
    """Say on how many instances the best value beats the next, or nothing if there are none."""
    if not isinstance(model, Paired) or len(settings.grid) < 2:
        return ""
    terms = settings.terms
    best = model.best(settings.grid)
    runner_up, wins, losses, total_lead = model.head_to_head(best)
    beats = "is quicker than" if model.by_time else "beats"
    text = f"{terms.setting(best)} {beats} {terms.value(runner_up)}"
    text += f" on {wins:,} of {model.size:,} instances"
    if wins + losses < model.size:
        text += f" ({plural(model.size - wins - losses, 'tie')})"
    if wins <= losses or runner_up not in model.plausible():
        return text
    unseen = "more instances"
    if not terms.has_curves:
        cost_of_a_time_out = settings.penalty * settings.cutoff - model.time(best)
        time_outs = int(total_lead // cost_of_a_time_out) + 1
        if time_outs <= _EASILY_MISSED:
            unseen = f"{plural(time_outs, 'time-out')} that the survey missed"
    return f"{text}, but {unseen} could reverse their means"


def findings_of(survey: Survey) -> Findings:
    settings = survey.settings
    samples = survey.samples()
    estimate = paired_estimates if settings.the_problem.instance_count else estimates_of
    return Findings(
        settings=settings,
        values=list(samples),
        estimates=estimate(samples, settings),
        model=survey.model(samples),
    )
