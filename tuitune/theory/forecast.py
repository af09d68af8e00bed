"""What ParamRLS will return at this n, without running it.

The distribution of the returned value comes from the incumbent's walk (see `walk.py`). Each metric
also gets a *conclusion*: a sentence that says whether it finds the best value, and if not, what
would help. A metric is *blind* if no run finishes, so that coin tosses decide. It is *misled* if
the *favoured* value, which is the likeliest incumbent in the long run, is the wrong one.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from tuitune.ea.run import Tick, Time, no_tick, part_of
from tuitune.settings.settings import MAX_RUNS_A_SIDE, Settings, can_judge, metrics_of
from tuitune.settings.titles import metric_title
from tuitune.text import cutoff_of, percent
from tuitune.theory.landscape import model_of
from tuitune.theory.model import Model
from tuitune.theory.odds import odds
from tuitune.theory.walk import Walk, walk_of
from tuitune.tuning.metrics import NO_SAY

_RELIABLE = 0.945  # shown as 95%
# A wrong value that beats the right one this often is no accident.
_MISLEADING = 0.55
# Time is blind unless a comparison and a whole session each expect more finished runs than this.
_FINISHES_A_COMPARISON = 0.01
_FINISHES_A_SESSION = 0.05
_ROUND_NUMBERS = sorted(
    {int(digits * 10**power) for digits in (1, 1.5, 2, 3, 4, 5, 7) for power in range(7)}
)


@dataclass(frozen=True)
class Forecast:
    chi: list[float]
    p_returned: list[float]  # for each of those values
    best_chi: float
    fastest_chi: float | None  # None if a survey's runs do not all finish
    favoured_chi: float | None  # where comparisons lead in the long run; None if nowhere
    expected_comparisons: float | None  # to reach the best value; None if it may never happen
    paper_bound: int | None  # on those comparisons, proved for best fitness and large n
    budget: Time  # iterations, at most
    method: str
    conclusions: dict[str, str]  # for each metric


def paper_bound(settings: Settings) -> int | None:
    """Return the paper's bound on the expected comparisons to reach the best, if it has one."""
    factor = settings.the_problem.paper_factor
    if factor is None:
        return None
    return factor * len(settings.grid)


def forecast(
    settings: Settings,
    comparisons: int,
    measured: Model | None = None,
    progress: Tick = no_tick,
    *,
    both: bool = True,
) -> Forecast:
    """Return the forecast, with a conclusion for `both` metrics or only for the chosen one."""
    model = model_of(settings, measured)
    grid = settings.grid
    # The work has three parts: the best value, the chosen metric, and the other metric.
    best = model.best(grid, part_of(progress, 0, 3))

    def forecast_for(with_metric: Settings, part: int) -> _MetricForecast:
        return _MetricForecast(
            settings=with_metric,
            comparisons=comparisons,
            model=model,
            best=best,
            progress=part_of(progress, part, 3),
        )

    chosen = forecast_for(settings, part=1)
    expected = chosen.walk.comparisons_to_reach(grid.z(best) - 1)
    conclusions: dict[str, str] = {}
    for metric in metrics_of(settings):
        if metric == settings.metric:
            conclusions[metric] = chosen.conclusion()
        elif both and can_judge(settings, metric):
            conclusions[metric] = forecast_for(settings.replace(metric=metric), part=2).conclusion()
        elif both:
            conclusions[metric] = NO_SAY
    return Forecast(
        chi=grid.values(),
        p_returned=chosen.walk.after(comparisons).clip(0, 1).tolist(),
        best_chi=best,
        fastest_chi=model.fastest(grid),
        favoured_chi=chosen.favoured,
        expected_comparisons=expected if math.isfinite(expected) else None,
        paper_bound=paper_bound(settings),
        budget=2 * comparisons * settings.cutoff * settings.runs,
        method=chosen.walk.method,
        conclusions=conclusions,
    )


