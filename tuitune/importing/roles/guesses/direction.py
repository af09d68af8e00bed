"""Guesses whether the objective is minimised."""

from typing import NamedTuple

from tuitune.importing.roles.guesses.words import is_minimised


class Direction(NamedTuple):
    minimise: bool
    reason: str  # as the user is told it


def guess_direction(objective: str, *, falls: bool, rises: bool) -> Direction | None:
    """Go by whether any run ever falls or rises, or else by the objective's name."""
    if falls != rises:
        return Direction(falls, f"since every run only {'falls' if falls else 'rises'}")
    by_name = is_minimised(objective)
    return None if by_name is None else Direction(by_name, "going by its name")
