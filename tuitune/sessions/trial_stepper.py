"""Makes a tuner's trials."""

from typing import Any, Protocol

from tuitune.ea.run import Runner, Tick
from tuitune.errors import TunerError
from tuitune.sessions import runs as run_rows
from tuitune.sessions.steps import Stepper
from tuitune.sessions.trials import Standing, Trials
from tuitune.settings.settings import Settings
from tuitune.store.connection import Tables
from tuitune.text import chi_text, clean
from tuitune.tuning.hosted import Choice
from tuitune.tuning.trials import Standings, Trial, make_trial

_COLUMNS = (
    *("number", "chi", "cost", *run_rows.RUN_COLUMNS),
    *("rival", "leader", "costs_differ", "iterations_so_far"),
)


class Tuner(Protocol):
    def begin(self) -> None: ...
    def choice(self, tick: Tick) -> Choice: ...
    def tell(self, cost: float) -> None: ...
    def stop(self) -> None: ...


class RecordedTuner:
    """Chooses what the file says, so that the runs can be checked without the tuner."""

    def __init__(self, recorded: Trials) -> None:
        self._recorded, self._told = recorded, 0

    def begin(self) -> None:
        self._told = 0

    def choice(self, tick: Tick) -> Choice:
        recorded, number = self._recorded, self._told + 1
        if number > recorded.count():
            answer = recorded.answer()
            return Choice(answer or recorded.initial_chi, answer is not None)
        return Choice(recorded.read(number, number, traces=False)[0].trial.chi, False)

    def tell(self, cost: float) -> None:
        self._told += 1

    def stop(self) -> None:
        pass


class TrialStepper(Stepper[Standing | Choice]):
    """What it makes is a trial, or at last the tuner's answer."""

    def __init__(
        self, recorded: Trials, settings: Settings, runner: Runner, tuner: Tuner, begun: bool
    ) -> None:
        self._recorded, self._settings, self._runner = recorded, settings, runner
        self._tuner = tuner
        self._reset()
        # False during a step: after an interrupt there, nobody knows what the tuner has heard.
        self._in_step_with_tuner = begun

    def _reset(self) -> None:
        self.number, self._iterations, self._standings, self._answered = 0, 0, Standings(), False

    def go_to(self, number: int, tick: Tick) -> None:
        if self._recorded.is_finished():
            self._answered = True
        elif self._answered or not (self._in_step_with_tuner and self.number == number):
            self._in_step_with_tuner = False
            self._reset()
            self._tuner.begin()
            if not number and (first := self._tuner.choice(tick)).chi != self._recorded.initial_chi:
                raise self._astray(first, 1, self._recorded.initial_chi)
            for trial in self._recorded.each(traces=False, last=number):
                tick(0)
                if (choice := self._tuner.choice(tick)) != (trial.chi, False):
                    raise self._astray(choice, trial.number, trial.chi)
                self._take(trial)
            self._in_step_with_tuner = True

    def step(self, tick: Tick) -> Standing | Choice | None:
        if answer := self.ending(tick, wait=True):
            return answer
        if self._answered:
            return None
        self._in_step_with_tuner = False
        chi = self._tuner.choice(tick).chi
        standing = self._take(
            make_trial(self._settings, self._runner, self.number + 1, chi, True, tick)
        )
        self._in_step_with_tuner = True
        return standing

    def ending(self, tick: Tick, wait: bool) -> Choice | None:
        if self._answered or not (wait or self.number == self._settings.budget):
            return None
        self._in_step_with_tuner = False
        choice = self._tuner.choice(tick)
        self._answered, self._in_step_with_tuner = choice.is_answer, True
        return choice if choice.is_answer else None

    def again(self, number: int, tick: Tick) -> Tables:
        (stored,) = self._recorded.read(number, number, traces=False)
        trial = make_trial(self._settings, self._runner, number, stored.trial.chi, True, tick)
        return self.rows([stored._replace(trial=trial)])

    def shown(self, made: Standing | Choice) -> Trial | None:
        return made.trial if isinstance(made, Standing) else None

    def rows(self, made: list[Standing | Choice]) -> Tables:
        standings = [each for each in made if isinstance(each, Standing)]
        trials: list[tuple[Any, ...]] = [_COLUMNS]
        for trial, rival, leader, differ, iterations in standings:
            outcome = trial.number, trial.chi, trial.cost, *run_rows.run_values(trial.run)
            trials.append((*outcome, rival, leader, int(differ), str(iterations)))
        packed = run_rows.trace_values([standing.trial.run for standing in standings])
        traces = [(row[0], *values) for row, values in zip(trials[1:], packed, strict=True)]
        return {
            "trials": trials,
            "traces": [("trial", *run_rows.TRACE_COLUMNS), *traces],
            "answer": [("id", "chi"), *((1, c.chi) for c in made if isinstance(c, Choice))],
        }

    def close(self) -> None:
        self._tuner.stop()

    def _take(self, trial: Trial) -> Standing:
        self._tuner.tell(trial.cost)
        standings, rival = self._standings, self._standings.leaders_trial
        standings.add(trial.number, trial.chi, trial.cost)
        self.number, self._iterations = trial.number, self._iterations + trial.run.iterations
        assert standings.leader
        return Standing(trial, rival, standings.leader, standings.costs_differ, self._iterations)

    def _astray(self, choice: Choice, number: int, chi: float) -> TunerError:
        did = "returns" if choice.is_answer else "asks for"
        return TunerError(
            f"the tuner {clean(self._settings.tuner)} now {did} χ={chi_text(choice.chi)} where "
            f"trial {number:,} has χ={chi_text(chi)}: it has changed, is another "
            "version, or depends on more than its seed and its costs; fork the session instead"
        )
