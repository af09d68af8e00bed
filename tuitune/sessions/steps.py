"""What a session's steps have in common, be they comparisons or trials."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeVar

from tuitune.ea.run import Run, Tick, no_tick
from tuitune.settings.settings import Settings
from tuitune.store.columns import cell, chi_cell
from tuitune.store.connection import Tables
from tuitune.store.database import Database

Point = tuple[int, float]
Made = TypeVar("Made")
PATH_POINTS = 200
_RUNS_A_READ = 1000


class Steps(ABC):
    """The recorded steps. The file may still be growing: every read sees the latest state."""

    NOUN: ClassVar[str]
    TABLE: ClassVar[str]  # a row a step
    HELD: ClassVar[str]  # its column for the value that stands after the step
    RUN_TABLE: ClassVar[str]  # a row a run
    # Each table with rows of a step, and its key, which begins with the step's number.
    KEYS: ClassVar[dict[str, tuple[str, ...]]]

    def __init__(self, file: Database, settings: Settings, initial_chi: float) -> None:
        self.file, self.settings, self.initial_chi = file, settings, initial_chi
        self.runs_a_step = settings.runs_a_step

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The JSON fields of this kind of session."""

    @abstractmethod
    def runs_spent(self, number: int) -> int:
        """By the end of this step."""

    @abstractmethod
    def path_by_runs(self, points: int) -> list[Point]:
        """The whole path, against the runs spent."""

    @abstractmethod
    def runs(self, progress: Tick) -> Iterator[tuple[float, Run]]:
        """Every run with its trace, beside its value."""

    @abstractmethod
    def verdict(self, number: int) -> str:
        """What this step found, in a sentence."""

    @abstractmethod
    def read(self, first: int, last: int, traces: bool) -> list[Any]:
        """Steps `first` to `last`, which must exist."""

    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def is_finished(self) -> bool: ...

    def warnings(self) -> list[str]:
        return []

    def latest_with_runs(self, count: int) -> list[int]:
        sql = f"SELECT DISTINCT {self.KEYS[self.RUN_TABLE][0]} FROM {self.RUN_TABLE}"
        return [row[0] for row in self.file.rows(f"{sql} ORDER BY 1 DESC LIMIT ?", (count,))]

    def instances(self) -> list[str]:
        """Return the names of the instances on which any run was made."""
        if not self.settings.the_problem.instance_count:
            return []
        rows = self.file.rows(f"SELECT DISTINCT instance FROM {self.RUN_TABLE}")
        return [str(row[0]) for row in rows]

    def chi_after(self, number: int) -> float:
        with self.file.decoding():
            return dict(self._points([number]))[number] if number else self.initial_chi

    def path(self, last: int, points: int = PATH_POINTS) -> list[Point]:
        """The value that stands after steps 0 to `last`: after evenly spaced ones, if many."""
        return [(0, self.initial_chi), *self._points(spaced_numbers(last, points))]

    def change(self, number: int, step: int) -> int | None:
        """The nearest step after this one, or before it, that left another value standing."""
        held, (side, order) = self.HELD, (">", "ASC") if step > 0 else ("<", "DESC")
        sql = (
            f"SELECT now.number FROM {self.TABLE} now LEFT JOIN {self.TABLE} before "
            f"ON before.number = now.number - 1 WHERE now.number {side} ? "
            f"AND now.{held} != coalesce(before.{held}, ?) ORDER BY now.number {order} LIMIT 1"
        )
        with self.file.decoding():
            rows = self.file.rows(sql, (number, self.initial_chi))
            return cell(rows[0], "number", int) if rows else None

    def each(self, traces: bool, last: int | None, progress: Tick = no_tick) -> Iterator[Any]:
        """The steps as the Python API gives them. They are read a few at a time."""
        count = self.count() if last is None else min(last, self.count())
        size = max(1, _RUNS_A_READ // self.runs_a_step)
        for first in range(1, count + 1, size):
            progress((first - 1) / count)
            steps = self.read(first, min(first + size - 1, count), traces)
            yield from (getattr(step, "trial", step) for step in steps)

    def require(self, number: int) -> None:
        if number not in range(1, (count := self.count()) + 1):
            raise IndexError(f"there is no {self.NOUN} {number}; the session has {count}")

    def _points(self, numbers: list[int], column: str | None = None) -> list[Point]:
        listed = ",".join(map(str, numbers))
        sql = f"SELECT number, {column or self.HELD} AS chi FROM {self.TABLE} WHERE number IN"
        with self.file.decoding():
            rows = self.file.rows(f"{sql} ({listed}) ORDER BY number")
            return [(cell(row, "number", int), chi_cell(row, "chi")) for row in rows]


def spaced_numbers(last: int, points: int) -> list[int]:
    return sorted({last * i // points for i in range(1, points + 1)})


class Stepper(ABC, Generic[Made]):
    """Makes a session's steps, one after another. It writes nothing."""

    number: int  # of the latest step that it has made or caught up with

    @abstractmethod
    def go_to(self, number: int, tick: Tick) -> None:
        """Stand after this recorded step."""

    @abstractmethod
    def step(self, tick: Tick) -> Made | None:
        """The next step, or None if the tuner makes no more."""

    @abstractmethod
    def again(self, number: int, tick: Tick) -> Tables:
        """The rows of a recorded step, with its runs made afresh."""

    @abstractmethod
    def rows(self, made: list[Made]) -> Tables: ...

    @abstractmethod
    def shown(self, made: Made) -> Any:
        """The step as the Python API gives it."""

    def ending(self, tick: Tick, wait: bool) -> Made | None:
        """What is left to record if the latest step was the last. Finding out may need a `wait`."""
        return None

    def close(self) -> None:
        pass
