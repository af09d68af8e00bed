"""Imports a user's function. Call this only with a name that the user has just given."""

import hashlib
import importlib
import importlib.util
import os
import pkgutil
import re
import sys
from collections.abc import Callable
from functools import lru_cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from tuitune.errors import SettingsError
from tuitune.hosting import faults
from tuitune.text import did_you_mean, quoted, user_path

_as_python = False
_digests: dict[ModuleType, str] = {}


def act_as_python() -> None:
    """In a process of its own, the user's folder comes first, as it does under `python`."""
    global _as_python
    _as_python = True


def load_function(code: str, key: str, folder: Path) -> tuple[Callable[..., Any], str]:
    """The function that `file.py:name` or `module:name` means, and a digest of its source file."""
    where, _, name = code.rpartition(":")
    if where == "__main__" and _as_python:
        raise SettingsError("__main__ is only for the Python API; name the function's file", key)
    module = _import(where, key, folder)
    function = getattr(module, name, None)
    if not callable(function):
        public = [
            word for word, value in vars(module).items() if callable(value) and word[0] != "_"
        ]
        hint = f"; {did_you_mean(name, public[:20])}" if public else ""
        raise SettingsError(f"{quoted(where)} has no function {quoted(name)}{hint}", key)
    if module not in _digests:
        source = Path(getattr(module, "__file__", None) or os.devnull)
        _digests[module] = hashlib.sha256(
            source.read_bytes() if source.is_file() else b""
        ).hexdigest()
    return function, _digests[module]


def _import(where: str, key: str, folder: Path) -> ModuleType:
    path = folder / user_path(where) if where.lower().endswith(".py") else None
    try:
        if path is None:
            # An installed command does not look in the working folder, as `python` would.
            _search(folder)
            return importlib.import_module(where)
        # A child process keeps what it first read, whatever happens to the file afterwards.
        return _run_file(path, 0 if _as_python else path.stat().st_mtime_ns)
    except (Exception, SystemExit) as error:
        if path is not None and isinstance(error, FileNotFoundError) and not path.exists():
            raise SettingsError(f"there is no file {quoted(where)}", key) from None
        fault = f"importing {quoted(where)} raised {faults.described(error)}"
        if "cannot contain null bytes" in fault:  # as PowerShell's `>` writes it
            fault += "; save the file as UTF-8, not UTF-16"
        raise faults.with_trace(SettingsError(fault, key), error) from error


@lru_cache(maxsize=8)
def _run_file(path: Path, modified: int) -> ModuleType:
    """Run a file once for each time it was `modified`."""
    path = path.resolve()
    source = path.read_bytes()
    _search(path.parent)
    # Under either name, a pool that the code starts can import it too.
    free = _as_python and path.stem not in sys.modules and path.name.partition(".")[2] == "py"
    name = path.stem if free else f"{__name__}.{os.fsencode(path).hex()}"
    spec = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
    _digests[module] = hashlib.sha256(source).hexdigest()
    # Not from cached bytecode, which misses an edit made within the same second.
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


class _ByPath:
    """Imports a name that spells a file's path, as a worker that was not forked has to."""

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if not (spelt := re.fullmatch(rf"{re.escape(__name__)}\.((?:[0-9a-f]{{2}})+)", name)):
            return None
        path = Path(os.fsdecode(bytes.fromhex(spelt[1])))
        _search(path.parent)
        return importlib.util.spec_from_file_location(name, path)


__path__: list[str] = []  # so that such names can stand below this module's
sys.meta_path.append(_ByPath)


def _search(folder: Path) -> None:
    if not _as_python:
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
    elif sys.path[0] != str(folder):
        sys.path.insert(0, str(folder))
        # What tuitune has imported must not hide the user's modules of the same names.
        theirs = {module.name for module in pkgutil.iter_modules([str(folder)])}
        theirs -= {"tuitune", "__main__", *sys.builtin_module_names}
        for name in [name for name in sys.modules if name.partition(".")[0] in theirs]:
            del sys.modules[name]
