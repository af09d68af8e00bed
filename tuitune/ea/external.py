"""A user's own problem, run here or in a child process.

Load one only by a name that the user has just given.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.draws import Stream, generator, stream_of
from tuitune.ea.run import Run, Tick, no_tick
from tuitune.errors import ProblemError, SettingsError
from tuitune.extras import require
from tuitune.hosting.child import Child
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts
from tuitune.text import clean, did_you_mean, quoted

_GeneratorState = Mapping[str, Any]
_TRAP_LENGTH = 5  # of each block of ioh's ConcatenatedTrap
_SMALLEST_SOLVABLE_BOARD = (
    4 * 4
)  # two or three queens have no place, though ioh states that they do


class _LoadRequest(NamedTuple):
    """All that a process needs to load the problem."""

    problem: str
    n: int
    optimum: float | None
    folder: Path


class _RunRequest(NamedTuple):
    """All that a child process needs to make the run that would be made here."""

    n: int
    chi: float
    cutoff: int
    traced: bool
    stream: Stream
    state: _GeneratorState


@dataclass(frozen=True)
class OwnProblem:
    """A runner on `file.py:function`, `module:function` or `ioh:NAME`."""

    optimum: float | None
    digest: str  # of the function's source file
    _where: BitwiseEA | Child  # the EA itself, or the child process that has it
    _request: _LoadRequest

    def loads(self) -> int:
        """Return how often the code will have been read by the next run.

        A child process reads it anew after a fault or a cancel.
        """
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
            return self._where(n, chi, cutoff, rng, traced, tick)
        # The generator's state goes there and back, so the draws are those of a run made here.
        wanted = _RunRequest(
            n=n,
            chi=chi,
            cutoff=cutoff,
            traced=traced,
            stream=stream_of(rng),
            state=rng.bit_generator.state,
        )
        run, state = self._where.call(tick, _run_in_child, self._request, wanted)
        rng.bit_generator.state = state
        return cast(Run, run)


def load(
    problem: str, n: int, optimum: float | None, hosts: Hosts, tick: Tick = no_tick
) -> OwnProblem:
    """Import the problem's code, in a child process if the hosts isolate it."""
    request = _LoadRequest(problem=problem, n=n, optimum=optimum, folder=hosts.site.folder)
    if not hosts.site.isolated:
        runner, digest = _load(request)
        return OwnProblem(runner.optimum, digest, runner, request)
    name = clean(problem)
    child = hosts.child(f"problem {name}", lambda how: ProblemError(f"the function {name} {how}"))
    optimum, digest = child.call(tick, _load_in_child, request)
    return OwnProblem(optimum, digest, child, request)


def _load(request: _LoadRequest) -> tuple[BitwiseEA, str]:
    """Return the EA on the problem, and the digest of its source file, which ioh's do not have."""
    where, _, name = request.problem.rpartition(":")
    if where == "ioh":
        runner = _from_ioh(name, request.n)
        if request.optimum is not None:
            runner = replace(runner, optimum=request.optimum)
        return runner, ""
    function, digest = load_function(request.problem, "problem", request.folder)
    return BitwiseEA(clean(request.problem), function, request.optimum), digest


# A child process keeps these from one run to the next.
_load_once = lru_cache(maxsize=16)(_load)
_child_rng = generator(0)


def _load_in_child(link: Link, request: _LoadRequest) -> tuple[float | None, str]:
    """Load the problem, and return its optimum and the digest of its source file."""
    runner, digest = _load_once(request)
    return runner.optimum, digest


def _run_in_child(
    link: Link, request: _LoadRequest, wanted: _RunRequest
) -> tuple[Run, _GeneratorState]:
    """Make the run, and return it with the generator's state after it."""
    _child_rng.stream = wanted.stream
    _child_rng.bit_generator.state = wanted.state
    runner, _ = _load_once(request)
    run = runner(wanted.n, wanted.chi, wanted.cutoff, _child_rng, wanted.traced, link.tick)
    return run, _child_rng.bit_generator.state


def check_new(name: str, n: int) -> None:
    """Refuse what ioh accepts and gets wrong. A session that is already recorded goes on."""
    if name.lower() in ("ioh:isingtorus", "ioh:20") and math.isqrt(n) ** 2 != n:
        next_square = (math.isqrt(n) + 1) ** 2
        raise SettingsError(f"ioh:IsingTorus needs a square, such as {next_square}", "n")


def _from_ioh(name: str, n: int) -> BitwiseEA:
    """Return the EA on the problem of ioh's PBO suite that has this title or number."""
    ioh = require("ioh", "an ioh: problem")
    suite = ioh.ProblemClass.PBO
    numbers = {title.lower(): number for number, title in suite.problems.items()}
    number = int(name) if name.isdecimal() else numbers.get(name.lower())
    if number not in suite.problems:
        raise SettingsError(
            f"the PBO suite has no {quoted(name)}; {did_you_mean(name, numbers)}", "problem"
        )
    title = suite.problems[number]
    if title == "ConcatenatedTrap" and n % _TRAP_LENGTH:
        # At other sizes ioh states an optimum that random strings exceed.
        raise SettingsError(f"ioh:ConcatenatedTrap needs a multiple of {_TRAP_LENGTH}", "n")
    try:
        function = ioh.get_problem(number, instance=1, dimension=n, problem_class=suite)
    except Exception as error:
        raise SettingsError(f"ioh:{title} refuses {n}: {clean(error)}", "n") from None
    if title == "NQueens" and n < _SMALLEST_SOLVABLE_BOARD:
        optimum = math.inf
    else:
        optimum = float(function.optimum.y)
    return BitwiseEA(
        name=f"ioh:{title}",
        function=lambda x: function(x.tolist()),
        optimum=optimum if math.isfinite(optimum) else None,
    )
