"""A column of text, packed so that millions of rows fit in memory."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from itertools import chain, count
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuitune.importing import limits
from tuitune.importing.table.cell_text import trimmed
from tuitune.importing.table.numerals import CellKind, Numbers, identity, is_number, read_numbers
from tuitune.importing.table.rows import File

Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

# A value may be spelt in several ways, such as 0.1, 0.10 and 1e-1.
FEW_TEXTS = 3 * limits.MAX_VALUES
_BLOCK_BYTES = 50_000
_CELL_END = "\0"  # no text holds it


class Precedence(IntEnum):
    """Where a column comes from. When a role is guessed, the earlier come first."""

    PATH = 0
    FILE = 1
    SPARE_PATH = 2  # folders such as lr=0.1, above files that say enough by themselves


@dataclass(frozen=True, eq=False)
class Texts:
    """The different texts of a column in order of appearance, and which of them each row has."""

    texts: list[str]
    codes: Ints
    are_names: bool = False  # although they look like numbers, as the strings 3.1 and 3.10 do

    def at(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())

    def is_decided_by(self, groups: Ints) -> bool:
        """Say whether all rows of a group have one text, as an instance has one size."""
        # Each group gets the code of any one of its rows, and all its others have to agree.
        some_code = np.zeros(int(groups.max()) + 1, self.codes.dtype)
        some_code[groups] = self.codes
        return bool((some_code[groups] == self.codes).all())

    def tells_apart(self, groups: Ints) -> bool:
        """Say whether no two rows of a group have one text. Those of group -1 do not count."""
        pairs = (groups.astype(np.int64) * len(self.texts) + self.codes)[groups >= 0]
        return len(np.unique(pairs)) == len(pairs)

    @cached_property
    def merged(self) -> "Texts":
        """These texts, but with one code for all spellings of a number or a name."""
        if self.are_names:
            return self
        code_of: dict[Decimal | str, int] = {}
        codes = [code_of.setdefault(identity(text), len(code_of)) for text in self.texts]
        firsts = np.unique(codes, return_index=True)[1]
        first_spellings = [self.texts[first] for first in firsts]
        return Texts(first_spellings, np.array(codes, np.int32)[self.codes])


class Column:
    """The cells of one column. They stay text until a step asks for numbers or labels."""

    def __init__(self, name: str, precedence: Precedence = Precedence.FILE) -> None:
        self.name = name
        self.precedence = precedence
        self.files: set[File] = set()  # those that have it
        self.size = 0
        self._full_blocks: list[bytes] = []
        self._open_block = bytearray()

    def add(self, cells: Sequence[str], *, compress: bool = True) -> None:
        self._open_block += (_CELL_END.join(cells) + _CELL_END).encode(errors="surrogatepass")
        self.size += len(cells)
        if len(self._open_block) > _BLOCK_BYTES:
            self._full_blocks.append(zlib.compress(self._open_block, level=1 if compress else 0))
            self._open_block.clear()

    def repeat(self, cell: str, times: int) -> None:
        # Each cell takes a byte or more, so this many fill a block.
        for start in range(0, times, _BLOCK_BYTES):
            self.add([cell] * min(times - start, _BLOCK_BYTES))

    def pad_to(self, size: int) -> None:
        """Add empty cells for the rows of files that lack this column."""
        if size > self.size:
            self.add([""] * (size - self.size))

    def blocks(self) -> Iterator[list[str]]:
        """Yield the cells in order, a block at a time and with any spaces around them."""
        for data in chain(map(zlib.decompress, self._full_blocks), [bytes(self._open_block)]):
            if data:
                yield data.decode(errors="surrogatepass").split(_CELL_END)[:-1]

    def cell(self, row: int) -> str:
        """Return one cell. This is slow, and meant for messages."""
        for cells in self.blocks():
            if row < len(cells):
                return trimmed(cells[row])
            row -= len(cells)
        raise IndexError(row)

    @cached_property
    def numbers(self) -> Numbers:
        if self.few_texts:  # then each is converted only once
            values, kinds = read_numbers(self.few_texts.texts)
            return Numbers(values[self.few_texts.codes], kinds[self.few_texts.codes])
        parts = [read_numbers(cells) for cells in self.blocks()]
        return Numbers(
            values=np.concatenate([part.values for part in parts]),
            kinds=np.concatenate([part.kinds for part in parts]),
        )

    @cached_property
    def few_texts(self) -> Texts | None:
        """Its texts, or None if they are too many for a parameter."""
        texts = self._texts(limit=FEW_TEXTS)
        if texts and str in self.types:
            numbers = list(filter(is_number, texts.texts))
            return replace(texts, are_names=len(set(map(identity, numbers))) < len(numbers))
        return texts

    @cached_property
    def types(self) -> set[type]:
        """The types of its cells, where a format states them."""
        return {each for file in self.files for each in file.types.get(self.name, ())}

    @property
    def is_nested(self) -> bool:
        """Whether it holds nothing but the lists and objects of JSON, which are not read."""
        return bool(self.types & {list, dict}) and self.types <= {list, dict, NoneType}

    @property
    def varies(self) -> bool:
        return self.few_texts is None or len(self.few_texts.merged.texts) > 1

    @property
    def is_from_paths(self) -> bool:
        return self.precedence != Precedence.FILE

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it has numbers, and no other text."""
        if (read_numbers(next(self.blocks())).kinds == CellKind.TEXT).any():
            return False  # without converting the rest
        kinds = self.numbers.kinds
        return bool((kinds < CellKind.MISSING).any()) and not (kinds == CellKind.TEXT).any()

    @cached_property
    def many_texts(self) -> Texts | None:
        """Its texts, or None if they are too many even for the labels of runs."""
        return self.few_texts or self._texts(limit=limits.MAX_RUNS)

    def _texts(self, limit: int) -> Texts | None:
        # A new cell gets the next code as it is looked up, so no loop in Python visits each row.
        code_of: defaultdict[str, int] = defaultdict(count().__next__)
        parts = []
        for cells in self.blocks():
            parts.append(np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells)))
            if len(code_of) > limit:
                return None
        # Cells that differ only in the spaces around them have one text.
        code_of_text: dict[str, int] = {}
        codes = [code_of_text.setdefault(trimmed(cell), len(code_of_text)) for cell in code_of]
        return Texts(list(code_of_text), np.array(codes, np.int32)[np.concatenate(parts)])


def split_column(column: Column, groups: Ints, group_count: int) -> list[Column]:
    parts = [Column(column.name, column.precedence) for _ in range(group_count)]
    start = 0
    for cells in column.blocks():
        their_groups = groups[start : start + len(cells)]
        block = np.array(cells, object)
        for group in np.unique(their_groups[their_groups >= 0]):
            parts[group].add(block[their_groups == group].tolist())
        start += len(cells)
    for part in parts:
        part.files = column.files
    return parts
