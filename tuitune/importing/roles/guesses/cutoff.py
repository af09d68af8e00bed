"""Guesses the limit under which the runs of a table of runtimes were made."""

import numpy as np

from tuitune.ea.run import Floats
from tuitune.importing.roles.guesses.words import penalty_in

_SAME_LIMIT = 0.02  # a run is seldom stopped at the limit exactly, but within this share of it
_NEARLY_ALL = 0.9  # this share of the unsolved runs has to stop at the same time
_USUAL_PENALTIES = (10, 2)  # as in PAR10 and PAR2
_MOST_DIGITS = 6  # significant ones, in a limit that counts as round


def guess_stop(stops: Floats, slowest: float) -> float | None:
    """Return the time at which nearly all these runs stop. `slowest` is that of a solved run."""
    if len(stops) < 2:
        return None
    usual = float(np.median(stops))
    is_near = abs(stops - usual) <= _SAME_LIMIT * usual
    if np.mean(is_near) < _NEARLY_ALL:
        return None
    near = stops[is_near]
    return _roundest(float(near.min()), within=2 * float(np.ptp(near)), least=slowest)


def possible_penalties(time: str, *, stop: float, slowest: float) -> list[int]:
    """Return the factors by which the column `time` may have multiplied the limit already."""
    stated = penalty_in(time)
    possible = [stated] if stated else _USUAL_PENALTIES
    # A larger penalty would put the limit below the time of a solved run.
    largest = stop / (slowest or 1)
    return [penalty for penalty in possible if 1 < penalty <= largest]


def _roundest(time: float, *, within: float, least: float) -> float:
    """Return the roundest number that is this near the time, but not below `least`."""
    for digits in range(1, _MOST_DIGITS + 1):
        rounded = float(f"{time:.{digits}g}")
        if rounded >= least and abs(rounded - time) <= within:
            return rounded
    return time
