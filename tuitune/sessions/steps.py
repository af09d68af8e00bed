"""What a session's steps have in common, be they comparisons or trials."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeVar

from tuitune.ea.run import Run, Tick, no_tick
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, chi_cell
from tuitune.store.connection import Tables
from tuitune.store.database import Database
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison

Point = tuple[int, float]  # a step's number or a count of runs, and a value of chi
Step = TypeVar("Step", bound=Comparison | Trial)
Made = TypeVar("Made")  # a new step, with whatever else its rows hold
PATH_POINTS = 200
_RUNS_A_READ = 1000


class Steps(ABC, Generic[Step]):
    """The recorded steps. The file may still be growing: every read sees the latest state."""

    NOUN: ClassVar[str]
    TABLE: ClassVar[str]  # the table with a row for each step
    CHI_COLUMN: ClassVar[str]  # its column for the incumbent or the leader after the step
    RUN_TABLE: ClassVar[str]  # the table with a row for each run
    # Each table with rows of a step, and its key, which begins with the step's number.
    KEYS: ClassVar[dict[str, tuple[str, ...]]]

    def __init__(self, file: Database, settings: Settings, initial_chi: float) -> None:
        self.file = file
        self.settings = settings
        self.initial_chi = initial_chi
        self.runs_a_step = settings.runs_a_step

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Return the JSON fields that belong to this kind of session."""

    @abstractmethod
    def runs_spent(self, number: int) -> int:
        """Return how many runs had been made by the end of this step."""

    @abstractmethod
    def path_by_runs(self, points: int) -> list[Point]:
        """Return the whole `path`, with the runs spent in place of the steps' numbers."""

    @abstractmethod
    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        """Yield the value of chi and the run, with its trace, for every run."""

    @abstractmethod
    def verdict(self, number: int) -> str:
        """Say in a sentence what this step found."""

    @abstractmethod
    def _between(self, first: int, last: int, traces: bool) -> list[Step]:
        """Return steps `first` to `last`, which must exist, as the Python API gives them."""

    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def is_finished(self) -> bool: ...

    def warnings(self) -> list[str]:
        return []

    def latest_with_runs(self, count: int) -> list[int]:
        """Return the numbers of the last `count` steps that had runs, the latest first."""
        number_column = self.KEYS[self.RUN_TABLE][0]
        sql = f"SELECT DISTINCT {number_column} FROM {self.RUN_TABLE} ORDER BY 1 DESC LIMIT ?"
        return [row[0] for row in self.file.rows(sql, (count,))]

    def instances(self) -> list[str]:
        """Return the names of the instances on which any run was made."""
        if not self.settings.the_problem.instance_count:
            return []
        rows = self.file.rows(f"SELECT DISTINCT instance FROM {self.RUN_TABLE}")
        return [str(row[0]) for row in rows]

    def chi_after(self, number: int) -> float:
        """Return the incumbent or the leader after this step. Step 0 is the start."""
        if not number:
            return self.initial_chi
        with self.file.decoding():
            return dict(self._points([number], self.CHI_COLUMN))[number]

    def path(self, last: int, points: int = PATH_POINTS) -> list[Point]:
        """Return the value after each of steps 0 to `last`, or after evenly spaced ones if many."""
        numbers = spaced_numbers(last, points)
        return [(0, self.initial_chi), *self._points(numbers, self.CHI_COLUMN)]

    def nearest_change(self, number: int, direction: int) -> int | None:
        """Return the nearest step that changed the incumbent or the leader, if there is one.

        It comes after step `number` if `direction` is positive, and otherwise before it.
        """
        beyond, order = (">", "ASC") if direction > 0 else ("<", "DESC")
        chi = self.CHI_COLUMN
        sql = (
            f"SELECT now.number FROM {self.TABLE} now LEFT JOIN {self.TABLE} before "
            f"ON before.number = now.number - 1 WHERE now.number {beyond} ? "
            f"AND now.{chi} != coalesce(before.{chi}, ?) ORDER BY now.number {order} LIMIT 1"
        )
        with self.file.decoding():
            rows = self.file.rows(sql, (number, self.initial_chi))
            return cell(rows[0], "number", int) if rows else None

    def each(
        self, traces: bool, last: int | None, progress: Tick = no_tick, skip: int = 0
    ) -> Iterator[Step]:
        """Yield the steps after the first `skip`, up to `last`. They are read a few at a time."""
        count = self.count() if last is None else min(last, self.count())
        steps_a_read = max(1, _RUNS_A_READ // self.runs_a_step)
        for first in range(skip + 1, count + 1, steps_a_read):
            progress((first - 1) / count)
            yield from self._between(first, min(first + steps_a_read - 1, count), traces)

    def require(self, number: int) -> None:
        """Raise an IndexError unless this step has been recorded."""
        count = self.count()
        if number not in range(1, count + 1):
            raise IndexError(f"there is no {self.NOUN} {number}; the session has {count}")

    def _points(self, numbers: list[int], column: str) -> list[Point]:
        """Return the value of chi that this column holds for each of these steps."""
        listed = ",".join(map(str, numbers))
        sql = (
            f"SELECT number, {column} AS chi FROM {self.TABLE} "
            f"WHERE number IN ({listed}) ORDER BY number"
        )
        with self.file.decoding():
            rows = self.file.rows(sql)
            return [(cell(row, "number", int), chi_cell(row, "chi")) for row in rows]


def spaced_numbers(last: int, points: int) -> list[int]:
    """Return at most `points` evenly spaced step numbers, which end with `last`."""
    return sorted({last * i // points for i in range(1, points + 1)})


class Stepper(ABC, Generic[Made]):
    """Makes a session's steps, one after another, and leaves it to the caller to save them."""

    number: int  # of the latest step that it has made or caught up with

    @abstractmethod
    def go_to(self, number: int, tick: Tick) -> None:
        """Get ready to make the step that follows this recorded one."""

    @abstractmethod
    def step(self, tick: Tick) -> Made | None:
        """Make the next step, or return None if the tuner makes no more."""

    @abstractmethod
    def again(self, number: int, tick: Tick) -> Tables:
        """Make the runs of a recorded step again, and return the rows that it would have."""

    @abstractmethod
    def rows(self, made: list[Made]) -> Tables:
        """Return the rows that record these steps."""

    @abstractmethod
    def shown(self, made: Made) -> Comparison | Trial | None:
        """Return the step as the Python API gives it. A tuner's answer gives None."""

    def make_room(self, made: list[Made]) -> None:
        """Raise the file's format if it cannot hold these steps. No other method writes."""

    def ending(self, tick: Tick, wait: bool) -> Made | None:
        """Return what is left to record if the latest step was the last.

        A tuner may be slow to say so. Without `wait`, it is asked only once its budget is spent.
        """
        return None

    def close(self) -> None:
        pass
