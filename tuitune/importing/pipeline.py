"""The steps of an import, in their order."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import FileError, SettingsError, TuituneError
from tuitune.experiments.surveys.create import imported_file
from tuitune.importing import checks, limits
from tuitune.importing.cells import legible
from tuitune.importing.curves import curves_of
from tuitune.importing.each import check_that_they_agree, logs_of_parts
from tuitune.importing.mixtures import check_mixtures
from tuitune.importing.options import Options, read_options
from tuitune.importing.outcomes import is_of_aslib, solved_answers, with_aslibs_roles
from tuitune.importing.parameter import find_parameter
from tuitune.importing.parts import Part, Tables
from tuitune.importing.questions import Question
from tuitune.importing.readers import frames
from tuitune.importing.reading import table_of
from tuitune.importing.roles import find_roles, has_a_clock
from tuitune.importing.runs import Runs, runs_by
from tuitune.importing.runtimes import runs_of_rows
from tuitune.importing.sources import title_of
from tuitune.importing.suggestions import Request, error_for
from tuitune.importing.survey import Log, log_of_curves, log_of_runtimes
from tuitune.importing.table import Table
from tuitune.notes import note, notes_to
from tuitune.store.database import create_all
from tuitune.store.folder import Destination, Folder
from tuitune.text import clean, quoted

_READING = 0.5  # the share of the progress bar that reading the files takes
_PARTS_TRIED = 3  # --each is not suggested if none of the first so many gives a survey


def import_runs(source: Any, directory: Folder = None, **flags: Any) -> Path | list[Path]:
    """Make a survey from logs, as `tuitune import` does, and return its path.

    `source` is a path, a pattern, a list of those, or a data frame or other mapping of columns.
    With `each`, this returns a list of paths.
    """
    options = read_options(flags)
    if frames.fits(source):
        request = Request(sources=(), options=options)
        logs = read_logs(request, frame=table_of(frames.read(source), frames.NAME))
    else:
        logs = read_logs(Request(_typed_paths(source), options))
    paths = write_surveys(logs, directory)
    for log in logs:
        for warning in log.imported.warnings:
            note(warning if options.each is None else f"{clean(log.name)}: {warning}")
    return paths[0] if options.each is None else paths


def read_logs(request: Request, tick: Tick = no_tick, frame: Table | None = None) -> list[Log]:
    """Read and check everything, and write nothing. Notes are told only if that succeeds."""
    tables = Tables(lambda done: tick(_READING * done), frame)
    notes: list[str] = []

    def attempt(other: Request) -> None:
        """Try a request that may be suggested, as far as its first survey."""
        tick(_READING)
        parts = tables.parts(other)[:_PARTS_TRIED]
        log = next(_logs(parts, other, no_tick))  # it passes over parts that fail
        typed = request.options
        tried = other.options
        # A column that tuitune suggests must pass stricter checks than one that the user names.
        if typed.time is None or typed.fitness is None:
            checks.check_suggested(
                log, time=tried.time != typed.time, fitness=tried.fitness != typed.fitness
            )

    def tick_parts(done: float) -> None:
        tick(_READING + (1 - _READING) * done)

    try:
        with notes_to(notes.append):
            logs = list(_logs(tables.parts(request), request, tick_parts))
        check_that_they_agree(logs)
    except Question as question:
        raise error_for(question, request, attempt, cells=tables.cell_count) from None
    except MemoryError:
        raise FileError(
            "there is not enough memory for these logs, although they are within the limits of "
            f"{limits.MAX_BYTES:,} bytes and {limits.MAX_ROWS:,} rows; import fewer at a time"
        ) from None
    for message in dict.fromkeys(notes):
        note(message)
    return logs


def write_surveys(logs: list[Log], directory: Folder) -> list[Path]:
    """Write a survey for each log: all of them, or none."""
    destination = Destination(directory)
    return create_all(
        imported_file(log.imported, log.runs, log.labels, log.name, destination) for log in logs
    )


def _log_of(table: Table, options: Options, title: str) -> Log:
    """Read the table as curves or as runtimes. If curves fail, offer --solved where it fits."""
    for file in table.files:
        if file.fault:
            raise file.fault
    if is_of_aslib(table):
        options = with_aslibs_roles(options)
    if options.solved:
        return _of_runtimes(table, options, title)
    try:
        return _of_curves(table, options, title)
    except TuituneError as error:
        is_meant_as_curves = options.fitness is not None or options.minimise is not None
        if is_meant_as_curves:
            raise
        answers = solved_answers(table)
        if not answers:
            raise
        if isinstance(error, Question):
            question = error
        else:
            question = Question(str(error), answers=[], dead_end=error)
        question.answers = [*answers, *question.answers]
        if not has_a_clock(table):
            # These are no curves. If --solved fails too, its error is the one to report.
            question.dead_end = None
        raise question from None


def _of_curves(table: Table, options: Options, title: str) -> Log:
    roles = find_roles(table, options)
    checks.check_clock(roles)
    runs = runs_by(roles, find_parameter(roles))
    _check(runs, options)
    curves = curves_of(runs, options)
    checks.note_missing_objectives(runs)
    checks.note_order(runs)
    checks.note_pooled_files(runs)
    checks.note_early_ends(runs, curves, options.optimum)
    checks.note_runtimes(runs)
    return log_of_curves(runs, curves, options, title)


def _of_runtimes(table: Table, options: Options, title: str) -> Log:
    runs = runs_of_rows(find_roles(table, options), options)
    _check(runs, options)
    return log_of_runtimes(runs, options, title)


def _check(runs: Runs, options: Options) -> None:
    """Make the checks that curves and runtimes have in common."""
    legible(runs.parameter.heading, runs.table.name)
    check_mixtures(runs, options)
    checks.check_repeats(runs, options)
    checks.note_left_out_instances(runs)
    checks.note_names(runs)


def _logs(parts: list[Part], request: Request, tick: Tick) -> Iterator[Log]:
    options = request.options
    title = title_of(request.sources) if request.sources else "data frame"
    if options.each is None:
        tick(0.5)
        yield _log_of(parts[0].table, options, title)
    else:
        yield from logs_of_parts(parts, options, partial(_log_of, title=title), tick)
    tick(1)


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
