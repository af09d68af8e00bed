"""Advice: the result against the cutoff, and the curves that explain it."""

from itertools import groupby, pairwise
from typing import NamedTuple

from tuitune.experiments.advice.account import AnyAccount
from tuitune.experiments.advice.curves import Rivalry
from tuitune.experiments.advice.rows import Row
from tuitune.settings.titles import problem_title
from tuitune.text import shorten
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, through
from tuitune.ui.panels import rivalry
from tuitune.ui.panels.bars import labelled

BOTH_PLOTS_FROM = 120  # columns
_ONE_LINE_A_METRIC_FROM = 130  # columns
_LEAST_PLOT_HEIGHT = 10
_GUTTER = 7  # columns, for the heights and the names of the metrics

_METRIC_MARKS = {"fitness": "●", "time": "+"}
_METRIC_INKS = {"fitness": Ink.INCUMBENT, "time": Ink.CHALLENGER}
_BOTH_METRICS = "*"
_CHEAPEST = "▲"
_VERDICT_FILLS = {"blind": "·", "misled": "x", "noisy": "~"}


class View(NamedTuple):
    """Where the cursor stands, and what is shown there."""

    row: Row
    problem: int  # whose curves are drawn
    rivalry: Rivalry
    shows_curves: bool  # in place of the results, where there is no room for both


def draw(picture: Picture, account: AnyAccount, view: View | None) -> None:
    width = picture.width
    picture.text(1, 0, shorten(picture.spell(account.title), width - 2), Ink.STRONG)
    sentences = list(account.conclusions())
    sentences += [f"Note: {text}." for text in account.warnings()]
    if view is None:
        picture.part(0, 1, width, picture.height - 1).paragraphs((" ".join(sentences), Ink.PLAIN))
        return
    picture.text(1, 1, account.origin, Ink.FAINT)

    lines_a_metric = 1 if width >= _ONE_LINE_A_METRIC_FROM else 2
    cursor_lines = 1 + len(account.metrics) * lines_a_metric
    room = picture.height - 2 - cursor_lines - _LEAST_PLOT_HEIGHT
    ending = _fitted(picture, sentences, most_lines=max(room, 0))
    bottom = max(picture.height - len(ending) - cursor_lines, 2)
    _plots(picture.part(0, 2, width, bottom - 2), account, view)
    _at_the_cursor(picture.part(0, bottom, width, cursor_lines), account, view.row)
    if view.shows_curves and width < BOTH_PLOTS_FROM:
        ending = picture.wrap(f"{view.rivalry.summary}.", width - 2)[: len(ending)]
    for y, line in enumerate(ending, bottom + cursor_lines):
        picture.text(1, y, line)


def _fitted(picture: Picture, sentences: list[str], most_lines: int) -> list[str]:
    """Wrap as many sentences as fit. The first (the advice) and the last (its doubt) go last."""
    kept = list(sentences)
    while True:
        lines = picture.wrap(" ".join(kept), picture.width - 2)
        if len(lines) <= most_lines:
            return lines
        kept.pop(1 if len(kept) > 1 else 0)


def _plots(picture: Picture, account: AnyAccount, view: View) -> None:
    """Draw the results on the left and the curves on the right, or only one of the two."""
    if picture.width >= BOTH_PLOTS_FROM:
        split = picture.width * 11 // 20
    elif view.shows_curves:
        split = 0
    else:
        split = picture.width
    if split > 0:
        _results(picture.part(0, 0, split, picture.height), account, view.row)
    if split < picture.width:
        settings = account.sources[view.problem].settings
        where = problem_title(settings) if len(account.sources) > 1 else ""
        area = picture.part(split, 0, picture.width - split, picture.height)
        rivalry.draw(area, view.rivalry, settings.terms, where)


def _at_the_cursor(picture: Picture, account: AnyAccount, selected: Row) -> None:
    """Explain each metric's result at the selected cutoff."""
    picture.text(1, 0, f"{account.place(selected)}:", Ink.STRONG)
    lines = []
    for row in account.rows:
        if row.length == selected.length:
            pointer = ">" if row == selected else " "
            ink = Ink.STRONG if row == selected else Ink.PLAIN
            label = f"{pointer} {account.metric_title(row.metric)}"
            lines.append((label, account.explanation(row), ink))
    labelled(picture.part(0, 1, picture.width, picture.height - 1), lines)


