"""Two runs of a table of runtimes: clocks that stop at a solution, a failure or the cutoff."""

from tuitune.terms import Direction
from tuitune.text import brief, shorten
from tuitune.tuning.metrics import SIDES, Side, outcome
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.panels.runs import SIDE_INKS, bar, time_label
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race
from tuitune.ui.playback.snapshot import Contender

HEIGHT = 7  # with its border
_BESIDE_THE_NAME = 32  # columns, for the badge and the state


def draw(picture: Picture, frame: Frame) -> None:
    race = frame.snapshot.race
    inside = picture.box("time to a solution", badge=Direction.LOWER.hint, badge_ink=Ink.FAINT)
    if race:
        bottom = picture.height - 1
        picture.text(1, bottom, " 0 ")
        picture.text_before(picture.width - 1, bottom, f" {time_label(race)} {frame.terms.time} ")
    lines = 2 if inside.height >= 4 else 1  # of each clock; the second is its track
    for side, y in zip(SIDES, (0, inside.height - lines), strict=True):
        _clock(inside.part(1, y, inside.width - 2, lines), frame, side)


def _clock(picture: Picture, frame: Frame, side: Side) -> None:
    contender = frame.snapshot.contenders[side]
    race = frame.snapshot.race
    end = picture.text(0, 0, _name(picture, frame, contender), SIDE_INKS[side])
    if race is None or contender.absent:
        picture.text(0, 1, shorten(contender.absent, picture.width))
        return
    if contender.badge and not frame.racing:
        picture.text(end + 2, 0, contender.badge, Ink.WIN if contender.has_won else Ink.ALERT)
    text, ink = _state(race, side, frame)
    picture.text_before(picture.width, 0, f" {text}", ink)
    _track(picture.part(0, 1, picture.width, 1), frame, race, side)


def _name(picture: Picture, frame: Frame, contender: Contender) -> str:
    """Return the contender's title with its value, which is shortened only if it must be."""
    settings = frame.snapshot.settings
    if contender.chi not in settings.grid:
        return contender.title
    value = settings.the_problem.typed_value(contender.chi)
    whole = f"{contender.title} {frame.terms.parameter}={value}"
    if picture.measure(whole) <= picture.width - _BESIDE_THE_NAME:
        return whole
    return f"{contender.title} {frame.terms.setting(contender.chi)}"


def _state(race: Race, side: Side, frame: Frame) -> tuple[str, Ink]:
    run = race.run(side)
    if frame.now < run.iterations:
        return f"running: {brief(frame.now)}", Ink.PLAIN
    ink = Ink.WIN if run.solved else Ink.ALERT
    return outcome(run, race.cutoff(side)), ink


def _track(line: Picture, frame: Frame, race: Race, side: Side) -> None:
    """Draw the time that a run has taken as a bar, with a mark at its end once it has stopped."""
    run = race.run(side)
    room = line.width - 1
    share = min(frame.now, run.iterations) / race.time_axis
    line.glyphs(0, 0, "·" * line.width, Ink.FAINT)
    line.glyphs(0, 0, bar(share, room), SIDE_INKS[side])
    if frame.now >= run.iterations:
        end = int(share * room)
        if run.solved:
            line.glyphs(end, 0, "●", Ink.WIN)
        else:
            line.glyphs(end, 0, "x", Ink.ALERT)
