"""One pair of runs as the screen draws it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tuitune.ea.run import Floats, Run, Time, Trace
from tuitune.settings.settings import Settings, fitness_span
from tuitune.tuning.metrics import SIDES, Pair, Side
from tuitune.ui.playback.scales import Scale, logarithmic, with_a_gap

# An axis zooms in when the runs would fill less than this share of it.
_ZOOM_BELOW = 0.3


@dataclass(frozen=True)
class Race:
    """One pair of runs, and the axes that both share. The objective has its own sign here."""

    settings: Settings
    index: int
    pair: Pair
    own_cutoffs: tuple[Time, Time] | None = None  # of two trials
    rest: Trace | None = None  # if the challenger was pruned, how it would have gone on

    def cutoff(self, side: Side) -> Time:
        return self.own_cutoffs[SIDES.index(side)] if self.own_cutoffs else self.settings.cutoff

    @cached_property
    def traces(self) -> dict[Side, Trace]:
        incumbent, challenger = (run.trace for run in self.pair)
        assert incumbent and challenger
        return {"incumbent": incumbent, "challenger": challenger}

    def run(self, side: Side) -> Run:
        return self.pair.incumbent if side == "incumbent" else self.pair.challenger

    @property
    def duration(self) -> Time:
        """The time until both runs have stopped, or would have if left to run."""
        unpruned_end = self.rest.iterations.item(-1) if self.rest else 0
        return max(unpruned_end, *(run.iterations for run in self.pair))

    @property
    def comparable_until(self) -> Time:
        """The time up to which both runs are known. A solved run keeps its fitness."""
        return min((run.iterations for run in self.pair if not run.solved), default=self.duration)

    @cached_property
    def _fitness_shown(self) -> Floats:
        traces = [*self.traces.values(), *([self.rest] if self.rest else [])]
        return np.concatenate([trace.fitness for trace in traces])

    @property
    def time_axis(self) -> Time:
        """The end of the time axis: the cutoff, unless both runs stop long before it."""
        cutoff = self.settings.cutoff
        if self.duration > 2 * _ZOOM_BELOW * cutoff:
            return cutoff
        return self.duration or min(cutoff, 1)

    @cached_property
    def logarithmic(self) -> Scale | None:
        terms = self.settings.terms
        return logarithmic(terms, terms.with_own_sign(self._fitness_shown))

    @cached_property
    def local_optimum(self) -> float | None:
        """The fitness of Jump's local optimum, if a run gets that far."""
        gap = self.settings.the_problem.gap
        _, optimum = fitness_span(self.settings)
        if not (gap and optimum and gap > 1):
            return None
        local = optimum - gap
        return local if self._fitness_shown.max() >= local else None

    @property
    def scale(self) -> Scale:
        if self.local_optimum:
            low, optimum = self.objective_axis
            return with_a_gap(low, self.local_optimum, optimum)
        return self.logarithmic or np.asarray

    def objective(self, side: Side, times: Floats) -> Floats:
        """Return a run's objective at these times.

        Between the stored points of a long run it is interpolated, but never across Jump's gap.
        """
        fitness = self.traces[side].at(times)
        if self.local_optimum:
            before_the_jump = times < self.run(side).last_improvement
            fitness = np.where(before_the_jump, np.minimum(fitness, self.local_optimum), fitness)
        return np.asarray(self.settings.terms.with_own_sign(fitness))

    @cached_property
    def objective_axis(self) -> tuple[float, float]:
        """The bottom and the top of the objective's axis."""
        terms = self.settings.terms
        low, high = terms.own_interval(*self._fitness_range())
        if high > low:
            return low, high
        # Neither run has gained anything, but the axis needs a length.
        if terms.may_span_decades and low:
            return low, low + abs(low) / 10
        return low, low + 1

    def _fitness_range(self) -> tuple[float, float]:
        """Return the worst and the best fitness to show: the optimum, unless it is far off."""
        floor, optimum = fitness_span(self.settings)
        starts = [float(trace.fitness[0]) for trace in self.traces.values()]
        if self.local_optimum and optimum:
            return min(*starts, self.local_optimum - 1), optimum

        worst = min(starts) if floor is None else floor
        best = float(self._fitness_shown.max())
        if optimum is not None and not self.logarithmic:
            fills_enough = best - worst >= _ZOOM_BELOW * (optimum - worst)
            if fills_enough:
                return worst, max(optimum, best)
        return worst, best
