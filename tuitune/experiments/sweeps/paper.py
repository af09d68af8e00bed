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

PRESET_SEED = 2020
_SIGNIFICANCE = 0.01
_ADJUSTABLE = ("seed", "name", "repeats", "comparisons")


@dataclass(frozen=True)
class _Scale:
    n: int
    discretisation: int
    repeats: int
    comparisons: int


# The quick one has a grid of six values, whose differences show at a smaller n.
SCALES = {
    "paper": _Scale(n=10**8, discretisation=10, repeats=16, comparisons=120),
    "paper-quick": _Scale(n=10**6, discretisation=2, repeats=8, comparisons=25),
}


@dataclass(frozen=True)
class Claim:
    """What is claimed and what was measured, in words, and whether they agree."""

    claim: str
    measured: str
    holds: bool


def paper_cells(preset: str, given: Mapping[str, Any]) -> list[Cell]:
    """Return the cells of a preset in `SCALES`, each marked with the claim that it tests."""
    check_adjustable(preset, given, _ADJUSTABLE)
    scale = SCALES[preset]
    repeats = given.get("repeats", scale.repeats)
    comparisons = given.get("comparisons", scale.comparisons)
    shared = Settings(
        n=scale.n,
        discretisation=scale.discretisation,
        seed=given.get("seed", PRESET_SEED),
        name=given.get("name", preset),
    )

    def cell(claim: str, problem: str, metric: str, factor: float) -> Cell:
        """Return a cell whose cutoff is `factor` times n²."""
        settings = shared.replace(problem=problem, metric=metric, cutoff=f"{factor:.3g}n^2")
        return cell_of(settings, repeats, comparisons, claim)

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
    """Return each claim beside what was measured, if this is a finished sweep of the paper."""
    if any(len(cell.final_chi) < cell.repeats for cell in cells):
        return []
    found: list[Claim] = []
    for problem in ("leadingones", "ridge"):
        on_problem = [cell for cell in cells if cell.settings.problem == problem]
        for kinds, judge in _JUDGES:
            evidence = [cell for cell in on_problem if cell.claim in kinds]
            if evidence:
                found += judge(evidence)
    return found


@lru_cache(maxsize=2)
def _proved(grid: Grid) -> Certificate:
    return bounds(grid, DEFAULT_PERIODS)


def _claim_to_return(cell: CellResult, chi: float, cutoffs: str) -> Claim:
    """Judge the claim that sessions return `chi` at the cutoffs that are described."""
    problem = problem_title(cell.settings)
    count = cell.final_chi.count(chi)
    return Claim(
        claim=f"{problem}, best fitness, cutoff {cutoffs}: returns χ={chi_text(chi)}",
        measured=f"{count} of {cell.repeats} did, at {cutoff_text(cell.settings)}",
        holds=summarise(cell).mode == chi,
    )


def _judge_ranges(cells: list[CellResult]) -> Iterator[Claim]:
    """Judge the paper's Table 1, which gives the best value for each range of cutoffs."""
    proved = _proved(cells[0].settings.grid)
    for cell, entry in zip(cells, proved.ranges, strict=False):
        yield _claim_to_return(cell, entry.chi, f"{entry.start:.6f} to {entry.stop:.6f} n^2")


def _judge_beyond_ranges(cells: list[CellResult]) -> Iterator[Claim]:
    proved = _proved(cells[0].settings.grid)
    if proved.certified_beyond is not None:
        cutoffs = f"above {proved.blind_up_to:.6f} n^2"
        yield _claim_to_return(cells[0], proved.certified_beyond, cutoffs)


def _judge_ridge(cells: list[CellResult]) -> Iterator[Claim]:
    yield _claim_to_return(cells[0], 1.0, "far below n^2")


def _judge_speed(cells: list[CellResult]) -> Iterator[Claim]:
    """Judge the bound on the mean number of comparisons until the best value is reached."""
    settings = cells[0].settings
    bound = paper_bound(settings)
    assert bound
    means = [_mean_first_hit(cell) for cell in cells]
    missed = sum(cell.first_hit.count(None) for cell in cells)
    measured = f"{fmean(means):.1f} on average"
    if len(cells) > 1:
        measured += f", {max(means):.1f} in the worst cell"
    if missed:
        measured += f"; {missed} never did"
    yield Claim(
        claim=f"{problem_title(settings)}, best fitness: reaches the best χ within "
        f"{bound // len(settings.grid)}dφ = {bound} comparisons on average",
        measured=measured,
        holds=max(means) <= bound and not missed,
    )


def _mean_first_hit(cell: CellResult) -> float:
    # A session that never reached the best value counts with all its comparisons.
    return fmean(cell.comparisons if hit is None else hit for hit in cell.first_hit)


def _judge_blindness(cells: list[CellResult]) -> Iterator[Claim]:
    """Judge the claim that PAR10 returns a uniform value below a cutoff, or not above it."""
    settings = cells[0].settings
    should_be_blind = cells[0].claim == "blind"
    returned = [chi for cell in cells for chi in cell.final_chi]
    p_value = uniformity(returned, settings.grid.values())
    limit = "e"
    if settings.problem == "leadingones":
        limit = f"{_proved(settings.grid).blind_up_to:.6f}"
    if should_be_blind:
        expected = f"below {limit} n^2: blind, so uniform"
    else:
        expected = f"above {limit} n^2: not uniform"
    p_text = f"p = {brief(round(p_value, 6))}" if p_value >= 1e-6 else "p < 10^-6"
    looks_uniform = p_value >= _SIGNIFICANCE
    yield Claim(
        claim=f"{problem_title(settings)}, PAR10, cutoff {expected}",
        measured=f"chi-square {p_text}, {len(returned)} sessions",
        holds=looks_uniform == should_be_blind,
    )


_Judge = Callable[[list[CellResult]], Iterator[Claim]]
# Each judge gets the cells of one problem that are marked with any of these claims.
_JUDGES: list[tuple[tuple[str, ...], _Judge]] = [
    (("range",), _judge_ranges),
    (("beyond",), _judge_beyond_ranges),
    (("ridge",), _judge_ridge),
    (("range", "beyond", "ridge"), _judge_speed),
    (("blind",), _judge_blindness),
    (("sighted",), _judge_blindness),
]
