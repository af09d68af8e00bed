"""What a pruner did to a trial, what that missed and what it saved, in words."""

import numpy as np

from tuitune.ea.run import Time, Trace, trace_of
from tuitune.sessions.trial_rows import Standing
from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.settings.settings import Settings
from tuitune.text import brief, full, percent, plural
from tuitune.tuning.pruners import PRUNERS
from tuitune.tuning.pruners.pruner import Pruner
from tuitune.tuning.trials import Trial


def pruner_of(settings: Settings) -> type[Pruner]:
    assert settings.pruner
    return PRUNERS[settings.pruner]


def share_of_cutoff(settings: Settings, time: Time) -> str:
    return f"{time / settings.cutoff:.0%}"


def rest_of(settings: Settings, trial: Trial) -> Trace | None:
    """Return how a pruned run would have gone on, by its checkpoints, for drawing it."""
    pruning = trial.pruning
    if not (pruning and pruning.rest):
        return None
    times = np.array(checkpoints_of(settings)[len(pruning.fitness) - 1 :])
    end = trial.run.iterations + pruning.time_saved
    # Like a complete trace, it is drawn in steps, unless the run itself is drawn as a line.
    in_steps = bool(trial.run.trace and trial.run.trace.complete)
    return trace_of(times.clip(max=end), [trial.run.fitness, *pruning.rest], complete=in_steps)


def gap_text(fitness: float) -> str:
    """Spell a difference in fitness, which is not negative."""
    return full(round(fitness)) if 1000 <= fitness < 1e9 else brief(fitness)


def why_pruned(settings: Settings, trial: Trial) -> str:
    assert trial.pruning
    threshold = trial.pruning.missed
    when = share_of_cutoff(settings, trial.run.iterations)
    behind = gap_text(threshold.fitness - trial.run.fitness)
    return (
        f"{settings.terms.setting(trial.chi)} is pruned at {when} of the cutoff: {behind} behind "
        f"{pruner_of(settings).describe(threshold)}."
    )


def why_no_line(settings: Settings) -> str:
    if settings.warm_up == settings.cutoff:
        return "the warm-up lasts until the cutoff"
    return pruner_of(settings).NO_LINE


def why_not_pruned(settings: Settings, trial: Trial) -> str:
    assert trial.pruning
    line = trial.pruning.line
    is_behind = any(trial.pruning.lead_over(threshold) < 0 for threshold in line)
    if not line:
        why = why_no_line(settings)
    elif is_behind:
        why = "a solved run is never stopped"
    else:
        why = "it was never behind the line"
    return f"{settings.terms.setting(trial.chi)} runs to the end: {why}."


def final_lead(trial: Trial, best: Trial) -> float:
    """Return how far a run ended ahead of the best, or would have if it had been left to run."""
    reached = trial.run.fitness if trial.would_reach is None else trial.would_reach
    return reached - best.run.fitness


def against_the_best(settings: Settings, trial: Trial, best: Trial | None) -> str:
    """Say where a run ended, or would have ended, beside the best finished run before it."""
    was = "would have been" if trial.pruned else "is"
    if best is None:
        return f"it {was} the best so far."
    lead = final_lead(trial, best)
    if lead > 0:
        return f"it {was} the best so far, by {gap_text(lead)}."
    if lead < 0:
        return f"it {was} {gap_text(-lead)} behind the best so far."
    return f"it {was} level with the best so far."


def savings(standing: Standing) -> str:
    """Say how many runs have been pruned up to this trial, and how much time that saved."""
    saved = standing.savings
    pruned = f"{saved.pruned:,} of {plural(standing.trial.number, 'run')} pruned"
    if not saved.time:
        return pruned
    share = saved.time / (saved.time + standing.iterations)
    return f"{pruned}, which saved {percent(share)} of the time"


def what_was_missed(settings: Settings, *, best: Trial, best_pruned: Trial | None) -> str:
    """Say whether any pruned run would have beaten the best finished one."""
    if best_pruned is None or not best_pruned.pruned:
        return "nothing, since no run was pruned"
    lead = final_lead(best_pruned, best)
    if lead < 0:
        return "nothing: no pruned run would have won"
    which = f"{settings.terms.setting(best_pruned.chi)}, pruned in trial {best_pruned.number:,},"
    if lead == 0:
        return f"{which} would have ended level with the best run"
    return f"{which} would have won by {gap_text(lead)}"
