"""A tuner's trials in a session file: reading them, and making more."""

import sqlite3
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple, Protocol

from tuitune.ea.run import Run, Runner, Tick, Time, Trace
from tuitune.errors import TunerError
from tuitune.sessions import run_rows
from tuitune.sessions.mistakes import answer_warning
from tuitune.sessions.run_rows import run_from, trace_from
from tuitune.sessions.steps import Point, Stepper, Steps
from tuitune.sessions.target import make_trial
from tuitune.sessions.verdicts import answer_text, told
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, chi_cell, number_cell, optional_cell, time_cell
from tuitune.store.connection import Tables
from tuitune.text import clean
from tuitune.tuning.hosted import Choice
from tuitune.tuning.trials import PairedStandings, Standings, Trial


class Standing(NamedTuple):
    """A trial, and how things stood after it."""

    trial: Trial
    rival: int | None  # the trial to show beside it, of the value that led before it
    leader: float
    costs_differ: bool
    iterations: Time


class Trials(Steps):
    NOUN, TABLE, HELD, RUN_TABLE = "trial", "trials", "leader", "trials"
    KEYS: ClassVar = {"trials": ("number",), "traces": ("trial",)}

    def count(self) -> int:
        latest = self._latest()
        return latest.trial.number if latest else 0

    def answer(self) -> float | None:
        with self.file.decoding():
            return next(
                (chi_cell(r, "chi") for r in self.file.rows("SELECT chi FROM answer")), None
            )

    def is_finished(self) -> bool:
        return self.answer() is not None

    def summary(self) -> dict[str, Any]:
        # In this order, an answer never comes with a count from before it.
        answer, latest = self.answer(), self._latest()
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
        answer, path = self.answer(), self.path(self.count(), points)
        return path if answer is None else [*path[:-1], (path[-1][0], answer)]

    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        return ((trial.chi, trial.run) for trial in self.each(True, None, progress))

    def verdict(self, number: int) -> str:
        if (answer := self.answer()) is not None and number == self.count():
            return f"{self.answer_text(answer)}."
        return told(self.settings, self.read(number, number, traces=False)[0].trial)

    def answer_text(self, answer: float) -> str:
        latest = self._latest()
        count, learnt = (latest.trial.number, latest.costs_differ) if latest else (0, False)
        return answer_text(self.settings, answer, self.initial_chi, count, learnt)

    def warnings(self) -> list[str]:
        if (answer := self.answer()) is None or not self.count():
            return []
        tried = self.file.rows("SELECT 1 FROM trials WHERE chi = ? LIMIT 1", (answer,))
        return list(
            filter(None, [answer_warning(self.settings.terms.setting(answer), True, bool(tried))])
        )

    def turn(self, number: int) -> int:
        """Return how many trials of the same value came before this one."""
        its_value = "SELECT chi FROM trials WHERE number = ?1"
        sql = f"SELECT count(*) FROM trials WHERE number < ?1 AND chi = ({its_value})"
        return int(self.file.rows(sql, (number,))[0][0])

    def tried(self, last: int, most: int) -> list[Point]:
        """The value of each trial up to `last`: of a scattered sample, if they are many."""
        # Even spacing could keep meeting the same values of a tuner that goes round the grid.
        numbers = {1 + k * 2_654_435_761 % last for k in range(min(last, most))}
        return self._points(sorted(numbers), "chi")

    def read(self, first: int, last: int, traces: bool) -> list[Standing]:
        span = "BETWEEN ? AND ? ORDER BY 1"
        rows = self.file.rows(f"SELECT * FROM trials WHERE number {span}", (first, last))
        lines = (
            self.file.rows(f"SELECT * FROM traces WHERE trial {span}", (first, last))
            if traces
            else []
        )
        with self.file.decoding():
            if len(rows) < last - first + 1 or (traces and len(lines) < len(rows)):
                raise LookupError(f"a trial between {first} and {last} is missing")
            found = [trace_from(line, self.settings) for line in lines]
            return list(map(_standing, rows, found if traces else [None] * len(rows)))

    def _latest(self) -> Standing | None:
        with self.file.decoding():
            rows = self.file.rows("SELECT * FROM trials ORDER BY number DESC LIMIT 1")
            return _standing(rows[0], None) if rows else None


def _standing(row: sqlite3.Row, trace: Trace | None) -> Standing:
    run = run_from(row, trace)
    return Standing(
        Trial(cell(row, "number", int), chi_cell(row, "chi"), number_cell(row, "cost"), run),
        optional_cell(row, "rival", int),
        chi_cell(row, "leader"),
        bool(cell(row, "costs_differ", int)),
        time_cell(row, "iterations_so_far"),
    )


class Chooser(Protocol):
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
        self, recorded: Trials, settings: Settings, runner: Runner, tuner: Chooser, begun: bool
    ) -> None:
        self._recorded, self._settings, self._runner = recorded, settings, runner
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
        trial = self._trial(self.number + 1, chi, turn=self._standings.turn_of(chi), tick=tick)
        standing = self._take(trial)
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
        trial = self._trial(number, stored.trial.chi, turn=self._recorded.turn(number), tick=tick)
        return self.rows([stored._replace(trial=trial)])

    def shown(self, made: Standing | Choice) -> Trial | None:
        return made.trial if isinstance(made, Standing) else None

    def rows(self, made: list[Standing | Choice]) -> Tables:
        standings = [each for each in made if isinstance(each, Standing)]
        outcome_columns = "number", "chi", "cost", *run_rows.run_columns(self._settings)
        trials: list[tuple[Any, ...]] = [
            (*outcome_columns, "rival", "leader", "costs_differ", "iterations_so_far")
        ]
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

    def _trial(self, number: int, chi: float, *, turn: int, tick: Tick) -> Trial:
        return make_trial(
            self._settings, self._runner, number=number, chi=chi, turn=turn, traced=True, tick=tick
        )

    def _take(self, trial: Trial) -> Standing:
        self._tuner.tell(trial.cost)
        standings, rival = self._standings, self._standings.rival_of(trial.chi)
        standings.add(trial.number, trial.chi, trial.cost)
        self.number, self._iterations = trial.number, self._iterations + trial.run.iterations
        assert standings.leader
        return Standing(trial, rival, standings.leader, standings.costs_differ, self._iterations)

    def _astray(self, choice: Choice, number: int, chi: float) -> TunerError:
        terms = self._settings.terms
        did = "returns" if choice.is_answer else "asks for"
        return TunerError(
            f"the tuner {clean(self._settings.tuner)} now {did} {terms.setting(choice.chi)} where "
            f"trial {number:,} has {terms.setting(chi)}: it has changed, is another "
            "version, or depends on more than its seed and its costs; fork the session instead"
        )
