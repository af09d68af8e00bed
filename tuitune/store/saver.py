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
    """Collects results, and saves them in groups. The caller saves the last group.

    If an interrupt or an error ends its `with`, it saves that group itself.
    """

    def __init__(self, file: Database, rows: Callable[[list[T]], Tables]) -> None:
        self._file = file
        self._rows = rows
        self._unsaved: list[T] = []
        self._in_doubt = False  # an interrupt may have come just before a commit, or just after
        self._due = monotonic() + SECONDS_A_COMMIT

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind and not issubclass(kind, FileError):
            # A failure here must not hide what stopped the work.
            with patience(BRIEF_SECONDS), suppress(FileError):
                self.save()

    def add(self, results: Iterable[T]) -> None:
        self._unsaved.extend(results)

    def save_if_due(self) -> bool:
        """Save if enough time has passed since the last save, and say whether it had."""
        is_due = monotonic() > self._due
        if is_due:
            self.save()
            self._due = monotonic() + SECONDS_A_COMMIT
        return is_due

    def save(self) -> None:
        if self._unsaved:
            # Rows that are sent `again` may be there already, and are then passed over.
            change = insertion(self._rows(self._unsaved), again=self._in_doubt)
            self._in_doubt = True
            self._file.change(change)
            self._unsaved = []
            self._in_doubt = False
