"""The verdict in words, the other metric's view of the same runs, and what is known beyond them."""

from tuitune.sessions import pruning_verdicts, verdicts
from tuitune.sessions.trial_rows import Standing
from tuitune.sessions.verdicts import other_metric, value_of
from tuitune.settings.settings import metrics_of
from tuitune.settings.titles import metric_title, value_ranges
from tuitune.text import brief, percent, sentence
from tuitune.tuning.metrics import Side, pair_cause
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels.bars import Labelled, labelled
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race
from tuitune.ui.playback.snapshot import Snapshot

# Odds closer to even than this have no outsider.
_FAVOURED = 0.55
_MOST_PAIR_LETTERS = 10
_LONGEST_LABEL = 14


def height(frame: Frame) -> int:
    """Return the lines needed. They stay the same from step to step, so that the plots do."""
    snapshot = frame.snapshot
    lines = 2 + len(metrics_of(snapshot.settings))
    if snapshot.settings.runs > 1:
        lines += 1  # for the pair of runs
    has_measured_best = frame.expectations.measured or snapshot.bests
    if snapshot.lesson or (has_measured_best and not snapshot.settings.pruner):
        lines += 2  # for what is known of the best value
    return lines + 2 * len(snapshot.warnings)


def draw(picture: Picture, frame: Frame) -> None:
    labelled(picture, _during_the_race(frame) if frame.racing else _after_the_race(frame))


def _during_the_race(frame: Frame) -> list[Labelled]:
    text = f"{frame.terms.tick} {brief(frame.now)}; space jumps to the verdict."
    lines = [("Racing", text, Ink.PLAIN)]
    snapshot = frame.snapshot
    if snapshot.comparison:
        lines += _odds(frame, snapshot.comparison)
    race = snapshot.race
    if race and race.rest and frame.now >= race.pair.challenger.iterations:
        why, *_ = _under_a_pruner(snapshot, snapshot.trials[-1])
        return [why, ("Left to run", text, Ink.PLAIN)]
    return lines


def _after_the_race(frame: Frame) -> list[Labelled]:
    snapshot = frame.snapshot
    lines = _answer(frame)
    if snapshot.comparison:
        lines += _of_comparison(frame, snapshot.comparison)
    elif snapshot.trials and snapshot.settings.pruner:
        why, result, so_far = _under_a_pruner(snapshot, snapshot.trials[-1])
        if snapshot.answer:
            lines += [("Missed", f"{snapshot.missed}.", Ink.STRONG), so_far, why, result]
        else:
            lines += [why, result, so_far]
    elif snapshot.trials:
        lines += _of_trial(snapshot, snapshot.trials[-1])
    if not lines:
        lines = [("Ready", _invitation(frame), Ink.STRONG)]
    # These go near the top, since the last lines may not fit.
    notes = [("Note", f"{warning}.", Ink.ALERT) for warning in snapshot.warnings]
    if snapshot.settings.pruner:  # its three sentences belong together
        return [*lines[:3], *notes, *_plausibility(frame), *lines[3:]]
    lines = [lines[0], *notes, *lines[1:]]
    return [*lines[:2], *_plausibility(frame), *lines[2:]]


def _invitation(frame: Frame) -> str:
    snapshot = frame.snapshot
    if not snapshot.count and frame.mode != "LIVE":
        return f"No {snapshot.noun} is recorded yet."
    what = "plays back" if snapshot.count else "makes"
    return f"Space {what} the first {snapshot.noun}; p plays on by itself."


def _by_metric(snapshot: Snapshot, own: str, other: str, ink: Ink) -> list[Labelled]:
    """Return what the session's metric says, and then the other if there is one."""
    settings = snapshot.settings
    lines = [(sentence(metric_title(settings)), own, ink)]
    if len(metrics_of(settings)) > 1:
        lines.append((sentence(metric_title(settings, other_metric(settings))), other, Ink.PLAIN))
    return lines


def _of_comparison(frame: Frame, comparison: Comparison) -> list[Labelled]:
    snapshot = frame.snapshot
    settings = snapshot.settings
    race = snapshot.race
    outline = snapshot.history[-1]
    other = snapshot.second_opinion
    unsolved = race and not any(run.solved for pair in comparison.runs for run in pair)
    if unsolved and outline.by_time and settings.metric != "time":
        other += f" ({outline.tally.unsolved:,} of {outline.tally.raced:,} so far)"
    lines = _by_metric(snapshot, own=snapshot.verdict, other=f"{other}.", ink=Ink.STRONG)
    if race and settings.runs > 1:
        lines.append(_of_pair(snapshot, comparison, race))
    return lines + _odds(frame, comparison)


