"""Tells whether a file means one or a thousand by 1.000 or 1,000."""

from collections.abc import Set

import numpy as np

from tuitune.errors import SettingsError
from tuitune.importing.table.columns import Column, Mask
from tuitune.importing.table.numerals import CellKind, kind_of, spelling
from tuitune.importing.table.rows import File
from tuitune.importing.table.table import Table
from tuitune.text import quoted

_TWO_READINGS = {CellKind.POINT_OR_GROUP: "point", CellKind.COMMA_OR_GROUP: "comma"}
_MARK_SHOWN_BY = {CellKind.POINT: "point", CellKind.COMMA: "comma"}


class DecimalMarks:
    """Goes by the flag, by the column's other numbers, or by those of the `telling` columns."""

    def __init__(self, table: Table, telling: list[Column], given: str | None) -> None:
        self._table = table
        self._telling = telling
        self._given = given

    def thousands_in(self, column: Column) -> Mask:
        """Say of each row whether the one mark in its number only groups the thousands."""
        values, kinds = column.numbers
        is_grouped = np.zeros(len(kinds), bool)
        for file, rows in self._table.file_rows.items():
            own = _kinds(column, rows)
            for kind in sorted(own & _TWO_READINGS.keys()):
                unclear = rows.start + np.flatnonzero(kinds[rows] == kind)
                padded = bool((np.rint(values[unclear] * 1000) % 10 == 0).any())
                mark = self._mark(kind, file, own=own, padded=padded)
                if mark is None:
                    row = int(unclear[0])
                    raise _two_readings(self._table.place(row, column), column.cell(row))
                is_grouped[unclear] = mark != _TWO_READINGS[kind]
        return is_grouped

    def _mark(self, kind: CellKind, file: File, *, own: Set[CellKind], padded: bool) -> str | None:
        """Return the decimal mark by which to read a cell of this kind, or None if in doubt.

        `own` is what its column holds in this file. `padded` says that such a cell ends in 0,
        which a program that writes bare whole numbers does not do to a fraction.
        """
        if stated := file.decimal or self._given:
            return stated
        shown_here = _marks_shown_by(own)
        marks = shown_here or _marks_shown_by(self._kinds_in(file))
        if len(marks) != 1:
            return None
        (mark,) = marks
        speaks_against_it = padded and CellKind.WHOLE in own and not shown_here
        return None if mark == _TWO_READINGS[kind] and speaks_against_it else mark

    def _kinds_in(self, file: File) -> set[CellKind]:
        """Return the kinds of number that the file has in the telling columns."""
        rows = self._table.file_rows[file]
        kinds: set[CellKind] = set()
        for column in self._telling:
            kinds |= _kinds(column, rows)
        # Between commas, a point is a decimal one unless something speaks against it.
        if file.separator == "," and kinds.isdisjoint({CellKind.COMMA, CellKind.COMMA_OR_GROUP}):
            kinds.add(CellKind.POINT)
        return kinds


def has_two_readings(text: str) -> bool:
    return kind_of(text) in _TWO_READINGS


def _kinds(column: Column, rows: slice) -> set[CellKind]:
    counts = np.bincount(column.numbers.kinds[rows], minlength=len(CellKind))
    return {kind for kind in CellKind if counts[kind]}


def _marks_shown_by(kinds: Set[CellKind]) -> set[str]:
    return {mark for kind, mark in _MARK_SHOWN_BY.items() if kind in kinds}


def _two_readings(where: str, text: str) -> SettingsError:
    """Return the error that asks whether a text such as 1.000 means one or a thousand."""
    number, kind = spelling(text)
    mark = _TWO_READINGS[kind]
    other_mark = "comma" if mark == "point" else "point"
    return SettingsError(
        f"{where}: {quoted(text)} could mean {float(number):g} or {number.replace('.', '')}; give "
        f"--decimal {mark} for the first, or --decimal {other_mark}"
    )
