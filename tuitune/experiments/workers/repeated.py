"""A file of seeded repeats, which can be made in any order: a sweep or a survey."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from tuitune.experiments.workers.tasks import Result, Task
from tuitune.sessions.head import StoredFile
from tuitune.store.connection import Tables
from tuitune.text import plural


class RepeatedFile(StoredFile):
    NOUN: ClassVar[str]  # of one repeat
    TABLE: ClassVar[str]  # a row a repeat
    KEY: ClassVar[str]  # its column for the task
    TELLING: ClassVar[int]  # so many repeats hold about 1,500 runs

    @abstractmethod
    def tasks(self) -> list[Task]:
        """All the work, done or not. The settings are the file's word, and not yet trusted."""

    @abstractmethod
    def planned(self) -> int: ...

    @abstractmethod
    def rows(self, results: list[Result]) -> Tables: ...

    @abstractmethod
    def repeats_at(self, asked: object) -> list[int]:
        """For each task: the repeats that it would have, had the file been begun with so many."""

    @abstractmethod
    def extend(self, repeats: list[int]) -> None: ...

    def done(self) -> int:
        return int(self.file.rows(f"SELECT count(*) FROM {self.TABLE}")[0][0])

    @property
    def finished(self) -> bool:
        return self.done() >= self.planned()

    def holding(self) -> str:
        return f"{self.done():,} of {plural(self.planned(), self.NOUN)}"

    def probes(self, probe_keys: list[str]) -> set[str]:
        """Under the first of these that it has."""
        return set(next(filter(None, map(self.remarks, probe_keys)), []))

    def warnings(self) -> list[str]:
        return self.remarks("doubt")

    def missing(self, task: Task) -> Iterator[int]:
        sql = f"SELECT repeat FROM {self.TABLE} WHERE {self.KEY} = ?"
        done = {row[0] for row in self.file.rows(sql, (task.key,))}
        return (repeat for repeat in range(1, task.repeats + 1) if repeat not in done)

    def flaws(self, tasks: list[Task]) -> Iterator[str]:
        """What is wrong in the columns that can be checked without a run. `tasks` are trusted."""
        return iter(())