@dataclass
class _MetricForecast:
    """The walk and the conclusion for the metric of these settings."""

    settings: Settings
    comparisons: int
    model: Model
    best: float
    progress: Tick

    @cached_property
    def walk(self) -> Walk:
        return walk_of(self.settings, self.best, self.model, self.progress)

    @property
    def favoured(self) -> float | None:
        index = self.walk.favourite()
        return None if index is None else self.settings.grid.chi(index + 1)

    def conclusion(self) -> str:
        """Return a sentence on whether this metric finds the best value, and if not, what would."""
        if blind := self._blind_conclusion():
            return blind
        if misled := self._misled_conclusion():
            return misled
        chance = self._chance_of_best(self.walk, self.comparisons)
        outcome = f"{self.settings.terms.setting(self.best)} with probability {percent(chance)}"
        if chance >= _RELIABLE:
            return f"works: it returns {outcome}"
        return self._unreliable_conclusion(outcome)

    def _unreliable_conclusion(self, outcome: str) -> str:
        """Return why the best value is returned too seldom, and what would help."""
        parameter = self.settings.terms.parameter
        partly_blind = f"partly blind ({outcome}): many {parameter} never finish"
        at_this_n = " at this n" if self.settings.the_problem.has_size else ""
        too_noisy = f"too noisy{at_this_n} ({outcome})"

        if needed := self._comparisons_needed():
            if self._is_partly_blind():
                return f"{partly_blind}; {needed:,} comparisons would give 95%"
            return f"too few comparisons ({outcome}): about {needed:,} would give 95%"
        if self.model.is_measured and len(self.model.plausible() or ()) > 1:
            why = f"the survey itself cannot single out the best {parameter}"
            return f"too noisy to say ({outcome}): {why}"
        if runs := self._runs_needed():
            return f"{too_noisy}: about {runs:,} runs a comparison would give 95%"
        if self._is_partly_blind():
            return f"{partly_blind}, and coins decide among them"
        size = len(self.settings.grid)
        if size > self.comparisons / 2:
            return f"too few comparisons ({outcome}) to cross a grid of {size:,} values"
        return f"{too_noisy}: even {MAX_RUNS_A_SIDE:,} runs a comparison would not give 95%"

    def _is_partly_blind(self) -> bool:
        """Say whether time leaves more than a third of the pairs of neighbours to a coin toss."""
        if self.settings.metric != "time":
            return False
        # The higher neighbour wins with a chance of exactly a half where neither finishes.
        coin_tosses = int((self.walk.rises == 0.5).sum())
        return 3 * coin_tosses > len(self.walk.rises)

    def _chance_of_best(self, walk: Walk, comparisons: int) -> float:
        self.progress(1)  # so that a search can be cancelled
        return float(walk.after(comparisons)[self.settings.grid.z(self.best) - 1])

    def _comparisons_needed(self) -> int | None:
        def suffices(comparisons: int) -> bool:
            return self._chance_of_best(self.walk, comparisons) >= _RELIABLE

        reasonable = max(100 * self.comparisons, 1000)
        # The search stays short on a fine grid, where a step is costly.
        affordable = self.walk.most_comparisons // 100
        most = min(reasonable, affordable)
        return _least_round_number(suffices, above=self.comparisons, up_to=most)

    def _runs_needed(self) -> int | None:
        def suffices(runs: int) -> bool:
            with_more_runs = self.settings.replace(runs=runs)
            walk = walk_of(with_more_runs, self.best, self.model, lambda _: self.progress(1))
            return self._chance_of_best(walk, self.comparisons) >= _RELIABLE

        return _least_round_number(suffices, above=self.settings.runs, up_to=MAX_RUNS_A_SIDE)

    def _blind_conclusion(self) -> str | None:
        """Return the conclusion if the metric is time and hardly a run finishes."""
        settings = self.settings
        model = self.model
        if settings.metric != "time":
            return None
        if model.is_measured:
            if any(model.finish(chi).chance for chi in settings.grid.values()):
                return None
            return f"blind: no run of the survey {settings.terms.finished}"

        fastest = model.fastest(settings.grid) or self.best
        likeliest = (fastest, self.best)
        chance = max(model.finish(chi).chance for chi in likeliest)
        in_a_comparison = 2 * chance * settings.runs
        in_a_session = in_a_comparison * max(self.comparisons, 1)
        if in_a_comparison > _FINISHES_A_COMPARISON and in_a_session > _FINISHES_A_SESSION:
            return None
        exponent = max(model.finish_exponent(chi) for chi in likeliest)
        if enough := model.enough_time(fastest):
            needs = f"a cutoff of about {cutoff_of(enough, settings.n)}"
        else:
            needs = "a longer cutoff"
        return (
            f"blind: a run finishes with probability below 10^{exponent}; "
            f"{metric_title(settings)} needs {needs}"
        )

    def _misled_conclusion(self) -> str | None:
        """Return the conclusion if comparisons clearly favour the wrong value."""
        settings = self.settings
        favoured = self.favoured
        right = self._right_value()
        if favoured is None or favoured in (self.model.plausible() or [right]):
            return None
        chance = odds(settings.replace(runs=1), favoured, right, self.model).p_a_wins
        if chance < _MISLEADING:
            return None
        name = "fastest" if right == self.model.fastest(settings.grid) else "best"
        terms = settings.terms
        return (
            f"misled: comparisons favour {terms.setting(favoured)}, and the {name} is "
            f"{terms.setting(right)}, which loses {percent(chance)} of their pairs of runs"
        )

    def _right_value(self) -> float:
        """Return the value that comparisons should favour."""
        gap = self.settings.the_problem.gap
        if gap is not None and gap > 1:
            # Behind a local optimum, the quickest climber is not the one that finishes first.
            return self.model.fastest(self.settings.grid) or self.best
        return self.best


def _least_round_number(suffices: Callable[[int], bool], *, above: int, up_to: int) -> int | None:
    """Return the least round number within these limits that suffices, found by bisection."""
    candidates = [number for number in _ROUND_NUMBERS if above < number <= up_to]
    index = bisect_left(candidates, True, key=suffices)
    return candidates[index] if index < len(candidates) else None
