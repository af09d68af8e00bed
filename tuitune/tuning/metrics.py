"""The two ways to judge runs: in a comparison, as a trial's cost, and in words."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NamedTuple

from tuitune.terms import Terms
from tuitune.text import brief, full, plural

if TYPE_CHECKING:  # `--help` lists the metrics, and must not wait for NumPy
    from tuitune.ea.run import Floats, Outcomes, Run, Time

Side = Literal["incumbent", "challenger"]
SIDES: tuple[Side, Side] = ("incumbent", "challenger")


class Pair(NamedTuple):
    """Run i of the incumbent and run i of the challenger."""

    incumbent: "Run"
    challenger: "Run"


class Score(NamedTuple):
    """What each side earned. The higher wins."""

    incumbent: int | Fraction
    challenger: int | Fraction

    @property
    def leader(self) -> Side | None:
        if self.incumbent == self.challenger:
            return None
        return "incumbent" if self.incumbent > self.challenger else "challenger"


class Rules(NamedTuple):
    """What a metric needs to know besides the runs."""

    penalty: float
    tie_span: float  # an earlier last improvement is worth up to 1 over this time; may be infinite
    terms: Terms


class Metric(NamedTuple):
    name: str
    title: str  # may hold {penalty}
    aliases: tuple[str, ...]
    winner: str  # which of two runs wins
    score: Callable[[Sequence[Pair], float], Score]  # given the penalty
    cause: Callable[[Sequence[Pair], Score, Terms], str]  # of that score
    cost: Callable[["Run", Rules], float]  # lower is better
    cost_text: Callable[["Run", Rules], str]
    costs: Callable[["Outcomes", "Time", Rules], "Floats"]  # of many, given the cutoff
    needs_optimum: bool = False


def pair_winner(pair: Pair) -> Side | None:
    """The higher fitness wins, and on equal fitness the earlier last improvement."""
    incumbent, challenger = ((run.fitness, -run.last_improvement) for run in pair)
    if incumbent == challenger:
        return None
    return "incumbent" if incumbent > challenger else "challenger"


def pair_cause(pair: Pair, terms: Terms) -> str:
    """Why one run beat the other on best fitness, or why neither did."""
    further = abs(pair.incumbent.fitness - pair.challenger.fitness)
    earlier = abs(pair.incumbent.last_improvement - pair.challenger.last_improvement)
    sooner = (
        terms.duration(earlier)
        if earlier < 10**6 and not earlier % 1
        else f"{brief(earlier)} {terms.time}"
    )
    same = f"same {terms.objective}"
    if further:
        return f"{terms.ahead_by(further)} at the cutoff"
    if pair_winner(pair) is None:
        moved = pair.incumbent.last_improvement > 0
        return f"{same}, at the same time" if moved else f"{same}, and neither improved"
    if pair.incumbent.solved:
        return f"finished {sooner} earlier"
    return f"{same}, reached {sooner} earlier"


def _pairs_won(pairs: Sequence[Pair], penalty: float) -> Score:
    winners = [pair_winner(pair) for pair in pairs]
    return Score(winners.count("incumbent"), winners.count("challenger"))


def _fitness_cause(pairs: Sequence[Pair], score: Score, terms: Terms) -> str:
    if len(pairs) == 1:
        return pair_cause(pairs[0], terms)
    won, lost, drawn = int(max(score)), int(min(score)), len(pairs) - int(sum(score))
    return f"{plural(won, 'pair')} to {lost:,}" + (f", {drawn:,} drawn" if drawn else "")


def _fitness_cost(run: "Run", rules: Rules) -> float:
    return run.last_improvement / rules.tie_span - run.fitness


def _fitness_costs(runs: "Outcomes", cutoff: "Time", rules: Rules) -> "Floats":
    return runs.last_improvement / rules.tie_span - runs.fitness


def _fitness_cost_text(run: "Run", rules: Rules) -> str:
    if rules.terms.names:
        return f"{rules.terms.result} {full(rules.terms.shown(run.fitness))}"
    if rules.tie_span == float("inf"):
        return f"{full(-run.fitness)} (-{rules.terms.objective})"
    tie_break = run.last_improvement * 1000 // rules.tie_span / 1000
    return f"{full(-run.fitness)} + {tie_break:.3f} (-{rules.terms.objective} + tie-break)"


def par(run: "Run", penalty: float) -> int | Fraction:
    """Penalised time. Totals pass 2^53, so it is kept exact."""
    time = run.iterations if isinstance(run.iterations, int) else Fraction(run.iterations)
    if run.solved:
        return time
    return time * (penalty if isinstance(penalty, int) else Fraction(str(penalty)))


def _negated_par(pairs: Sequence[Pair], penalty: float) -> Score:
    return Score(*(-sum(par(run, penalty) for run in side) for side in zip(*pairs, strict=True)))


def _time_cause(pairs: Sequence[Pair], score: Score, terms: Terms) -> str:
    solved, best, worst = sum(run.solved for pair in pairs for run in pair), max(score), min(score)
    if not solved:
        return "neither run finished" if len(pairs) == 1 else "no run finished"
    lower, higher = float(-best / len(pairs)), float(-worst / len(pairs))
    if best == worst:
        return f"the same PAR, {brief(lower)}"
    if len(pairs) == 1 and solved == 1:
        return f"only it finished; PAR {brief(lower)} against {brief(higher)}"
    gap = f"PAR {brief(lower)}, lower by {brief(float((best - worst) / len(pairs)))}"
    return gap if solved == 2 * len(pairs) else f"{gap}; {solved:,} of {2 * len(pairs):,} finished"


def _time_cost(run: "Run", rules: Rules) -> float:
    return float(par(run, rules.penalty))


def _time_costs(runs: "Outcomes", cutoff: "Time", rules: Rules) -> "Floats":
    return runs.last_improvement * runs.solved + float(cutoff) * rules.penalty * ~runs.solved


def _time_cost_text(run: "Run", rules: Rules) -> str:
    return (
        f"{brief(_time_cost(run, rules))}: the run {'finished' if run.solved else 'did not finish'}"
    )


FITNESS = Metric(
    "fitness",
    "best fitness",
    ("f", "best fitness", "ParamRLS-F"),
    "the one that gets further wins",
    _pairs_won,
    _fitness_cause,
    _fitness_cost,
    _fitness_cost_text,
    _fitness_costs,
)
TIME = Metric(
    "time",
    "PAR{penalty}",
    ("t", "par", "ParamRLS-T", "optimisation time", "optimization time"),
    "the one that finishes sooner wins (PAR{penalty})",
    _negated_par,
    _time_cause,
    _time_cost,
    _time_cost_text,
    _time_costs,
    needs_optimum=True,
)
METRICS = {metric.name: metric for metric in (FITNESS, TIME)}
NO_SAY = "has no say: this problem's optimum is not known"
