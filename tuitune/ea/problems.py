"""The problems that tuitune knows by name, and what it assumes of a user's own."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from tuitune.ea import jump, leadingones, literal, ridge
from tuitune.ea.bitwise import BitwiseEA
from tuitune.ea.ladder_shape import LadderShape
from tuitune.ea.run import Run, Runner, Tick, Time
from tuitune.terms import EA, Terms
from tuitune.text import last_part

MAX_GAP = 30


@dataclass(frozen=True)
class Problem:
    """What the rest of tuitune asks of a built-in problem, a user's function or an imported log.

    It is a description only: making one never imports a user's code.
    """

    name: str
    title: str
    about: str  # a sentence for someone who does not know it
    terms: Terms = EA
    aliases: tuple[str, ...] = ()

    # How to run it. One with neither a runner nor code has imported runs.
    runner: Runner | None = None
    # If its runner skips improvements: given a fitness, a runner that goes on from there.
    runner_from: Callable[[int | None], Runner] | None = None
    code: str | None = None  # to import, if it is a user's
    sampled: bool = True  # its runs are drawn from their distribution, and not made bit by bit

    instance_count: int = 0  # values are compared on the same ones

    # Its time.
    has_whole_times: bool = True
    full_length: Time | None = None  # at which its runs end, if they were made before

    # Its size. The defaults suit the bit-by-bit EA.
    has_size: bool = True
    max_n: int = 10_000
    default_n: int = 100
    default_cutoff: str = "3*n*ln(n)"

    # What is known of its best value.
    span: Callable[[int], tuple[int, int]] | None = None  # the least and the optimal fitness at n
    gap: int | None = None  # if only the number of ones counts
    ladder: Callable[[int, float], LadderShape] | None = None  # given n and the mutation rate
    paper_factor: int | None = None  # the paper's bound on comparisons, over the size of the grid
    warnings: tuple[str, ...] = ()  # against that value

    has_ordered_values: bool = True  # they are numbers, so there is something between two

    def value(self, chi: float) -> float | str:
        """Return the value that chi stands for, as JSON and CSV give it."""
        return chi

    def typed_value(self, chi: float) -> float | str:
        """Return that value as a user would type it."""
        return chi

    def facts(self) -> dict[str, object]:
        """Return the fields that it adds to the JSON of every file."""
        return {}


def _one_max(
    n: int, chi: float, cutoff: int, rng: np.random.Generator, traced: bool, tick: Tick
) -> Run:
    runner = BitwiseEA("onemax", literal.one_max, optimum=n)
    return runner(n, chi, cutoff, rng, traced, tick)


def _jump(gap: int) -> Problem:
    about = f"Jump counts a string's ones, but its last {gap} zeros must all flip at once."
    if gap == 1:
        about = "Jump with a gap of 1 counts the ones, and adds one."
    return Problem(
        name=f"jump:{gap}",
        title=f"Jump:{gap}",
        about=about,
        runner=partial(jump.sample, gap),
        span=lambda n: (1, n + gap),
        gap=gap,
    )


# A problem whose sampler is fast enough for the paper's sizes.
_large_problem = partial(Problem, max_n=10**8, default_n=10**7, default_cutoff="0.75n^2")
PROBLEMS = {
    problem.name: problem
    for problem in (
        _large_problem(
            name="leadingones",
            title="LeadingOnes",
            about="LeadingOnes scores a string of n bits by the ones before its first zero.",
            aliases=("lo",),
            runner=leadingones.sample,
            runner_from=lambda fitness: partial(leadingones.sample, start=fitness),
            span=lambda n: (0, n),
            ladder=leadingones.ladder,
            paper_factor=2,
        ),
        _large_problem(
            name="ridge",
            title="Ridge",
            about="Ridge rewards only the path 100…, 110…, 111… from all zeros to all ones.",
            runner=ridge.sample,
            runner_from=lambda fitness: partial(ridge.sample, start=fitness),
            span=lambda n: (n, 2 * n),
            ladder=ridge.ladder,
            paper_factor=6,
        ),
        Problem(
            name="onemax",
            title="OneMax",
            about="OneMax scores a string of n bits by its number of ones.",
            runner=_one_max,
            sampled=False,
            span=lambda n: (0, n),
            gap=1,
        ),
    )
}


@lru_cache(maxsize=256)
def describe(name: str) -> Problem:
    """Return the built-in problem of that name, or else the user's `where:function`."""
    if match := re.fullmatch(r"jump:(\d+)", name):
        return _jump(gap=int(match[1]))
    if name in PROBLEMS:
        return PROBLEMS[name]
    return Problem(
        name=name,
        title=last_part(name),
        about="Your own function scores a string of n bits.",
        sampled=False,
        code=name,
    )
