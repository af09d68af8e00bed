"""Results of a user's code that are probably a mistake."""

from typing import NamedTuple

from tuitune.ea.run import Run, Time
from tuitune.settings.settings import Settings

_ROUNDING = 1e-9


class Evidence(NamedTuple):
    """What is needed of some runs to tell whether they show a mistake."""

    number: int  # of runs
    longest: Time  # the most iterations of any
    closest: float | None  # the highest fitness of a run that was not solved

    @classmethod
    def of(cls, runs: list[Run]) -> "Evidence":
        closest = max((run.fitness for run in runs if not run.solved), default=None)
        longest = max(run.iterations for run in runs)
        return cls(number=len(runs), longest=longest, closest=closest)


def can_be_mistaken(settings: Settings) -> bool:
    """Say whether the problem is a user's function with an optimum, which may be wrong."""
    return settings.optimum is not None and bool(settings.the_problem.code)


def run_warnings(settings: Settings, runs: Evidence) -> list[str]:
    optimum = settings.optimum
    if optimum is None or not runs.number:
        return []
    if runs.longest == 0:
        return [
            "every run was solved at iteration 0. tuitune maximises, so negate a cost and its "
            "optimum; or the optimum is too low"
        ]
    if runs.closest is None:
        return []
    # It stays below 1, since whole numbers are not rounded, however large they are.
    tolerance = min(_ROUNDING * max(abs(optimum), 1), 0.5)
    if 0 < optimum - runs.closest < tolerance:
        return [
            f"runs reached {runs.closest!r}, within rounding of the optimum {optimum}, and count "
            "as not solved; round the function's value, or give a slightly lower optimum"
        ]
    return []


def answer_warning(answer: str, tried_any: bool, tried_it: bool) -> str | None:
    if not tried_any:
        return "no run was made: the tuner answered without asking for a cost"
    if not tried_it:
        return (
            f"the tuner never tried its answer, {answer}; it has to return one of the "
            "values, and not an index"
        )
    return None
