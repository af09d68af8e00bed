"""A file of seeded repeats, which can be made in any order: a sweep or a survey."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from tuitune.ea.run import Tick
from tuitune.experiments.workers.tasks import Result, Task
from tuitune.sessions.head import StoredFile
from tuitune.store.connection import Tables
from tuitune.store.failures import DamagedError
from tuitune.text import plural


class RepeatedFile(StoredFile):
    NOUN: ClassVar[str]  # what one repeat is called
    TABLE: ClassVar[str]  # the table with a row for each repeat
    KEY: ClassVar[str]  # its column for the task
    # So many repeats hold about 1,500 runs, which is enough to tell two streams apart.
    TELLING: ClassVar[int]

    @abstractmethod
    def tasks(self) -> list[Task]:
        """Return all the work, done or not. The settings are the file's, and not yet trusted."""

    @abstractmethod
    def planned(self) -> int:
        """Return how many repeats the file will hold when it is finished."""

    @abstractmethod
    def rows(self, results: list[Result]) -> Tables:
        """Return the rows that record these repeats."""

    @abstractmethod
    def repeats_at(self, asked: object) -> list[int]:
        """Return the repeats that each task would have, had the file been begun with so many."""

    @abstractmethod
    def extend(self, repeats: list[int]) -> None:
        """Store a new count of repeats for each task."""

    @abstractmethod
    def _read_repeats(self, task: Task) -> Iterator[int]:
        """Read each of the task's recorded repeats in full, and yield its number."""

    def _read_all(self, tick: Tick, skip: int) -> None:
        # Repeats come in any order, so none can be skipped.
        stored = self.done()
        in_the_plan = 0
        for task in self.tasks():
            for repeat in self._read_repeats(task):
                in_the_plan += 1 <= repeat <= task.repeats
                tick(min(in_the_plan / max(stored, 1), 1))
        if in_the_plan < stored:
            raise DamagedError.of(self.path)

    def done(self) -> int:
        return int(self.file.rows(f"SELECT count(*) FROM {self.TABLE}")[0][0])

    @property
    def finished(self) -> bool:
        return self.done() >= self.planned()

    def holding(self) -> str:
        return f"{self.done():,} of {plural(self.planned(), self.NOUN)}"

    def probes(self, probe_keys: list[str]) -> set[str]:
        """Return the file's digests of a user's code, under the first of these keys that it has."""
        for key in probe_keys:
            probes = self.remarks(key)
            if probes:
                return set(probes)
        return set()

    def warnings(self) -> list[str]:
        return self.remarks("doubt")

    def missing(self, task: Task) -> Iterator[int]:
        """Return the numbers of the task's repeats that are not in the file yet."""
        sql = f"SELECT repeat FROM {self.TABLE} WHERE {self.KEY} = ?"
        done = {row[0] for row in self.file.rows(sql, (task.key,))}
        return (repeat for repeat in range(1, task.repeats + 1) if repeat not in done)

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        """Yield what is wrong in the columns that need no run to check. `tasks` are trusted."""
        return iter(())
