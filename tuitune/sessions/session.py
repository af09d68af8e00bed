"""A recording that can record more."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from tuitune.ea.external import OwnProblem, check_new
from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError, ProblemError, SettingsError, TunerError
from tuitune.hosting.site import Hosts
from tuitune.imported.description import read_survey
from tuitune.sessions.identity import SOURCE
from tuitune.sessions.preparation import Tuning
from tuitune.sessions.recording import Recording
from tuitune.sessions.schema import create_file
from tuitune.sessions.verify import confirm_function, take_up_stream
from tuitune.settings import values
from tuitune.settings.options import DEFAULT_COMPARISONS, MAX_COMPARISONS
from tuitune.settings.parsing import Typed
from tuitune.settings.settings import (
    Settings,
    as_typed,
    located,
    merge_settings,
    most_steps,
    own_code,
    replace_unchecked,
    survey_of,
)
from tuitune.settings.trust import TrustedCode, closeness, unnamed, with_trusted_code
from tuitune.store.connection import Tables
from tuitune.store.database import removed_on_failure
from tuitune.store.failures import OvertakenError
from tuitune.store.folder import Destination, Folder
from tuitune.store.saver import Saver
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison


class Session(Recording):
    """A live session. Get one from `start`, `resume` or `fork`.

    Only the file says where it stands, so it can go on after an interrupt at any line.
    """

    def __init__(self, path: Path, tuning: Tuning) -> None:
        super().__init__(path, write=True)
        self._tuning = tuning
        try:
            self._stepper = tuning.stepper(self)
            self._made = self.steps.count()  # a step beyond this one is another recorder's
        except BaseException:
            self.file.close()  # or an error that is kept would keep it locked
            raise
        # The tuning's settings know where an imported survey is.
        self.settings = replace_unchecked(self.settings, imported=tuning.settings.imported)
        self._confirmed_load = 0  # the load of the user's function that is known to fit the file
        self._is_new = False

    @property
    def running_settings(self) -> Settings:
        """The file's settings, but naming the user's code as it was just given."""
        return self._tuning.settings

    @classmethod
    def start(cls, settings: Settings, directory: Folder = None) -> Self:
        """Start a new session, in a new file."""
        return cls.create(settings, directory)

    @classmethod
    def resume(
        cls,
        path: str | os.PathLike[str],
        *,
        problem: str | None = None,
        tuner: str | None = None,
        survey: str | os.PathLike[str] | None = None,
    ) -> Self:
        """Continue a file. Your own `problem` or `tuner` has to be named again."""
        survey_path = read_survey(survey).path if survey else None
        named = TrustedCode(
            problems=(problem,) if problem else (),
            tuners=(tuner,) if tuner else (),
            places=(survey_path,) if survey_path else (),
        )
        return cls.reopen(path, named)

    @classmethod
    def fork(
        cls, parent: Recording, at: int | None = None, directory: Folder = None, **changes: Typed
    ) -> Self:
        """Start a new session from where the parent stood after step `at`, with changes."""
        at = parent.position(at)
        return cls.create(fork_settings(parent, at, changes), directory, origin=(parent, at))

    @classmethod
    def create(
        cls,
        settings: Settings,
        directory: Folder,
        origin: tuple[Recording, int] | None = None,
        tick: Tick = no_tick,
    ) -> Self:
        """Start a session in a new file. A fork's `origin` is its parent and a step of that."""
        destination = Destination(directory)
        check_new(settings.problem, settings.n)
        with ExitStack() as undo:
            hosts = undo.enter_context(Hosts())
            tuning = Tuning(settings, hosts, tick)
            head = tuning.begin(tick)
            path = create_file(destination, tuning.settings, head, origin)
            with removed_on_failure(path):
                session = cls(path, tuning)
                if isinstance(tuning.runner, OwnProblem):
                    session.add_remark(SOURCE, tuning.runner.digest)
            undo.pop_all()
        session._is_new = True
        return session

    @classmethod
    def reopen(cls, path: str | os.PathLike[str], named: TrustedCode, tick: Tick = no_tick) -> Self:
        """Continue a file, and run only such code of the user's as has been `named`."""
        with Recording(path) as recording, ExitStack() as undo:
            settings = with_trusted_code(recording.settings, named)
            hosts = undo.enter_context(Hosts())
            tuning = Tuning(settings, hosts, tick)
            version_warning = None
            if not recording.finished:
                version_warning = tuning.other_version(recording, tick)
            take_up_stream(recording, tuning, tick)
            session = cls(recording.file.current_path(), tuning)
            undo.callback(session.close)
            session.check_whole(tick)
            try:
                session._catch_up(session._made, tick)
            except TunerError as error:
                if version_warning:
                    error.add_note(version_warning)
                raise
            session.declare(session.origin.warning())
            session.declare(version_warning)
            undo.pop_all()
        return session

    def step(self, *, progress: Tick = no_tick) -> Comparison | Trial | None:
        """Make one comparison or trial. It is saved before it is returned.

        Returns None once the tuner has finished.
        """
        return self._record(1, progress, wait=False)

    def run(self, comparisons: int | None = None, *, progress: Tick = no_tick) -> None:
        """Make so many steps, or spend the budget, saving them in groups.

        `progress` hears the share that is done. If it raises, whole steps are kept.
        """
        if comparisons is None:
            comparisons = most_steps(self.settings) or DEFAULT_COMPARISONS
        count = values.whole("comparisons", comparisons, 0, MAX_COMPARISONS)
        self._record(count, progress, wait=True)

    def close(self) -> None:
        self._stepper.close()
        self._tuning.hosts.close()
        super().close()

    def discard_if_empty(self) -> None:
        """Remove a new session that has recorded nothing."""
        with suppress(FileError):
            if self._is_new and not (self.steps.count() or self.finished):
                self.file.delete()

    def _record(self, count: int, progress: Tick, wait: bool) -> Comparison | Trial | None:
        """Make and save up to `count` steps. Return the last, or None if the tuner ended first.

        With `wait`, also wait to hear whether the tuner answers next, and save that answer.
        """
        stepper = self._stepper
        recorded = self.steps.count()
        if recorded > self._made:
            raise OvertakenError.of(self.path)
        saver = Saver(self.file, self._rows_to_save)
        most = most_steps(self.settings)
        affordable = min(count, most - recorded) if most else count
        planned = max(affordable, 1)  # only for the progress; the stepper keeps to the budget
        done = 0
        latest = None

        def tick(within: float) -> None:
            saver.save_if_due()
            progress(min((done + within) / planned, 1))

        try:
            with saver:
                self._catch_up(recorded, tick)
                while done < count:
                    latest = None  # its runs would stay in memory beside those of the next step
                    latest = stepper.step(tick)
                    if latest is None:
                        break
                    self._made = stepper.number
                    saver.add([latest])
                    done += 1
                    tick(0)
                ending = stepper.ending(tick, wait)
                if ending:
                    saver.add([ending])
                saver.save()
        except OvertakenError:
            self._made = recorded
            raise
        return stepper.shown(latest) if latest else None

    def _rows_to_save(self, made: list[Any]) -> Tables:
        self._stepper.make_room(made)
        return self._stepper.rows(made)

    def _catch_up(self, number: int, tick: Tick) -> None:
        """Get the stepper ready to go on after this step.

        Whenever a user's function has been read anew, it must first give a recorded step again.
        """
        runner = self._tuning.runner
        if isinstance(runner, OwnProblem) and runner.loads() != self._confirmed_load:
            try:
                confirm_function(self, self._stepper, tick)
            except ProblemError:
                runner.unload()
                raise
            self._confirmed_load = runner.loads()
        self._stepper.go_to(number, tick)


def fork_settings(parent: Recording, at: int, changes: dict[str, Typed]) -> Settings:
    """Return the parent's settings under `changes`, starting where it stood and with a new seed."""
    old = parent.settings
    for key, code in own_code(old).items():
        if changes.get(key) is None:
            raise unnamed(key, code)
    inherited = as_typed(old) | {"seed": None, "name": None}
    start = old.the_problem.typed_value(parent.steps.chi_after(at))
    changes = {"start": start} | changes

    survey = changes.pop("survey", None)
    survey_path = read_survey(survey).path if survey else None
    if old.imported:
        places = [survey_path] if survey_path else []
        return merge_settings(inherited | survey_of(located(old, places)), changes)
    if survey:
        raise SettingsError("a session on the EA cannot be forked onto imported runs", "survey")

    # An optimum belongs to one function at one size, so find those first. Without an optimum,
    # only best fitness is allowed.
    new = merge_settings(inherited, changes | {"optimum": None, "metric": "fitness"})
    is_same_function = closeness(new.problem, old.problem) >= 1  # its file may have moved
    if new.n != old.n or not is_same_function:
        inherited["optimum"] = None
    return merge_settings(inherited, changes)
