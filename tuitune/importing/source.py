"""A file's bytes as blocks of whole lines in UTF-8, however it was packed and encoded."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.choices import WHAT_IS_READ, place
from tuitune.text import clean, quoted

BLOCK_BYTES = 1_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zero bytes of the first two characters tell.
_UNMARKED = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "a workbook; save its sheet as CSV",
    rb"PK\x03\x04": "a zip or a workbook within a stream",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar\W": "another archive",
    rb"PAR1\x15|ARROW1\0|SQLite format 3\0|\x89HDF|\x93NUMPY|%PDF-": "not text",
    rb'\s*(\[\s*)?\{\s*"': "JSON (of IOHprofiler's data, give the folder)",
    rb"suite = |funcId = ": "in IOHprofiler's older layout, with .info files",
}


class Lines(NamedTuple):
    data: bytes  # each line ends in \n
    first: int  # the number of the first
    total: int
    unended: bool = False  # the file's last line, which had no line end


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error):
        raise FileError(f"{name} cannot be unpacked: it is damaged or cut off") from None
    except OSError as error:
        raise FileError(f"{name} cannot be read: {clean(error.strerror or error)}") from None


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file = io.BytesIO(head), file

    def read(self, size: int = -1) -> Any:
        return self._head.read(size) or self._file.read(size)


class Source:
    """One file. Bytes that are not UTF-8 pass through, since only some cells matter."""

    def __init__(
        self,
        name: str,
        file: IO[bytes],
        encoding: str | None,
        allowance: limits.Allowance,
        advance: Callable[[], None],
    ) -> None:
        self.name, self._allowance, self._advance = name, allowance, advance
        self._file: IO[bytes] | gzip.GzipFile = file
        self._head = file.read(BLOCK_BYTES)
        if self._head.startswith(b"\x1f\x8b"):
            self._file = gzip.GzipFile(fileobj=_Rewound(self._head, file))
            self._head = self._file.read(BLOCK_BYTES)
        for magic, what in _OTHER_FORMATS.items():
            if re.match(magic, self._head, re.DOTALL):
                raise FileError(f"{name} is {what}. {WHAT_IS_READ}")
        self.encoding = _encoding(self._head, encoding)
        self._line = 1

    def blocks(self) -> Iterator[Lines]:
        rest = b""
        for chunk in self._chunks():
            data = rest + chunk
            # A \n may follow in the next chunk.
            held = b"\r" * data[-2:].count(b"\r") if data.endswith(b"\r") else b""
            data = _with_newlines(data[: len(data) - len(held)])
            end = data.rfind(b"\n") + 1
            if (data.find(b"\n") if end else len(data)) > limits.MAX_LINE_BYTES:
                raise FileError(
                    f"{place(self.name, self._line)} is longer than {limits.MAX_LINE_BYTES:,} bytes"
                )
            if end:
                yield self._counted(data[:end])
            rest = data[end:] + held
        if rest := rest.rstrip(b"\x1a"):
            last = self._counted(rest.rstrip(b"\r") + b"\n")
            yield last._replace(unended=not rest.endswith(b"\r"))

    def _counted(self, data: bytes) -> Lines:
        if (zero := data.find(b"\0")) >= 0:
            line = self._line + data.count(b"\n", 0, zero)
            raise FileError(f"{place(self.name, line)} is not text. {WHAT_IS_READ}")
        total = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        # A file's header is no row.
        self._allowance.spend(self.name, rows=total - (self._line == 1))
        self._line += total
        return Lines(data, self._line - total, total)

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        for chunk in chain([self._head], iter(lambda: self._file.read(BLOCK_BYTES), b"")):
            self._allowance.spend(self.name, size=len(chunk))
            self._advance()
            try:
                yield chunk if self.encoding == "utf-8" else decoder.decode(chunk).encode()
            except UnicodeError as error:
                line = self._line + chunk.count(b"\n", 0, getattr(error, "start", 0))
                reason = f"{place(self.name, line)} is not {self.encoding}"
                if self.encoding.startswith("utf"):
                    raise FileError(f"{reason}, as the file's beginning is") from None
                raise SettingsError(f"{reason}; give another --encoding") from None


def _with_newlines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    # Python's csv module ends lines in \r\r\n on Windows, unless it is told not to.
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _encoding(head: bytes, given: str | None) -> str:
    """What the file itself shows counts first, so that one flag serves files of several kinds."""
    try:
        "".encode(given or "utf-8").decode(given or "utf-8")
    except (LookupError, ValueError):
        raise SettingsError(
            f"--encoding {quoted(given)} is unknown; use a name like cp1252 or shift_jis"
        ) from None
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if found := marked or _UNMARKED.get("".join("x" if byte else "0" for byte in head[:4])):
        return found
    if not given or (not head.isascii() and "\ufffd" not in head.decode(errors="replace")[:-1]):
        return "utf-8"
    return codecs.lookup(given).name


def decoded(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def trimmed(text: str) -> str:
    # Files that were joined have byte-order marks in their midst.
    return text.strip().strip("\ufeff\u200b").strip()


def legible(text: str, where: str) -> str:
    """Text that will be kept and shown."""
    if re.search("[\ud800-\udfff]", text):
        raise SettingsError(
            f"{where}: {quoted(text)} is not UTF-8; name its code page, as in --encoding cp1252"
        )
    if len(text) > limits.MAX_NAME:
        raise FileError(f"{where}: {quoted(text)} is longer than {limits.MAX_NAME} characters")
    return text
