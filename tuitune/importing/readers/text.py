"""A file's bytes as blocks of whole lines, however it was packed and encoded."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import IO, NamedTuple, TypeVar

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.messages import WHAT_IS_READ, place, recipe
from tuitune.importing.table.cell_text import decoded, trimmed
from tuitune.importing.table.rows import ROWS_AT_ONCE
from tuitune.text import clean, quoted

BLOCK_BYTES = 1_000_000
_GZIP_MARK = b"\x1f\x8b"
_DOS_END_OF_FILE = b"\x1a"
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zero bytes of the first two characters tell.
_UNMARKED = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
# How a file begins that is not read, but for which there is a remedy.
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": f"a workbook; save its sheet as CSV. {WHAT_IS_READ}",
    rb"suite = |funcId = ": f"in IOHprofiler's older layout; {recipe('Older IOHprofiler data')}",
}

Item = TypeVar("Item")
Line = tuple[int, str, bool]  # its number, its text, and whether it lacks its end


class EmptyFileError(FileError):
    """The file has no rows, as that of a job which never got going."""


class ReadOptions(NamedTuple):
    """What a reader is told, beyond the file."""

    encoding: str | None  # of a file that is not Unicode
    columns: Sequence[str]  # the names, for a file without a header
    count_known: Callable[[Sequence[str]], int]  # of a line's cells; it tells a header from a title


class Lines(NamedTuple):
    lines: list[str]  # without their ends
    first: int  # the number of the first
    is_unended: bool = False  # this is the file's last line alone, and it had no line end


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn a failure to read or unpack the file into a message."""
    try:
        yield
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error):
        raise FileError(f"{name} cannot be unpacked: it is damaged or cut off") from None
    except OSError as error:
        raise FileError(f"{name} cannot be read: {clean(error.strerror or error)}") from None


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head = io.BytesIO(head)
        self._file = file

    def read(self, size: int = -1) -> bytes:
        return self._head.read(size) or self._file.read(size)


class Text:
    """One open file. `advance` is called for each block that is read."""

    def __init__(
        self,
        name: str,
        file: IO[bytes],
        *,
        encoding: str | None,
        allowance: limits.Allowance,
        advance: Callable[[], None],
    ) -> None:
        self.name = name
        self._allowance = allowance
        self._advance = advance
        self._file: IO[bytes] | gzip.GzipFile = file
        self._head = file.read(BLOCK_BYTES)
        if self._head.startswith(_GZIP_MARK):
            self._file = gzip.GzipFile(fileobj=_Rewound(self._head, file))
            self._head = self._file.read(BLOCK_BYTES)
        for magic, what in _OTHER_FORMATS.items():
            if re.match(magic, self._head, re.DOTALL):
                raise FileError(f"{name} is {what}")
        self.encoding = _encoding(self._head, encoding)
        self._next_line = 1

    @property
    def beginning(self) -> str:
        """The text of the first block, by which a reader knows its format."""
        return self._head.decode(self.encoding, "replace").lstrip("\ufeff")

    def blocks(self) -> Iterator[Lines]:
        """Yield the lines in blocks. A last line without a line feed is a block of its own."""
        rest = b""
        for chunk in self._chunks_in_utf8():
            data, last_returns = _without_last_returns(rest + chunk)
            whole_lines, line_end, rest = _with_newlines(data).rpartition(b"\n")
            # Only the first line can be longer than a chunk.
            first_length = len(whole_lines.partition(b"\n")[0] if line_end else rest)
            if first_length > limits.MAX_LINE_BYTES:
                where = place(self.name, self._next_line)
                raise FileError(f"{where} is longer than {limits.MAX_LINE_BYTES:,} bytes")
            if line_end:
                yield self._lines_of(whole_lines)
            rest += last_returns
        rest = rest.rstrip(_DOS_END_OF_FILE)
        if rest:
            last = self._lines_of(rest.rstrip(b"\r"))
            yield last._replace(is_unended=not rest.endswith(b"\r"))

    def filled_lines(self) -> Iterator[Line]:
        """Yield the lines that are not empty, one by one."""
        for block in self.blocks():
            for number, line in enumerate(map(trimmed, block.lines), block.first):
                if line:
                    yield number, line, block.is_unended

    def _lines_of(self, data: bytes) -> Lines:
        first = self._next_line
        if b"\0" in data:
            line = first + data.count(b"\n", 0, data.index(b"\0"))
            raise FileError(f"{place(self.name, line)} is not text. {WHAT_IS_READ}")
        lines = decoded(data).split("\n")
        row_count = len(lines)
        if first == 1:
            lines[0] = lines[0].lstrip("\ufeff")
            row_count -= 1  # the header is no row
        self._allowance.spend(self.name, rows=row_count)
        self._next_line += len(lines)
        return Lines(lines, first)

    def _chunks_in_utf8(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        chunk = self._head
        while chunk:
            self._allowance.spend(self.name, size=len(chunk))
            self._advance()
            try:
                yield chunk if self.encoding == "utf-8" else decoder.decode(chunk).encode()
            except UnicodeError as error:
                line = self._next_line + chunk.count(b"\n", 0, getattr(error, "start", 0))
                reason = f"{place(self.name, line)} is not {self.encoding}"
                if self.encoding.startswith("utf"):
                    raise FileError(f"{reason}, as the file's beginning is") from None
                raise SettingsError(f"{reason}; give another --encoding") from None
            chunk = self._file.read(BLOCK_BYTES)


def in_batches(items: Iterator[Item]) -> Iterator[list[Item]]:
    """Yield as many rows at a time as a reader should."""
    while batch := list(islice(items, ROWS_AT_ONCE)):
        yield batch


def _without_last_returns(data: bytes) -> tuple[bytes, bytes]:
    """Split off up to two carriage returns at the end, as a line feed may follow them."""
    kept = data.removesuffix(b"\r").removesuffix(b"\r")
    return kept, data[len(kept) :]


def _with_newlines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    # Python's csv module ends lines in \r\r\n on Windows, unless it is told not to.
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _encoding(head: bytes, given: str | None) -> str:
    """Return the encoding that the file's first bytes show, or else the given one, or UTF-8.

    What the file shows counts first, so that one flag serves files of several kinds.
    """
    try:
        # Unlike `codecs.lookup`, this also refuses codecs that are not for text, such as hex.
        "".encode(given or "utf-8").decode(given or "utf-8")
    except (LookupError, ValueError):
        raise SettingsError(
            f"--encoding {quoted(given)} is unknown; use a name like cp1252 or shift_jis"
        ) from None
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    zeros = "".join("x" if byte else "0" for byte in head[:4])
    if zeros in _UNMARKED:
        return _UNMARKED[zeros]
    # The head may end in the middle of a character.
    shows_utf8 = not head.isascii() and "\ufffd" not in head.decode(errors="replace")[:-1]
    return "utf-8" if shows_utf8 or not given else codecs.lookup(given).name
