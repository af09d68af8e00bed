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

_MOST_NAMES_IN_A_HINT = 20

_as_python = False
_digests: dict[ModuleType, str] = {}


def act_as_python() -> None:
    """Search the user's folder first, as `python` does. Only a child process may call this."""
    global _as_python
    _as_python = True


def load_function(code: str, key: str, folder: Path) -> tuple[Callable[..., Any], str]:
    """Return the function that `file.py:name` or `module:name` means, and its file's digest.

    `key` is the setting that an error is about.
    """
    where, _, name = code.rpartition(":")
    if where == "__main__" and _as_python:
        raise SettingsError("__main__ is only for the Python API; name the function's file", key)
    module = _import(where, key, folder)
    function = getattr(module, name, None)
    if not callable(function):
        public = _public_callables(module)
        hint = f"; {did_you_mean(name, public[:_MOST_NAMES_IN_A_HINT])}" if public else ""
        raise SettingsError(f"{quoted(where)} has no function {quoted(name)}{hint}", key)
    return function, _digest_of(module)


def _public_callables(module: ModuleType) -> list[str]:
    return [name for name, value in vars(module).items() if callable(value) and name[0] != "_"]


def _digest_of(module: ModuleType) -> str:
    """Return the digest of the module's source file, as that was when it was first read."""
    if module not in _digests:
        path = Path(getattr(module, "__file__", None) or os.devnull)
        source = path.read_bytes() if path.is_file() else b""
        _digests[module] = hashlib.sha256(source).hexdigest()
    return _digests[module]


def _import(where: str, key: str, folder: Path) -> ModuleType:
    is_file = where.lower().endswith(".py")
    path = folder / user_path(where) if is_file else None
    try:
        if path is None:
            # An installed command does not look in the working folder, as `python` would.
            _add_to_path(folder)
            return importlib.import_module(where)
        # A child process keeps what it first read, whatever happens to the file afterwards.
        modified = 0 if _as_python else path.stat().st_mtime_ns
        return _run_file(path, modified)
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
    _add_to_path(path.parent)
    name = _module_name(path)
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
    sys.modules[name] = module
    _digests[module] = hashlib.sha256(source).hexdigest()
    # Not from cached bytecode, which misses an edit made within the same second.
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _module_name(path: Path) -> str:
    """Return a name under which a pool that the code starts can import the file too.

    That is the file's own name if it is free to use, and otherwise one that spells its path.
    """
    has_plain_name = path.name.partition(".")[2] == "py"
    if _as_python and has_plain_name and path.stem not in sys.modules:
        return path.stem
    return f"{__name__}.{os.fsencode(path).hex()}"


class _ByPath:
    """Imports a name that spells a file's path, as a worker that was not forked has to."""

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        match = re.fullmatch(rf"{re.escape(__name__)}\.((?:[0-9a-f]{{2}})+)", name)
        if not match:
            return None
        path = Path(os.fsdecode(bytes.fromhex(match[1])))
        _add_to_path(path.parent)
        return importlib.util.spec_from_file_location(name, path)


__path__: list[str] = []  # so that such names can stand below this module's
sys.meta_path.append(_ByPath)


def _add_to_path(folder: Path) -> None:
    """Let imports search the folder: first in a child process, and otherwise last."""
    if not _as_python:
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
    elif sys.path[0] != str(folder):
        sys.path.insert(0, str(folder))
        _forget_namesakes(folder)


def _forget_namesakes(folder: Path) -> None:
    """Forget the modules that tuitune has imported, where they would hide those in the folder."""
    in_folder = {module.name for module in pkgutil.iter_modules([str(folder)])}
    in_folder -= {"tuitune", "__main__", *sys.builtin_module_names}
    for name in list(sys.modules):
        package = name.partition(".")[0]
        if package in in_folder:
            del sys.modules[name]
