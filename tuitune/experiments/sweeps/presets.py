"""From what a user typed to a sweep's cells, and from its results to its claims."""

from typing import Any

from tuitune.experiments.sweeps import paper, ranking
from tuitune.experiments.sweeps.plan import Cell, cell_of, combinations
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.settings import values
from tuitune.settings.presets import PRESETS, preset_values

_SWEEPS = dict.fromkeys(paper.SCALES, paper.paper_cells) | {"tuners": ranking.tuner_cells}


def cells_for(typed: dict[str, Any]) -> list[Cell]:
    given = dict(typed)
    base: dict[str, Any] = {}
    if "preset" in given:
        preset = values.choice(
            "preset", given.pop("preset"), dict.fromkeys([*PRESETS, *_SWEEPS], ())
        )
        if preset in _SWEEPS:
            return _SWEEPS[preset](preset, given)
        base = dict(preset_values(preset))
    repeats, comparisons = given.pop("repeats", None), given.pop("comparisons", None)
    return [cell_of(each, repeats, comparisons) for each in combinations(base, given)]


def claims(cells: list[CellResult]) -> list[paper.Claim]:
    return [*paper.claims(cells), *ranking.blindness(cells)]
