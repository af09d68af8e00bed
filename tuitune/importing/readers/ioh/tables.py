"""Reads the runs that the indexes list, and makes one table of them."""

from functools import partial
from itertools import groupby

import numpy as np

from tuitune.ea.run import Tick
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.ioh.dat_files import Wanted, read_data
from tuitune.importing.readers.ioh.indexes import IndexedRun
from tuitune.importing.readers.ioh.reconciling import Listed
from tuitune.importing.table.columns import Column
from tuitune.importing.table.joining import TableBuilder
from tuitune.importing.table.rows import File, Rows
from tuitune.importing.table.table import Table

# Exports without a mark for it were thinned to this many points.
_THINNED_POINTS = 144
_ROWS_AT_ONCE = 10_000


def read_runs(
    entries: list[IndexedRun], wanted: Wanted, allowance: limits.Allowance, name: str, tick: Tick
) -> list[Listed]:
    scenarios = dict.fromkeys(entry.scenario for entry in entries)
    # Too much data is refused at once, before any is read.
    total_bytes = sum(scenario.archive.size_of(scenario.data) for scenario in scenarios)
    limits.Allowance().spend(name, size=total_bytes)
    listed: list[Listed] = []
    for scenario, its_entries in groupby(entries, key=lambda entry: entry.scenario):
        share_done = len(listed) / len(entries)
        data = read_data(scenario, wanted, allowance, advance=partial(tick, share_done))
        listed += [Listed(entry, data, data.runs[entry.number]) for entry in its_entries]
    for run in listed:
        _refuse_if_thinned(run)
    return listed


def _refuse_if_thinned(listed: Listed) -> None:
    entry = listed.entry
    is_unmarked = entry.is_thinned is None and entry.scenario.is_of_the_ea
    seems_so = is_unmarked and len(np.unique(listed.run.objectives)) >= _THINNED_POINTS
    if entry.is_thinned or seems_so:
        raise FileError(
            f"{place(entry.scenario.name, listed.run.lines[0])}: this run's trace "
            f"{'seems' if seems_so else 'is'} thinned to {_THINNED_POINTS} points, so it lacks "
            "improvements and cannot be cut short; export a session with a smaller n or cutoff"
        )


def table_of_runs(listed: list[Listed], columns: dict[str, list[str]], name: str) -> Table:
    """Return the rows of all runs. `columns` have a text for each run, which all its rows get."""
    builder = TableBuilder()
    column_names = (*columns, listed[0].data.time, listed[0].data.objective)
    for number, (_, data, run) in enumerate(listed):
        texts = [column[number] for column in columns.values()]
        for start in range(0, len(run.times), _ROWS_AT_ONCE):
            batch = slice(start, start + _ROWS_AT_ONCE)
            points = zip(run.times[batch].tolist(), run.objectives[batch].tolist(), strict=True)
            cells = [(*texts, repr(time), repr(objective)) for time, objective in points]
            builder.add(Rows(data.file, column_names, cells, lines=run.lines[batch].tolist()))
    return builder.table(name)


def table_of_indexes(entries: list[IndexedRun], name: str) -> Table:
    """Return what the indexes say, with a row for each run. Its line is its place in `entries`."""
    file = File(name)
    columns = []
    for column_name in dict.fromkeys(
        column_name for entry in entries for column_name in entry.cells
    ):
        column = Column(column_name)
        column.add([entry.cells.get(column_name, "") for entry in entries])
        column.files.add(file)
        columns.append(column)
    lines = np.arange(len(entries))
    return Table(name, columns, [file], np.zeros_like(lines), lines, logs_trials=True)
