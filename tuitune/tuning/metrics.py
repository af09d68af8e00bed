"""The two ways to judge a comparison."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from tuitune.ea.run import Run

Side = Literal["incumbent", "challenger"]
SIDES: tuple[Side, Side] = ("incumbent", "challenger")


class Pair(NamedTuple):
    """Run i of the incumbent and run i of the challenger."""

    incumbent: Run
    challenger: Run


class Score(NamedTuple):
    """What each side earned. The higher wins."""

    incumbent: int | Fraction
    challenger: int | Fraction

    @property
    def leader(self) -> Side | None:
        if self.incumbent == self.challenger:
            return None
        return "incumbent" if self.incumbent > self.challenger else "challenger"


def pair_winner(pair: Pair) -> Side | None:
    """The higher fitness wins, and on equal fitness the earlier last improvement."""
    incumbent, challenger = ((run.fitness, -run.last_improvement) for run in pair)
    if incumbent == challenger:
        return None
    return "incumbent" if incumbent > challenger else "challenger"


def pairs_won(pairs: Sequence[Pair], penalty: float) -> Score:
    winners = [pair_winner(pair) for pair in pairs]
    return Score(winners.count("incumbent"), winners.count("challenger"))


def cost(run: Run, penalty: float) -> int | Fraction:
    """Penalised time. Totals pass 2^53, so it is kept exact."""
    if run.solved:
        return run.iterations
    return run.iterations * (penalty if isinstance(penalty, int) else Fraction(str(penalty)))


def negated_cost(pairs: Sequence[Pair], penalty: float) -> Score:
    return Score(
        -sum(cost(pair.incumbent, penalty) for pair in pairs),
        -sum(cost(pair.challenger, penalty) for pair in pairs),
    )


Scoring = Callable[[Sequence[Pair], float], Score]
SCORES: dict[str, Scoring] = {
    "fitness": pairs_won,
    "time": negated_cost,
}
