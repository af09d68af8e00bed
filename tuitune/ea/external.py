"""Loads a user's own problem. Call this only with a name that the user has just given."""

import importlib
import importlib.util
import math
import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from tuitune.ea.bitwise import BitwiseEA
from tuitune.errors import SettingsError
from tuitune.extras import require
from tuitune.text import clean, did_you_mean, quoted, shorten, user_path


def load(problem: str, n: int, optimum: float | None) -> BitwiseEA:
    """The EA on `file.py:function`, `module:function` or `ioh:NAME`."""
    where, _, name = problem.rpartition(":")
    if where == "ioh":
        runner = _from_ioh(name, n)
        return runner if optimum is None else replace(runner, optimum=optimum)
    module = _import(where)
    function = getattr(module, name, None)
    if not callable(function):
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        hint = f"; {did_you_mean(name, public[:20])}" if public else ""
        raise SettingsError(f"{quoted(where)} has no function {quoted(name)}{hint}", "problem")
    return BitwiseEA(clean(problem), function, optimum)


def check_new(name: str, n: int) -> None:
    """Refuse what ioh accepts and gets wrong. A session that is already recorded goes on."""
    if name.lower() in ("ioh:isingtorus", "ioh:20") and math.isqrt(n) ** 2 != n:
        raise SettingsError(
            f"ioh:IsingTorus needs a square, such as {(math.isqrt(n) + 1) ** 2}", "n"
        )


def _import(where: str) -> ModuleType:
    path = user_path(where) if where.lower().endswith(".py") else None
    try:
        if path is None:
            # An installed command does not look in the working folder, as `python` would.
            _search(Path.cwd())
            return importlib.import_module(where)
        return _run_file(path.resolve(), path.stat().st_mtime_ns)
    except (Exception, SystemExit) as error:
        if path is not None and isinstance(error, FileNotFoundError) and not path.exists():
            raise SettingsError(f"there is no file {quoted(where)}", "problem") from None
        detail = shorten(clean(f"{type(error).__name__}: {error}"), 200)
        raise SettingsError(f"importing {quoted(where)} raised {detail}", "problem") from error


@lru_cache(maxsize=8)
def _run_file(path: Path, modified: int) -> ModuleType:
    """Run a file once for each time it was `modified`."""
    spec = importlib.util.spec_from_file_location(f"_tuitune_problem_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise ImportError("it is not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    _search(path.parent)
    spec.loader.exec_module(module)
    return module


def _search(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _from_ioh(name: str, n: int) -> BitwiseEA:
    ioh = require("ioh", "ioh", "an ioh: problem")
    suite = ioh.ProblemClass.PBO
    numbers = {title.lower(): number for number, title in suite.problems.items()}
    number = int(name) if name.isdecimal() else numbers.get(name.lower())
    if number not in suite.problems:
        raise SettingsError(
            f"the PBO suite has no {quoted(name)}; {did_you_mean(name, numbers)}", "problem"
        )
    title = suite.problems[number]
    if title == "ConcatenatedTrap" and n % 5:
        # At other sizes ioh states an optimum that random strings exceed.
        raise SettingsError("ioh:ConcatenatedTrap needs a multiple of 5", "n")
    try:
        function = ioh.get_problem(number, instance=1, dimension=n, problem_class=suite)
    except Exception as error:
        raise SettingsError(f"ioh:{title} refuses {n}: {clean(error)}", "n") from None
    # Two or three queens have no place on their board, though ioh states that they do.
    best = math.inf if title == "NQueens" and n < 16 else float(function.optimum.y)
    return BitwiseEA(
        f"ioh:{title}", lambda x: function(x.tolist()), best if math.isfinite(best) else None
    )
