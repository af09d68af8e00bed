"""A user's own problem, run here or in a child process.

Load one only by a name that the user has just given.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.draws import generator, stream_of
from tuitune.ea.run import Run, Tick, no_tick
from tuitune.errors import ProblemError, SettingsError
from tuitune.extras import require
from tuitune.hosting.child import Child
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts
from tuitune.text import clean, did_you_mean, quoted

_Request = tuple[str, int, float | None, Path]


@dataclass(frozen=True)
class OwnProblem:
    """A runner on `file.py:function`, `module:function` or `ioh:NAME`."""

    optimum: float | None
    digest: str  # of the function's source file
    _where: BitwiseEA | Child
    _request: _Request
    keep_all: bool = False  # improvements in its trace

    def loads(self) -> int:
        """How often the code has been read by the next run: anew after a fault or a cancel."""
        if isinstance(self._where, BitwiseEA):
            return 1
        self._where.start()
        return self._where.starts

    def unload(self) -> None:
        if isinstance(self._where, Child):
            self._where.stop()

    def __call__(
        self, n: int, chi: float, cutoff: int, rng: np.random.Generator, traced: bool, tick: Tick
    ) -> Run:
        if isinstance(self._where, BitwiseEA):
            return _keeping(self._where, self.keep_all)(n, chi, cutoff, rng, traced, tick)
        # The generator's state goes there and back, so the draws are those of a run made here.
        state = rng.bit_generator.state
        run = n, chi, cutoff, traced, self.keep_all, stream_of(rng)
        result, rng.bit_generator.state = self._where.call(tick, _run, self._request, run, state)
        return cast(Run, result)


def load(
    problem: str, n: int, optimum: float | None, hosts: Hosts, tick: Tick = no_tick
) -> OwnProblem:
    request = problem, n, optimum, hosts.site.folder
    if not hosts.site.isolated:
        runner, digest = _load(*request)
        return OwnProblem(runner.optimum, digest, runner, request)
    name = clean(problem)
    child = hosts.child(f"problem {name}", lambda how: ProblemError(f"the function {name} {how}"))
    optimum, digest = child.call(tick, _describe, request)
    return OwnProblem(optimum, digest, child, request)


def _load(problem: str, n: int, optimum: float | None, folder: Path) -> tuple[BitwiseEA, str]:
    where, _, name = problem.rpartition(":")
    if where == "ioh":
        runner = _from_ioh(name, n)
        return runner if optimum is None else replace(runner, optimum=optimum), ""
    function, digest = load_function(problem, "problem", folder)
    return BitwiseEA(clean(problem), function, optimum), digest


def _keeping(runner: BitwiseEA, keep_all: bool) -> BitwiseEA:
    return replace(runner, keep_all=True) if keep_all else runner


# These run in the child process.
_loaded = lru_cache(maxsize=16)(_load)
_generator = generator(0)


def _describe(link: Link, request: _Request) -> tuple[float | None, str]:
    runner, digest = _loaded(*request)
    return runner.optimum, digest


def _run(link: Link, request: _Request, run: tuple[Any, ...], state: Any) -> tuple[Run, Any]:
    n, chi, cutoff, traced, keep_all, _generator.stream = run
    _generator.bit_generator.state = state
    result = _keeping(_loaded(*request)[0], keep_all)(n, chi, cutoff, _generator, traced, link.tick)
    return result, _generator.bit_generator.state


def check_new(name: str, n: int) -> None:
    """Refuse what ioh accepts and gets wrong. A session that is already recorded goes on."""
    if name.lower() in ("ioh:isingtorus", "ioh:20") and math.isqrt(n) ** 2 != n:
        raise SettingsError(
            f"ioh:IsingTorus needs a square, such as {(math.isqrt(n) + 1) ** 2}", "n"
        )


def _from_ioh(name: str, n: int) -> BitwiseEA:
    ioh = require("ioh", "an ioh: problem")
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
