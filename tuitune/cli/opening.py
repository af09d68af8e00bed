"""Finds, starts and prints the recordings that a command line names."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from tuitune.cli import flags, output, terminal
from tuitune.cli.progress import progress
from tuitune.ea.run import no_tick
from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.library.kinds import kind_of, open_saved
from tuitune.library.lookup import locate
from tuitune.library.reports.head import resume_command
from tuitune.library.writers.records import chunks
from tuitune.notes import note
from tuitune.sessions.head import StoredFile
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session, fork_settings
from tuitune.settings.settings import Settings, located, survey_of
from tuitune.settings.trust import TrustedCode, trusted, with_trusted_code
from tuitune.settings.values import overridden
from tuitune.store.locks import BRIEF_SECONDS, patience
from tuitune.theory.model import Model


def find(name: str) -> Path:
    return locate(name, flags.shared("dir"))


def read(name: str) -> StoredFile:
    return open_saved(find(name))


def print_whole(saved: StoredFile, as_json: bool, survey: Model | None = None) -> None:
    if as_json:
        note_warnings(saved)
        output.write(chunks(kind_of(saved).document(saved, False, no_tick, survey)))
    else:
        output.say(kind_of(saved).report(saved, terminal.width() - 1, survey))


def note_warnings(saved: StoredFile) -> None:
    """For JSON, which has no place for what a printout says."""
    for warning in (*saved.warnings(), *saved.mixtures):
        note(warning)


class Plan(NamedTuple):
    """Of a new session."""

    settings: Settings
    origin: tuple[Recording, int] | None = None
    steps: int | None = None  # that it made, if it is a sweep's

    def start(self) -> Session:
        return Session.create(self.settings, flags.shared("dir"), self.origin)


@contextmanager
def planned(given: dict[str, Any], origin: flags.ForkFlags, survey: Path | None) -> Iterator[Plan]:
    if origin.parent is None:
        yield Plan(flags.resolve(with_surveys_settings(given, survey, runs_code=True)))
    elif origin.cell is None:
        preset = {k: v for k, v in flags.take_preset(given).items() if k != "start"}
        with read(origin.parent) as parent:
            if not isinstance(parent, Recording):
                raise SettingsError(
                    f"a {parent.file.format.noun} cannot be forked; "
                    "--cell and --repeat name a session of a sweep",
                    "from",
                )
            at = parent.position(flags.position(origin.at))
            given |= survey_of(located(parent.settings, flags.named({}, survey).places))
            yield Plan(fork_settings(parent, at, overridden(preset, given)), (parent, at))
    else:
        with Sweep(find(origin.parent)) as sweep:
            given = given | origin.code
            settings, steps = sweep.session(origin.cell, origin.repeat, flags.named(given, survey))
        settings = settings.replace(name=given.pop("name", settings.name))
        if given:
            raise SettingsError("a sweep's session has its own; leave it out", next(iter(given)))
        yield Plan(settings, steps=steps)


def with_surveys_settings(
    given: dict[str, Any], survey: Path | None, *, runs_code: bool
) -> dict[str, Any]:
    """What the user leaves out is the survey's; but not its function, if that is to be run."""
    if not survey:
        return given
    with open_survey(survey) as file:
        if "preset" in given and file.imported:
            raise SettingsError("a preset is about the (1+1) EA, not an imported survey", "preset")
        if "preset" in given:
            return given
        if runs_code and "problem" not in given:
            with_trusted_code(file.settings, TrustedCode())
        inherited = file.landscape_settings()
    return {key: value for key, value in inherited.items() if value is not None} | given


def measured(
    survey: Path | None, of: Settings | StoredFile, *, trusted: bool = False
) -> Model | None:
    if not survey:
        return None
    with open_survey(survey) as file:
        if isinstance(of, Settings):
            return file.model_for([of], trusted=trusted)
        if of.imported:
            return file.model_for([of.settings])
        if not isinstance(of, Recording):
            raise SettingsError(f"a {of.file.format.noun} says for itself what is best", "survey")
        return file.model_of_recording(of)


def resume(path: Path, named: TrustedCode) -> Session:
    with progress("Checking") as tick:
        return Session.reopen(path, named, tick)


@contextmanager
def saying_what_is_saved(
    saved: StoredFile, named: TrustedCode | None = None, goal: int | None = None
) -> Iterator[None]:
    """If the work stops, add what the file itself holds, and how to go on to `goal` steps."""
    settings = [saved.running_settings] if isinstance(saved, Session) else saved.all_settings()
    if named is not None:
        settings = trusted(settings, named)
    try:
        yield
    except (KeyboardInterrupt, TuituneError) as stop:
        more: list[str] = []
        with patience(BRIEF_SECONDS), suppress(FileError):
            if isinstance(saved, Session) and isinstance(stop, TuituneError):
                saved.discard_if_empty()
            if saved.file.location.exists():
                stop.add_note(f"{saved.holding()} saved")
                if goal is not None and isinstance(saved, Session):
                    more = ["--comparisons", str(max(goal - saved.steps.count(), 0))]
        if saved.file.location.exists():
            stop.add_note(f"continue with: {resume_command(saved.path, settings, *more)}")
        raise
