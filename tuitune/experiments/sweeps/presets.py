"""From what a user typed to a sweep's cells, and from its results to its claims."""

from typing import Any

from tuitune.experiments.sweeps import paper, ranking
from tuitune.experiments.sweeps.plan import Cell, cell_of, combinations
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.settings import values
from tuitune.settings.presets import PRESETS, preset_values

# The presets that are whole sweeps, each with the function that returns its cells.
_SWEEPS = dict.fromkeys(paper.SCALES, paper.paper_cells) | {"tuners": ranking.tuner_cells}


def cells_for(typed: dict[str, Any]) -> list[Cell]:
    """Return the cells of a preset sweep, or one for each combination of the typed settings."""
    given = dict(typed)
    base: dict[str, Any] = {}
    if "preset" in given:
        without_aliases = dict.fromkeys([*PRESETS, *_SWEEPS], ())
        preset = values.choice("preset", given.pop("preset"), without_aliases)
        if preset in _SWEEPS:
            return _SWEEPS[preset](preset, given)
        base = dict(preset_values(preset))
    repeats = given.pop("repeats", None)
    comparisons = given.pop("comparisons", None)
    return [cell_of(settings, repeats, comparisons) for settings in combinations(base, given)]


def claims(cells: list[CellResult]) -> list[paper.Claim]:
    """Return the claims that these cells test, whichever preset they come from."""
    return [*paper.claims(cells), *ranking.blindness(cells)]
