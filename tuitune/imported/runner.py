"""Stands in for an algorithm by drawing its logged runs."""

from dataclasses import dataclass, replace

import numpy as np

from tuitune.ea.run import Run, Tick, Time, Trace, cut, trace_of
from tuitune.imported.runs import Ends, Improvements
from tuitune.text import plain_number


@dataclass(frozen=True, eq=False)
class Drawn:
    """A runner that draws one of the value's runs, with replacement."""

    runs: Improvements
    cutoff: Time  # the longest that a call may give
    ends: Ends  # at that cutoff
    has_whole_times: bool
    instance: int | None = None

    def on(self, instance: int) -> "Drawn":
        """Return a runner that draws only among the runs on this instance."""
        return replace(self, instance=instance)

    def __call__(
        self, n: int, chi: float, cutoff: Time, rng: np.random.Generator, traced: bool, tick: Tick
    ) -> Run:
        choices = self.runs.runs_of(chi, self.instance)
        run = choices[int(rng.random() * len(choices))]
        if cutoff == self.cutoff:
            return self._whole(run, traced)
        shorter = cut(self._whole(run, traced=True), cutoff, self.runs.worst)
        return shorter if traced else replace(shorter, trace=None)

    def _whole(self, run: int, traced: bool) -> Run:
        as_time = int if self.has_whole_times else float
        solved = bool(self.ends.solved[run])
        stop = self.ends.iterations[run]
        return Run(
            fitness=plain_number(float(self.ends.fitness[run])),
            last_improvement=as_time(self.ends.last_improvement[run]),
            solved=solved,
            iterations=as_time(stop) if solved or stop < self.cutoff else self.cutoff,
            trace=self._trace(run) if traced else None,
            instance=self.runs.instance_of(run),
        )

    def _trace(self, run: int) -> Trace:
        times, fitness = self.runs.points(run, int(self.ends.sizes[run]))
        return trace_of(
            times.astype(int if self.has_whole_times else float), fitness, complete=True
        )
