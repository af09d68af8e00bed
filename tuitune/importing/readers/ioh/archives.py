"""The files in a folder or a zip. An index cannot lead tuitune to any other."""

import os
import posixpath
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.readers.text import reading
from tuitune.text import clean


class Archive:
    """A folder or a zip, whose files are its members.

    A folder comes with its `members`, and a zip stays open as long as the `stack`.
    `fields` are what a pattern found in the path.
    """

    def __init__(
        self, path: Path, members: Sequence[str] | None, stack: ExitStack, fields: Mapping[str, str]
    ) -> None:
        self.name = clean(path)
        self.fields = fields
        self._path = path
        self._zip: zipfile.ZipFile | None = None
        with reading(self.name):
            if members is not None:
                self.members = members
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

    def size_of(self, member: str) -> int:
        """Return the member's size in bytes, unpacked."""
        if self._zip:
            return self._entries[member].file_size
        with reading(self.name_of(member)):
            return (self._path / member).stat().st_size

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
        # A linked sub-folder is part of the data. A linked file must not lead elsewhere.
        path = Path(os.path.realpath(self._path / member))
        top = self._path.resolve()
        own_folder = (self._path / member).parent.resolve()
        is_inside = path.is_relative_to(top) or path.is_relative_to(own_folder)
        if not is_inside or not path.is_file():
            raise FileError(f"{name} leads out of {self.name}, or is no ordinary file")
        return path.open("rb")


def normal(member: str) -> str:
    """Spell a member's path in one way, with forward slashes and without needless dots."""
    return posixpath.normpath(member.replace("\\", "/"))
