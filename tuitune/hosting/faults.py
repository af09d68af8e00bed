"""Puts a fault of hosted code into one line, with the user's own file and line."""

import os
import re
import sysconfig
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from tuitune.errors import TuituneError
from tuitune.text import clean, shorten

E = TypeVar("E", bound=TuituneError)
_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"


def described(error: BaseException) -> str:
    """Such as "KeyError: 0, at f.py line 12"."""
    try:
        words = str(error)
    except Exception:
        words = ""
    return shorten(clean(f"{type(error).__name__}: {words}".removesuffix(": ")), 200) + place(error)


def place(error: BaseException) -> str:
    frames = [(f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__)]
    return "" if isinstance(error, SyntaxError) else _innermost(reversed(frames))


def calling_place() -> str:
    return _innermost((f.f_code.co_filename, line) for f, line in traceback.walk_stack(None))


def crash_place(report: str) -> str:
    """From what `faulthandler` wrote."""
    frames = re.findall(r'File "(.*)", line (\d+)', report)
    return _innermost((file, int(line)) for file, line in frames)


def with_trace(fault: E, cause: BaseException) -> E:
    """The traceback as text, since it has to cross to another process."""
    fault.trace = "".join(traceback.format_exception(cause))
    return fault


def _innermost(frames: Iterable[tuple[str, int]]) -> str:
    """The first frame that is the user's own; failing that, the first that is not tuitune's."""
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    foreign = [frame for frame in frames if not frame[0].startswith((_PACKAGE, "<"))]
    own = [f for f in foreign if not f[0].startswith(libraries) and "-packages" not in f[0]]
    for file, line in own or foreign:
        with suppress(ValueError, OSError):
            file = str(Path(file).relative_to(Path.cwd()))
        return f", at {clean(file)} line {line}"
    return ""
