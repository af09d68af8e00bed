"""The problems that tuitune knows by name, and what it assumes of a user's own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tuitune.ea import leadingones, literal, ridge
from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.run import Run, Runner, Tick


@dataclass(frozen=True)
class Problem:
    """A description only: making one never imports a user's code."""

    name: str
    title: str
    aliases: tuple[str, ...] = ()
    runner: Runner | None = None  # None for a function that `external` has to load
    span: Callable[[int], tuple[int, int]] | None = None  # the least and the optimal fitness at n
    # The defaults suit the bit-by-bit EA.
    max_n: int = 10_000
    default_n: int = 100
    default_cutoff: str = "3*n*ln(n)"

    @property
    def is_own(self) -> bool:
        return self.runner is None


def _sampled(
    title: str, aliases: tuple[str, ...], runner: Runner, span: Callable[[int], tuple[int, int]]
) -> Problem:
    return Problem(title.lower(), title, aliases, runner, span, 10**8, 10**7, "0.75n^2")


def _one_max(
    n: int, chi: float, cutoff: int, rng: np.random.Generator, traced: bool, tick: Tick
) -> Run:
    return BitwiseEA("onemax", literal.one_max, n)(n, chi, cutoff, rng, traced, tick)


PROBLEMS = {
    problem.name: problem
    for problem in (
        _sampled("LeadingOnes", ("lo",), leadingones.sample, lambda n: (0, n)),
        _sampled("Ridge", (), ridge.sample, lambda n: (n, 2 * n)),
        Problem("onemax", "OneMax", (), _one_max, lambda n: (0, n)),
    )
}


def describe(name: str) -> Problem:
    """The built-in problem of that name, or else the user's `where:function`."""
    return PROBLEMS.get(name) or Problem(name, name.replace("\\", "/").rpartition("/")[2])
