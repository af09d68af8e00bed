"""Finds, starts and prints the recordings that a command line names."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from tuitune.cli import arguments, flags, output, terminal
from tuitune.cli.progress import progress
from tuitune.ea.run import no_tick
from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.library.kinds import kind_of, open_saved
from tuitune.library.lookup import locate
from tuitune.library.reports.head import resume_command
from tuitune.library.writers.records import Document, chunks
from tuitune.notes import note
from tuitune.sessions.head import StoredFile
from tuitune.sessions.recording import Recording
from tuitune.sessions.session import Session, fork_settings
from tuitune.settings.settings import Settings, located, survey_of
from tuitune.settings.trust import TrustedCode, refuse_own_code, trusted
from tuitune.settings.values import overridden
from tuitune.store.locks import BRIEF_SECONDS, patience
from tuitune.theory.model import Model


def find(name: str) -> Path:
    return locate(name, flags.shared("dir"))


def read(name: str) -> StoredFile:
    return open_saved(find(name))


def print_whole(saved: StoredFile, as_json: bool, survey: Model | None = None) -> None:
    """Print a recording in full, as a report or as JSON."""
    if as_json:
        output.write(chunks(json_document(saved, survey)))
    else:
        output.say(kind_of(saved).report(saved, terminal.width() - 1, survey))


def json_document(saved: StoredFile, survey: Model | None) -> Document:
    """Return a recording's JSON. That has no place for warnings, so print those as notes."""
    for warning in (*saved.warnings(), *saved.mixtures):
        note(warning)
    with_traces = False
    return kind_of(saved).document(saved, with_traces, no_tick, survey)


class Plan(NamedTuple):
    """A new session that has no file yet."""

    settings: Settings
    origin: tuple[Recording, int] | None = None  # the parent of a fork, and the step
    steps: int | None = None  # how many it made in its sweep, if it comes from one

    def start(self) -> Session:
        return Session.create(self.settings, flags.shared("dir"), self.origin)


@contextmanager
def planned(
    given: dict[str, Any], origin: arguments.ForkFlags, survey: Path | None
) -> Iterator[Plan]:
    """Plan a new session: a fresh one, a fork, or one of a sweep's. A fork's parent stays open."""
    if origin.parent is None:
        yield Plan(arguments.resolve(with_surveys_settings(given, survey, runs_code=True)))
    elif origin.cell is None:
        preset = dict(arguments.take_preset(given))
        preset.pop("start", None)  # a fork starts where its parent stood
        with read(origin.parent) as parent:
            if not isinstance(parent, Recording):
                raise SettingsError(
                    f"a {parent.file.format.noun} cannot be forked; "
                    "--cell and --repeat name a session of a sweep",
                    "from",
                )
            at = parent.position(arguments.position(origin.at))
            # A parent on imported runs needs its survey, which may have moved.
            with_its_survey = located(parent.settings, arguments.survey_places(survey))
            changes = overridden(preset, given | survey_of(with_its_survey))
            settings = fork_settings(parent, at, changes)
            yield Plan(settings, origin=(parent, at))
    else:
        yield _plan_from_sweep(find(origin.parent), given, origin, survey)


def _plan_from_sweep(
    path: Path, given: dict[str, Any], origin: arguments.ForkFlags, survey: Path | None
) -> Plan:
    unused: dict[str, Any] = given | origin.code
    with Sweep(path) as sweep:
        named = arguments.take_trusted_code(unused, survey)
        settings, steps = sweep.session(origin.cell, origin.repeat, named)
    settings = settings.replace(name=unused.pop("name", settings.name))
    if unused:
        raise SettingsError("a sweep's session has its own; leave it out", next(iter(unused)))
    return Plan(settings, steps=steps)


def with_surveys_settings(
    given: dict[str, Any], survey: Path | None, *, runs_code: bool
) -> dict[str, Any]:
    """Return the given settings, with the survey's for those that the user has left out.

    A command that `runs_code` inherits no function: the user has to name that again.
    """
    if not survey:
        return given
    with open_survey(survey) as file:
        if "preset" in given and file.imported:
            raise SettingsError("a preset is about the (1+1) EA, not an imported survey", "preset")
        if "preset" in given:
            return given
        if runs_code and "problem" not in given:
            refuse_own_code(file.settings)
        inherited = file.landscape_settings()
    return {key: value for key, value in inherited.items() if value is not None} | given


def measured_model(
    survey: Path | None, subject: Settings | StoredFile, *, runs_code: bool = False
) -> Model | None:
    """Return the model of the survey, if one is given. Refuse one that measured something else."""
    if not survey:
        return None
    with open_survey(survey) as file:
        if isinstance(subject, Settings):
            return file.model_for([subject], runs_code=runs_code)
        if subject.imported:
            return file.model_for([subject.settings])
        if not isinstance(subject, Recording):
            noun = subject.file.format.noun
            raise SettingsError(f"a {noun} says for itself what is best", "survey")
        return file.model_of_recording(subject)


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
        resume_flags: list[str] = []
        with patience(BRIEF_SECONDS), suppress(FileError):
            if isinstance(saved, Session) and isinstance(stop, TuituneError):
                saved.discard_if_empty()
            if saved.file.location.exists():
                stop.add_note(f"{saved.holding()} saved")
                if goal is not None and isinstance(saved, Session):
                    remaining = max(goal - saved.steps.count(), 0)
                    resume_flags = ["--comparisons", str(remaining)]
        if saved.file.location.exists():
            command = resume_command(saved.path, settings, *resume_flags)
            stop.add_note(f"continue with: {command}")
        raise
