"""The verdict in words, the other metric's view of the same runs, and the odds."""

from tuitune.settings.wording import metric_title
from tuitune.text import brief, percent
from tuitune.tuning.metrics import Side
from tuitune.tuning.tuners.paramrls import Comparison
from tuitune.tuning.verdict import other_metric, pair_cause, value_of
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import Race, Snapshot

_Line = tuple[str, str, Ink]
_INDENT = 16
# Odds closer to even than this have no outsider.
_FAVOURED = 0.55


def draw(picture: Picture, frame: Frame) -> None:
    y, indent = 0, _INDENT if picture.width >= 70 else 1
    for label, text, ink in _lines(frame):
        lines = picture.wrap(text if indent > 1 else f"{label}: {text}", picture.width - indent)
        # A sentence is shown whole or not at all; the first comes regardless.
        if y and y + len(lines) > picture.height:
            break
        picture.text(1, y, label, Ink.PLAIN if y else Ink.STRONG)
        for line in lines:
            picture.text(indent, y, line, ink)
            y += 1


def _lines(frame: Frame) -> list[_Line]:
    snapshot, comparison, race = frame.snapshot, frame.snapshot.comparison, frame.snapshot.race
    if comparison is None:
        what = "plays back" if snapshot.count else "makes"
        first = f"Space {what} the first comparison; p plays on by itself."
        return [
            (
                "Ready",
                first
                if snapshot.count or frame.mode == "LIVE"
                else "No comparison is recorded yet.",
                Ink.STRONG,
            )
        ]
    own, other = (
        title[0].upper() + title[1:]
        for title in (
            metric_title(snapshot.settings, m) for m in (None, other_metric(snapshot.settings))
        )
    )
    if frame.racing:
        clock = f"iteration {brief(frame.now)}; space jumps to the verdict."
        return [("Racing", clock, Ink.PLAIN), *_odds(frame, comparison)]
    return [
        (own, snapshot.verdict, Ink.STRONG),
        (other, f"{snapshot.second_opinion}{_blind_so_far(snapshot)}.", Ink.PLAIN),
        *([_pairs(snapshot, comparison, race)] if race and snapshot.settings.runs > 1 else []),
        *_odds(frame, comparison),
    ]


def _blind_so_far(snapshot: Snapshot) -> str:
    step = snapshot.history[-1]
    if not snapshot.second_opinion.endswith("run finished"):
        return ""
    return f" ({step.tally.unsolved:,} of {step.tally.raced:,} so far)"


def _pairs(snapshot: Snapshot, comparison: Comparison, race: Race) -> _Line:
    winner = snapshot.pair_winners[race.index]
    result = f"{value_of(comparison, winner)}: " if winner else "drawn: "
    marks = ""
    if len(snapshot.pair_winners) <= 10:
        letters = [(side or "=")[0].upper() for side in snapshot.pair_winners]
        letters[race.index] = f"[{letters[race.index]}]"
        marks = " ".join(letters) + "  "
    label = f"Pair {race.index + 1} of {snapshot.settings.runs}"
    return (
        label if len(label) < _INDENT - 1 else f"Pair {race.index + 1}",
        f"{marks}{result}{pair_cause(race.pair)}.",
        Ink.PLAIN,
    )


def _odds(frame: Frame, comparison: Comparison) -> list[_Line]:
    chance = frame.expectations.odds.get((comparison.incumbent, comparison.challenger))
    if chance is None:
        return []
    favourite: Side = "incumbent" if chance >= 0.5 else "challenger"
    chance = max(chance, 1 - chance)
    if percent(chance) == "50%":
        return [("Odds", "even at this n: the result is luck.", Ink.PLAIN)]
    text = (
        f"at this n, {value_of(comparison, favourite)} wins {percent(chance)} of such comparisons"
    )
    if chance >= _FAVOURED and comparison.winner != favourite and not frame.racing:
        return [("Odds", f"{text}: an upset.", Ink.ALERT)]
    return [("Odds", f"{text}.", Ink.PLAIN)]
