"""The chance that one χ beats another, at the user's own settings."""

from typing import NamedTuple

from tuitune.settings.settings import Settings
from tuitune.theory import fitness_odds, time_odds
from tuitune.theory.ladder import ladder_of


class Odds(NamedTuple):
    p_a_wins: float
    method: str


def odds(settings: Settings, chi_a: float, chi_b: float) -> Odds:
    a, b = ladder_of(settings, chi_a), ladder_of(settings, chi_b)
    if settings.metric == "fitness":
        chance, method = fitness_odds.chance(a, b, settings.cutoff, settings.runs)
    else:
        chance, method = time_odds.chance(a, b, settings.cutoff, settings.runs, settings.penalty)
    return Odds(round(min(max(chance, 0.0), 1.0), 7), method)
