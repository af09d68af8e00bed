"""The tables of a sweep file, and making a new one. See docs/files.md."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.plan import MAX_CELLS, Cell, cell_of
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.experiments.workers.finish import finish
from tuitune.experiments.workers.pilot import try_out
from tuitune.experiments.workers.pools import check_reachable, workers
from tuitune.sessions.head import (
    SETTINGS_COLUMNS,
    STAMP_COLUMNS,
    TUNER_COLUMNS,
    imported_version,
    new_stamp,
    settings_row,
    with_log,
)
from tuitune.settings.options import DEFAULT_REPEATS
from tuitune.settings.settings import Settings
from tuitune.settings.trust import Named
from tuitune.store.connection import Row, table_of
from tuitune.store.database import create, removed_on_failure
from tuitune.store.folder import Destination, Folder
from tuitune.store.formats import SWEEP
from tuitune.theory.landscape import theory_of
from tuitune.theory.model import Model

_SCHEMA = f"""
CREATE TABLE sweep ({STAMP_COLUMNS}
);
CREATE TABLE cells (
    number INTEGER PRIMARY KEY CHECK (number >= 1),{SETTINGS_COLUMNS},
    repeats INTEGER NOT NULL CHECK (repeats >= 1),
    comparisons INTEGER NOT NULL CHECK (comparisons >= 1),
    best_chi REAL,
    claim TEXT{{cells}}
);
CREATE TABLE outcomes (
    cell INTEGER NOT NULL REFERENCES cells (number),
    repeat INTEGER NOT NULL CHECK (repeat >= 1),
    seed INTEGER NOT NULL,
    initial_chi REAL NOT NULL,
    final_chi REAL NOT NULL,
    first_hit INTEGER CHECK (first_hit >= 0),{{outcomes}}
    PRIMARY KEY (cell, repeat)
) WITHOUT ROWID;
"""
_NEWER = _SCHEMA.format(
    cells=f",{TUNER_COLUMNS},\n    measured TEXT,\n    loss_in TEXT",
    outcomes="\n    blind_chi REAL,",
)
_SCHEMAS = {
    1: _SCHEMA.format(cells="", outcomes=""),
    2: _NEWER + "CREATE TABLE measured_losses (chi REAL PRIMARY KEY, loss REAL NOT NULL);",
    3: _NEWER + "CREATE TABLE measured_losses (cell INTEGER, chi REAL, loss REAL NOT NULL, "
    "PRIMARY KEY (cell, chi));",
}


def create_sweep(
    cells: Sequence[Cell], directory: Folder, survey: Path | None, progress: Tick
) -> Path:
    """A survey says what is best in place of the theory."""
    if not 1 <= len(cells) <= MAX_CELLS:
        raise SettingsError(f"a sweep has 1 to {MAX_CELLS:,} cells")
    destination = Destination(directory)
    ready, more_schema, tables = try_out([cell.settings for cell in cells], lambda _: progress(0))
    measured = None
    if len({settings.imported for settings in ready}) > 1:
        raise SettingsError("if one cell of a sweep is on an imported survey, all must be on that")
    if survey and not ready[0].imported:
        with Survey(survey) as file:
            measured = file.model_for(ready, trusted=True)
    version = 2 if measured or any(settings.budget for settings in ready) else 1
    if ready[0].imported:
        version = max(imported_version(SWEEP, settings) for settings in ready)

    rows, losses = [], []
    for index, (cell, settings) in enumerate(zip(cells, ready, strict=True)):
        model = measured or theory_of(settings)
        best = model.best(settings.grid, part_of(progress, index, len(cells))) if model else None
        row = {"number": index + 1, "best_chi": best} | settings_row(settings, version > 1)
        row |= {"repeats": cell.repeats, "comparisons": cell.comparisons, "claim": cell.claim}
        rows.append(row | (_truth(settings, model) if version > 1 else {}))
        if model and settings.imported:
            losses += [(index + 1, *pair) for pair in _losses(settings, model)]
        progress((index + 1) / len(cells))
    stamp = new_stamp(ready[0])
    tables = {"sweep": table_of([stamp]), "cells": table_of(rows), **tables}
    if measured:
        tables["measured_losses"] = [("chi", "loss"), *_losses(ready[0], measured)]
    elif losses:
        tables["measured_losses"] = [("cell", "chi", "loss"), *losses]
    layout = with_log(ready[0], _SCHEMAS[min(version, 3)] + more_schema, tables)
    create(path := destination.file(stamp["id"]), SWEEP, version, *layout)
    return path


def _losses(settings: Settings, model: Model) -> list[tuple[float, float]]:
    best, by_time = model.best(settings.grid), model.goes_by_time(settings.grid)
    return [(chi, model.loss(chi, best, by_time)) for chi in settings.grid.values()]


def _truth(settings: Settings, model: Model | None) -> Row:
    unit = model and ("iterations" if model.goes_by_time(settings.grid) else "fitness")
    return {"measured": model.label if model and model.is_measured else None, "loss_in": unit}


def run_sweep(
    cells: Iterable[Settings],
    *,
    repeats: int = DEFAULT_REPEATS,
    comparisons: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    directory: Folder = None,
) -> Sweep:
    """Run `repeats` sessions for each of these settings, with seeds derived from theirs.

    Each makes 100 comparisons by default, or spends its budget.
    """
    planned = [cell_of(settings, repeats, comparisons) for settings in cells]
    check_reachable([cell.settings for cell in planned], scheduler)
    with workers(jobs, scheduler) as pool:
        path = create_sweep(planned, directory, None, no_tick)
        with removed_on_failure(path):
            sweep = Sweep(path, write=True)
        with sweep:
            finish(sweep, pool, Named.by([cell.settings for cell in planned]), is_new=True)
    return Sweep(path)
