"""One session of a sweep, without traces or a file."""

from dataclasses import dataclass
from typing import NamedTuple

from tuitune.ea.run import Time
from tuitune.experiments.sweeps.plan import session_seed
from tuitune.experiments.workers.tasks import Setup
from tuitune.sessions.target import chooser_of, initial_incumbent, make_comparison
from tuitune.sessions.trial_runs import make_trial, new_pruner
from tuitune.settings.settings import Settings, replace_unchecked
from tuitune.tuning.loop import Loop, Order
from tuitune.tuning.metrics import FITNESS, Score
from tuitune.tuning.trials import Trial


class Outcome(NamedTuple):
    cell: int
    repeat: int
    seed: int
    initial_chi: float
    final_chi: float
    first_hit: int | None  # steps until the best value was first the incumbent, or was tried
    blind_chi: float | None = None  # what the same seed returns if all costs are equal
    iterations: float | None = None  # the time that all its runs took, if the file has that


class _Course(NamedTuple):
    """Where a session began and ended, when it first met the best value, and the time it spent."""

    initial_chi: float
    final_chi: float
    first_hit: int | None
    iterations: Time


@dataclass(frozen=True)
class SessionMaker:
    """Makes any one of a cell's sessions, in a worker."""

    cell: int
    comparisons: int
    best_chi: float | None
    also_blind: bool  # whether to make each session with all costs equal too

    def __call__(self, setup: Setup, repeat: int) -> Outcome:
        seed = session_seed(setup.settings.seed, self.cell, repeat)
        settings = replace_unchecked(setup.settings, seed=seed)
        tune = self._by_trials if settings.the_tuner.step == "trial" else self._by_comparisons
        blind_chi = tune(settings, setup, blind=True).final_chi if self.also_blind else None
        course = tune(settings, setup, blind=False)
        return Outcome(
            cell=self.cell,
            repeat=repeat,
            seed=settings.seed,
            initial_chi=course.initial_chi,
            final_chi=course.final_chi,
            first_hit=course.first_hit,
            blind_chi=blind_chi,
            iterations=float(course.iterations),
        )

    def _by_comparisons(self, settings: Settings, setup: Setup, *, blind: bool) -> _Course:
        initial = initial_incumbent(settings)
        incumbent = initial
        first_hit = 0 if incumbent == self.best_chi else None
        metric = FITNESS._replace(score=lambda *_: Score(0, 0)) if blind else None
        iterations: Time = 0
        for number in range(1, self.comparisons + 1):
            comparison = make_comparison(
                settings,
                setup.runner,
                number,
                incumbent,
                traced=False,
                tick=setup.tick,
                metric=metric,
            )
            incumbent = comparison.kept
            iterations += comparison.iterations
            if first_hit is None and incumbent == self.best_chi:
                first_hit = number
        return _Course(initial, incumbent, first_hit, iterations)

    def _by_trials(self, settings: Settings, setup: Setup, *, blind: bool) -> _Course:
        def make(order: Order) -> Trial:
            if blind:
                return order.trial(cost=1.0)
            return make_trial(settings, setup.runner, order, traced=False, tick=setup.tick)

        tuner = chooser_of(settings, setup.hosts)
        tuner.begin()
        initial = tuner.choice(setup.tick).chi
        first_hit = None
        iterations: Time = 0
        for trial in Loop(tuner, new_pruner(settings)).trials(make, setup.tick):
            iterations += trial.run.iterations
            if first_hit is None and trial.chi == self.best_chi:
                first_hit = trial.number
        answer = tuner.choice(setup.tick)
        return _Course(initial, answer.chi, first_hit, iterations)
