"""One session of a sweep, without traces or a file."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from tuitune.experiments.sweeps.plan import session_seed
from tuitune.experiments.workers.tasks import Setup
from tuitune.sessions.target import initial_incumbent, make_comparison, make_trial
from tuitune.settings.settings import Settings, replace_unchecked
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.metrics import FITNESS, Score


class Outcome(NamedTuple):
    cell: int
    repeat: int
    seed: int
    initial_chi: float
    final_chi: float
    first_hit: int | None  # steps until the best value was first the incumbent, or was tried
    blind_chi: float | None = None  # what the same seed returns if all costs are equal


@dataclass(frozen=True)
class SessionMaker:
    cell: int
    comparisons: int
    best_chi: float | None
    also_blind: bool

    def __call__(self, setup: Setup, repeat: int) -> Outcome:
        seed = session_seed(setup.settings.seed, self.cell, repeat)
        settings = replace_unchecked(setup.settings, seed=seed)
        tune = {"trial": self._by_trials, "comparison": self._by_comparisons}[
            settings.the_tuner.step
        ]
        blind = tune(settings, setup, True)[1] if self.also_blind else None
        return Outcome(self.cell, repeat, settings.seed, *tune(settings, setup, False), blind)

    def _by_comparisons(
        self, settings: Settings, setup: Setup, blind: bool
    ) -> tuple[float, float, int | None]:
        initial = chi = initial_incumbent(settings)
        first_hit = 0 if chi == self.best_chi else None
        metric = FITNESS._replace(score=lambda *_: Score(0, 0)) if blind else None
        for number in range(1, self.comparisons + 1):
            chi = make_comparison(
                settings, setup.runner, number, chi, traced=False, tick=setup.tick, metric=metric
            ).kept
            if first_hit is None and chi == self.best_chi:
                first_hit = number
        return initial, chi, first_hit

    def _by_trials(
        self, settings: Settings, setup: Setup, blind: bool
    ) -> tuple[float, float, int | None]:
        tuner, number, first_hit = HostedTuner(settings.job, setup.hosts), 0, None
        turns: Counter[float] = Counter()
        tuner.begin()
        initial = tuner.choice(setup.tick).chi
        while not (choice := tuner.choice(setup.tick)).is_answer:
            number += 1
            setup.tick(0)
            if blind:
                tuner.tell(1.0)
            else:
                trial = make_trial(
                    settings,
                    setup.runner,
                    number=number,
                    chi=choice.chi,
                    turn=turns[choice.chi],
                    traced=False,
                    tick=setup.tick,
                )
                tuner.tell(trial.cost)
            turns[choice.chi] += 1
            if first_hit is None and choice.chi == self.best_chi:
                first_hit = number
        return initial, choice.chi, first_hit
