"""The loop that asks a tuner what to run and tells it the cost.

Sessions, their replay, sweeps and the probe of a user's tuner differ only in how a trial is made.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tuitune.ea.run import Run, Tick
from tuitune.tuning.chooser import Answer, Chooser, Request
from tuitune.tuning.pruners.pruner import Line, Pruner
from tuitune.tuning.trials import Pruning, Trial

_NO_RUN = Run(fitness=0, last_improvement=0, solved=False, iterations=0)


class Order(NamedTuple):
    """A request, with all else that decides its trial."""

    number: int  # of the trial, from 1
    request: Request
    turn: int  # which of its value's runs it is, from 0; on instances, this decides the instance
    line: Line | None = None  # that it has to keep up with, if there is a pruner

    def trial(
        self, cost: float | None, run: Run = _NO_RUN, pruning: Pruning | None = None
    ) -> Trial:
        """Return the trial with this outcome. Without a run, its cost is made up."""
        return Trial(
            number=self.number,
            chi=self.request.chi,
            cost=cost,
            run=run,
            cutoff=self.request.cutoff,
            repeat=self.request.repeat,
            pruning=pruning,
        )


MakeTrial = Callable[[Order], Trial]


class Loop:
    """One session of a tuner that has begun and has been told nothing yet."""

    def __init__(self, tuner: Chooser, pruner: Pruner | None = None) -> None:
        self._tuner = tuner
        self._pruner = pruner
        self._fresh_runs: Counter[float] = Counter()  # of each value
        self._number = 0  # of the latest trial
        self.turn = 0  # of the latest trial

    def step(self, make: MakeTrial, tick: Tick) -> Trial | Answer:
        """Make the trial that the tuner asks for and tell it the result, or return its answer."""
        choice = self._tuner.choice(tick)
        if isinstance(choice, Answer):
            return choice
        self._number += 1
        self.turn = self._take_turn(choice)
        line = self._pruner.line() if self._pruner else None
        trial = make(Order(number=self._number, request=choice, turn=self.turn, line=line))
        self._tuner.tell(trial)
        if self._pruner and trial.checkpoints:
            self._pruner.add(trial.checkpoints, pruned=trial.pruned)
        return trial

    def trials(self, make: MakeTrial, tick: Tick) -> Iterator[Trial]:
        """Yield every trial until the tuner answers."""
        while isinstance(made := self.step(make, tick), Trial):
            tick(0)
            yield made

    def _take_turn(self, request: Request) -> int:
        if request.repeat is not None:
            return request.repeat
        self._fresh_runs[request.chi] += 1
        return self._fresh_runs[request.chi] - 1
