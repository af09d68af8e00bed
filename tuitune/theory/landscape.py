"""Which problems have a theory, and what it or a survey says of the whole grid."""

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
_known: dict[tuple[object, ...], float | None] = {}


@dataclass(frozen=True)
class Landscape:
    """Mean fitness at the cutoff, or mean PAR, at some values of the grid."""

    chi: list[float]
    values: list[float]


def theory_of(settings: Settings) -> Model | None:
    """Or an imported survey's own runs, which have to be at hand."""
    problem, n, cutoff = settings.the_problem, settings.n, int(settings.cutoff)
    if runs := problem.recorded_runs():
        return measured_model(samples_of(runs, settings), settings)
    if problem.ladder:
        return LadderModel(problem.ladder, n, cutoff)
    if problem.gap and problem.span:
        return OnesModel(n, problem.gap, problem.span(n)[1], cutoff)
    return None


def measured_model(samples: dict[float, Sample], settings: Settings) -> Measured:
    kind = Paired if settings.the_problem.instance_count else Measured
    # Without curves, only the penalty says how bad an unsolved run is.
    penalty = 1 if settings.terms.has_curves else settings.penalty
    return kind(samples, settings.cutoff, fitness_bounds(settings), settings.terms, penalty)


def model_of(settings: Settings, measured: Model | None = None) -> Model:
    """A survey's runs if there are any, and otherwise the theory."""
    if model := measured or theory_of(settings):
        return model
    raise SettingsError(
        f"there is no theory for {problem_title(settings)}; measure it with `tuitune survey`, "
        "and then give --survey",
        "problem",
    )


def best_chi(settings: Settings, tick: Tick = no_tick) -> float | None:
    """By the theory, if the problem has one."""
    model = theory_of(settings)
    return model.best(settings.grid, tick) if model else None


class Bests(NamedTuple):
    """The best value of runs that have a full length."""

    at_cutoff: float
    at_length: float

    def lesson(self, settings: Settings) -> str | None:
        """Say which value is the best at the full length, if the cutoff makes another the best."""
        if self.at_cutoff == self.at_length:
            return None
        length = settings.terms.duration(settings.the_problem.full_length or 0)
        return f"the best at the full {length} is {settings.terms.setting(self.at_length)}"


def bests_of(settings: Settings) -> Bests | None:
    """Return None for a problem whose runs can go on for ever."""
    if not settings.the_problem.full_length:
        return None
    whole = settings.replace(cutoff=None)
    return Bests(model_of(settings).best(settings.grid), model_of(whole).best(whole.grid))


def lesson_of(settings: Settings) -> str | None:
    bests = bests_of(settings)
    return bests and bests.lesson(settings)


def quick_model(settings: Settings, measured: Model | None) -> Model | None:
    """What knows the best value without keeping a command waiting."""
    model = measured or theory_of(settings)
    return model if model and model.is_quick(settings.grid) else None


def quick_best(settings: Settings) -> float | None:
    if (key := tuple(getattr(settings, key) for key in LANDSCAPE_KEYS)) not in _known:
        model = quick_model(settings, None)
        _known[key] = model.best(settings.grid) if model else None
    return _known[key]


def landscape(settings: Settings, measured: Model | None = None, tick: Tick = no_tick) -> Landscape:
    grid, model, values = settings.grid, model_of(settings, measured), []
    rates = sorted({*map(grid.chi, spaced(1, len(grid))), model.best(grid, tick)})
    for chi in rates:
        values.append(
            model.par(chi, settings.penalty) if settings.metric == "time" else model.fitness(chi)
        )
        tick(len(values) / len(rates))
    return Landscape(rates, values)
