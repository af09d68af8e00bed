"""The steps of an import, in their order."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError, SettingsError
from tuitune.experiments.surveys.create import imported_file
from tuitune.importing.files.path_fields import gathered, with_fields
from tuitune.importing.files.reading import open_archives, read_files, table_of
from tuitune.importing.files.sources import find_sources, name_of, title_of
from tuitune.importing.readers import frames
from tuitune.importing.readers.text import ReadOptions
from tuitune.importing.roles.asking.message import ask
from tuitune.importing.roles.flags import Request, read_options
from tuitune.importing.roles.guesses.folder_keys import with_folder_keys
from tuitune.importing.roles.guesses.words import count_known
from tuitune.importing.roles.iohprofiler import read_ioh
from tuitune.importing.roles.question import Question
from tuitune.importing.runs.summary import GUESSED
from tuitune.importing.runs.survey import Log, log_of
from tuitune.importing.survey_for_each import logs_for_each, taken_in_all
from tuitune.importing.table.filters import filtered
from tuitune.importing.table.table import Table
from tuitune.notes import note, notes_to
from tuitune.store.database import create_all
from tuitune.store.folder import Destination, Folder
from tuitune.text import clean, quoted

_READING = 0.5  # the share of the progress bar that reading the files takes


def import_runs(source: Any, directory: Folder = None, **flags: Any) -> Path | list[Path]:
    """Make a survey from logs, as `tuitune import` does, and return its path.

    `source` is a path, a pattern, a list of those, or a data frame or other mapping of columns.
    With `each`, this returns a list of paths.
    """
    options = read_options(flags)
    frame = table_of(frames.read(source), frames.NAME) if frames.fits(source) else None
    if frame:
        optimum = frames.as_its_cell(source, options.optimum)
        cutoff = frames.as_its_cell(source, options.cutoff)
        options = replace(options, optimum=optimum, cutoff=cutoff)
    sources = () if frame else _typed_paths(source)
    request = Request(sources, options, is_from_python=True, directory=directory)
    with notes_held_back():
        logs = read_logs(request, frame=frame)
    paths = write_surveys(logs, directory)
    for what, text in taken_in_all(logs):
        if GUESSED in text:
            note(f"{what}: {text}")
    for log in logs:
        for warning in log.imported.warnings:
            note(warning if options.each is None else f"{clean(log.name)}: {warning}")
    return paths[0] if options.each is None else paths


@contextmanager
def notes_held_back() -> Iterator[None]:
    """Tell each note once, at the end. A file that was left out may also explain an error."""
    notes: list[str] = []
    try:
        with notes_to(notes.append):
            yield
    finally:
        for message in dict.fromkeys(notes):
            note(message)


def read_logs(request: Request, tick: Tick = no_tick, frame: Table | None = None) -> list[Log]:
    """Read and check everything, and write nothing."""
    try:
        return _logs_or_question(request, tick, frame)
    except MemoryError:
        raise FileError("there is not enough memory for these logs; import fewer at once") from None


def write_surveys(logs: list[Log], directory: Folder) -> list[Path]:
    """Write a survey for each log: all of them, or none."""
    destination = Destination(directory)
    return create_all(
        imported_file(log.imported, log.runs, log.labels, log.name, destination) for log in logs
    )


def _logs_or_question(request: Request, tick: Tick, frame: Table | None) -> list[Log]:
    options = request.options
    try:
        table = frame or _read(request, lambda done: tick(_READING * done))
    except Question as question:
        assert question.table
        raise ask(question, question.table, [], request) from None
    paths = [file.path for file in table.files]
    if not table.logs_trials:  # of IOHprofiler's data, only the wanted runs were read
        fields = gathered(table, lambda file: file.fields)
        table = with_fields(table, fields) if fields else with_folder_keys(table, options)
    try:
        if any(file.lacks_header for file in table.files):
            raise Question([])
        if not table.logs_trials:
            table = filtered(table, options.where)
        return _logs(table, request, lambda done: tick(_READING + (1 - _READING) * done))
    except Question as question:
        raise ask(question, table, paths, request) from None


def _read(request: Request, tick: Tick) -> Table:
    """Find the files, and read them into one table."""
    options = request.options
    name = name_of(request.sources)
    sources = find_sources(request.sources)
    if any(source.is_archive for source in sources):
        with ExitStack() as stack:
            return read_ioh(open_archives(sources, stack), options, name, tick)
    known = partial(count_known, typed=options.typed_names())
    return read_files(sources, ReadOptions(options.encoding, options.columns, known), name, tick)


def _logs(table: Table, request: Request, tick: Tick) -> list[Log]:
    title = title_of(request.sources) if request.sources else "data frame"
    if request.options.each is not None:
        return logs_for_each(table, request.options, title, tick)
    tick(0.5)
    log = log_of(table, request.options, title)
    for remark in log.notes:
        note(remark.text)
    tick(1)
    return [log]


def _typed_paths(source: Any) -> tuple[str, ...]:
    try:
        paths = [source] if isinstance(source, str | os.PathLike) else list(source)
        typed = tuple(os.fsdecode(path) for path in paths)
    except TypeError:
        typed = ()
    if not typed:
        allowed = "give a path, a list of paths, or a data frame or other mapping of columns"
        raise SettingsError(f"{quoted(source)} is not allowed; {allowed}", "source")
    return typed
