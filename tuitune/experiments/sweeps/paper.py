"""A sweep that tests the claims of Hall, Oliveto and Sudholt (GECCO 2020)."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean
from typing import Any

from tuitune.experiments.sweeps.plan import Cell, cell_of, check_adjustable
from tuitune.experiments.sweeps.summary import summarise
from tuitune.experiments.sweeps.sweep import CellResult
from tuitune.settings.settings import Settings
from tuitune.settings.titles import cutoff_text, problem_title
from tuitune.text import brief, chi_text
from tuitune.theory.bounds import DEFAULT_PERIODS, Certificate, bounds
from tuitune.theory.forecast import paper_bound
from tuitune.theory.intervals import uniformity
from tuitune.tuning.grid import Grid

_SIGNIFICANCE = 0.01
_ADJUSTABLE = ("seed", "name", "repeats", "comparisons")


@dataclass(frozen=True)
class _Scale:
    n: int
    discretisation: int
    repeats: int
    comparisons: int


# The quick one has a grid of six values, whose differences show at a smaller n.
SCALES = {"paper": _Scale(10**8, 10, 16, 120), "paper-quick": _Scale(10**6, 2, 8, 25)}


@dataclass(frozen=True)
class Claim:
    claim: str
    measured: str
    holds: bool


def paper_cells(preset: str, given: Mapping[str, Any]) -> list[Cell]:
    check_adjustable(preset, given, _ADJUSTABLE)
    scale = SCALES[preset]
    effort = given.get("repeats", scale.repeats), given.get("comparisons", scale.comparisons)
    shared = Settings(
        n=scale.n,
        discretisation=scale.discretisation,
        seed=given.get("seed", 2020),
        name=given.get("name", preset),
    )

    def cell(claim: str, problem: str, metric: str, factor: float) -> Cell:
        settings = shared.replace(problem=problem, metric=metric, cutoff=f"{factor:.3g}n^2")
        return cell_of(settings, *effort, claim)

    middles = [(entry.start + entry.stop) / 2 for entry in _proved(shared.grid).ranges]
    return [
        *(cell("range", "leadingones", "fitness", middle) for middle in middles),
        cell("beyond", "leadingones", "fitness", 1.1),
        *(cell("blind", "leadingones", "time", middle) for middle in middles),
        cell("sighted", "leadingones", "time", 1.1),
        cell("ridge", "ridge", "fitness", 0.01),
        cell("blind", "ridge", "time", 2.7),
        cell("sighted", "ridge", "time", 4),
    ]


def claims(cells: list[CellResult]) -> list[Claim]:
    """Each claim beside what was measured; nothing unless this is a finished paper sweep."""
    if any(len(cell.final_chi) < cell.repeats for cell in cells):
        return []
    found: list[Claim] = []
    for problem in ("leadingones", "ridge"):
        for kinds, judge in _JUDGES:
            own = [c for c in cells if c.settings.problem == problem and c.claim in kinds]
            found += judge(own) if own else []
    return found


@lru_cache(maxsize=2)
def _proved(grid: Grid) -> Certificate:
    return bounds(grid, DEFAULT_PERIODS)


def _returns(cell: CellResult, chi: float, where: str) -> Claim:
    mode = summarise(cell).mode
    return Claim(
        f"{problem_title(cell.settings)}, best fitness, cutoff {where}: returns χ={chi_text(chi)}",
        f"{cell.final_chi.count(chi)} of {cell.repeats} did, at {cutoff_text(cell.settings)}",
        mode == chi,
    )


def _table_1(cells: list[CellResult]) -> Iterator[Claim]:
    for cell, entry in zip(cells, _proved(cells[0].settings.grid).ranges, strict=False):
        yield _returns(cell, entry.chi, f"{entry.start:.6f} to {entry.stop:.6f} n^2")


def _beyond(cells: list[CellResult]) -> Iterator[Claim]:
    proved = _proved(cells[0].settings.grid)
    if proved.certified_beyond is not None:
        yield _returns(cells[0], proved.certified_beyond, f"above {proved.blind_up_to:.6f} n^2")


def _ridge(cells: list[CellResult]) -> Iterator[Claim]:
    yield _returns(cells[0], 1.0, "far below n^2")


def _speed(cells: list[CellResult]) -> Iterator[Claim]:
    settings = cells[0].settings
    bound = paper_bound(settings)
    assert bound
    # A session that never got there counts with all its comparisons, and fails the claim.
    means = [fmean(c.comparisons if hit is None else hit for hit in c.first_hit) for c in cells]
    missed = sum(cell.first_hit.count(None) for cell in cells)
    worst = f", {max(means):.1f} in the worst cell" if len(cells) > 1 else ""
    yield Claim(
        f"{problem_title(settings)}, best fitness: reaches the best χ within "
        f"{bound // len(settings.grid)}dφ = {bound} comparisons on average",
        f"{fmean(means):.1f} on average{worst}" + (f"; {missed} never did" if missed else ""),
        max(means) <= bound and not missed,
    )


def _blindness(cells: list[CellResult]) -> Iterator[Claim]:
    settings, blind = cells[0].settings, cells[0].claim == "blind"
    returned = [chi for cell in cells for chi in cell.final_chi]
    p = uniformity(returned, settings.grid.values())
    limit = "e"
    if settings.problem == "leadingones":
        limit = f"{_proved(settings.grid).blind_up_to:.6f}"
    side = f"below {limit} n^2: blind, so uniform" if blind else f"above {limit} n^2: not uniform"
    yield Claim(
        f"{problem_title(settings)}, PAR10, cutoff {side}",
        f"chi-square {f'p = {brief(round(p, 6))}' if p >= 1e-6 else 'p < 10^-6'}, "
        f"{len(returned)} sessions",
        (p >= _SIGNIFICANCE) == blind,
    )


_JUDGES: list[tuple[tuple[str, ...], Callable[[list[CellResult]], Iterator[Claim]]]] = [
    (("range",), _table_1),
    (("beyond",), _beyond),
    (("ridge",), _ridge),
    (("range", "beyond", "ridge"), _speed),
    (("blind",), _blindness),
    (("sighted",), _blindness),
]
