"""Saves results in groups, since a commit costs more than most steps do."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic
from typing import Generic, Self, TypeVar

from tuitune.errors import FileError
from tuitune.store.connection import Tables, insertion
from tuitune.store.database import Database
from tuitune.store.locks import BRIEF_SECONDS, patience

T = TypeVar("T")
SECONDS_A_COMMIT = 0.2


class Saver(Generic[T]):
    """If an interrupt or an error ends its `with`, it saves what is left."""

    def __init__(self, file: Database, rows: Callable[[list[T]], Tables]) -> None:
        self._file, self._rows = file, rows
        self._unsaved: list[T] = []
        self._in_doubt = False  # an interrupt may have come just before a commit, or just after
        self._due = monotonic() + SECONDS_A_COMMIT

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind and not issubclass(kind, FileError):
            # What stopped the work is the news; a count is always read from the file.
            with patience(BRIEF_SECONDS), suppress(FileError):
                self.save()

    def add(self, results: Iterable[T]) -> None:
        self._unsaved.extend(results)

    def save_if_due(self) -> bool:
        if due := monotonic() > self._due:
            self.save()
            self._due = monotonic() + SECONDS_A_COMMIT
        return due

    def save(self) -> None:
        if self._unsaved:
            change = insertion(self._rows(self._unsaved), again=self._in_doubt)
            self._in_doubt = True
            self._file.change(change)
            self._unsaved = []
            self._in_doubt = False
