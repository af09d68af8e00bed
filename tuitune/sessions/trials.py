"""A tuner's trials in a session file: reading them, and making more."""

import sqlite3
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple, Protocol

from tuitune.ea.run import Run, Runner, Tick, Time, Trace
from tuitune.errors import TunerError
from tuitune.sessions import run_rows
from tuitune.sessions.mistakes import answer_warning
from tuitune.sessions.steps import Point, Stepper, Steps
from tuitune.sessions.target import make_trial
from tuitune.sessions.verdicts import answer_text, told
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, chi_cell, number_cell, optional_cell, time_cell
from tuitune.store.connection import Tables
from tuitune.text import clean
from tuitune.tuning.hosted import Choice
from tuitune.tuning.trials import PairedStandings, Standings, Trial

_TRIAL_COLUMNS = ("number", "chi", "cost")
_STANDING_COLUMNS = ("rival", "leader", "costs_differ", "iterations_so_far")
# Knuth's multiplier for hashing. It is prime, so its multiples scatter over any range.
_SCATTER = 2_654_435_761


class Standing(NamedTuple):
    """A trial, and how things stood after it."""

    trial: Trial
    rival: int | None  # the trial that it races on the screen; see `Standings.rival_of`
    leader: float
    costs_differ: bool  # whether any two costs so far do
    iterations: Time  # of all trials so far


class Trials(Steps[Trial]):
    NOUN = "trial"
    TABLE = "trials"
    CHI_COLUMN = "leader"
    RUN_TABLE = "trials"
    KEYS: ClassVar = {"trials": ("number",), "traces": ("trial",)}

    def count(self) -> int:
        latest = self._latest()
        return latest.trial.number if latest else 0

    def answer(self) -> float | None:
        """Return the value that the tuner has returned, or None while it goes on."""
        with self.file.decoding():
            rows = self.file.rows("SELECT chi FROM answer")
            return chi_cell(rows[0], "chi") if rows else None

    def is_finished(self) -> bool:
        return self.answer() is not None

    def summary(self) -> dict[str, Any]:
        # In this order, an answer never comes with a count from before it.
        answer = self.answer()
        latest = self._latest()
        return {
            "initial_chi": self.initial_chi,
            "trial_count": latest.trial.number if latest else 0,
            "finished": answer is not None,
            "final_chi": answer,
            "iterations": latest.iterations if latest else 0,
        }

    def runs_spent(self, number: int) -> int:
        return number

    def path_by_runs(self, points: int) -> list[Point]:
        answer = self.answer()
        path = self.path(self.count(), points)
        if answer is not None:
            runs, _ = path[-1]
            path[-1] = runs, answer
        return path

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        for trial in self.each(traces=True, last=None, progress=progress):
            yield trial.chi, trial.run

    def verdict(self, number: int) -> str:
        answer = self.answer()
        if answer is not None and number == self.count():
            return f"{self.answer_text(answer)}."
        return told(self.settings, self.read(number, number, traces=False)[0].trial)

    def answer_text(self, answer: float) -> str:
        latest = self._latest()
        return answer_text(
            self.settings,
            answer,
            first=self.initial_chi,
            count=latest.trial.number if latest else 0,
            learnt=latest.costs_differ if latest else False,
        )

    def warnings(self) -> list[str]:
        answer = self.answer()
        if answer is None or not self.count():
            return []
        tried = self.file.rows("SELECT 1 FROM trials WHERE chi = ? LIMIT 1", (answer,))
        setting = self.settings.terms.setting(answer)
        warning = answer_warning(setting, tried_any=True, tried_it=bool(tried))
        return [warning] if warning else []

    def turn(self, number: int) -> int:
        """Return how many trials of the same value came before this one."""
        its_value = "SELECT chi FROM trials WHERE number = ?1"
        sql = f"SELECT count(*) FROM trials WHERE number < ?1 AND chi = ({its_value})"
        return int(self.file.rows(sql, (number,))[0][0])

    def tried(self, last: int, most: int) -> list[Point]:
        """Return the value of each trial up to `last`, or of a scattered sample of `most`."""
        # Even spacing could keep meeting the same values of a tuner that goes round the grid.
        numbers = {1 + k * _SCATTER % last for k in range(min(last, most))}
        return self._points(sorted(numbers), "chi")

    def read(self, first: int, last: int, traces: bool) -> list[Standing]:
        """Return trials `first` to `last`, which must exist, each with the standing after it."""
        span = "BETWEEN ? AND ? ORDER BY 1"
        rows = self.file.rows(f"SELECT * FROM trials WHERE number {span}", (first, last))
        trace_rows = []
        if traces:
            trace_rows = self.file.rows(f"SELECT * FROM traces WHERE trial {span}", (first, last))
        with self.file.decoding():
            if len(rows) < last - first + 1 or (traces and len(trace_rows) < len(rows)):
                raise LookupError(f"a trial between {first} and {last} is missing")
            if not traces:
                return [_standing(row) for row in rows]
            found = [run_rows.trace_from(row, self.settings) for row in trace_rows]
            return [_standing(row, trace) for row, trace in zip(rows, found, strict=False)]

    def _between(self, first: int, last: int, traces: bool) -> list[Trial]:
        return [standing.trial for standing in self.read(first, last, traces)]

    def _latest(self) -> Standing | None:
        with self.file.decoding():
            rows = self.file.rows("SELECT * FROM trials ORDER BY number DESC LIMIT 1")
            return _standing(rows[0]) if rows else None


