"""Reads a .dat file: its runs follow each other, each below a header of its own."""

from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.readers.delimited import rows_below
from tuitune.importing.readers.header import Layout, cells_of
from tuitune.importing.readers.ioh.indexes import TRIGGERS, Scenario
from tuitune.importing.readers.text import Text, reading
from tuitune.importing.table.cell_text import decoded
from tuitune.importing.table.column_names import named
from tuitune.importing.table.columns import Ints
from tuitune.importing.table.numerals import CellKind, read_numbers
from tuitune.importing.table.rows import File, Rows
from tuitune.notes import note
from tuitune.text import plural, quoted

TIME = "evaluations"
RAW_Y = "raw_y"


class DataRun(NamedTuple):
    """Rows of a .dat file, as a rule those of one run."""

    times: Floats
    objectives: Floats
    lines: Ints


class Data(NamedTuple):
    """What was read of one .dat file."""

    file: File
    column_names: list[str]
    time: str  # the column that was read for it
    objective: str
    runs: list[DataRun]  # those that the index lists


class Wanted(NamedTuple):
    """What to read of each .dat file."""

    time: str
    objective: str
    encoding: str | None


def column_names_in(scenario: Scenario) -> list[str]:
    """Return the names of the file's columns, without reading its rows."""
    with reading(scenario.name), scenario.archive.open(scenario.data) as stream:
        return decoded(stream.readline(limits.MAX_LINE_BYTES)).split()


def read_data(
    scenario: Scenario, wanted: Wanted, allowance: limits.Allowance, advance: Callable[[], None]
) -> Data:
    name = scenario.name
    file = File(name, decimal="point")
    with reading(name), scenario.archive.open(scenario.data) as stream:
        text = Text(name, stream, encoding=wanted.encoding, allowance=allowance, advance=advance)
        blocks = text.blocks()
        first = next(blocks, None)
        if first is None:
            raise FileError(f"{name} is empty")
        column_names = cells_of(first.lines[0], " ")
        time, objective = _columns(name, column_names, wanted)
        # The later headers come as rows, since each begins a run.
        layout = Layout(
            separator=" ", column_names=column_names, line=1, repeats=frozenset(), first_row=[]
        )
        runs = _runs(rows_below(layout, file, chain([first], blocks)), time, objective)
    return Data(
        file=file,
        column_names=column_names,
        time=column_names[time],
        objective=column_names[objective],
        runs=_listed(scenario, runs),
    )


def _runs(batches: Iterator[Rows], time: int, objective: int) -> list[DataRun]:
    """Return the run below each header. `time` and `objective` are the positions of columns."""
    header_lines = [1]
    # The first part is empty, as the file may have no rows.
    parts = [DataRun(times=np.zeros(0), objectives=np.zeros(0), lines=np.zeros(0, int))]
    for batch in batches:
        by_line = dict(zip(batch.lines, batch.cells, strict=True))
        below = {line: row for line, row in by_line.items() if row != batch.column_names}
        header_lines += [line for line in by_line if line not in below]
        if below:
            rows = batch._replace(cells=list(below.values()), lines=list(below))
            parts.append(
                DataRun(_numbers(rows, time), _numbers(rows, objective), np.array(rows.lines))
            )
    times, objectives, lines = map(np.concatenate, zip(*parts, strict=True))
    borders = [*np.searchsorted(lines, header_lines).tolist(), len(lines)]
    runs = []
    for header, (start, end) in zip(header_lines, pairwise(borders), strict=True):
        if start < end:
            runs.append(DataRun(times[start:end], objectives[start:end], lines[start:end]))
        else:  # a row that is no observation, so that the run is not lost
            runs.append(DataRun(np.zeros(1), np.full(1, np.nan), lines=np.array([header])))
    return runs


def _columns(name: str, column_names: list[str], wanted: Wanted) -> tuple[int, int]:
    """Return the positions of the time and of the objective."""
    where = place(name, 1)
    if TIME not in column_names or len(column_names) > limits.MAX_COLUMNS:
        raise FileError(f"{where} is no header like 'evaluations raw_y'")
    return (
        named("time", wanted.time, column_names, where),
        named("fitness", wanted.objective, column_names, where),
    )


def _numbers(rows: Rows, position: int) -> Floats:
    cells = [row[position] for row in rows.cells]
    values, kinds = read_numbers(cells)
    is_faulty = kinds == CellKind.TEXT
    if is_faulty.any():
        row = int(is_faulty.argmax())
        where = place(rows.file.name, rows.lines[row], rows.column_names[position])
        raise FileError(f"{where}: {quoted(cells[row])} is not a number")
    return values


def _listed(scenario: Scenario, runs: list[DataRun]) -> list[DataRun]:
    """Return the runs that the index lists, if it is clear which those are."""
    listed = scenario.run_count
    if len(runs) == listed:
        return runs
    fault = f"{scenario.name} holds {plural(len(runs), 'run')}, but its index lists {listed:,}"
    begin_at_once = all(run.times[0] <= 1 for run in runs)
    if len(runs) != listed + 1 or not begin_at_once:
        raise FileError(f"{fault}; {TRIGGERS}" if len(runs) > listed else fault)
    note(f"{fault}; the last did not end, as when a job is killed, and is left out")
    return runs[:listed]
