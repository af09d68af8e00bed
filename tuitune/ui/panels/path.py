"""Where the tuner has been: the incumbent's path or the value tried, beside the best value."""

from tuitune.sessions.steps import Point
from tuitune.settings.settings import Settings
from tuitune.terms import Terms
from tuitune.tuning.grid import Grid
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, stairs
from tuitune.ui.panels.pruned_run import STOP_SIGN
from tuitune.ui.playback.frame import Frame

# The x axis reaches at least so far.
_LEAST_STEPS = 20
_LEAST_TRIALS = 200  # unless the budget is less
# The columns that the short and the long title take, with the border around them and the badge.
_SHORT_TITLE_WIDTH = 16
_LONG_TITLE_WIDTH = 29
_LONG_TITLE_FROM = 38


def draw(picture: Picture, frame: Frame) -> None:
    if frame.snapshot.noun == "trial":
        _tried(picture, frame)
    else:
        _incumbent(picture, frame)


def chi_plot(
    picture: Picture,
    inside: Picture,
    grid: Grid,
    terms: Terms,
    end: int,
    marked: list[float | None],
) -> Plot:
    """Return a plot with the grid up its side, labelled at its limits and the marked values."""
    limits = grid.chi(1), float(grid.max_chi)
    labels = [(chi, terms.value(chi)) for chi in (*marked, *limits) if chi is not None]
    return Plot(picture, inside, x_range=(0, end), y_range=limits, y_labels=labels)


def tried_title(settings: Settings) -> str:
    parameter = settings.terms.parameter
    return f"{parameter} tried, x pruned" if settings.pruner else f"{parameter} tried, by trial"


def draw_tried(plot: Plot, settings: Settings, *, tried: list[Point], pruned: list[Point]) -> None:
    """Draw the value of each trial. With a pruner, signs tell the pruned from the finished."""
    if not settings.pruner:
        plot.scatter(tried, Ink.CHALLENGER)
        return
    plot.scatter(pruned, Ink.FAINT, "x")
    plot.scatter(sorted(set(tried) - set(pruned)), Ink.CHALLENGER, "o")


def _incumbent(picture: Picture, frame: Frame) -> None:
    snapshot = frame.snapshot
    best = frame.expectations.best
    # A fork's steps are drawn on from the step at which it left its parent.
    offset = snapshot.parent[1] if snapshot.parent else 0
    path = _decided_path(frame, offset)
    parents_last = snapshot.parent_path[-1][0] if snapshot.parent_path else 0
    last = max(offset + snapshot.count, parents_last)

    inside = _incumbent_box(picture, frame)
    plot = _axes(picture, inside, frame, end=_round_up(last), offset=offset)
    if best:
        plot.dots(flat(best))
    if snapshot.parent_path:
        _parent(plot, snapshot.parent_path, snapshot.settings.grid)
    number, held = path[-1]
    plot.line(stairs(path), Ink.INCUMBENT, span=(offset, number))
    plot.mark(number, held, "●", Ink.INCUMBENT)
    if best and not snapshot.lesson:
        _, start = (snapshot.parent_path or path)[0]
        _name_the_best(plot, best, start, _best_name(frame))
    _name_both_bests(plot, frame)
    plot.mark(number, held, "●", Ink.INCUMBENT)  # again, as a crowded label may have covered it


def _decided_path(frame: Frame, offset: int) -> list[Point]:
    """Return the path moved on by the offset, without a comparison whose race is still running."""
    snapshot = frame.snapshot
    path = [(offset + number, chi) for number, chi in snapshot.path]
    if frame.racing:
        path.pop()
        previous = offset + snapshot.number - 1
        if path[-1][0] < previous:
            path.append((previous, frame.held))
    return path