def _standing(row: sqlite3.Row, trace: Trace | None = None) -> Standing:
    run = run_rows.run_from(row, trace)
    trial = Trial(
        number=cell(row, "number", int),
        chi=chi_cell(row, "chi"),
        cost=number_cell(row, "cost"),
        run=run,
    )
    return Standing(
        trial=trial,
        rival=optional_cell(row, "rival", int),
        leader=chi_cell(row, "leader"),
        costs_differ=bool(cell(row, "costs_differ", int)),
        iterations=time_cell(row, "iterations_so_far"),
    )


class Chooser(Protocol):
    """A tuner as a session sees it: it chooses a value and is told its cost, until it answers."""

    def begin(self) -> None: ...
    def choice(self, tick: Tick) -> Choice:
        """Return the next value to run, or the answer. It stays the same until `tell`."""

    def tell(self, cost: float) -> None: ...

    def stop(self) -> None: ...


class RecordedTuner:
    """Chooses what the file says, so that the runs can be checked without the tuner."""

    def __init__(self, recorded: Trials) -> None:
        self._recorded = recorded
        self._costs_told = 0

    def begin(self) -> None:
        self._costs_told = 0

    def choice(self, tick: Tick) -> Choice:
        number = self._costs_told + 1
        if number > self._recorded.count():
            answer = self._recorded.answer()
            return Choice(answer or self._recorded.initial_chi, is_answer=answer is not None)
        standing = self._recorded.read(number, number, traces=False)[0]
        return Choice(standing.trial.chi, is_answer=False)

    def tell(self, cost: float) -> None:
        self._costs_told += 1

    def stop(self) -> None:
        pass


class TrialStepper(Stepper[Standing | Choice]):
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
            choice = self._tuner.choice(tick)
            if choice.is_answer or choice.chi != trial.chi:
                raise self._other_choice(choice, number=trial.number, chi=trial.chi)
            self._take(trial)
        self._in_step_with_tuner = True

    def step(self, tick: Tick) -> Standing | Choice | None:
        answer = self.ending(tick, wait=True)
        if answer:
            return answer
        if self._answered:
            return None
        self._in_step_with_tuner = False
        chi = self._tuner.choice(tick).chi
        trial = self._trial(self.number + 1, chi, turn=self._standings.turn_of(chi), tick=tick)
        standing = self._take(trial)
        self._in_step_with_tuner = True
        return standing

    def ending(self, tick: Tick, wait: bool) -> Choice | None:
        is_budget_spent = self.number == self._settings.budget
        if self._answered or not (wait or is_budget_spent):
            return None
        self._in_step_with_tuner = False
        choice = self._tuner.choice(tick)
        self._answered = choice.is_answer
        self._in_step_with_tuner = True
        return choice if choice.is_answer else None

    def again(self, number: int, tick: Tick) -> Tables:
        (stored,) = self._recorded.read(number, number, traces=False)
        trial = self._trial(number, stored.trial.chi, turn=self._recorded.turn(number), tick=tick)
        return self.rows([stored._replace(trial=trial)])

    def shown(self, made: Standing | Choice) -> Trial | None:
        return made.trial if isinstance(made, Standing) else None

    def rows(self, made: list[Standing | Choice]) -> Tables:
        run_columns = run_rows.run_columns(self._settings)
        trials: list[tuple[object, ...]] = [(*_TRIAL_COLUMNS, *run_columns, *_STANDING_COLUMNS)]
        traces: list[tuple[object, ...]] = [("trial", *run_rows.TRACE_COLUMNS)]
        answer: list[tuple[object, ...]] = [("id", "chi")]
        for step in made:
            if isinstance(step, Choice):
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

    def _trial(self, number: int, chi: float, *, turn: int, tick: Tick) -> Trial:
        return make_trial(
            self._settings, self._runner, number=number, chi=chi, turn=turn, traced=True, tick=tick
        )

    def _take(self, trial: Trial) -> Standing:
        """Tell the tuner a trial's cost, and add the trial to the standings."""
        self._tuner.tell(trial.cost)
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

    def _other_choice(self, choice: Choice, *, number: int, chi: float) -> TunerError:
        """Return the error for a tuner that makes this choice where trial `number` has `chi`."""
        terms = self._settings.terms
        did = "returns" if choice.is_answer else "asks for"
        return TunerError(
            f"the tuner {clean(self._settings.tuner)} now {did} {terms.setting(choice.chi)} where "
            f"trial {number:,} has {terms.setting(chi)}: it has changed, is another "
            "version, or depends on more than its seed and its costs; fork the session instead"
        )
