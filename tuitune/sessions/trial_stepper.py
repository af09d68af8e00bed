"""Makes a session's trials, and brings a tuner back to where its file ends."""

from functools import partial

from tuitune.ea.run import Runner, Tick, Time
from tuitune.errors import TunerError
from tuitune.sessions import run_rows
from tuitune.sessions.steps import Stepper
from tuitune.sessions.target import make_trial
from tuitune.sessions.trials import Standing, Trials
from tuitune.settings.settings import Settings
from tuitune.store.connection import Tables
from tuitune.text import clean
from tuitune.tuning.loop import Answer, Chooser, Loop, Order, Request
from tuitune.tuning.trials import PairedStandings, Standings, Trial

_TRIAL_COLUMNS = ("number", "chi", "cost")
_STANDING_COLUMNS = ("rival", "leader", "costs_differ", "iterations_so_far")


class RecordedTuner:
    """Chooses what the file says, so that the runs can be checked without the tuner."""

    def __init__(self, recorded: Trials) -> None:
        self._recorded = recorded
        self._costs_told = 0

    def begin(self) -> None:
        self._costs_told = 0

    def choice(self, tick: Tick) -> Request | Answer:
        number = self._costs_told + 1
        if number <= self._recorded.count():
            (standing,) = self._recorded.read(number, number, traces=False)
            return Request(standing.trial.chi)
        answer = self._recorded.answer()
        return Request(self._recorded.initial_chi) if answer is None else Answer(answer)

    def tell(self, trial: Trial) -> None:
        self._costs_told += 1

    def stop(self) -> None:
        pass


class TrialStepper(Stepper[Standing | Answer]):
    """Makes the trials that a tuner asks for, and at last gives its answer."""

    def __init__(
        self, recorded: Trials, settings: Settings, runner: Runner, tuner: Chooser, begun: bool
    ) -> None:
        self._recorded = recorded
        self._settings = settings
        self._runner = runner
        self._tuner = tuner
        self._reset()
        # False during a step: after an interrupt there, nobody knows what the tuner has heard.
        self._in_step_with_tuner = begun

    def _reset(self) -> None:
        has_instances = self._settings.the_problem.instance_count
        self._loop = Loop(self._tuner)
        self._standings = PairedStandings() if has_instances else Standings()
        self.number = 0
        self._iterations: Time = 0
        self._answered = False

    def go_to(self, number: int, tick: Tick) -> None:
        if self._recorded.is_finished():
            self._answered = True
            return
        is_there = self._in_step_with_tuner and self.number == number
        if self._answered or not is_there:
            self._replay(number, tick)

    def _replay(self, last: int, tick: Tick) -> None:
        """Start the tuner anew, and tell it the recorded costs. It must choose as it did then."""
        self._in_step_with_tuner = False
        self._reset()
        self._tuner.begin()
        if last == 0:
            choice = self._tuner.choice(tick)
            if choice.chi != self._recorded.initial_chi:
                raise self._other_choice(choice, number=1, chi=self._recorded.initial_chi)
        for trial in self._recorded.each(traces=False, last=last):
            tick(0)
            told = self._loop.step(partial(self._if_asked_for, trial), tick)
            if isinstance(told, Answer):
                raise self._other_choice(told, number=trial.number, chi=trial.chi)
            self._standing_after(trial)
        self._in_step_with_tuner = True

    def _if_asked_for(self, recorded: Trial, order: Order) -> Trial:
        """Return the recorded trial, and raise if the tuner asks for another."""
        if order.request.chi != recorded.chi:
            raise self._other_choice(order.request, number=recorded.number, chi=recorded.chi)
        return recorded

    def step(self, tick: Tick) -> Standing | Answer | None:
        if self._answered:
            return None
        self._in_step_with_tuner = False
        made = self._loop.step(partial(self._make, tick=tick), tick)
        self._answered = isinstance(made, Answer)
        result = made if isinstance(made, Answer) else self._standing_after(made)
        self._in_step_with_tuner = True
        return result

    def ending(self, tick: Tick, wait: bool) -> Answer | None:
        is_budget_spent = self.number == self._settings.budget
        if self._answered or not (wait or is_budget_spent):
            return None
        self._in_step_with_tuner = False
        choice = self._tuner.choice(tick)
        self._answered = isinstance(choice, Answer)
        self._in_step_with_tuner = True
        return choice if isinstance(choice, Answer) else None

    def again(self, number: int, tick: Tick) -> Tables:
        (stored,) = self._recorded.read(number, number, traces=False)
        order = Order(number, Request(stored.trial.chi), turn=self._recorded.turn(number))
        return self.rows([stored._replace(trial=self._make(order, tick))])

    def shown(self, made: Standing | Answer) -> Trial | None:
        return made.trial if isinstance(made, Standing) else None

    def rows(self, made: list[Standing | Answer]) -> Tables:
        run_columns = run_rows.run_columns(self._settings)
        trials: list[tuple[object, ...]] = [(*_TRIAL_COLUMNS, *run_columns, *_STANDING_COLUMNS)]
        traces: list[tuple[object, ...]] = [("trial", *run_rows.TRACE_COLUMNS)]
        answer: list[tuple[object, ...]] = [("id", "chi")]
        for step in made:
            if isinstance(step, Answer):
                answer.append((1, step.chi))
                continue
            trial = step.trial
            outcome = trial.number, trial.chi, trial.cost, *run_rows.run_values(trial.run)
            standing = step.rival, step.leader, int(step.costs_differ), str(step.iterations)
            trials.append((*outcome, *standing))
            traces.append((trial.number, *run_rows.trace_values(trial.run)))
        return {"trials": trials, "traces": traces, "answer": answer}

    def close(self) -> None:
        self._tuner.stop()

    def _make(self, order: Order, tick: Tick) -> Trial:
        return make_trial(self._settings, self._runner, order, traced=True, tick=tick)

    def _standing_after(self, trial: Trial) -> Standing:
        """Add the trial to the standings."""
        standings = self._standings
        rival = standings.rival_of(trial.chi)
        standings.add(trial.number, trial.chi, trial.cost)
        self.number = trial.number
        self._iterations += trial.run.iterations
        assert standings.leader
        return Standing(
            trial=trial,
            rival=rival,
            leader=standings.leader,
            costs_differ=standings.costs_differ,
            iterations=self._iterations,
        )

    def _other_choice(self, choice: Request | Answer, *, number: int, chi: float) -> TunerError:
        """Return the error for a tuner that makes this choice where trial `number` has `chi`."""
        terms = self._settings.terms
        did = "returns" if isinstance(choice, Answer) else "asks for"
        return TunerError(
            f"the tuner {clean(self._settings.tuner)} now {did} {terms.setting(choice.chi)} where "
            f"trial {number:,} has {terms.setting(chi)}: it has changed, is another "
            "version, or depends on more than its seed and its costs; fork the session instead"
        )
