"""A recording that can record more."""

import os
import sqlite3
from pathlib import Path
from time import monotonic
from typing import Self

from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.errors import FileError
from tuitune.sessions.recording import Recording
from tuitune.sessions.rows import Tally, add_rows
from tuitune.sessions.schema import SCHEMA
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings, Typed, as_typed, merge_settings
from tuitune.store import columns
from tuitune.store.database import OVERTAKEN, Row, create
from tuitune.store.folder import Folder, folder
from tuitune.store.formats import SESSION, refusal
from tuitune.tuning.target import prepare, same_problem, with_trusted_problem
from tuitune.tuning.tuners.paramrls import Comparison, compare, initial_incumbent

_SECONDS_A_COMMIT = 0.2
_PARENT_POINTS = 1000


class Session(Recording):
    """A live session. Get one from `start`, `resume` or `fork`."""

    _writes = True

    def __init__(self, path: Path, runner: Runner) -> None:
        super().__init__(path)
        self._runner = runner
        # Comparisons not yet in the file, and the tally after them. An interrupt may come at any
        # line, so this is only ever replaced whole; without it the file says where we stand.
        self._unsaved: tuple[dict[str, list[Row]], Tally] | None = None

    def _read_head(self, row: sqlite3.Row) -> None:
        super()._read_head(row)
        self._saved = self.comparison_count

    @classmethod
    def start(cls, settings: Settings, directory: Folder = None) -> Self:
        """A new session, in a new file."""
        return cls.create(settings, directory)

    @classmethod
    def resume(cls, path: str | os.PathLike[str], *, problem: str | None = None) -> Self:
        """Continue a file. One recorded with your own function needs its `problem` again."""
        with Recording(path) as recording:
            return cls(
                recording.path, prepare(with_trusted_problem(recording.settings, problem))[1]
            )

    @classmethod
    def fork(
        cls,
        parent: Recording,
        at: int | None = None,
        directory: Folder = None,
        **changes: Typed,
    ) -> Self:
        """A new session from the parent's incumbent after comparison `at`, with changes."""
        at = parent.position(at)
        return cls.create(fork_settings(parent, at, changes), directory, (parent, at))

    @classmethod
    def create(
        cls,
        settings: Settings,
        directory: Folder,
        origin: tuple[Recording, int] | None = None,
    ) -> Self:
        settings, runner = prepare(settings)
        row = columns.new_stamp() | columns.settings_row(settings)
        row["initial_chi"] = initial_incumbent(settings)
        tables = {"session": [row]}
        if origin:
            parent, at = origin
            row |= {"parent_id": parent.id, "parent_comparison": at}
            # A copy, so that the fork replays from its own file alone.
            points = dict(parent.incumbent_path(parent.comparison_count, _PARENT_POINTS))
            points[at] = parent.incumbent_after(at)
            tables["parent_path"] = [{"number": k, "chi": chi} for k, chi in points.items()]
        path = folder(directory) / f"{row['id']}.db"
        create(path, SESSION, SCHEMA, tables)
        return cls(path, runner)

    def step(self, *, progress: Tick = no_tick) -> Comparison:
        """Make one comparison. It is saved before it is returned."""
        comparison = self._compare(progress)
        self._save()
        return comparison

    def run(self, comparisons: int, *, progress: Tick = no_tick) -> None:
        """Make so many comparisons, saving them in groups.

        `progress` hears the share that is done. If it raises, whole comparisons are kept.
        """
        count = values.whole("comparisons", comparisons, 0, MAX_COMPARISONS)
        done, due = 0, monotonic() + _SECONDS_A_COMMIT

        def tick(within: float) -> None:
            nonlocal due
            if monotonic() > due:
                due = monotonic() + _SECONDS_A_COMMIT
                self._save()
            progress((done + within) / count)

        try:
            while done < count:
                self._compare(tick)
                done += 1
                tick(0)
        finally:
            self._save()

    def _compare(self, tick: Tick) -> Comparison:
        before = self._unsaved[1] if self._unsaved else self._own_tally()
        comparison = compare(self.settings, self._runner, before.number + 1, before.kept, tick=tick)
        tally = before.after(comparison)
        rows, self._unsaved = self._unsaved[0] if self._unsaved else {}, None
        add_rows(rows, self.settings, comparison, tally)
        self._unsaved = rows, tally
        return comparison

    def _own_tally(self) -> Tally:
        tally = self.tally()
        if tally.number > self._saved:
            raise refusal(self.path, OVERTAKEN)
        return tally

    def _save(self) -> None:
        unsaved, self._unsaved = self._unsaved, None
        if unsaved:
            before, self._saved = self._saved, unsaved[1].number
            try:
                self._file.insert(unsaved[0])
            except FileError:
                self._saved = before
                raise


def fork_settings(parent: Recording, at: int, changes: dict[str, Typed]) -> Settings:
    """The parent's settings under `changes`, with its incumbent as the start and a new seed."""
    old, problem = parent.settings, changes.get("problem")
    if problem is None:
        with_trusted_problem(old, None)
    inherited = as_typed(old) | {"seed": None, "name": None}
    changes = {"start": parent.incumbent_after(at)} | changes
    new = merge_settings(inherited, changes | {"optimum": None, "metric": "fitness"})
    # An optimum belongs to one function at one size.
    if new.n != old.n or not same_problem(new.problem, old.problem):
        inherited["optimum"] = None
    return merge_settings(inherited, changes)
