"""What ParamRLS will return at this n, without running it."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

from tuitune.ea.run import Tick, Time, no_tick, part_of
from tuitune.settings.settings import Settings, can_judge, metrics_of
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
_ROUND_NUMBERS = sorted({int(m * 10**k) for m in (1, 1.5, 2, 3, 4, 5, 7) for k in range(7)})


@dataclass(frozen=True)
class Forecast:
    chi: list[float]
    p_returned: list[float]
    best_chi: float
    fastest_chi: float | None  # None if a survey's runs do not all finish
    favoured_chi: float | None  # where comparisons lead in the long run; None if nowhere
    expected_comparisons: float | None  # to reach the best value; None if it may never happen
    paper_bound: int | None  # on those comparisons, proved for best fitness and large n
    budget: Time  # iterations, at most
    method: str
    conclusions: dict[str, str]  # for each metric


def paper_bound(settings: Settings) -> int | None:
    factor = settings.the_problem.paper_factor
    return factor and factor * len(settings.grid)


def forecast(
    settings: Settings,
    comparisons: int,
    measured: Model | None = None,
    progress: Tick = no_tick,
    *,
    both: bool = True,
) -> Forecast:
    """With a conclusion for `both` metrics, or only for the chosen one."""
    model, grid = model_of(settings, measured), settings.grid
    best = model.best(grid, part_of(progress, 0, 3))
    own = _Prospect(settings, comparisons, model, best, part_of(progress, 1, 3))
    needed = own.walk.comparisons_to_reach(grid.z(best) - 1)
    conclusions: dict[str, str] = {}
    for metric in metrics_of(settings):
        if metric == settings.metric:
            conclusions[metric] = own.conclusion()
        elif both and can_judge(settings, metric):
            other = settings.replace(metric=metric)
            tick = part_of(progress, 2, 3)
            conclusions[metric] = _Prospect(other, comparisons, model, best, tick).conclusion()
        elif both:
            conclusions[metric] = NO_SAY
    return Forecast(
        grid.values(),
        own.walk.after(comparisons).clip(0, 1).tolist(),
        best,
        model.fastest(grid),
        own.favoured,
        needed if math.isfinite(needed) else None,
        paper_bound(settings),
        2 * comparisons * settings.cutoff * settings.runs,
        own.walk.method,
        conclusions,
    )


@dataclass
class _Prospect:
    """Of one metric."""

    settings: Settings
    comparisons: int
    model: Model
    best: float
    tick: Tick

    @cached_property
    def walk(self) -> Walk:
        return walk_of(self.settings, self.best, self.model, self.tick)

    @property
    def favoured(self) -> float | None:
        index = self.walk.favourite()
        return None if index is None else self.settings.grid.chi(index + 1)

    def conclusion(self) -> str:
        """Whether this metric will find the best value, and if not, what would."""
        terms = self.settings.terms
        settings, comparisons = self.settings, self.comparisons
        if (
            found := (self._blindness() if settings.metric == "time" else None)
            or self._misleading()
        ):
            return found
        walk, target = self.walk, f"{terms.setting(self.best)}"
        chance = self._chance(walk, comparisons)
        if chance >= _RELIABLE:
            return f"works: it returns {target} with probability {percent(chance)}"
        now = f"{target} with probability {percent(chance)}"
        needed = self._comparisons_needed()
        here = " at this n" if settings.the_problem.has_size else ""
        partly = settings.metric == "time" and 3 * (walk.rises == 0.5).sum() > len(walk.rises)
        unseen = f"partly blind ({now}): many {terms.parameter} never finish"
        if needed and partly:
            return f"{unseen}; {needed:,} comparisons would give 95%"
        if needed:
            return f"too few comparisons ({now}): about {needed:,} would give 95%"
        if self.model.is_measured and len(self.model.plausible() or ()) > 1:
            why = f"the survey itself cannot single out the best {terms.parameter}"
            return f"too noisy to say ({now}): {why}"
        if runs := self._runs_needed():
            return f"too noisy{here} ({now}): about {runs:,} runs a comparison would give 95%"
        if partly:
            return f"{unseen}, and coins decide among them"
        if len(walk.start) > comparisons / 2:
            return f"too few comparisons ({now}) to cross a grid of {len(walk.start):,} values"
        return f"too noisy{here} ({now}): even 10,000 runs a comparison would not give 95%"

    def _chance(self, walk: Walk, comparisons: int) -> float:
        self.tick(1)
        return float(walk.after(comparisons)[self.settings.grid.z(self.best) - 1])

    def _comparisons_needed(self) -> int | None:
        # The search stays short on a fine grid, where a step is costly.
        longest = min(max(100 * self.comparisons, 1000), self.walk.most_comparisons // 100)
        counts = [count for count in _ROUND_NUMBERS if self.comparisons < count <= longest]
        found = bisect_left(counts, True, key=lambda c: self._chance(self.walk, c) >= _RELIABLE)
        return counts[found] if found < len(counts) else None

    def _runs_needed(self) -> int | None:
        def suffices(runs: int) -> bool:
            more = self.settings.replace(runs=runs)
            walk = walk_of(more, self.best, self.model, lambda _: self.tick(1))
            return self._chance(walk, self.comparisons) >= _RELIABLE

        counts = [runs for runs in _ROUND_NUMBERS if self.settings.runs < runs <= 10_000]
        found = bisect_left(counts, True, key=suffices)
        return counts[found] if found < len(counts) else None

    def _blindness(self) -> str | None:
        settings, model = self.settings, self.model
        rates = model.fastest(settings.grid) or self.best, self.best
        if model.is_measured:
            finishes = any(model.finish(chi).chance for chi in settings.grid.values())
            return None if finishes else f"blind: no run of the survey {settings.terms.finished}"
        chance = max(model.finish(chi).chance for chi in rates)
        # The chance that a comparison sees a run finish.
        sighted = 2 * chance * settings.runs
        if sighted > 0.01 and sighted * max(self.comparisons, 1) > 0.05:
            return None
        exponent, enough = max(map(model.finish_exponent, rates)), model.enough_time(rates[0])
        needs = (
            f"a cutoff of about {cutoff_of(enough, settings.n)}" if enough else "a longer cutoff"
        )
        return (
            f"blind: a run finishes with probability below 10^{exponent}; "
            f"{metric_title(settings)} needs {needs}"
        )

    def _misleading(self) -> str | None:
        """Behind a local optimum, the fastest climber is not the one that finishes first."""
        terms = self.settings.terms
        settings, favoured = self.settings, self.favoured
        trapped = (settings.the_problem.gap or 1) > 1
        right = (self.model.fastest(settings.grid) if trapped else None) or self.best
        if favoured is None or favoured in (self.model.plausible() or [right]):
            return None
        chance = odds(settings.replace(runs=1), favoured, right, self.model).p_a_wins
        if chance < _MISLEADING:
            return None
        name = "fastest" if right == self.model.fastest(settings.grid) else "best"
        return (
            f"misled: comparisons favour {terms.setting(favoured)}, and the {name} is "
            f"{terms.setting(right)}, which loses {percent(chance)} of their pairs of runs"
        )
