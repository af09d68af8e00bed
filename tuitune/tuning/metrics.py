"""The two ways to judge runs: in a comparison, as a trial's cost, and in words."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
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

    cutoff: "Time"
    penalty: float
    tie_span: float  # an earlier last improvement is worth up to 1 over this time; may be infinite
    terms: Terms


class Metric(NamedTuple):
    name: Literal["fitness", "time"]  # see METRICS
    title: str  # may hold {penalty}
    aliases: tuple[str, ...]
    winner: str  # which of two runs wins
    score: Callable[[Sequence[Pair], Rules], Score]
    cause: Callable[[Sequence[Pair], Score, Rules], str]  # of that score
    cost: Callable[["Run", Rules], float]  # lower is better
    cost_text: Callable[["Run", Rules], str]
    costs: Callable[["Outcomes", Rules], "Floats"]  # of many runs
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
    if not terms.has_curves and not all(run.solved for run in pair):
        return "only it was solved" if further else "neither was solved"
    if further:
        return f"{terms.ahead_by(further)} at the cutoff"
    if not terms.has_curves:
        return f"solved {sooner} earlier" if earlier else "solved at the same time"
    if pair_winner(pair) is None:
        moved = pair.incumbent.last_improvement > 0
        return f"{same}, at the same time" if moved else f"{same}, and neither improved"
    if pair.incumbent.solved:
        return f"finished {sooner} earlier"
    return f"{same}, reached {sooner} earlier"


def _pairs_won(pairs: Sequence[Pair], rules: Rules) -> Score:
    winners = [pair_winner(pair) for pair in pairs]
    return Score(winners.count("incumbent"), winners.count("challenger"))


def _fitness_cause(pairs: Sequence[Pair], score: Score, rules: Rules) -> str:
    if len(pairs) == 1:
        return pair_cause(pairs[0], rules.terms)
    won, lost, drawn = int(max(score)), int(min(score)), len(pairs) - int(sum(score))
    return f"{plural(won, 'pair')} to {lost:,}" + (f", {drawn:,} drawn" if drawn else "")


def _fitness_cost(run: "Run", rules: Rules) -> float:
    return run.last_improvement / rules.tie_span - run.fitness


def _fitness_costs(runs: "Outcomes", rules: Rules) -> "Floats":
    return runs.last_improvement / rules.tie_span - runs.fitness


def _fitness_cost_text(run: "Run", rules: Rules) -> str:
    if rules.terms.names:
        return f"{rules.terms.result} {full(rules.terms.shown(run.fitness))}"
    if rules.tie_span == float("inf"):
        return f"{full(-run.fitness)} (-{rules.terms.objective})"
    tie_break = run.last_improvement * 1000 // rules.tie_span / 1000
    return f"{full(-run.fitness)} + {tie_break:.3f} (-{rules.terms.objective} + tie-break)"


def par(run: "Run", rules: Rules) -> int | Fraction:
    """Return the penalised time. Totals pass 2^53, so it is kept exact."""
    time = run.iterations if run.solved else rules.cutoff
    exact = time if isinstance(time, int) else Fraction(time)
    if run.solved:
        return exact
    penalty = rules.penalty
    return exact * (penalty if isinstance(penalty, int) else Fraction(str(penalty)))


def outcome(run: "Run", cutoff: "Time") -> str:
    """Say how a run of a table of runtimes ended."""
    if run.solved:
        return f"solved at {brief(run.iterations)}"
    return "timed out" if run.iterations >= cutoff else f"failed at {brief(run.iterations)}"


def _negated_par(pairs: Sequence[Pair], rules: Rules) -> Score:
    return Score(
        incumbent=-sum(par(pair.incumbent, rules) for pair in pairs),
        challenger=-sum(par(pair.challenger, rules) for pair in pairs),
    )


def _time_cause(pairs: Sequence[Pair], score: Score, rules: Rules) -> str:
    solved = sum(run.solved for pair in pairs for run in pair)
    finished = rules.terms.finished
    if not solved:
        return f"neither run {finished}" if len(pairs) == 1 else f"no run {finished}"
    best, worst = max(score), min(score)
    lower = brief(float(-best / len(pairs)))
    if best == worst:
        return f"the same PAR, {lower}"
    if len(pairs) == 1 and solved == 1:
        return f"only it {finished}; PAR {lower} against {brief(float(-worst))}"
    gap = f"PAR {lower}, lower by {brief(float((best - worst) / len(pairs)))}"
    if solved == 2 * len(pairs):
        return gap
    return f"{gap}; {solved:,} of {2 * len(pairs):,} {finished.removeprefix('was ')}"


def _time_cost(run: "Run", rules: Rules) -> float:
    return float(par(run, rules))


def _time_costs(runs: "Outcomes", rules: Rules) -> "Floats":
    return runs.last_improvement * runs.solved + float(rules.cutoff) * rules.penalty * ~runs.solved


def _time_cost_text(run: "Run", rules: Rules) -> str:
    ending = "finished" if run.solved else "did not finish"
    if not rules.terms.has_curves:
        ending = "was solved" if run.solved else outcome(run, rules.cutoff)
    return f"{brief(_time_cost(run, rules))}: the run {ending}"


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
# There are exactly these two. A session file has a column for what each made of a comparison, and
# the theory has a model of each. So a third needs new formats and a new theory, not an entry here.
METRICS: Mapping[str, Metric] = MappingProxyType({FITNESS.name: FITNESS, TIME.name: TIME})
NO_SAY = "has no say: this problem's optimum is not known"
