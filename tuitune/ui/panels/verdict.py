"""The verdict in words, the other metric's view of the same runs, and what is known beyond them."""

from tuitune.sessions import verdicts
from tuitune.sessions.trials import Standing
from tuitune.sessions.verdicts import other_metric, value_of
from tuitune.settings.settings import metrics_of
from tuitune.settings.titles import metric_title, value_ranges
from tuitune.text import brief, percent, sentence
from tuitune.tuning.metrics import Side, pair_cause
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels.bars import Labelled, labelled
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import Race, Snapshot

# Odds closer to even than this have no outsider.
_FAVOURED = 0.55


def height(frame: Frame) -> int:
    """The lines that it needs. They stay the same from step to step, so that the plots do."""
    extras = bool(frame.expectations.measured or frame.snapshot.bests) + len(
        frame.snapshot.warnings
    )
    settings = frame.snapshot.settings
    return 2 + len(metrics_of(settings)) + (settings.runs > 1) + 2 * extras


def draw(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    if frame.racing:
        lines = [
            (
                "Racing",
                f"{frame.terms.tick} {brief(frame.now)}; space jumps to the verdict.",
                Ink.PLAIN,
            )
        ]
        lines += _odds(frame, snapshot.comparison) if snapshot.comparison else []
    else:
        lines = _answer(frame)
        if snapshot.comparison:
            lines += _of_comparison(frame, snapshot.comparison)
        elif snapshot.trials:
            lines += _of_trial(snapshot, snapshot.trials[-1])
        lines = lines or [("Ready", _invitation(frame), Ink.STRONG)]
        lines[1:1] = [("Note", f"{warning}.", Ink.ALERT) for warning in snapshot.warnings]
        lines[2:2] = _plausibility(frame)
    labelled(picture, lines)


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
    race, tally, so_far = snapshot.race, snapshot.history[-1].tally, ""
    unsolved = race and not any(run.solved for pair in comparison.runs for run in pair)
    if unsolved and snapshot.history[-1].by_time and snapshot.settings.metric != "time":
        so_far = f" ({tally.unsolved:,} of {tally.raced:,} so far)"
    return [
        *_by_metric(snapshot, snapshot.verdict, f"{snapshot.second_opinion}{so_far}.", Ink.STRONG),
        *([_pairs(snapshot, comparison, race)] if race and snapshot.settings.runs > 1 else []),
        *_odds(frame, comparison),
    ]


def _of_trial(snapshot: Snapshot, standing: Standing) -> list[Labelled]:
    settings, trial = snapshot.settings, standing.trial
    leads = verdicts.leading(settings, standing.leader, "mean")
    so_far: Labelled = "So far", f"{leads}: tuitune's reckoning, not the tuner's.", Ink.PLAIN
    if trial.number > 1 and not standing.costs_differ:
        so_far = "So far", f"{verdicts.nothing_learnt(settings, trial.number)}.", Ink.ALERT
    lines = _by_metric(
        snapshot,
        own=verdicts.told(settings, trial),
        other=f"{verdicts.second_opinion(settings, trial)}.",
        ink=Ink.PLAIN if snapshot.answer else Ink.STRONG,
    )
    return [so_far, *lines] if snapshot.answer else [*lines, so_far]


def _answer(frame: Frame) -> list[Labelled]:
    terms = frame.terms
    snapshot = frame.snapshot
    if snapshot.answer is None:
        return []
    words, best = snapshot.verdict, frame.expectations.best
    if best is not None and not snapshot.lesson:
        right = snapshot.answer == best
        words += (
            f"; that is the best {terms.parameter}"
            if right
            else f"; the best is {terms.setting(best)}"
        )
    return [("Answer", f"{words}.", Ink.STRONG)]


def _plausibility(frame: Frame) -> list[Labelled]:
    terms = frame.terms
    snapshot, known = frame.snapshot, frame.expectations
    if snapshot.bests and snapshot.lesson:
        text = f"{terms.setting(snapshot.bests.at_cutoff)} is the best here, but {snapshot.lesson}."
        return [("Short cutoff", text, Ink.ALERT)]
    if not (known.model and known.plausible):
        return []
    chi, grid = snapshot.answer or snapshot.held, snapshot.settings.grid
    if len(known.plausible) == len(grid) > 1:
        text = f"its runs rule out no {terms.parameter} as the best ({known.model.label})."
        return [("Survey", text, Ink.PLAIN)]
    among = chi in known.plausible
    text = f"{terms.setting(chi)} is {'among' if among else 'not among'} the plausible values: "
    text += f"{value_ranges(known.plausible, snapshot.settings, 4)} ({known.model.label})."
    return [("Survey", text, Ink.WIN if among else Ink.PLAIN)]


def _pairs(snapshot: Snapshot, comparison: Comparison, race: Race) -> Labelled:
    winner = snapshot.pair_winners[race.index]
    result = f"{value_of(snapshot.settings, comparison, winner)}: " if winner else "drawn: "
    marks = ""
    if len(snapshot.pair_winners) <= 10:
        letters = [(side or "=")[0].upper() for side in snapshot.pair_winners]
        letters[race.index] = f"[{letters[race.index]}]"
        marks = " ".join(letters) + "  "
    label = f"Pair {race.index + 1} of {snapshot.settings.runs}"
    return (
        label if len(label) < 15 else f"Pair {race.index + 1}",
        f"{marks}{result}{pair_cause(race.pair, snapshot.settings.terms)}.",
        Ink.PLAIN,
    )


def _odds(frame: Frame, comparison: Comparison) -> list[Labelled]:
    chance = frame.expectations.odds.get((comparison.incumbent, comparison.challenger))
    if chance is None:
        return []
    favourite: Side = "incumbent" if chance >= 0.5 else "challenger"
    chance, basis = (
        max(chance, 1 - chance),
        "as measured" if frame.expectations.measured else "at this n",
    )
    if percent(chance) == "50%":
        return [("Odds", f"even {basis}: the result is luck.", Ink.PLAIN)]
    winner = value_of(frame.snapshot.settings, comparison, favourite)
    text = f"{basis}, {winner} wins {percent(chance)} of such comparisons"
    if chance >= _FAVOURED and comparison.winner != favourite and not frame.racing:
        return [("Odds", f"{text}: an upset.", Ink.ALERT)]
    return [("Odds", f"{text}.", Ink.PLAIN)]
