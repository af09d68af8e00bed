"""The verdict in words, the other metric's view of the same runs, and the odds."""

from tuitune.text import brief, percent
from tuitune.tuning.metrics import Side
from tuitune.tuning.paramrls import Comparison
from tuitune.tuning.settings import metric_title
from tuitune.tuning.verdict import other_metric, pair_cause, value_of
from tuitune.ui.picture import Ink, Picture
from tuitune.ui.scene import Race, Scene
from tuitune.ui.view import View

_Line = tuple[str, str, Ink]
_INDENT = 16
# Odds closer to even than this have no outsider.
_FAVOURED = 0.55


def draw(picture: Picture, view: View) -> None:
    y, indent = 0, _INDENT if picture.width >= 70 else 1
    for label, text, ink in _lines(view):
        lines = picture.wrap(text if indent > 1 else f"{label}: {text}", picture.width - indent)
        # A sentence is shown whole or not at all; the first comes regardless.
        if y and y + len(lines) > picture.height:
            break
        picture.text(1, y, label, Ink.PLAIN if y else Ink.STRONG)
        for line in lines:
            picture.text(indent, y, line, ink)
            y += 1


def _lines(view: View) -> list[_Line]:
    scene, comparison, race = view.scene, view.scene.comparison, view.scene.race
    if comparison is None:
        what = "plays back" if scene.count else "makes"
        first = f"Space {what} the first comparison; p plays on by itself."
        return [
            (
                "Ready",
                first if scene.count or view.mode == "LIVE" else "No comparison is recorded yet.",
                Ink.STRONG,
            )
        ]
    own, other = (
        title[0].upper() + title[1:]
        for title in (metric_title(scene.settings, m) for m in (None, other_metric(scene.settings)))
    )
    if view.racing:
        clock = f"iteration {brief(view.now)}; space jumps to the verdict."
        return [("Racing", clock, Ink.PLAIN), *_odds(view, comparison)]
    return [
        (own, scene.verdict, Ink.STRONG),
        (other, f"{scene.second_opinion}{_blind_so_far(scene)}.", Ink.PLAIN),
        *([_pairs(scene, comparison, race)] if race and scene.settings.runs > 1 else []),
        *_odds(view, comparison),
    ]


def _blind_so_far(scene: Scene) -> str:
    step = scene.history[-1]
    if not scene.second_opinion.endswith("run finished"):
        return ""
    return f" ({step.tally.unsolved:,} of {step.tally.raced:,} so far)"


def _pairs(scene: Scene, comparison: Comparison, race: Race) -> _Line:
    winner = scene.pair_winners[race.index]
    result = f"{value_of(comparison, winner)}: " if winner else "drawn: "
    marks = ""
    if len(scene.pair_winners) <= 10:
        letters = [(side or "=")[0].upper() for side in scene.pair_winners]
        letters[race.index] = f"[{letters[race.index]}]"
        marks = " ".join(letters) + "  "
    label = f"Pair {race.index + 1} of {scene.settings.runs}"
    return (
        label if len(label) < _INDENT - 1 else f"Pair {race.index + 1}",
        f"{marks}{result}{pair_cause(race.pair)}.",
        Ink.PLAIN,
    )


def _odds(view: View, comparison: Comparison) -> list[_Line]:
    chance = view.outlook.odds.get((comparison.incumbent, comparison.challenger))
    if chance is None:
        return []
    favourite: Side = "incumbent" if chance >= 0.5 else "challenger"
    chance = max(chance, 1 - chance)
    if percent(chance) == "50%":
        return [("Odds", "even at this n: the result is luck.", Ink.PLAIN)]
    text = (
        f"at this n, {value_of(comparison, favourite)} wins {percent(chance)} of such comparisons"
    )
    if chance >= _FAVOURED and comparison.winner != favourite and not view.racing:
        return [("Odds", f"{text}: an upset.", Ink.ALERT)]
    return [("Odds", f"{text}.", Ink.PLAIN)]
