"""The loop that asks a tuner what to run and tells it the cost.

Sessions, their replay, sweeps and the probe of a user's tuner differ only in how a trial is made.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from tuitune.ea.run import Run, Tick
from tuitune.tuning.trials import Trial

_NO_RUN = Run(fitness=0, last_improvement=0, solved=False, iterations=0)


class Request(NamedTuple):
    """A run that a tuner asks for."""

    chi: float


class Answer(NamedTuple):
    """The value that a tuner returns."""

    chi: float


class Chooser(Protocol):
    """A tuner as the loop sees it: it asks for a run and is told its cost, until it answers."""

    def begin(self) -> None: ...

    def choice(self, tick: Tick) -> Request | Answer:
        """Return the next request, or the answer. It stays the same until `tell`."""

    def tell(self, trial: Trial) -> None: ...

    def stop(self) -> None: ...


class Order(NamedTuple):
    """A request, with all else that decides its trial."""

    number: int  # of the trial, from 1
    request: Request
    turn: int  # the earlier trials of its value; on instances, this decides the instance

    def made_up(self, cost: float) -> Trial:
        """Return a trial that has this cost, although no run was made."""
        return Trial(number=self.number, chi=self.request.chi, cost=cost, run=_NO_RUN)


MakeTrial = Callable[[Order], Trial]


class Loop:
    """One session of a tuner that has begun and has been told nothing yet."""

    def __init__(self, tuner: Chooser) -> None:
        self._tuner = tuner
        self._turns: Counter[float] = Counter()
        self.number = 0  # of the latest trial

    def step(self, make: MakeTrial, tick: Tick) -> Trial | Answer:
        """Make the trial that the tuner asks for and tell it the result, or return its answer."""
        choice = self._tuner.choice(tick)
        if isinstance(choice, Answer):
            return choice
        trial = make(Order(number=self.number + 1, request=choice, turn=self._turns[choice.chi]))
        self._tuner.tell(trial)
        self._turns[choice.chi] += 1
        self.number = trial.number
        return trial

    def trials(self, make: MakeTrial, tick: Tick) -> Iterator[Trial]:
        """Yield every trial until the tuner answers."""
        while isinstance(made := self.step(make, tick), Trial):
            tick(0)
            yield made
