"""Where the tuner has been: the incumbent's path or the value tried, beside the best value."""

from tuitune.terms import Terms
from tuitune.tuning.grid import Grid
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, stairs
from tuitune.ui.playback.frame import Frame


def draw(picture: Picture, frame: Frame) -> None:
    (_tried if frame.snapshot.noun == "trial" else _incumbent)(picture, frame)


def chi_plot(
    picture: Picture,
    inside: Picture,
    grid: Grid,
    terms: Terms,
    end: int,
    marked: list[float | None],
) -> Plot:
    """The values up the side, labelled at its limits and at the marked values."""
    limits = grid.chi(1), float(grid.max_chi)
    labels = [(chi, terms.value(chi)) for chi in (*marked, *limits) if chi is not None]
    return Plot(picture, inside, (0, end), limits, labels)


def _incumbent(picture: Picture, frame: Frame) -> None:
    snapshot, grid = frame.snapshot, frame.snapshot.settings.grid
    offset = snapshot.parent[1] if snapshot.parent else 0
    path = snapshot.path[:-1] if frame.racing else snapshot.path
    path = [(offset + number, chi) for number, chi in path]
    if frame.racing and path[-1][0] < offset + snapshot.number - 1:
        path.append((offset + snapshot.number - 1, frame.held))
    last = max(offset + snapshot.count, snapshot.parent_path[-1][0] if snapshot.parent_path else 0)

    held = frame.terms.setting(frame.held)
    held = held if picture.measure(held) <= picture.width - 16 else frame.terms.value(frame.held)
    is_wide = picture.width >= max(38, 29 + frame.terms.longest_name + len(frame.terms.parameter))
    title = "incumbent by comparison" if is_wide else "incumbent"
    inside = picture.box(title, badge=held, badge_ink=Ink.INCUMBENT)
    plot = _axes(picture, inside, frame, _round_up(last), offset)
    if best := frame.expectations.best:
        plot.dots(flat(best))
    if snapshot.parent_path:
        starts_low = snapshot.parent_path[0][1] < grid.max_chi / 2
        y = 0 if starts_low else plot.area.height - 1
        plot.area.text_before(plot.area.width, y, "faint: parent", Ink.FAINT)
        plot.line(stairs(snapshot.parent_path), Ink.FAINT, (0, snapshot.parent_path[-1][0]))
    plot.line(stairs(path), Ink.INCUMBENT, (offset, path[-1][0]))
    plot.mark(*path[-1], "●", Ink.INCUMBENT)
    if best and not snapshot.lesson:
        _caption(plot, best, (snapshot.parent_path or path)[0][1], _best(frame))
    _best_at_length(plot, frame)
    plot.mark(*path[-1], "●", Ink.INCUMBENT)  # again, as a crowded label may have covered it


def _tried(picture: Picture, frame: Frame) -> None:
    terms = frame.terms
    snapshot, known = frame.snapshot, frame.expectations
    answer = None if frame.racing else snapshot.answer
    badge, ink = _best(frame) if known.best else "", Ink.WIN
    if answer:
        badge, ink = f"A: answer {terms.setting(answer)}", Ink.STRONG
    inside = picture.box(f"{terms.parameter} tried, by trial", badge=badge, badge_ink=ink)
    end = min(snapshot.settings.budget or 1, _round_up(max(snapshot.count, 200)))
    plot = _axes(picture, inside, frame, end, 0)
    if known.best:
        plot.dots(flat(known.best), 1, Ink.WIN)
    plot.scatter(snapshot.tried, Ink.CHALLENGER)
    _best_at_length(plot, frame)
    if snapshot.trials:
        plot.mark(snapshot.number, snapshot.trials[-1].trial.chi, "●", Ink.CHALLENGER)
    if answer:
        plot.mark(snapshot.number, answer, "A", Ink.CURSOR)


def _axes(picture: Picture, inside: Picture, frame: Frame, end: int, offset: int) -> Plot:
    settings = frame.snapshot.settings
    marked = [frame.expectations.best, *(frame.snapshot.bests or ())]
    plot = chi_plot(picture, inside, settings.grid, frame.terms, end, marked)
    plot.x_labels("0", f"{end:,}", f"seed {settings.seed}")
    plot.link(lambda x: f"go({round(x) - offset})")
    return plot


def _best(frame: Frame) -> str:
    if frame.snapshot.bests:
        return "best at this cutoff"
    return "best, measured" if frame.expectations.measured else "best at this n"


def _best_at_length(plot: Plot, frame: Frame) -> None:
    """Each of the two is named on its own row, at the end that the path reaches last."""
    names = (" best here", Ink.FAINT), (" best at full length", Ink.WIN)
    if frame.snapshot.bests and frame.snapshot.lesson:
        for best, name in zip(frame.snapshot.bests, names, strict=True):
            plot.label(plot.row(best), *name, right=True)


def _caption(plot: Plot, best: float, start: float, text: str) -> None:
    """On the side of the line from which the path does not come."""
    row = plot.row(best)
    below = row == 0 or (start > best and row < plot.area.height - 1)
    plot.label(row + 1 if below else row - 1, text, Ink.FAINT)


def _round_up(count: int) -> int:
    """An axis that seldom changes, so that little is redrawn."""
    scale = 10 ** max(len(str(count)) - 1, 1)
    ends = (int(scale * factor) for factor in (1, 1.5, 2, 3, 5, 7, 10))
    return next(end for end in ends if end >= max(count, 20))
