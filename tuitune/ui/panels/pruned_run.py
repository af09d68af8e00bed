"""What a pruner adds to a trial's plot: the line, the stop, and the rest of the curve."""

from tuitune.sessions.pruning_verdicts import pruner_of
from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.drawing.plot import Plot
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race

LINE_SIGN = "="
STOP_SIGN = "X"


def draw_background(plot: Plot, frame: Frame, race: Race) -> None:
    """Draw the line to beat and the rest of the curve, over which the run itself is drawn."""
    # A whole line would hide the rest where they meet. A few rungs would be hidden by it.
    has_rungs = pruner_of(race.settings).HAS_RUNGS
    for draw in (_rest, _line) if has_rungs else (_line, _rest):
        draw(plot, frame, race)


def _line(plot: Plot, frame: Frame, race: Race) -> None:
    pruning = frame.snapshot.trials[-1].trial.pruning
    assert pruning
    times = checkpoints_of(race.settings)
    low, high = race.objective_axis
    points = [
        (times[threshold.checkpoint - 1], frame.terms.with_own_sign(threshold.fitness))
        for threshold in pruning.line
    ]
    within = [(time, y) for time, y in points if time <= race.time_axis and low <= y <= high]
    plot.scatter(within, Ink.ALERT, LINE_SIGN)


def _rest(plot: Plot, frame: Frame, race: Race) -> None:
    if rest := race.rest:
        span = rest.iterations[0], min(frame.now, rest.iterations[-1])
        plot.dots(lambda times: frame.terms.with_own_sign(rest.at(times)), span=span)


def draw_marks(plot: Plot, frame: Frame, race: Race) -> None:
    """Mark where the run is pruned, once the clock is there, and say what the dots are."""
    run = race.pair.challenger
    if race.rest is None or frame.now < run.iterations:
        return
    plot.mark(run.iterations, frame.terms.with_own_sign(run.fitness), STOP_SIGN, Ink.ALERT)
    if not frame.racing:
        plot.note("··· if left to run", at_top=frame.terms.minimise)
