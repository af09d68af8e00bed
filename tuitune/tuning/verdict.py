"""A comparison's verdict in words and numbers, for the app and for printouts."""

from collections.abc import Callable
from dataclasses import dataclass

from tuitune.settings.metrics import NO_SAY
from tuitune.settings.settings import Settings, can_judge
from tuitune.text import brief, chi_text, full, plural
from tuitune.tuning.metrics import SCORES, Pair, Side, pair_winner
from tuitune.tuning.tuners.paramrls import Comparison


@dataclass(frozen=True)
class Opinion:
    """What one metric makes of a comparison's runs."""

    leader: Side | None
    cause: str


def value_of(comparison: Comparison, side: Side) -> str:
    return f"χ={chi_text(comparison.incumbent if side == 'incumbent' else comparison.challenger)}"


def verdict(settings: Settings, comparison: Comparison) -> str:
    """Who won, and why."""
    winner = value_of(comparison, comparison.winner)
    if not comparison.runs:
        return f"{winner} stays: {value_of(comparison, 'challenger')} is off the grid, so no runs."
    cause = opinion(settings, comparison, settings.metric).cause
    if comparison.decided_by == "coin":
        return f"{winner} wins a coin toss: {cause}."
    return f"{winner} wins: {cause}."


def other_metric(settings: Settings) -> str:
    return "time" if settings.metric == "fitness" else "fitness"


def second_opinion(settings: Settings, comparison: Comparison) -> str:
    """What the other metric would have said of the same runs."""
    metric = other_metric(settings)
    if not can_judge(settings, metric):
        return NO_SAY
    if not comparison.runs:
        return "would say the same"
    view = opinion(settings, comparison, metric)
    if view.leader is None:
        return f"would be a coin toss: {view.cause}"
    if view.leader == comparison.winner and comparison.decided_by != "coin":
        return f"would agree: {view.cause}"
    return f"would pick {value_of(comparison, view.leader)}: {view.cause}"


def opinion(settings: Settings, comparison: Comparison, metric: str) -> Opinion:
    score = SCORES[metric](comparison.runs, settings.penalty)
    cause = _CAUSES.get(metric, _score_cause)(comparison.runs, max(score), min(score))
    return Opinion(score.leader, cause)


def pair_cause(pair: Pair) -> str:
    """Why one run beat the other on best fitness, or why neither did."""
    further = abs(pair.incumbent.fitness - pair.challenger.fitness)
    earlier = abs(pair.incumbent.last_improvement - pair.challenger.last_improvement)
    sooner = plural(earlier, "iteration") if earlier < 10**6 else f"{brief(earlier)} iterations"
    if further:
        return f"{full(further)} further at the cutoff"
    if pair_winner(pair) is None:
        moved = pair.incumbent.last_improvement > 0
        return "same fitness, at the same time" if moved else "same fitness, and neither improved"
    if pair.incumbent.solved:
        return f"finished {sooner} earlier"
    return f"same fitness, reached {sooner} earlier"


def _fitness_cause(pairs: tuple[Pair, ...], best: float, worst: float) -> str:
    if len(pairs) == 1:
        return pair_cause(pairs[0])
    drawn = len(pairs) - best - worst
    return f"{plural(int(best), 'pair')} to {worst:,}" + (f", {drawn:,} drawn" if drawn else "")


def _time_cause(pairs: tuple[Pair, ...], best: float, worst: float) -> str:
    solved = sum(run.solved for pair in pairs for run in pair)
    if not solved:
        return "neither run finished" if len(pairs) == 1 else "no run finished"
    lower, higher = float(-best / len(pairs)), float(-worst / len(pairs))
    if best == worst:
        return f"the same PAR, {brief(lower)}"
    if len(pairs) == 1 and solved == 1:
        return f"only it finished; PAR {brief(lower)} against {brief(higher)}"
    gap = f"PAR {brief(lower)}, lower by {brief(float((best - worst) / len(pairs)))}"
    return gap if solved == 2 * len(pairs) else f"{gap}; {solved:,} of {2 * len(pairs):,} finished"


def _score_cause(pairs: tuple[Pair, ...], best: float, worst: float) -> str:
    return f"a score of {brief(float(best))} against {brief(float(worst))}"


_CAUSES: dict[str, Callable[..., str]] = {"fitness": _fitness_cause, "time": _time_cause}
