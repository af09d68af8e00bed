"""Puts a fault of hosted code into one line, with the user's own file and line."""

import os
import re
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import TypeVar

from tuitune.errors import TuituneError
from tuitune.text import clean, shorten

E = TypeVar("E", bound=TuituneError)
_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"
_LONGEST_DESCRIPTION = 200


def described(error: BaseException) -> str:
    """Return the error and its place in one line, such as "KeyError: 0, at f.py line 12"."""
    try:
        words = str(error)
    except Exception:
        words = ""
    description = f"{type(error).__name__}: {words}".removesuffix(": ")
    return shorten(clean(description), _LONGEST_DESCRIPTION) + place(error)


def place(error: BaseException) -> str:
    """Return where the error was raised, such as ", at f.py line 12", or else an empty string."""
    if isinstance(error, SyntaxError):  # its own words say where
        return ""
    frames = _files_and_lines(traceback.walk_tb(error.__traceback__))
    return _innermost(reversed(frames))


def calling_place() -> str:
    """Return the place in the hosted code from which tuitune is being called."""
    return _innermost(_files_and_lines(traceback.walk_stack(sys._getframe())))


def crash_place(report: str) -> str:
    """Return the place of a crash, given the report that `faulthandler` wrote."""
    frames = re.findall(r'File "(.*)", line (\d+)', report)
    return _innermost((file, int(line)) for file, line in frames)


def with_trace(fault: E, cause: BaseException) -> E:
    """Give the fault the traceback of its cause, as text that can cross to another process."""
    fault.trace = "".join(traceback.format_exception(cause))
    return fault


def _files_and_lines(frames: Iterable[tuple[FrameType, int]]) -> list[tuple[str, int]]:
    return [(frame.f_code.co_filename, line) for frame, line in frames]


def _innermost(frames: Iterable[tuple[str, int]]) -> str:
    """Name the first frame that is the user's own, or else the first that is not tuitune's."""
    foreign = [(file, line) for file, line in frames if not file.startswith((_PACKAGE, "<"))]
    if not foreign:
        return ""
    own = [(file, line) for file, line in foreign if not _is_in_a_library(file)]
    file, line = own[0] if own else foreign[0]
    with suppress(ValueError, OSError):
        file = str(Path(file).relative_to(Path.cwd()))
    return f", at {clean(file)} line {line}"


def _is_in_a_library(file: str) -> bool:
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    return file.startswith(libraries) or "-packages" in file
