"""Makes a session's trials, and brings a tuner back to where its file ends."""

import math
from functools import partial

from tuitune.ea.run import Runner, Tick, Time
from tuitune.errors import TunerError
from tuitune.sessions import run_rows
from tuitune.sessions.steps import Stepper
from tuitune.sessions.trial_rows import Savings, Standing, is_plain, row_of
from tuitune.sessions.trial_runs import make_trial, new_pruner
from tuitune.sessions.trials import Trials
from tuitune.sessions.verdicts import requested
from tuitune.settings.settings import Settings
from tuitune.store.connection import Tables, table_of
from tuitune.text import clean
from tuitune.tuning.chooser import Answer, Chooser, Request
from tuitune.tuning.loop import Loop, Order
from tuitune.tuning.standings import ByBestRun, ByMean, Ranking, Standings, WithinInstances
from tuitune.tuning.trials import Trial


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
            return Request.of(standing.trial)
        answer = self._recorded.answer()
        if answer is None:
            return Request(self._recorded.initial_chi, self._recorded.settings.cutoff)
        return Answer(answer)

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
        self._loop = Loop(self._tuner, new_pruner(self._settings))
        self._standings = Standings(_ranking_for(self._settings))
        self._savings = Savings()
        self._furthest_pruned = -math.inf  # what the best of the pruned runs would have reached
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
                first = self._settings.terms.setting(self._recorded.initial_chi)
                raise self._other_choice(choice, number=1, recorded=first)
        for trial in self._recorded.each(traces=False, last=last):
            tick(0)
            told = self._loop.step(partial(self._if_asked_for, trial), tick)
            if isinstance(told, Answer):
                raise self._other_choice(told, trial.number, self._in_words(Request.of(trial)))
            self._standing_after(trial)
        self._in_step_with_tuner = True

    def _if_asked_for(self, recorded: Trial, order: Order) -> Trial:
        """Return the recorded trial, and raise if the tuner asks for another."""
        request = Request.of(recorded)
        if order.request != request:
            raise self._other_choice(order.request, recorded.number, self._in_words(request))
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
        trial = stored.trial
        order = Order(
            number=number,
            request=Request.of(trial),
            turn=self._recorded.turn(trial),
            line=trial.pruning.line if trial.pruning else None,
        )
        return self.rows([stored._replace(trial=self._make(order, tick))])

    def shown(self, made: Standing | Answer) -> Trial | None:
        return made.trial if isinstance(made, Standing) else None

    def make_room(self, made: list[Standing | Answer]) -> None:
        if self._needs_request_columns(made) and not self._recorded.has_request_columns():
            self._recorded.add_request_columns()

    def rows(self, made: list[Standing | Answer]) -> Tables:
        with_request = self._needs_request_columns(made) or self._recorded.has_request_columns()
        trials = []
        traces: list[tuple[object, ...]] = [("trial", *run_rows.TRACE_COLUMNS)]
        answer: list[tuple[object, ...]] = [("id", "chi")]
        for step in made:
            if isinstance(step, Answer):
                answer.append((1, step.chi))
            else:
                trials.append(row_of(step, self._settings, with_request=with_request))
                traces.append((step.trial.number, *run_rows.trace_values(step.trial.run)))
        return {"trials": table_of(trials) or [()], "traces": traces, "answer": answer}

    def _needs_request_columns(self, made: list[Standing | Answer]) -> bool:
        trials = (step.trial for step in made if isinstance(step, Standing))
        return not all(is_plain(trial, self._settings) for trial in trials)

    def close(self) -> None:
        self._tuner.stop()

    def _make(self, order: Order, tick: Tick) -> Trial:
        return make_trial(self._settings, self._runner, order, traced=True, tick=tick)

    def _standing_after(self, trial: Trial) -> Standing:
        """Add the trial to the standings."""
        standings = self._standings
        rival = standings.ranking.rival(self._loop.turn)
        standings.add(trial, self._loop.turn)
        self.number = trial.number
        self._iterations += trial.run.iterations
        self._count_savings(trial)
        assert standings.ranking.leader
        return Standing(
            trial=trial,
            rival=rival,
            leader=standings.ranking.leader,
            costs_differ=standings.costs_differ,
            iterations=self._iterations,
            savings=self._savings,
        )

    def _count_savings(self, trial: Trial) -> None:
        if trial.pruning is None or trial.would_reach is None:
            return
        before = self._savings
        is_furthest = trial.would_reach > self._furthest_pruned
        self._furthest_pruned = max(self._furthest_pruned, trial.would_reach)
        self._savings = Savings(
            pruned=before.pruned + 1,
            time=before.time + trial.pruning.time_saved,
            best_pruned=trial.number if is_furthest else before.best_pruned,
        )

    def _other_choice(self, choice: Request | Answer, number: int, recorded: str) -> TunerError:
        """Return the error for a tuner that makes this choice where a trial has another."""
        did = "returns" if isinstance(choice, Answer) else "asks for"
        return TunerError(
            f"the tuner {clean(self._settings.tuner)} now {did} {self._in_words(choice)} where "
            f"trial {number:,} has {recorded}: it has changed, is another "
            "version, or depends on more than its seed and its costs; fork the session instead"
        )

    def _in_words(self, choice: Request | Answer) -> str:
        if isinstance(choice, Answer):
            return self._settings.terms.setting(choice.chi)
        return requested(self._settings, choice)


def _ranking_for(settings: Settings) -> type[Ranking]:
    if settings.pruner:
        return ByBestRun
    return WithinInstances if settings.the_problem.instance_count else ByMean