def _incumbent_box(picture: Picture, frame: Frame) -> Picture:
    terms = frame.terms
    badge = terms.setting(frame.held)
    if picture.measure(badge) > picture.width - _SHORT_TITLE_WIDTH:
        badge = terms.value(frame.held)
    longest_badge = len(terms.parameter) + terms.longest_name
    is_wide = picture.width >= max(_LONG_TITLE_FROM, _LONG_TITLE_WIDTH + longest_badge)
    title = "incumbent by comparison" if is_wide else "incumbent"
    return picture.box(title, badge=badge, badge_ink=Ink.INCUMBENT)


def _parent(plot: Plot, path: list[Point], grid: Grid) -> None:
    starts_low = path[0][1] < grid.max_chi / 2
    y = 0 if starts_low else plot.area.height - 1
    plot.area.text_before(plot.area.width, y, "faint: parent", Ink.FAINT)
    plot.line(stairs(path), Ink.FAINT, span=(0, path[-1][0]))


def _tried(picture: Picture, frame: Frame) -> None:
    terms = frame.terms
    snapshot = frame.snapshot
    best = frame.expectations.best
    answer = None if frame.racing else snapshot.answer
    title = tried_title(snapshot.settings)
    if answer:
        inside = picture.box(
            title, badge=f"A: answer {terms.setting(answer)}", badge_ink=Ink.STRONG
        )
    else:
        inside = picture.box(title, badge=_best_name(frame) if best else "", badge_ink=Ink.WIN)
    end = min(snapshot.settings.budget or 1, _round_up(max(snapshot.count, _LEAST_TRIALS)))
    plot = _axes(picture, inside, frame, end=end, offset=0)
    if best:
        plot.dots(flat(best), every=1, ink=Ink.WIN)
    decided = snapshot.number - 1 if frame.racing else snapshot.number
    pruned = [point for point in snapshot.pruned if point[0] <= decided]
    draw_tried(plot, snapshot.settings, tried=snapshot.tried, pruned=pruned)
    _name_both_bests(plot, frame)
    if snapshot.trials:
        trial = snapshot.trials[-1].trial
        if trial.pruned and not frame.racing:
            plot.mark(snapshot.number, trial.chi, STOP_SIGN, Ink.ALERT)
        else:
            plot.mark(snapshot.number, trial.chi, "●", Ink.CHALLENGER)
    if answer:
        plot.mark(snapshot.number, answer, "A", Ink.CURSOR)


def _axes(picture: Picture, inside: Picture, frame: Frame, *, end: int, offset: int) -> Plot:
    settings = frame.snapshot.settings
    marked = [frame.expectations.best, *(frame.snapshot.bests or ())]
    plot = chi_plot(picture, inside, settings.grid, frame.terms, end=end, marked=marked)
    plot.x_labels("0", f"{end:,}", f"seed {settings.seed}")
    plot.link(lambda x: f"go({round(x) - offset})")
    return plot


def _best_name(frame: Frame) -> str:
    if frame.snapshot.bests:
        return "best at this cutoff"
    return "best, measured" if frame.expectations.measured else "best at this n"


def _name_the_best(plot: Plot, best: float, start: float, name: str) -> None:
    """Name the best value's line, on the side from which the path does not come."""
    row = plot.row(best)
    below = row == 0 or (start > best and row < plot.area.height - 1)
    plot.label(row + 1 if below else row - 1, name, Ink.FAINT)


def _name_both_bests(plot: Plot, frame: Frame) -> None:
    """Name the best values at the cutoff and at full length, if they differ.

    The names stand at the right, which the path reaches last.
    """
    bests = frame.snapshot.bests
    if bests and frame.snapshot.lesson:
        plot.label(plot.row(bests.at_cutoff), " best here", Ink.FAINT, right=True)
        plot.label(plot.row(bests.at_length), " best at full length", Ink.WIN, right=True)


def _round_up(count: int) -> int:
    """Return a round end for the x axis. It seldom changes, so that little is redrawn."""
    magnitude = 10 ** max(len(str(count)) - 1, 1)
    ends = (int(magnitude * factor) for factor in (1, 1.5, 2, 3, 5, 7, 10))
    return next(end for end in ends if end >= max(count, _LEAST_STEPS))
