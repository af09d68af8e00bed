"""A comparison's or a trial's verdict, and a tuner's answer, in words."""

from tuitune.sessions.pruning_verdicts import why_pruned
from tuitune.sessions.trial_runs import at_cutoff
from tuitune.settings.settings import Settings, can_judge
from tuitune.settings.titles import tuner_title
from tuitune.text import brief, plural
from tuitune.tuning.chooser import Request
from tuitune.tuning.metrics import METRICS, NO_SAY, Side
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners.paramrls import Comparison


def value_of(settings: Settings, comparison: Comparison, side: Side) -> str:
    return settings.terms.setting(getattr(comparison, side))


def verdict(settings: Settings, comparison: Comparison) -> str:
    """Say who won, and why."""
    winner = value_of(settings, comparison, comparison.winner)
    if not comparison.runs:
        challenger = settings.terms.off_the_grid(comparison.challenger)
        return f"{winner} stays: {challenger} is off the grid, so no runs."
    wins = "wins a coin toss" if comparison.decided_by == "coin" else "wins"
    _, cause = _opinion(settings, comparison, settings.metric)
    return f"{winner} {wins}: {cause}."


def other_metric(settings: Settings) -> str:
    return next(name for name in METRICS if name != settings.metric)


def second_opinion(settings: Settings, step: Comparison | Trial) -> str:
    """Say what the other metric would have made of the same runs."""
    metric = other_metric(settings)
    if not can_judge(settings, metric):
        return NO_SAY
    if isinstance(step, Trial):
        rules = at_cutoff(settings, step.cutoff).rules
        return f"would have told it {METRICS[metric].cost_text(step.run, rules)}"
    if not step.runs:
        return "would say the same"
    leader, cause = _opinion(settings, step, metric)
    if leader is None:
        return f"would be a coin toss: {cause}"
    if leader == step.winner and step.decided_by != "coin":
        return f"would agree: {cause}"
    return f"would pick {value_of(settings, step, leader)}: {cause}"


def _opinion(settings: Settings, comparison: Comparison, metric: str) -> tuple[Side | None, str]:
    """Return the side that this metric prefers, or None for a tie; and the cause in words."""
    score = METRICS[metric].score(comparison.runs, settings.rules)
    return score.leader, METRICS[metric].cause(comparison.runs, score, settings.rules)


def requested(settings: Settings, request: Request) -> str:
    """Name a value, with the repeat and the cutoff if the tuner chose them."""
    details = []
    if request.repeat is not None:
        details.append(f"repeat {request.repeat:,}")
    if request.cutoff != settings.cutoff:
        details.append(f"cutoff {brief(request.cutoff)}")
    value = settings.terms.setting(request.chi)
    return f"{value} ({', '.join(details)})" if details else value


def told(settings: Settings, trial: Trial) -> str:
    """Say what the tuner was told of this trial."""
    if trial.pruned:
        return why_pruned(settings, trial)
    cost = settings.the_metric.cost_text(trial.run, at_cutoff(settings, trial.cutoff).rules)
    # A log's objective is given as it is, and not as a cost.
    verb = "reaches" if settings.terms.are_of_a_log and settings.metric == "fitness" else "costs"
    return f"{requested(settings, Request.of(trial))} {verb} {cost}."


def leading(settings: Settings, chi: float, mean: str) -> str:
    """Say by what a value leads. Without instances, that is this kind of `mean`."""
    if settings.pruner:
        return f"{settings.terms.setting(chi)} has the best finished run"
    has_instances = settings.the_problem.instance_count
    by = "leads within instances" if has_instances else f"has the best {mean}"
    return f"{settings.terms.setting(chi)} {by}"


def nothing_learnt(settings: Settings, trials: int) -> str:
    return f"all {plural(trials, 'cost')} are equal, so {tuner_title(settings)} has learnt nothing"


def answer_text(settings: Settings, answer: float, first: float, count: int, learnt: bool) -> str:
    """Say what the tuner returns after `count` trials. It has `learnt` if any two costs differ."""
    text = f"{tuner_title(settings)} returns {settings.terms.setting(answer)}"
    if not count:
        return f"{text}, although no run was made"
    if answer == first and not learnt:
        return f"{text}, which is just its first configuration"
    return text