def _results(picture: Picture, account: AnyAccount, selected: Row) -> None:
    """Plot each metric's result against the cutoff, under a line of its verdicts."""
    metrics = account.metrics
    inside = picture.box(account.plot_title, badge=_legend(account))
    if inside.height < len(metrics) + 2:
        return
    rows = account.by(selected.metric)
    # Rows crowd where the result changes, so they are drawn evenly apart.
    xs = range(len(rows))
    levels = account.levels()
    plot = Plot(
        picture,
        inside.part(0, len(metrics), inside.width, inside.height - len(metrics)),
        x_range=(xs[0], xs[-1]),
        y_range=account.heights(),
        y_labels=[(level.height, level.figure) for level in levels],
        gutter=_GUTTER,
    )
    first, last = account.length_label(rows[0]), account.length_label(rows[-1])
    plot.x_labels(first, last, f"{account.length_heading}: a step for each one tried")
    _verdict_lines(inside, plot, account, selected)

    own_xs = [x for x, row in enumerate(rows) if row.cutoff == account.own_cutoff]
    for x in own_xs:
        plot.vertical_line(x, ":", Ink.THIRD)
    goal = levels[0]
    plot.dots(flat(goal.height), every=1, ink=Ink.WIN)
    for metric in metrics:
        heights = [account.height(row) for row in account.by(metric)]
        plot.line(through(xs, heights), _METRIC_INKS[metric])
    plot.label(plot.row(goal.height), f" {goal.name} ", Ink.WIN)
    for x in own_xs:
        _name_own_cutoff(plot.area, plot.column(x))
    _marks(plot, account, selected)
    plot.link(lambda x: f"pick({round(x)})")


def _legend(account: AnyAccount) -> str:
    parts = [
        f"{_METRIC_MARKS[metric]} {account.metric_title(metric)}" for metric in account.metrics
    ]
    if len(account.metrics) > 1:
        parts.append(f"{_BOTH_METRICS} both")
    parts.append(f"{_CHEAPEST} cheapest")
    return "  ".join(parts)


def _name_own_cutoff(area: Picture, column: int) -> None:
    """Name the line at the user's own cutoff: on its right if there is room, else on its left."""
    name = "yours"
    y = area.height // 2
    if column + 1 + len(name) < area.width:
        area.text(column + 1, y, name, Ink.THIRD)
    else:
        area.text_before(column - 1, y, name, Ink.THIRD)


def _verdict_lines(inside: Picture, plot: Plot, account: AnyAccount, selected: Row) -> None:
    """Write a line for each metric above the plot, with the cursor in one of them."""
    rows = account.by(selected.metric)
    columns = [plot.column(x) for x in range(len(rows))]
    left = inside.width - plot.area.width
    for y, metric in enumerate(account.metrics):
        name = account.metric_title(metric).removeprefix("best ")[:_GUTTER]
        inside.text_before(left - 1, y, name, _METRIC_INKS[metric])
        _verdicts(inside.part(left, y, plot.area.width, 1), account.by(metric), columns)
        if metric == selected.metric:
            inside.glyphs(left + columns[rows.index(selected)], y, "v", Ink.CURSOR)


def _verdicts(line: Picture, rows: list[Row], columns: list[int]) -> None:
    """Say where a metric does not work, and why. Each row reaches halfway to its neighbours."""
    halfway = [(left + right + 1) // 2 for left, right in pairwise(columns)]
    edges = [0, *halfway, line.width]
    for word, stretch in groupby(range(len(rows)), lambda index: _verdict_word(rows[index])):
        indexes = list(stretch)
        first, last = indexes[0], indexes[-1]
        room = edges[last + 1] - edges[first]
        if fill := _VERDICT_FILLS.get(rows[first].verdict):
            text = next((choice for choice in (f" {word} ", word) if len(choice) <= room), "")
            line.glyphs(edges[first], 0, text.center(room, fill), Ink.ALERT)


def _verdict_word(row: Row) -> str:
    return "tied" if row.is_tied else row.verdict


def _marks(plot: Plot, account: AnyAccount, selected: Row) -> None:
    """Mark every row. The cheapest and the selected come last, so that nothing covers them."""
    first_marks: dict[tuple[int, int], str] = {}  # by cell
    for row in sorted(account.rows, key=lambda row: (row == selected, row == account.cheapest)):
        x = account.by(row.metric).index(row)
        y = account.height(row)
        mark = _METRIC_MARKS[row.metric]
        ink = _METRIC_INKS[row.metric]
        first_mark = first_marks.setdefault((plot.column(x), plot.row(y)), mark)
        if first_mark != mark:
            mark = _BOTH_METRICS
        if row == account.cheapest:
            mark = _CHEAPEST
            ink = Ink.WIN
        if row == selected:
            ink = Ink.CURSOR
        plot.mark(x, y, mark, ink)
