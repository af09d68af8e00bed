"""What a pruner adds to a trial's plot: the line, the stop, and the rest of the curve."""

from tuitune.sessions.trial_runs import checkpoints_of
from tuitune.ui.drawing.picture import Ink
from tuitune.ui.drawing.plot import Plot
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.race import Race

LINE_SIGN = "="
STOP_SIGN = "X"


def draw_background(plot: Plot, frame: Frame, race: Race) -> None:
    """Draw the line to beat and the rest of the curve, over which the run itself is drawn."""
    terms = frame.terms
    pruning = frame.snapshot.trials[-1].trial.pruning
    assert pruning
    times = checkpoints_of(race.settings)
    low, high = race.objective_axis
    line = [
        (times[each.checkpoint - 1], terms.with_own_sign(each.fitness)) for each in pruning.line
    ]
    within = [(time, y) for time, y in line if time <= race.time_axis and low <= y <= high]
    plot.scatter(within, Ink.ALERT, LINE_SIGN)
    if rest := race.rest:
        span = rest.iterations[0], min(frame.now, rest.iterations[-1])
        plot.dots(lambda at: terms.with_own_sign(rest.at(at)), span=span)


def draw_marks(plot: Plot, frame: Frame, race: Race) -> None:
    """Mark where the run is pruned, once the clock is there, and say what the dots are."""
    run = race.pair.challenger
    if race.rest is None or frame.now < run.iterations:
        return
    plot.mark(run.iterations, frame.terms.with_own_sign(run.fitness), STOP_SIGN, Ink.ALERT)
    if not frame.racing:
        plot.note("··· if left to run", at_top=frame.terms.minimise)
