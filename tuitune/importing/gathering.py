"""Gathers a column of a table's texts, block by block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuitune.importing.cells import Grid, Ints
from tuitune.importing.choices import place
from tuitune.importing.rows import Column, File


class Gatherer:
    """It gives up once the column has more different texts than are of use."""

    def __init__(self, heading: str, limit: int, rows_before: int, file: File) -> None:
        self.column, self.limit = Column(heading), limit
        self._parts: list[Ints] = []
        self._codes: dict[tuple[File, str], int] = {}
        self._different: set[str] = set()
        self.overflow: str | None = None  # the place
        self.partial = False  # some file lacks the column
        self.skip(rows_before, file)

    def _code(self, text: str, file: File, line: int) -> int:
        code = self._codes.setdefault((file, text), len(self._codes))
        if code == len(self.column.texts):
            self.column.texts.append(text)
            self.column.origins.append((file, line))
            self._different.add(text)
        return code

    def fill(self, text: str, rows: int, file: File) -> None:
        if rows and not self.overflow:
            self._parts.append(np.broadcast_to(np.int32(self._code(text, file, 0)), rows))

    def skip(self, rows: int, file: File) -> None:
        self.partial |= rows > 0
        self.fill("", rows, file)

    def add(self, grid: Grid, index: int, file: File) -> None:
        if self.overflow:
            return
        texts, heads, codes = grid.column(index).distinct()
        known = []
        for text, line in zip(texts, grid.lines[heads].tolist(), strict=True):
            known.append(self._code(text, file, line))
            if len(self._different) > self.limit:
                self.overflow, self._parts = place(file.name, line, self.column.heading), []
                return
        self._parts.append(np.array(known, np.int32).take(codes))

    def finished(self) -> Column:
        self.column.codes = joined(self._parts)
        return self.column


def joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    whole = np.concatenate(parts) if len(parts) > 1 else parts[0]
    parts.clear()
    return whole
