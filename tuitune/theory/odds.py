"""The chance that one value beats another in a comparison, at the user's own settings."""

from typing import NamedTuple

from tuitune.settings.settings import Settings
from tuitune.theory import fitness_odds, time_odds
from tuitune.theory.landscape import model_of
from tuitune.theory.model import Model
from tuitune.theory.paired import Paired

_DECIMALS = 7


class Odds(NamedTuple):
    p_a_wins: float  # a coin toss counts half
    method: str


def odds(settings: Settings, chi_a: float, chi_b: float, measured: Model | None = None) -> Odds:
    """Return the chance that `chi_a` beats `chi_b`, by the `measured` model or else by theory."""
    model = model_of(settings, measured)
    if settings.metric == "fitness":
        win, lose, method = model.pair(chi_a, chi_b)
        chance = fitness_odds.majority(win, lose, settings.runs)
    elif isinstance(model, Paired):
        chance, method = model.time_odds(chi_a, chi_b, runs=settings.runs, penalty=settings.penalty)
    else:
        chance, method = time_odds.chance(
            model.finishing(chi_a),
            model.finishing(chi_b),
            cutoff=model.horizon,
            runs=settings.runs,
            penalty=settings.penalty,
        )
    chance = min(max(chance, 0.0), 1.0)
    return Odds(p_a_wins=round(chance, _DECIMALS), method=method)
