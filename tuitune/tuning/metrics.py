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
_LONGEST_IN_FULL = 10**6  # from here on, a difference of times is rounded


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
    # A run costs its last improvement / tie_span more, which breaks ties. It may be infinite.
    tie_span: float
    terms: Terms


class Metric(NamedTuple):
    """A way to judge runs."""

    name: Literal["fitness", "time"]  # see METRICS
    title: str  # may hold {penalty}
    aliases: tuple[str, ...]
    winner: str  # which of two runs wins
    score: Callable[[Sequence[Pair], Rules], Score]
    cause: Callable[[Sequence[Pair], Score, Rules], str]  # explains that score
    cost: Callable[["Run", Rules], float]  # lower is better
    cost_text: Callable[["Run", Rules], str]
    costs: Callable[["Outcomes", Rules], "Floats"]  # `cost` for many runs at once
    needs_optimum: bool = False


def pair_winner(pair: Pair) -> Side | None:
    """Return the side with the higher fitness, or else the earlier last improvement, or None."""
    incumbent = (pair.incumbent.fitness, -pair.incumbent.last_improvement)
    challenger = (pair.challenger.fitness, -pair.challenger.last_improvement)
    if incumbent == challenger:
        return None
    return "incumbent" if incumbent > challenger else "challenger"


def pair_cause(pair: Pair, terms: Terms) -> str:
    """Say why one run beat the other on best fitness, or why neither did."""
    fitness_lead = abs(pair.incumbent.fitness - pair.challenger.fitness)
    time_lead = abs(pair.incumbent.last_improvement - pair.challenger.last_improvement)
    earlier = f"{_time_lead_text(time_lead, terms)} earlier"
    same = f"same {terms.objective}"
    if not terms.has_curves and not all(run.solved for run in pair):
        return "only it was solved" if fitness_lead else "neither was solved"
    if fitness_lead:
        return f"{terms.ahead_by(fitness_lead)} at the cutoff"
    if not terms.has_curves:
        return f"solved {earlier}" if time_lead else "solved at the same time"
    if pair_winner(pair) is None:
        improved = pair.incumbent.last_improvement > 0
        return f"{same}, at the same time" if improved else f"{same}, and neither improved"
    if pair.incumbent.solved:
        return f"finished {earlier}"
    return f"{same}, reached {earlier}"


def _time_lead_text(lead: "Time", terms: Terms) -> str:
    if lead < _LONGEST_IN_FULL and lead % 1 == 0:
        return terms.duration(lead)
    return f"{brief(lead)} {terms.time}"


def _pairs_won(pairs: Sequence[Pair], rules: Rules) -> Score:
    winners = [pair_winner(pair) for pair in pairs]
    return Score(incumbent=winners.count("incumbent"), challenger=winners.count("challenger"))


def _fitness_cause(pairs: Sequence[Pair], score: Score, rules: Rules) -> str:
    if len(pairs) == 1:
        return pair_cause(pairs[0], rules.terms)
    won = int(max(score))
    lost = int(min(score))
    drawn = len(pairs) - int(sum(score))
    text = f"{plural(won, 'pair')} to {lost:,}"
    return f"{text}, {drawn:,} drawn" if drawn else text


def _fitness_cost(run: "Run", rules: Rules) -> float:
    return run.last_improvement / rules.tie_span - run.fitness


def _fitness_costs(runs: "Outcomes", rules: Rules) -> "Floats":
    return runs.last_improvement / rules.tie_span - runs.fitness


def _fitness_cost_text(run: "Run", rules: Rules) -> str:
    if rules.terms.are_of_a_log:
        return f"{rules.terms.result} {full(rules.terms.with_own_sign(run.fitness))}"
    if rules.tie_span == float("inf"):
        return f"{full(-run.fitness)} (-{rules.terms.objective})"
    # Rounded down to three decimals, so that it never shows as 1.
    tie_break = run.last_improvement * 1000 // rules.tie_span / 1000
    return f"{full(-run.fitness)} + {tie_break:.3f} (-{rules.terms.objective} + tie-break)"


def par(run: "Run", rules: Rules) -> int | Fraction:
    """Return the penalised time. Totals pass 2^53, so it is kept exact."""
    if run.solved:
        return _exact(run.iterations)
    if isinstance(rules.penalty, int):
        return _exact(rules.cutoff) * rules.penalty
    # By way of its text, a penalty of 1.1 is 11/10 and not the nearest float.
    return _exact(rules.cutoff) * Fraction(str(rules.penalty))


def _exact(time: "Time") -> int | Fraction:
    return time if isinstance(time, int) else Fraction(time)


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
    run_count = 2 * len(pairs)
    solved_count = sum(run.solved for pair in pairs for run in pair)
    finished = rules.terms.finished
    if not solved_count:
        return f"neither run {finished}" if len(pairs) == 1 else f"no run {finished}"

    # A score is a total of penalised times, negated.
    lower_total, higher_total = -max(score), -min(score)
    lower_par = brief(float(lower_total / len(pairs)))
    if lower_total == higher_total:
        return f"the same PAR, {lower_par}"
    if len(pairs) == 1 and solved_count == 1:
        return f"only it {finished}; PAR {lower_par} against {brief(float(higher_total))}"
    lead = brief(float((higher_total - lower_total) / len(pairs)))
    text = f"PAR {lower_par}, lower by {lead}"
    if solved_count == run_count:
        return text
    return f"{text}; {solved_count:,} of {run_count:,} {finished.removeprefix('was ')}"


def _time_cost(run: "Run", rules: Rules) -> float:
    return float(par(run, rules))


def _time_costs(runs: "Outcomes", rules: Rules) -> "Floats":
    # A solved run ends at its last improvement.
    # The flags pick one term for each run. `np.where` would need NumPy to be imported here.
    unsolved_cost = float(rules.cutoff) * rules.penalty
    return runs.last_improvement * runs.solved + unsolved_cost * ~runs.solved


def _time_cost_text(run: "Run", rules: Rules) -> str:
    if rules.terms.has_curves:
        ending = "finished" if run.solved else "did not finish"
    else:
        ending = "was solved" if run.solved else outcome(run, rules.cutoff)
    return f"{brief(_time_cost(run, rules))}: the run {ending}"


FITNESS = Metric(
    name="fitness",
    title="best fitness",
    aliases=("f", "best fitness", "ParamRLS-F"),
    winner="the one that gets further wins",
    score=_pairs_won,
    cause=_fitness_cause,
    cost=_fitness_cost,
    cost_text=_fitness_cost_text,
    costs=_fitness_costs,
)
TIME = Metric(
    name="time",
    title="PAR{penalty}",
    aliases=("t", "par", "ParamRLS-T", "optimisation time", "optimization time"),
    winner="the one that finishes sooner wins (PAR{penalty})",
    score=_negated_par,
    cause=_time_cause,
    cost=_time_cost,
    cost_text=_time_cost_text,
    costs=_time_costs,
    needs_optimum=True,
)
# There are exactly these two. A session file has a column for what each made of a comparison, and
# the theory has a model of each. So a third needs new formats and a new theory, not an entry here.
METRICS: Mapping[str, Metric] = MappingProxyType({FITNESS.name: FITNESS, TIME.name: TIME})
NO_SAY = "has no say: this problem's optimum is not known"
