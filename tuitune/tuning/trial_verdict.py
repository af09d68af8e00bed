"""A trial's verdict, and a tuner's answer, in words."""

from tuitune.settings.metrics import NO_SAY
from tuitune.settings.settings import Settings, can_judge, has_own_problem
from tuitune.settings.wording import tuner_title
from tuitune.text import brief, chi_text, full, plural
from tuitune.tuning.trials import Trial, cost_of
from tuitune.tuning.verdict import other_metric


def cost_text(settings: Settings, trial: Trial, metric: str) -> str:
    """The cost by this metric, and where it comes from."""
    cost, run = cost_of(settings, trial.run, metric), trial.run
    if metric == "time":
        return f"{brief(cost)}: the run {'finished' if run.solved else 'did not finish'}"
    if has_own_problem(settings):
        return f"{full(cost)} (-fitness)"
    tie_break = run.last_improvement * 1000 // (settings.cutoff + 1) / 1000
    return f"{full(-run.fitness)} + {tie_break:.3f} (-fitness + tie-break)"


def told(settings: Settings, trial: Trial) -> str:
    return f"χ={chi_text(trial.chi)} costs {cost_text(settings, trial, settings.metric)}."


def second_opinion(settings: Settings, trial: Trial) -> str:
    if not can_judge(settings, metric := other_metric(settings)):
        return NO_SAY
    return f"would have told it {cost_text(settings, trial, metric)}"


def nothing_learnt(settings: Settings, trials: int) -> str:
    return f"all {plural(trials, 'cost')} are equal, so {tuner_title(settings)} has learnt nothing"


def answer_text(settings: Settings, answer: float, first: float, count: int, learnt: bool) -> str:
    text = f"{tuner_title(settings)} returns χ={chi_text(answer)}"
    if not count:
        return f"{text}, although no run was made"
    return text if learnt or answer != first else f"{text}, which is just its first configuration"
