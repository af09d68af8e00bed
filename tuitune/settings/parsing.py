"""Reads the settings that depend on each other, such as a cutoff in n or a start on the grid."""

import secrets
from typing import NamedTuple, TypeVar

from tuitune.ea.problems import Problem, describe
from tuitune.ea.run import Time
from tuitune.errors import SettingsError
from tuitune.imported.description import PROBLEM, Imported
from tuitune.settings import values
from tuitune.settings.names import problem_name
from tuitune.settings.of_a_log import cutoff_in, position_in
from tuitune.tuning.grid import Grid
from tuitune.tuning.tuners.tuner import Tuner

MAX_SEED = 2**63 - 1
MAX_BUDGET = 10**6
_RANDOM_SEEDS = 10**9  # nine digits are easy to copy from a screen
Typed = float | str | None  # a setting as the user gives it; None means the default
T = TypeVar("T")


class Subject(NamedTuple):
    """What is tuned: a problem at one size and cutoff, and the values to choose among."""

    problem: Problem
    n: int
    cutoff: Time
    cutoff_formula: str | None
    grid: Grid
    imported: Imported | None


def or_default(given: T | None, default: T) -> T:
    return default if given is None else given


def subject_of_the_ea(
    *, problem: str | None, n: Typed, cutoff: Typed, discretisation: Typed, max_chi: Typed
) -> Subject:
    described = describe(problem_name(or_default(problem, "leadingones")))
    why = "" if described.sampled else " (this problem is run bit by bit)"
    size = values.whole(
        "n", or_default(n, described.default_n), low=3, high=described.max_n, why=why
    )
    if described.gap and 2 * described.gap > size:
        raise SettingsError(
            f"a gap of {described.gap} needs at least {2 * described.gap} bits", "n"
        )
    grid = values.grid_of(discretisation, max_chi)
    if 2 * grid.max_chi >= size:
        most = f"with n={size} use at most {(size - 1) // 2}"
        raise SettingsError(f"{grid.max_chi} is not below n/2; {most}", "max_chi")
    cutoff = or_default(cutoff, described.default_cutoff)
    return Subject(
        problem=described,
        n=size,
        cutoff=values.cutoff(cutoff, size),
        cutoff_formula=_formula_in_n(cutoff),
        grid=grid,
        imported=None,
    )


def _formula_in_n(cutoff: Typed) -> str | None:
    """Return the cutoff with single spaces if it depends on n, and otherwise None."""
    if isinstance(cutoff, str) and "n" in cutoff.lower().replace("ln", ""):
        return " ".join(cutoff.split())
    return None


def subject_of_a_log(log: Imported, *, cutoff: Typed, **of_the_ea: Typed) -> Subject:
    """Return the log's subject. The EA's settings may only repeat what a stored file says."""
    fixed = {"problem": PROBLEM, "n": 0, "discretisation": 1, "max_chi": len(log.names)}
    for key, value in fixed.items():
        if of_the_ea[key] not in (None, value):
            raise SettingsError("an imported survey has its own runs and values; leave it out", key)
    return Subject(
        problem=log.problem,
        n=0,
        cutoff=log.length if cutoff is None else cutoff_in(log, cutoff),
        cutoff_formula=None,
        grid=Grid(discretisation=1, max_chi=len(log.names)),
        imported=log,
    )


def read_start(raw: Typed, subject: Subject) -> float | None:
    """Return the first value, or None if the tuner chooses it."""
    log = subject.imported
    is_a_name = log is not None and raw in log.names  # a value may be called "random"
    if _is_random(raw) and not is_a_name:
        return None
    if log:
        return position_in(log, "start", raw)
    return values.on_grid("start", raw, subject.grid, subject.problem.terms)


def read_seed(raw: object) -> int:
    if _is_random(raw):
        return secrets.randbelow(_RANDOM_SEEDS)
    return values.whole("seed", raw, low=0, high=MAX_SEED)


def read_budget(raw: Typed, tuner: Tuner, runs: int) -> int | None:
    if tuner.sides == 1 and runs > 1:
        raise SettingsError("it belongs to ParamRLS; a trial of another tuner is one run", "runs")
    if raw is None:
        return tuner.budget
    why = " (a comparison takes two runs a pair)" if tuner.sides > 1 else ""
    return values.whole("budget", raw, low=tuner.sides * runs, high=MAX_BUDGET, why=why)


def _is_random(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and raw.strip().lower() == "random")
