"""The times and objectives of a table: checked, and as each file means them."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import flag
from tuitune.importing.roles.flags import Options
from tuitune.importing.table.columns import Column, Mask
from tuitune.importing.table.decimal_marks import DecimalMarks
from tuitune.importing.table.numerals import CellKind
from tuitune.importing.table.table import Table
from tuitune.text import quoted


@dataclass(frozen=True, eq=False)
class Measures:
    times: Floats
    objectives: Floats  # NaN where a row is no observation; in a table of runtimes, 1 if solved
    marks: DecimalMarks


def measures_of(table: Table, *, time: Column, objective: Column, decimal: str | None) -> Measures:
    """Return the times and objectives of a table of curves, and refuse any that are faulty."""
    refuse = partial(_refuse, table)
    times = time.numbers.values
    objectives = objective.numbers.values
    refuse(time, time.numbers.kinds == CellKind.TEXT, "is not a number")
    refuse(objective, objective.numbers.kinds == CellKind.TEXT, "is not a number")
    refuse(time, np.isnan(times) & ~np.isnan(objectives), "is no time")
    refuse(time, times < 0, "is negative, but times begin at 0")
    refuse(time, times >= limits.MAX_TIME, "is too large: times must be below 2^53")
    refuse(objective, abs(objectives) > limits.MAX_OBJECTIVE, "is beyond 1e300; write inf")
    marks = DecimalMarks(table, [time, objective], decimal)
    return Measures(
        times=_as_meant(time, marks),
        objectives=_as_meant(objective, marks),
        marks=marks,
    )


def runtimes_of(table: Table, *, time: Column, solved: Mask, options: Options) -> Measures:
    """Return a table of runtimes' measures. An unsolved run without a time gets an infinite one."""
    times = time.numbers.values
    said = " ".join(
        flag("solved", f"{column_name}={value}") for column_name, value in options.solved
    )
    but = f"but {said} says that this run is solved; correct it, or name another --time"
    _refuse(table, time, solved & np.isnan(times), f"is no time, {but}")
    _refuse(table, time, solved & (times < 0), f"is negative, {but}")
    marks = DecimalMarks(table, [time], options.decimal)
    times = _as_meant(time, marks)
    return Measures(
        times=np.where(times >= 0, times, np.inf), objectives=solved.astype(np.float64), marks=marks
    )


def _refuse(table: Table, column: Column, rows: Mask, fault: str) -> None:
    """Raise an error about the first of these rows, if there is any."""
    if rows.any():
        row = int(rows.argmax())
        text = column.cell(row)
        cell = quoted(text) if text else "an empty cell"
        raise FileError(f"{table.place(row, column)}: {cell} {fault}")


def _as_meant(column: Column, marks: DecimalMarks) -> Floats:
    """Return the column's numbers, with 1.000 as a thousand in the files that mean that."""
    values = column.numbers.values + 0.0  # a copy, in which there is no -0
    is_grouped = marks.thousands_in(column)
    values[is_grouped] = np.rint(values[is_grouped] * 1000)
    return values
