"""The tables of a sweep file, and making a new one. See docs/files.md."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tuitune.ea.run import Tick, no_tick, part_of
from tuitune.errors import SettingsError
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.sweeps.plan import MAX_CELLS, Cell, cell_of
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.experiments.workers.finish import finish
from tuitune.experiments.workers.pilot import try_out
from tuitune.experiments.workers.pools import check_reachable, workers
from tuitune.sessions.contents import (
    PRUNER_COLUMNS,
    SETTINGS_OF_A_LOG,
    SETTINGS_OF_THE_EA,
    STAMP_COLUMNS,
    TUNER_COLUMNS,
    Contents,
    needs_early_stopping,
    settings_row,
    with_log,
)
from tuitune.sessions.head import new_stamp
from tuitune.settings.options import DEFAULT_REPEATS
from tuitune.settings.settings import Settings
from tuitune.settings.trust import TrustedCode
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
    number INTEGER PRIMARY KEY CHECK (number >= 1),{{settings}},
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
_FIRST_SCHEMA = _SCHEMA.format(settings=SETTINGS_OF_THE_EA, cells="", outcomes="")
# The doubled braces leave a place for the pruner's columns, which `create_sweep` fills.
_LATER_COLUMNS = {
    "cells": f",{TUNER_COLUMNS},\n    measured TEXT,\n    loss_in TEXT{{pruner}}",
    "outcomes": "\n    blind_chi REAL,",
}
_SCHEMA_WITH_TUNERS = _SCHEMA.format(settings=SETTINGS_OF_THE_EA, **_LATER_COLUMNS) + (
    "CREATE TABLE measured_losses (chi REAL PRIMARY KEY, loss REAL NOT NULL);"
)
# On a log, each cutoff has its own best value.
_SCHEMA_ON_A_LOG = _SCHEMA.format(settings=SETTINGS_OF_A_LOG, **_LATER_COLUMNS) + (
    "CREATE TABLE measured_losses (cell INTEGER, chi REAL, loss REAL NOT NULL, "
    "PRIMARY KEY (cell, chi));"
)
# Every format gets this table. An earlier release passes over it, and adds no rows to it.
# A session whose outcome was deleted is made again, and then replaces its row here.
_TIME_SPENT = """
CREATE TABLE time_spent (
    cell INTEGER NOT NULL,
    repeat INTEGER NOT NULL,
    iterations REAL NOT NULL CHECK (iterations >= 0),
    PRIMARY KEY (cell, repeat) ON CONFLICT REPLACE
) WITHOUT ROWID;
"""
_EARLY_STOPPING_FORMAT = 5  # it adds the pruner's columns to any of the later layouts
# The version and the schema of a file, by what it holds.
_LAYOUTS = {
    Contents.EA: (1, _FIRST_SCHEMA),
    Contents.BUDGET: (2, _SCHEMA_WITH_TUNERS),
    Contents.LOG: (3, _SCHEMA_ON_A_LOG),
    Contents.LATER_LOG: (4, _SCHEMA_ON_A_LOG),
}


def create_sweep(
    cells: Sequence[Cell], directory: Folder, survey: Path | None, progress: Tick
) -> Path:
    """Write the plan of a new sweep. A survey says what is best, in place of the theory."""
    if not 1 <= len(cells) <= MAX_CELLS:
        raise SettingsError(f"a sweep has 1 to {MAX_CELLS:,} cells")
    destination = Destination(directory)
    given = [cell.settings for cell in cells]
    ready, remarks_schema, tables = try_out(given, lambda _: progress(0))
    if len({settings.imported for settings in ready}) > 1:
        raise SettingsError("if one cell of a sweep is on an imported survey, all must be on that")
    contents = max(map(Contents.of, ready))  # this decides the format, which must hold every cell
    stops_early = any(map(needs_early_stopping, ready))
    is_on_a_log = contents >= Contents.LOG
    measured = None
    if is_on_a_log:
        tables["measured_losses"] = [("cell", "chi", "loss")]
    elif survey:  # one of the EA, made by `tuitune survey`
        with open_survey(survey) as file:
            measured = file.model_for(ready, runs_code=True)
        contents = Contents.BUDGET  # the oldest format that has a table of regrets
        tables["measured_losses"] = [("chi", "loss"), *_regrets(ready[0], measured)]

    rows = []
    for number, (cell, settings) in enumerate(zip(cells, ready, strict=True), 1):
        model = measured or theory_of(settings)
        tick = part_of(progress, number - 1, len(cells))
        row: Row = {
            "number": number,
            "best_chi": model.best(settings.grid, tick) if model else None,
            **settings_row(settings, with_tuner=contents > Contents.EA, with_pruner=stops_early),
            "repeats": cell.repeats,
            "comparisons": cell.comparisons,
            "claim": cell.claim,
        }
        if contents > Contents.EA:
            row |= _model_columns(settings, model)
        rows.append(row)
        if model and is_on_a_log:
            for chi, regret in _regrets(settings, model):
                tables["measured_losses"].append((number, chi, regret))
        tick(1)

    stamp = new_stamp(ready[0])
    tables = {"sweep": table_of([stamp]), "cells": table_of(rows), **tables}
    version, schema = _LAYOUTS[contents]
    if stops_early:
        version = _EARLY_STOPPING_FORMAT
    schema = schema.format(pruner=f",{PRUNER_COLUMNS}" if stops_early else "") + _TIME_SPENT
    path = destination.file(stamp["id"])
    schema, all_tables = with_log(ready[0], contents, schema + remarks_schema, tables)
    create(path, SWEEP, version, schema, all_tables)
    return path


def _regrets(settings: Settings, model: Model) -> list[tuple[float, float]]:
    """Return each value of the grid, with its regret against the best value."""
    best = model.best(settings.grid)
    by_time = model.goes_by_time(settings.grid)
    return [(chi, model.regret(chi, best, by_time)) for chi in settings.grid.values()]


def _model_columns(settings: Settings, model: Model | None) -> Row:
    """Return the columns that name the survey behind a cell's regrets, and their unit."""
    if not model:
        return {"measured": None, "loss_in": None}
    unit = "iterations" if model.goes_by_time(settings.grid) else "fitness"
    return {"measured": model.label if model.is_measured else None, "loss_in": unit}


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
    all_settings = [cell.settings for cell in planned]
    check_reachable(all_settings, scheduler)
    with workers(jobs, scheduler) as pool:
        path = create_sweep(planned, directory, survey=None, progress=no_tick)
        with removed_on_failure(path):
            sweep = Sweep(path, write=True)
        with sweep:
            finish(sweep, pool, TrustedCode.by(all_settings), is_new=True)
    return Sweep(path)
