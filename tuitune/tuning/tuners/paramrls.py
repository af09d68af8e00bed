"""The ParamRLS configurator. A step depends only on the incumbent and on its own generator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tuitune.tuning.grid import Grid
from tuitune.tuning.metrics import Metric, Pair, Rules, Side
from tuitune.tuning.tuners.tuner import Tuner

if TYPE_CHECKING:
    from numpy.random import Generator


@dataclass(frozen=True, slots=True)
class Comparison:
    """One step. `decided_by` is "fitness", "time", "coin" or "off_grid"."""

    number: int
    incumbent: float
    challenger: float
    winner: Side
    decided_by: str
    runs: tuple[Pair, ...]

    @property
    def kept(self) -> float:
        """The winner's value: the incumbent of the next comparison."""
        return self.challenger if self.winner == "challenger" else self.incumbent

    @property
    def iterations(self) -> float:
        """The iterations that its runs really used."""
        return sum(pair.incumbent.iterations + pair.challenger.iterations for pair in self.runs)


def compare(
    number: int,
    incumbent: float,
    grid: Grid,
    race: Callable[[float, float], tuple[Pair, ...]],
    metric: Metric,
    rules: Rules,
    rng: "Generator",
) -> Comparison:
    """Compare the incumbent with a random neighbour. `race` runs both afresh."""
    challenger = grid.chi(grid.z(incumbent) + (1 if rng.random() < 0.5 else -1))
    if challenger not in grid:
        return Comparison(number, incumbent, challenger, "incumbent", "off_grid", ())
    pairs = race(incumbent, challenger)
    if winner := metric.score(pairs, rules).leader:
        return Comparison(number, incumbent, challenger, winner, metric.name, pairs)
    return Comparison(number, incumbent, challenger, _toss(rng), "coin", pairs)


def _toss(rng: "Generator") -> Side:
    return "challenger" if rng.random() < 0.5 else "incumbent"


TUNER = Tuner(
    name="paramrls",
    title="ParamRLS",
    about="It compares its value with a neighbour, and keeps the winner.",
    step="comparison",
    sides=2,
    budget=None,
    answers_early=True,
    has_theory=True,
)
