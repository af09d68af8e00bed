"""The ParamRLS configurator. A step is a pure function of (settings, number, incumbent)."""

from dataclasses import dataclass

import numpy as np

from tuitune.ea.draws import generator
from tuitune.ea.run import Run, Runner, Tick, no_tick
from tuitune.settings.settings import Settings
from tuitune.tuning.metrics import SCORES, Pair, Scoring, Side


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
        """The winner's χ: the incumbent of the next comparison."""
        return self.challenger if self.winner == "challenger" else self.incumbent

    @property
    def iterations(self) -> int:
        """The iterations that its runs really used."""
        return sum(pair.incumbent.iterations + pair.challenger.iterations for pair in self.runs)


def initial_incumbent(settings: Settings) -> float:
    if settings.start is not None:
        return settings.start
    grid = settings.grid
    return grid.chi(int(generator(settings.seed, (0,)).integers(1, len(grid) + 1)))


def compare(
    settings: Settings,
    runner: Runner,
    number: int,
    incumbent: float,
    *,
    traced: bool = True,
    tick: Tick = no_tick,
    score: Scoring | None = None,
) -> Comparison:
    """Comparison `number`, counted from 1: the incumbent against a random neighbour.

    `score` judges in place of the metric.
    """
    # Each comparison has its own generator, so resuming needs no saved state.
    rng = generator(settings.seed, (number,), settings.stream)
    grid = settings.grid
    challenger = grid.chi(grid.z(incumbent) + (1 if rng.random() < 0.5 else -1))
    if challenger not in grid:
        return Comparison(number, incumbent, challenger, "incumbent", "off_grid", ())

    def run(chi: float, earlier_runs: int) -> Run:
        def within(done: float) -> None:
            tick((earlier_runs + done) / (2 * settings.runs))

        within(0)
        return runner(settings.n, chi, settings.cutoff, rng, traced, within)

    pairs = tuple(
        Pair(run(incumbent, 2 * i), run(challenger, 2 * i + 1)) for i in range(settings.runs)
    )
    if winner := (score or SCORES[settings.metric])(pairs, settings.penalty).leader:
        return Comparison(number, incumbent, challenger, winner, settings.metric, pairs)
    return Comparison(number, incumbent, challenger, _toss(rng), "coin", pairs)


def _toss(rng: np.random.Generator) -> Side:
    return "challenger" if rng.random() < 0.5 else "incumbent"
