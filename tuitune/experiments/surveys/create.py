"""The tables of a survey file, and making a new one. See docs/files.md."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tuitune.ea.run import Floats, Tick
from tuitune.experiments.surveys.imported import run_rows_of
from tuitune.experiments.workers.pilot import try_out
from tuitune.imported.description import Imported
from tuitune.imported.runs import Improvements
from tuitune.sessions.contents import (
    SETTINGS_OF_A_LOG,
    SETTINGS_OF_THE_EA,
    STAMP_COLUMNS,
    Contents,
    settings_row,
    with_log,
)
from tuitune.sessions.head import new_stamp
from tuitune.settings.settings import Settings, replace_unchecked
from tuitune.store.connection import table_of
from tuitune.store.database import NewFile, create
from tuitune.store.folder import Destination, Folder
from tuitune.store.formats import SURVEY

_SCHEMA = f"""
CREATE TABLE survey ({STAMP_COLUMNS},{{settings}},
    repeats INTEGER NOT NULL CHECK (repeats >= 2)
);
CREATE TABLE runs (
    chi REAL NOT NULL,
    repeat INTEGER NOT NULL CHECK (repeat >= 1),
    fitness NUMERIC NOT NULL,
    last_improvement INTEGER NOT NULL CHECK (last_improvement BETWEEN 0 AND iterations),
    solved INTEGER NOT NULL CHECK (solved IN (0, 1)),
    iterations INTEGER NOT NULL,{{instance}}
    PRIMARY KEY (chi, repeat)
) WITHOUT ROWID;
"""
_IMPROVEMENTS = """
CREATE TABLE improvements (
    chi REAL NOT NULL,
    repeat INTEGER NOT NULL,
    label TEXT,
    times BLOB NOT NULL,
    fitness BLOB NOT NULL,
    PRIMARY KEY (chi, repeat)
);
"""
_LOG_ENDS = """
CREATE TABLE log_ends (
    chi REAL NOT NULL,
    repeat INTEGER NOT NULL,
    time REAL NOT NULL,
    PRIMARY KEY (chi, repeat)
) WITHOUT ROWID;
"""
_IMPORTED_VERSIONS = {Contents.LOG: 2, Contents.LATER_LOG: 3}


def create_survey(given: Settings, repeats: int, directory: Folder, progress: Tick) -> Path:
    """Write the plan of a new survey, which has no runs yet, and return its path."""
    destination = Destination(directory)
    # What belongs to a tuner plays no part.
    plain = given.replace(tuner=None, budget=None, runs=None, start=None)
    (settings,), remarks_schema, tables = try_out([plain], lambda _: progress(0))
    row = new_stamp(settings) | settings_row(settings, with_tuner=False) | {"repeats": repeats}
    path = destination.file(str(row["id"]))
    schema = _SCHEMA.format(settings=SETTINGS_OF_THE_EA, instance="") + remarks_schema
    if settings.the_problem.code:
        # Advice needs these to cut a function's runs short. Older releases ignore the table.
        schema += _IMPROVEMENTS
    create(path, SURVEY, version=1, schema=schema, tables={"survey": table_of([row]), **tables})
    return path


def imported_file(
    log: Imported, runs: Improvements, labels: list[str], name: str | None, destination: Destination
) -> NewFile:
    """Return a finished survey, ready to be written. It gives the log its id."""
    settings = Settings(survey=log, name=name, seed=0)
    stamp = new_stamp(settings)
    settings = replace_unchecked(settings, imported=replace(log, survey_id=stamp["id"]))
    contents = Contents.of(settings)
    fewest_runs = min(map(len, runs.stretches.values()))
    head = stamp | settings_row(settings, with_tuner=False) | {"repeats": fewest_runs}
    schema = _SCHEMA.format(settings=SETTINGS_OF_A_LOG, instance=contents.instance_column)
    tables: dict[str, Iterable[Sequence[object]]] = {
        "survey": table_of([head]),
        "runs": run_rows_of(runs, settings),
    }
    if log.has_curves:
        schema += _IMPROVEMENTS
        tables["improvements"] = _improvement_rows(runs, labels)
    if runs.log_ends is not None:
        schema += _LOG_ENDS
        tables["log_ends"] = _log_end_rows(runs, runs.log_ends)
    schema, all_tables = with_log(settings, contents, schema, tables)
    return NewFile(
        destination.file(stamp["id"]),
        SURVEY,
        version=_IMPORTED_VERSIONS[contents],
        schema=schema,
        tables=all_tables,
    )


def _log_end_rows(runs: Improvements, log_ends: Floats) -> Iterator[Sequence[object]]:
    yield "chi", "repeat", "time"
    for chi, repeat, run in _numbered(runs):
        yield chi, repeat, log_ends[run]


def _improvement_rows(runs: Improvements, labels: list[str]) -> Iterator[Sequence[object]]:
    yield "chi", "repeat", "label", "times", "fitness"
    times = np.ascontiguousarray(runs.times, "<f8")
    fitness = np.ascontiguousarray(runs.fitness, "<f8")
    for chi, repeat, run in _numbered(runs):
        points = slice(runs.offsets[run], runs.offsets[run + 1])
        yield chi, repeat, labels[run], times[points].data, fitness[points].data


def _numbered(runs: Improvements) -> Iterator[tuple[float, int, int]]:
    """Yield each run's value, its number among that value's, and its place among all."""
    for chi, stretch in runs.stretches.items():
        for repeat, run in enumerate(stretch, 1):
            yield chi, repeat, run
