"""The problems that tuitune knows by name, and what it assumes of a user's own."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from tuitune.ea import jump, leadingones, literal, ridge
from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.run import Run, Runner, Tick
from tuitune.terms import EA, Terms
from tuitune.text import last_part

MAX_GAP = 30


@dataclass(frozen=True)
class Problem:
    """A description only: making one never imports a user's code."""

    name: str
    title: str
    about: str  # a sentence for someone who does not know it
    runner: Runner | None = None  # None for a function that `external` has to load
    span: Callable[[int], tuple[int, int]] | None = None  # the least and the optimal fitness at n
    aliases: tuple[str, ...] = ()
    sampled: bool = True  # its runs are drawn from their law, and not made bit by bit
    code: str | None = None  # to import, if it is a user's
    terms: Terms = EA
    # For the theory: a gap if only the number of ones counts, or else a `Ladder`'s numbers at n, p.
    gap: int | None = None
    ladder: Callable[[int, float], tuple[int, float, float, float, float, float]] | None = None
    paper_factor: int | None = None  # the paper's bound on comparisons, over the size of the grid
    # The defaults suit the bit-by-bit EA.
    max_n: int = 10_000
    default_n: int = 100
    default_cutoff: str = "3*n*ln(n)"


def _one_max(
    n: int, chi: float, cutoff: int, rng: np.random.Generator, traced: bool, tick: Tick
) -> Run:
    return BitwiseEA("onemax", literal.one_max, n)(n, chi, cutoff, rng, traced, tick)


def _jump(gap: int) -> Problem:
    about = f"Jump counts a string's ones, but its last {gap} zeros must all flip at once."
    if gap == 1:
        about = "Jump with a gap of 1 counts the ones, and adds one."
    runner = partial(jump.sample, gap)
    return Problem(f"jump:{gap}", f"Jump:{gap}", about, runner, lambda n: (1, n + gap), gap=gap)


_large = partial(Problem, max_n=10**8, default_n=10**7, default_cutoff="0.75n^2")
PROBLEMS = {
    problem.name: problem
    for problem in (
        _large(
            "leadingones",
            "LeadingOnes",
            "LeadingOnes scores a string of n bits by the ones before its first zero.",
            leadingones.sample,
            lambda n: (0, n),
            ("lo",),
            ladder=lambda n, p: (0, p, -math.log1p(-p), 0.5, 0.5, 0.0),
            paper_factor=2,
        ),
        _large(
            "ridge",
            "Ridge",
            "Ridge rewards only the path 100…, 110…, 111… from all zeros to all ones.",
            ridge.sample,
            lambda n: (n, 2 * n),
            ladder=ridge.ladder,
            paper_factor=6,
        ),
        Problem(
            "onemax",
            "OneMax",
            "OneMax scores a string of n bits by its number of ones.",
            _one_max,
            lambda n: (0, n),
            sampled=False,
            gap=1,
        ),
    )
}


@lru_cache(maxsize=256)
def describe(name: str) -> Problem:
    """The built-in problem of that name, or else the user's `where:function`."""
    if gap := re.fullmatch(r"jump:(\d+)", name):
        return _jump(int(gap[1]))
    about = "Your own function scores a string of n bits."
    return PROBLEMS.get(name) or Problem(name, last_part(name), about, sampled=False, code=name)
