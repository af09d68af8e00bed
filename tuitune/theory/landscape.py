"""Which model a problem has, and what that model says of the whole grid.

A *landscape* is the mean result of a run for each value of the grid. An imported problem may have
a *full length*, at which its logged runs ended. A shorter cutoff can then make another value the
best, and the *lesson* is the remark that says so.
"""

from dataclasses import dataclass
from typing import NamedTuple

from tuitune.ea.run import Tick, no_tick
from tuitune.errors import SettingsError
from tuitune.settings.options import LANDSCAPE_KEYS
from tuitune.settings.settings import Settings
from tuitune.settings.titles import problem_title
from tuitune.theory.ladder_model import LadderModel
from tuitune.theory.measured import Measured
from tuitune.theory.model import Model, spaced
from tuitune.theory.ones_model import OnesModel
from tuitune.theory.paired import Paired
from tuitune.theory.samples import Sample, fitness_bounds, samples_of

# A listing meets the same few landscapes in many files.
_quick_bests: dict[tuple[object, ...], float | None] = {}


@dataclass(frozen=True)
class Landscape:
    """Mean fitness at the cutoff, or mean PAR, at some values of the grid."""

    chi: list[float]
    values: list[float]


def theory_of(settings: Settings) -> Model | None:
    """Return the problem's own model, if it has one.

    That is its theory, or for an imported problem its recorded runs, which have to be at hand.
    """
    problem = settings.the_problem
    n = settings.n
    cutoff = int(settings.cutoff)
    if settings.imported:
        return measured_model(samples_of(settings.imported.runs(), settings), settings)
    if problem.ladder:
        return LadderModel(problem.ladder, n=n, cutoff=cutoff)
    if problem.gap and problem.span:
        _, optimum = problem.span(n)
        return OnesModel(n=n, gap=problem.gap, optimum=optimum, cutoff=cutoff)
    return None


def measured_model(samples: dict[float, Sample], settings: Settings) -> Measured:
    """Return the model of these runs, which pairs them if the problem has instances."""
    model_class = Paired if settings.the_problem.instance_count else Measured
    # Without curves, only the penalty says how bad an unsolved run is.
    penalty = 1 if settings.terms.has_curves else settings.penalty
    return model_class(
        samples,
        cutoff=settings.cutoff,
        bounds=fitness_bounds(settings),
        terms=settings.terms,
        penalty=penalty,
    )


def model_of(settings: Settings, measured: Model | None = None) -> Model:
    """Return the `measured` model if there is one, and otherwise insist on the problem's own."""
    if model := measured or theory_of(settings):
        return model
    raise SettingsError(
        f"there is no theory for {problem_title(settings)}; measure it with `tuitune survey`, "
        "and then give --survey",
        "problem",
    )


def best_chi(settings: Settings, tick: Tick = no_tick) -> float | None:
    """Return the best value by the problem's own model, or None if it has none."""
    model = theory_of(settings)
    return model.best(settings.grid, tick) if model else None


class Bests(NamedTuple):
    """The best value at the cutoff, and the best at the full length of the runs."""

    at_cutoff: float
    at_length: float

    def lesson(self, settings: Settings) -> str | None:
        """Return a remark that names the best at the full length, if the two differ."""
        if self.at_cutoff == self.at_length:
            return None
        length = settings.terms.duration(settings.the_problem.full_length or 0)
        return f"the best at the full {length} is {settings.terms.setting(self.at_length)}"


def bests_of(settings: Settings) -> Bests | None:
    """Return both best values, or None for a problem whose runs can go on for ever."""
    if not settings.the_problem.full_length:
        return None
    uncut = settings.replace(cutoff=None)
    return Bests(
        at_cutoff=model_of(settings).best(settings.grid), at_length=model_of(uncut).best(uncut.grid)
    )


def lesson_of(settings: Settings) -> str | None:
    """Return a remark if the cutoff makes another value the best than the full length does."""
    bests = bests_of(settings)
    return None if bests is None else bests.lesson(settings)


def quick_model(settings: Settings, measured: Model | None) -> Model | None:
    """Return the model only if it can find the best value without keeping a command waiting."""
    model = measured or theory_of(settings)
    return model if model and model.is_quick(settings.grid) else None


def quick_best(settings: Settings) -> float | None:
    """Return the best value, or None if it is unknown or would take long to find."""
    key = tuple(getattr(settings, name) for name in LANDSCAPE_KEYS)
    if key not in _quick_bests:
        model = quick_model(settings, measured=None)
        _quick_bests[key] = model.best(settings.grid) if model else None
    return _quick_bests[key]


def landscape(settings: Settings, measured: Model | None = None, tick: Tick = no_tick) -> Landscape:
    """Return the metric's mean at evenly spaced values of the grid, and at the best one."""
    grid = settings.grid
    model = model_of(settings, measured)
    evenly_spaced = {grid.chi(z) for z in spaced(1, len(grid))}
    chis = sorted(evenly_spaced | {model.best(grid, tick)})
    means = []
    for chi in chis:
        if settings.metric == "time":
            means.append(model.par(chi, settings.penalty))
        else:
            means.append(model.fitness(chi))
        tick(len(means) / len(chis))
    return Landscape(chi=chis, values=means)