def _of_trial(snapshot: Snapshot, standing: Standing) -> list[Labelled]:
    settings = snapshot.settings
    trial = standing.trial
    if trial.number > 1 and not standing.costs_differ:
        so_far = ("So far", f"{verdicts.nothing_learnt(settings, trial.number)}.", Ink.ALERT)
    else:
        leads = verdicts.leading(settings, standing.leader, "mean")
        so_far = ("So far", f"{leads}: tuitune's reckoning, not the tuner's.", Ink.PLAIN)
    lines = _by_metric(
        snapshot,
        own=verdicts.told(settings, trial),
        other=f"{verdicts.second_opinion(settings, trial)}.",
        ink=Ink.PLAIN if snapshot.answer else Ink.STRONG,
    )
    return [so_far, *lines] if snapshot.answer else [*lines, so_far]


def _under_a_pruner(snapshot: Snapshot, standing: Standing) -> tuple[Labelled, Labelled, Labelled]:
    """Say what the pruner did with this trial, how its run ended or would have, and the savings."""
    settings = snapshot.settings
    trial = standing.trial
    explain = pruning_verdicts.why_pruned if trial.pruned else pruning_verdicts.why_not_pruned
    result = pruning_verdicts.against_the_best(settings, trial, snapshot.rival)
    best = snapshot.rival
    was_missed = trial.pruned and best and pruning_verdicts.final_lead(trial, best) > 0
    return (
        (pruning_verdicts.pruner_of(settings).TITLE, explain(settings, trial), Ink.STRONG),
        (
            "Left to run" if trial.pruned else "At the end",
            result,
            Ink.ALERT if was_missed else Ink.PLAIN,
        ),
        ("So far", f"{pruning_verdicts.savings(standing)}.", Ink.PLAIN),
    )


def _answer(frame: Frame) -> list[Labelled]:
    snapshot = frame.snapshot
    if snapshot.answer is None:
        return []
    text = snapshot.verdict
    best = frame.expectations.best
    if best is not None and not snapshot.lesson:
        if snapshot.answer == best:
            text += f"; that is the best {frame.terms.parameter}"
        else:
            text += f"; the best is {frame.terms.setting(best)}"
    return [("Answer", f"{text}.", Ink.STRONG)]


def _plausibility(frame: Frame) -> list[Labelled]:
    """Return what measured runs say about the best value, if they say anything."""
    terms = frame.terms
    snapshot = frame.snapshot
    if snapshot.bests and snapshot.lesson:
        text = f"{terms.setting(snapshot.bests.at_cutoff)} is the best here, but {snapshot.lesson}."
        return [("Short cutoff", text, Ink.ALERT)]

    model = frame.expectations.model
    plausible = frame.expectations.plausible
    if not (model and plausible):
        return []
    if len(plausible) > 1 and len(plausible) == len(snapshot.settings.grid):
        text = f"its runs rule out no {terms.parameter} as the best ({model.label})."
        return [("Survey", text, Ink.PLAIN)]
    chi = snapshot.answer or snapshot.held
    among = chi in plausible
    text = f"{terms.setting(chi)} is {'among' if among else 'not among'} the plausible values: "
    text += f"{value_ranges(plausible, snapshot.settings, 4)} ({model.label})."
    return [("Survey", text, Ink.WIN if among else Ink.PLAIN)]


def _of_pair(snapshot: Snapshot, comparison: Comparison, race: Race) -> Labelled:
    """Say who won the pair of runs that is shown, after the initial of each pair's winner."""
    settings = snapshot.settings
    winner = snapshot.pair_winners[race.index]
    result = value_of(settings, comparison, winner) if winner else "drawn"
    text = f"{result}: {pair_cause(race.pair, settings.terms)}."
    if len(snapshot.pair_winners) <= _MOST_PAIR_LETTERS:
        letters = [side[0].upper() if side else "=" for side in snapshot.pair_winners]
        letters[race.index] = f"[{letters[race.index]}]"
        text = f"{' '.join(letters)}  {text}"
    label = f"Pair {race.index + 1} of {settings.runs}"
    if len(label) > _LONGEST_LABEL:
        label = f"Pair {race.index + 1}"
    return label, text, Ink.PLAIN


def _odds(frame: Frame, comparison: Comparison) -> list[Labelled]:
    incumbent_chance = frame.expectations.odds.get((comparison.incumbent, comparison.challenger))
    if incumbent_chance is None:
        return []
    favourite: Side = "incumbent" if incumbent_chance >= 0.5 else "challenger"
    chance = max(incumbent_chance, 1 - incumbent_chance)
    basis = "as measured" if frame.expectations.measured else "at this n"
    if percent(chance) == "50%":
        return [("Odds", f"even {basis}: the result is luck.", Ink.PLAIN)]
    name = value_of(frame.snapshot.settings, comparison, favourite)
    text = f"{basis}, {name} wins {percent(chance)} of such comparisons"
    if chance >= _FAVOURED and comparison.winner != favourite and not frame.racing:
        return [("Odds", f"{text}: an upset.", Ink.ALERT)]
    return [("Odds", f"{text}.", Ink.PLAIN)]
