"""A recording that can record more."""

import os
import sqlite3
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from tuitune.ea.external import OwnProblem, check_new
from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.errors import FileError, ProblemError, TuituneError
from tuitune.hosting.hosts import Hosts
from tuitune.sessions.recording import Recording
from tuitune.sessions.schema import create_file
from tuitune.sessions.stepping import stepper_for
from tuitune.sessions.verify import confirm_function
from tuitune.settings import values
from tuitune.settings.options import MAX_COMPARISONS
from tuitune.settings.settings import Settings, Typed, as_typed, merge_settings
from tuitune.store.database import OVERTAKEN
from tuitune.store.folder import Destination, Folder
from tuitune.store.formats import refusal
from tuitune.store.saver import Saver
from tuitune.tuning.target import prepare
from tuitune.tuning.trust import Named, same_code, with_trusted_code
from tuitune.tuning.tuners.paramrls import initial_incumbent


class Session(Recording):
    """A live session. Get one from `start`, `resume` or `fork`.

    Only the file says where it stands, so it can go on after an interrupt at any line.
    """

    def __init__(self, path: Path, settings: Settings, runner: Runner, hosts: Hosts) -> None:
        """The settings are the file's, but name the user's code as it was just given."""
        super().__init__(path, write=True)
        self.running_settings, self._runner, self._hosts = settings, runner, hosts
        self._stepper = stepper_for(self.steps, settings, runner)
        self._confirmed = 0  # the load of the user's function that is known to fit the file
        self._is_new = self._failed = False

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
        return cls.reopen(path, Named(problem))

    @classmethod
    def reopen(cls, path: str | os.PathLike[str], named: Named, tick: Tick = no_tick) -> Self:
        with Recording(path) as recording, ExitStack() as undo:
            hosts = undo.enter_context(Hosts())
            settings, runner = prepare(with_trusted_code(recording.settings, named), hosts, tick)
            session = cls(recording.file.current_path(), settings, runner, hosts)
            undo.callback(session.close)
            session._confirm_function(tick)
            undo.pop_all()
        return session

    @classmethod
    def fork(
        cls, parent: Recording, at: int | None = None, directory: Folder = None, **changes: Typed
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
        tick: Tick = no_tick,
    ) -> Self:
        destination = Destination(directory)
        check_new(settings.problem, settings.n)
        with ExitStack() as undo:
            hosts = undo.enter_context(Hosts())
            settings, runner = prepare(settings, hosts, tick)
            head = {"initial_chi": initial_incumbent(settings)}
            session = cls(create_file(destination, settings, head, origin), settings, runner, hosts)
            undo.pop_all()
        session._is_new = True
        return session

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
                self._confirm_function(tick)
                stepper.go_to(first, tick)
                while done < count and (latest := stepper.step(tick)):
                    self._made = stepper.number
                    saver.add([latest])
                    done += 1
                    tick(0)
                saver.save()
        except TuituneError as error:
            self._failed = True
            if OVERTAKEN in str(error):
                self._made = first
            raise
        return latest

    def _confirm_function(self, tick: Tick) -> None:
        """Whenever a user's function has been read anew, it must give a recorded step again."""
        if isinstance(self._runner, OwnProblem) and self._runner.loads() != self._confirmed:
            try:
                confirm_function(self, self._stepper, tick)
            except ProblemError:
                self._hosts.close()  # so that the next try reads it again
                raise
            self._confirmed = self._runner.loads()

    def close(self) -> None:
        self._stepper.close()
        self._hosts.close()
        super().close()

    def discard_if_failed(self) -> None:
        """Remove a new session whose very first step failed."""
        with suppress(FileError):
            if self._is_new and self._failed and not self.steps.count():
                self.file.delete()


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
