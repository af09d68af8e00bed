"""A recording that can record more."""

import os
import sqlite3
from pathlib import Path
from typing import Any, Self

from tuitune.ea.external import check_new
from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.errors import FileError
from tuitune.sessions.comparisons import ComparisonStepper
from tuitune.sessions.recording import Recording
from tuitune.sessions.schema import SCHEMA
from tuitune.sessions.steps import Stepper
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings, Typed, as_typed, merge_settings
from tuitune.store import columns
from tuitune.store.connection import Tables, table_of
from tuitune.store.database import OVERTAKEN, create
from tuitune.store.folder import Destination, Folder
from tuitune.store.formats import SESSION, refusal
from tuitune.store.saver import Saver
from tuitune.tuning.target import prepare
from tuitune.tuning.trust import Named, same_code, with_trusted_code
from tuitune.tuning.tuners.paramrls import initial_incumbent

_PARENT_POINTS = 1000


class Session(Recording):
    """A live session. Get one from `start`, `resume` or `fork`.

    Only the file says where it stands, so it can go on after an interrupt at any line.
    """

    def __init__(self, path: Path, runner: Runner) -> None:
        super().__init__(path, write=True)
        self._stepper: Stepper[Any] = ComparisonStepper(
            self.comparison_steps, self.settings, runner
        )

    def _read_head(self, row: sqlite3.Row) -> None:
        super()._read_head(row)
        self._made = self.steps.count()  # no step beyond this one is ours

    @classmethod
    def start(cls, settings: Settings, directory: Folder = None) -> Self:
        """A new session, in a new file."""
        return cls.create(settings, directory)

    @classmethod
    def resume(cls, path: str | os.PathLike[str], *, problem: str | None = None) -> Self:
        """Continue a file. One recorded with your own function needs its `problem` again."""
        with Recording(path) as recording:
            return cls(
                recording.path, prepare(with_trusted_code(recording.settings, Named(problem)))[1]
            )

    @classmethod
    def fork(
        cls, parent: Recording, at: int | None = None, directory: Folder = None, **changes: Typed
    ) -> Self:
        """A new session from the parent's incumbent after comparison `at`, with changes."""
        at = parent.position(at)
        return cls.create(fork_settings(parent, at, changes), directory, (parent, at))

    @classmethod
    def create(
        cls, settings: Settings, directory: Folder, origin: tuple[Recording, int] | None = None
    ) -> Self:
        destination = Destination(directory)
        check_new(settings.problem, settings.n)
        settings, runner = prepare(settings)
        row = columns.new_stamp() | columns.settings_row(settings)
        row["initial_chi"] = initial_incumbent(settings)
        points: dict[int, float] = {}
        if origin:
            parent, at = origin
            row |= {"parent_id": parent.id, "parent_comparison": at}
            # A copy, so that the fork replays from its own file alone.
            points = dict(parent.steps.path(parent.steps.count(), _PARENT_POINTS))
            points[at] = parent.steps.chi_after(at)
        tables: Tables = {
            "session": table_of([row]),
            "parent_path": [("number", "chi"), *points.items()],
        }
        create(path := destination.file(row["id"]), SESSION, 1, SCHEMA, tables)
        return cls(path, runner)

    def step(self, *, progress: Tick = no_tick) -> Any:
        """Make one comparison. It is saved before it is returned."""
        made = self._record(1, progress)
        return made and self._stepper.shown(made)

    def run(self, comparisons: int, *, progress: Tick = no_tick) -> None:
        """Make so many comparisons, saving them in groups.

        `progress` hears the share that is done. If it raises, whole comparisons are kept.
        """
        self._record(values.whole("comparisons", comparisons, 0, MAX_COMPARISONS), progress)

    def _record(self, count: int, progress: Tick) -> Any:
        stepper, first, done, latest = self._stepper, self.steps.count(), 0, None
        if first > self._made:
            raise refusal(self.path, OVERTAKEN)
        saver = Saver(self.file, stepper.rows)

        def tick(within: float) -> None:
            saver.save_if_due()
            progress((done + within) / max(count, 1))

        try:
            with saver:
                stepper.go_to(first, tick)
                while done < count and (latest := stepper.step(tick)):
                    self._made = stepper.number
                    saver.add([latest])
                    done += 1
                    tick(0)
                saver.save()
        except FileError as error:
            if OVERTAKEN in str(error):
                self._made = first
            raise
        return latest


def fork_settings(parent: Recording, at: int, changes: dict[str, Typed]) -> Settings:
    """The parent's settings under `changes`, with its incumbent as the start and a new seed."""
    old, problem = parent.settings, changes.get("problem")
    if problem is None:
        with_trusted_code(old, Named(None))
    inherited = as_typed(old) | {"seed": None, "name": None}
    changes = {"start": parent.steps.chi_after(at)} | changes
    new = merge_settings(inherited, changes | {"optimum": None, "metric": "fitness"})
    # An optimum belongs to one function at one size.
    if new.n != old.n or not same_code(new.problem, old.problem):
        inherited["optimum"] = None
    return merge_settings(inherited, changes)
