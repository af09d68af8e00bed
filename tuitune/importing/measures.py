"""The times and objectives of a table: checked, and with 1.000 read as each file shows."""

from collections.abc import Set
from dataclasses import dataclass
from functools import partial

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import flag
from tuitune.importing.numerals import TWO_READINGS, CellKind, is_fraction, two_readings
from tuitune.importing.options import Options
from tuitune.importing.table import Column, File, Mask, Table
from tuitune.text import quoted


class DecimalMarks:
    """Tells what a file means by 1.000 or 1,000, from the flag or from its other numbers."""

    def __init__(self, table: Table, columns: list[Column], given: str | None) -> None:
        self._table = table
        self._columns = columns
        self._given = given

    def kinds_in(self, file: File) -> set[CellKind]:
        """Return the kinds of number among the file's times and objectives."""
        rows = self._table.file_rows[file]
        kinds: set[CellKind] = set()
        for column in self._columns:
            kinds |= _kinds(column, rows)
        # Between commas, a point is a decimal one unless something speaks against it.
        if file.separator == "," and kinds.isdisjoint({CellKind.COMMA, CellKind.COMMA_OR_GROUP}):
            kinds.add(CellKind.POINT)
        return kinds

    def is_fraction(
        self, kind: CellKind, file: File, *, own: Set[CellKind], padded: bool
    ) -> bool | None:
        """Say whether the mark in a cell of this kind is a decimal one, or None if in doubt."""
        if stated := file.decimal or self._given:
            return stated == TWO_READINGS[kind]
        return is_fraction(kind, own=own, others=self.kinds_in(file), padded=padded)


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
    refuse(objective, abs(objectives) > limits.MAX_OBJECTIVE, "is beyond 1e300 in size")
    marks = DecimalMarks(table, [time, objective], decimal)
    return Measures(
        times=_as_meant(table, time, marks),
        objectives=_as_meant(table, objective, marks),
        marks=marks,
    )


def runtimes_of(table: Table, *, time: Column, solved: Mask, options: Options) -> Measures:
    """Return a table of runtimes' measures. An unsolved run without a time gets an infinite one."""
    times = time.numbers.values
    said = " ".join(flag("solved", f"{heading}={value}") for heading, value in options.solved)
    but = f"but {said} says that this run is solved; correct it, or name another --time"
    _refuse(table, time, solved & np.isnan(times), f"is no time, {but}")
    _refuse(table, time, solved & (times < 0), f"is negative, {but}")
    marks = DecimalMarks(table, [time], options.decimal)
    times = _as_meant(table, time, marks)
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


def _as_meant(table: Table, column: Column, marks: DecimalMarks) -> Floats:
    """Return the column's numbers, with 1.000 as a thousand in the files that mean that."""
    values = column.numbers.values + 0.0  # a copy, in which there is no -0
    for file, rows in table.file_rows.items():
        own = _kinds(column, rows)
        for kind in sorted(own & TWO_READINGS.keys()):
            unclear = rows.start + np.flatnonzero(column.numbers.kinds[rows] == kind)
            thousands = np.rint(values[unclear] * 1000)
            padded = bool((thousands % 10 == 0).any())  # some cell ends in 0, as 1.500 does
            fraction = marks.is_fraction(kind, file, own=own, padded=padded)
            if fraction is None:
                raise two_readings(table.place(unclear[0], column), column.cell(unclear[0]))
            if not fraction:
                values[unclear] = thousands
    return values


def _kinds(column: Column, rows: slice) -> set[CellKind]:
    counts = np.bincount(column.numbers.kinds[rows], minlength=len(CellKind))
    return {kind for kind in CellKind if counts[kind]}
