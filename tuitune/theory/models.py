"""Which problems have a theory."""

from tuitune.ea.problems import describe
from tuitune.errors import SettingsError
from tuitune.settings.settings import Settings
from tuitune.settings.wording import problem_title
from tuitune.theory.ladder import LADDERS
from tuitune.theory.ladder_model import LadderModel
from tuitune.theory.model import Model
from tuitune.theory.ones_model import OnesModel


def theory_of(settings: Settings) -> Model | None:
    problem, n, cutoff = describe(settings.problem), settings.n, settings.cutoff
    if problem.name in LADDERS:
        return LadderModel(LADDERS[problem.name], n, cutoff)
    if problem.gap and problem.span:
        return OnesModel(n, problem.gap, problem.span(n)[1], cutoff)
    return None


def model_of(settings: Settings, measured: Model | None = None) -> Model:
    """A survey's runs if there are any, and otherwise the theory."""
    if model := measured or theory_of(settings):
        return model
    raise SettingsError(
        f"there is no theory for {problem_title(settings)}; measure it with `tuitune survey`, "
        "and then give --survey",
        "problem",
    )
