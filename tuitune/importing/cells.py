"""Cells as stretches of a block of bytes, so that a whole column is handled at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tuitune.importing.source import decoded, encoded, trimmed

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Words = NDArray[np.uint64]

# Longer cells are handled one by one.
SHORT = 64
PADDING = bytes(SHORT)
_FIRST_BYTES = np.array([256**k - 1 for k in range(9)], "<u8")
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Cells:
    """One column of a block."""

    data: bytes  # ends in PADDING
    starts: Ints
    sizes: Ints

    def texts(self, rows: Ints | Sequence[int]) -> list[str]:
        spans = zip(self.starts[rows].tolist(), self.sizes[rows].tolist(), strict=True)
        return [trimmed(decoded(self.data[start : start + size])) for start, size in spans]

    def only(self, rows: Ints) -> Self:
        return type(self)(self.data, self.starts[rows], self.sizes[rows])

    def words(self) -> Words:
        """Row k holds bytes 8k to 8k + 7 of each cell, and zeros beyond its end."""
        from_each_byte: Words = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        longest = min(int(self.sizes.max(initial=1)), SHORT)
        words = np.empty(((longest + 7) // 8, len(self.starts)), "<u8")
        for k, word in enumerate(words):
            wanted = _FIRST_BYTES.take(self.sizes - 8 * k, mode="clip")
            np.bitwise_and(from_each_byte[8 * k :][self.starts], wanted, out=word)
        return words

    def distinct(self) -> tuple[list[str], Ints, Ints]:
        """Texts in order of appearance (a few may repeat), their rows, and each row's text."""
        heads, codes = alike(self.words(), self.sizes > SHORT)
        return self.texts(heads), heads, codes


def alike(words: Words, alone: Mask) -> tuple[Ints, Ints]:
    """Group equal cells without sorting: the first row of each group, and each row's group.

    A row that loses its slot in the hash table to another text is a group of its own.
    """
    rows = np.arange(words.shape[1])
    hashes = words[0] * _SCATTER
    for word in words[1:]:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ word) * _SCATTER
    slots = (hashes >> np.uint64(48)).view(np.int64)
    table = np.empty(2**16, np.intp)
    table[slots[::-1]] = rows[::-1]
    first = table.take(slots)
    apart = alone | alone.take(first) if alone.any() else alone
    for word in words:
        apart = apart | (word.take(first) != word)
    first[apart] = rows[apart]
    heads = np.flatnonzero(first == rows)
    rows[heads] = np.arange(len(heads))
    return heads, rows.take(first)


@dataclass(frozen=True)
class Grid:
    """The rows of a block."""

    data: bytes
    starts: Ints  # by row and column
    ends: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: list[list[str]], lines: list[int]) -> Self:
        data = encoded("\0".join(map("\0".join, rows))) + b"\0"
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        shape = len(rows), -1
        return cls(data + PADDING, after(ends).reshape(shape), ends.reshape(shape), np.array(lines))

    def column(self, index: int) -> Cells:
        starts = np.ascontiguousarray(self.starts[:, index])
        return Cells(self.data, starts, self.ends[:, index] - starts)

    def row(self, index: int) -> list[str]:
        spans = zip(self.starts[index].tolist(), self.ends[index].tolist(), strict=True)
        return [trimmed(decoded(self.data[start:end])) for start, end in spans]

    def only(self, rows: Mask) -> Self:
        return type(self)(self.data, self.starts[rows], self.ends[rows], self.lines[rows])


def after(ends: Ints) -> Ints:
    """Where cells start that follow each other with one byte between."""
    starts = np.empty_like(ends)
    starts[0] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    return starts
