"""The files in a folder or a zip. Nothing outside it is ever opened."""

import os
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.readers.text import reading
from tuitune.text import clean


class Archive:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.name, self._path = clean(path), path
        self._zip: zipfile.ZipFile | None = None
        with reading(self.name):
            if path.is_dir():
                self.members = sorted(islice(_walk(path), limits.MAX_FILES + 1))
            else:
                try:
                    self._zip = stack.enter_context(zipfile.ZipFile(path))
                except (NotImplementedError, ValueError):
                    raise zipfile.BadZipFile from None
                self._entries = {normal(entry.filename): entry for entry in self._zip.infolist()}
                self.members = sorted(self._entries)
        if len(self.members) > limits.MAX_FILES:
            raise FileError(f"{self.name} holds more than {limits.MAX_FILES:,} files")
        self._known = set(self.members)

    def __contains__(self, member: str) -> bool:
        return member in self._known

    def name_of(self, member: str) -> str:
        return f"{self.name}/{clean(member)}"

    def open(self, member: str) -> IO[bytes]:
        name = self.name_of(member)
        if self._zip:
            entry = self._entries[member]
            # Only deflate can be unpacked a bounded piece at a time.
            if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                try:
                    return self._zip.open(entry)
                except (RuntimeError, ValueError):
                    pass
            raise FileError(f"{name} is encrypted or packed in a rare way; unpack the zip first")
        path = Path(os.path.realpath(self._path / member))
        if not path.is_relative_to(self._path.resolve()) or not path.is_file():
            raise FileError(f"{name} leads out of {self.name}, or is no ordinary file")
        return path.open("rb")


def normal(member: str) -> str:
    return posixpath.normpath(member.replace("\\", "/"))


def _walk(folder: Path) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error

    for parent, _, names in os.walk(folder, onerror=fail):
        inner = Path(parent).relative_to(folder)
        yield from ((inner / name).as_posix() for name in names)
