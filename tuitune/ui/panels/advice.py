"""Advice: the result against the cutoff, and the curves that explain it."""

from itertools import groupby, pairwise, product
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
_LOOKS = {"fitness": ("●", Ink.INCUMBENT), "time": ("+", Ink.CHALLENGER)}
_BOTH_METRICS = "*"
_FILLS = {"blind": "·", "misled": "x", "noisy": "~"}
_LEAST_PLOT_HEIGHT = 10


class View(NamedTuple):
    """Where the cursor stands, and what is shown there."""

    row: Row
    problem: int  # whose curves are drawn
    rivalry: Rivalry
    shows_curves: bool  # in place of the results, where there is no room for both


def draw(picture: Picture, account: AnyAccount, view: View | None) -> None:
    width = picture.width
    picture.text(1, 0, shorten(picture.spell(account.title), width - 2), Ink.STRONG)
    sentences = [*account.conclusions(), *(f"Note: {text}." for text in account.warnings())]
    if view is None:
        picture.part(0, 1, width, picture.height - 1).paragraphs((" ".join(sentences), Ink.PLAIN))
        return
    picture.text(1, 1, account.origin, Ink.FAINT)
    only_curves = view.shows_curves and width < BOTH_PLOTS_FROM
    cursor_lines = 1 + len(account.metrics) * (1 if width >= 130 else 2)
    ending = picture.wrap(" ".join(sentences), width - 2)
    room = picture.height - 2 - cursor_lines - _LEAST_PLOT_HEIGHT
    while len(ending) > max(room, 0):
        sentences.pop(1 if len(sentences) > 1 else 0)  # the first is the advice, the last its doubt
        ending = picture.wrap(" ".join(sentences), width - 2)
    bottom = max(picture.height - len(ending) - cursor_lines, 2)
    _plots(picture.part(0, 2, width, bottom - 2), account, view)
    _at_the_cursor(picture.part(0, bottom, width, cursor_lines), account, view.row)
    if only_curves:
        ending = picture.wrap(f"{view.rivalry.summary}.", width - 2)[: len(ending)]
    for y, line in enumerate(ending, bottom + cursor_lines):
        picture.text(1, y, line)


def _plots(picture: Picture, account: AnyAccount, view: View) -> None:
    split = 0 if view.shows_curves else picture.width
    if picture.width >= BOTH_PLOTS_FROM:
        split = picture.width * 11 // 20
    if split:
        _results(picture.part(0, 0, split, picture.height), account, view.row)
    if split < picture.width:
        settings = account.sources[view.problem].settings
        where = problem_title(settings) if len(account.sources) > 1 else ""
        area = picture.part(split, 0, picture.width - split, picture.height)
        rivalry.draw(area, view.rivalry, settings.terms, where)


def _at_the_cursor(picture: Picture, account: AnyAccount, held: Row) -> None:
    picture.text(1, 0, f"{account.place(held)}:", Ink.STRONG)
    lines = [
        (
            f"{'>' if row == held else ' '} {account.metric_title(row.metric)}",
            account.explanation(row),
            Ink.STRONG if row == held else Ink.PLAIN,
        )
        for row in account.rows
        if row.length == held.length
    ]
    labelled(picture.part(0, 1, picture.width, picture.height - 1), lines)


def _results(picture: Picture, account: AnyAccount, held: Row) -> None:
    names = {metric: account.metric_title(metric) for metric in account.metrics}
    legend = [f"{_LOOKS[metric][0]} {name}" for metric, name in names.items()]
    legend += [f"{_BOTH_METRICS} both"] * (len(names) > 1) + ["▲ cheapest"]
    inside = picture.box(account.plot_title, badge="  ".join(legend))
    if inside.height < len(names) + 2:
        return
    along = account.by(held.metric)
    # Rows crowd where the result changes, so they are drawn evenly apart.
    xs, levels = range(len(along)), account.levels()
    area = inside.part(0, len(names), inside.width, inside.height - len(names))
    labels = [(level.height, level.figure) for level in levels]
    plot = Plot(picture, area, (xs[0], xs[-1]), account.heights(), labels, gutter=7)
    first, last = account.length_label(along[0]), account.length_label(along[-1])
    plot.x_labels(first, last, f"{account.length_heading}: a step for each one tried")
    columns = [plot.column(x) for x in xs]

    left = inside.width - plot.area.width
    for y, (metric, name) in enumerate(names.items()):
        inside.text_before(left - 1, y, name.removeprefix("best ")[:7], _LOOKS[metric][1])
        _verdicts(inside.part(left, y, plot.area.width, 1), account.by(metric), columns)
        if metric == held.metric:
            inside.glyphs(left + columns[along.index(held)], y, "v", Ink.CURSOR)
    own = [x for row, x in zip(along, columns, strict=True) if row.cutoff == account.own_cutoff]
    for x, y in product(own, range(plot.area.height)):
        plot.area.glyphs(x, y, ":", Ink.THIRD)
    plot.dots(flat(levels[0].height), every=1, ink=Ink.WIN)
    for metric in names:
        heights = [account.height(row) for row in account.by(metric)]
        plot.line(through(xs, heights), _LOOKS[metric][1])
    plot.label(plot.row(levels[0].height), f" {levels[0].name} ", Ink.WIN)
    for x in own:
        start = x - 6 if x > plot.area.width - 7 else x + 1
        plot.area.text(start, plot.area.height // 2, "yours", Ink.THIRD)
    _marks(plot, account, held)
    plot.link(lambda x: f"pick({round(x)})")


def _verdicts(line: Picture, rows: list[Row], columns: list[int]) -> None:
    """Say where it does not work, and why. Each row reaches halfway to its neighbours."""
    edges = [0, *((a + b + 1) // 2 for a, b in pairwise(columns)), line.width]
    for word, stretch in groupby(enumerate(rows), lambda pair: _word(pair[1])):
        indexes = [index for index, _ in stretch]
        start = edges[indexes[0]]
        room = edges[indexes[-1] + 1] - start
        if fill := _FILLS.get(rows[indexes[0]].verdict):
            text = next((way for way in (f" {word} ", word) if len(way) <= room), "")
            line.glyphs(start, 0, text.center(room, fill), Ink.ALERT)


def _word(row: Row) -> str:
    return "tied" if row.is_tied else row.verdict


def _marks(plot: Plot, account: AnyAccount, held: Row) -> None:
    taken: dict[tuple[int, int], str] = {}
    rows = sorted(account.rows, key=lambda row: (row == held, row == account.cheapest))
    for row in rows:
        x, y = account.by(row.metric).index(row), account.height(row)
        mark, ink = _LOOKS[row.metric]
        if taken.setdefault((plot.column(x), plot.row(y)), mark) != mark:
            mark = _BOTH_METRICS
        if row == account.cheapest:
            mark, ink = "▲", Ink.WIN
        plot.mark(x, y, mark, Ink.CURSOR if row == held else ink)
