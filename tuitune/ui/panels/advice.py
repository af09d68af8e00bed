"""The cost of tuning against the cutoff, on logarithmic axes."""

import math
from itertools import groupby, pairwise

import numpy as np

from tuitune.experiments.advice import words
from tuitune.experiments.advice.advice import Advice, Row
from tuitune.settings.titles import metric_title
from tuitune.text import brief, sentence, shorten
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, through
from tuitune.ui.panels.bars import labelled

_LOOKS = {"fitness": ("●", Ink.INCUMBENT), "time": ("+", Ink.CHALLENGER)}
_BOTH = "*"
_FILLS = {"blind": "·", "misled": "x", "noisy": "~"}


def draw(picture: Picture, advice: Advice, held: Row | None) -> None:
    width = picture.width
    picture.text(1, 0, shorten(picture.spell(words.title(advice)), width - 2), Ink.STRONG)
    conclusions = " ".join([*words.conclusions(advice), *(f"Note: {w}." for w in advice.warnings)])
    if not held:
        picture.part(0, 1, width, picture.height - 1).paragraphs((conclusions, Ink.PLAIN))
        return
    picture.text(1, 1, sentence(words.origin(advice)), Ink.FAINT)
    ending = picture.wrap(conclusions, width - 2) * (picture.height >= 20)
    told = 1 + len(advice.metrics) * (1 if width >= 110 else 2)
    bottom = picture.height - len(ending) - told
    _plot(picture.part(0, 2, width, bottom - 2), advice, held)
    _at_the_cursor(picture.part(0, bottom, width, told), advice, held)
    for y, line in enumerate(ending, bottom + told):
        picture.text(1, y, line)


def _at_the_cursor(picture: Picture, advice: Advice, held: Row) -> None:
    remarks = {advice.source.full_length: ", the full length", advice.own_cutoff: ", yours"}
    length = f"{words.cutoff_label(held.cutoff)} {advice.settings.terms.time}"
    picture.text(1, 0, f"At a cutoff of {length}{remarks.get(held.cutoff, '')}:", Ink.STRONG)
    lines = [
        (
            f"{'>' if row == held else ' '} {metric_title(advice.settings, row.metric)}",
            words.explanation(advice, row),
            Ink.STRONG if row == held else Ink.PLAIN,
        )
        for row in advice.rows
        if row.cutoff == held.cutoff
    ]
    labelled(picture.part(0, 1, picture.width, picture.height - 1), lines)


def _plot(picture: Picture, advice: Advice, held: Row) -> None:
    names = {metric: metric_title(advice.settings, metric) for metric in advice.metrics}
    legend = [f"{_LOOKS[metric][0]} {name}" for metric, name in names.items()]
    legend += [f"{_BOTH} both"] * (len(names) > 1) + ["▲ cheapest"]
    inside = picture.box("cost of tuning", badge="  ".join(legend))
    if inside.height < len(names) + 2:
        return
    xs = np.log10(np.array(advice.cutoffs, dtype=np.float64))
    costs = sorted(float(row.cost) for row in advice.rows if row.works)
    ends = (costs[0], costs[-1]) if costs else (1, 10)
    area = inside.part(0, len(names), inside.width, inside.height - len(names))
    labels = [(math.log10(cost), brief(cost)) for cost in ends] * bool(costs)
    plot = Plot(
        picture, area, (xs[0], xs[-1]), (math.log10(ends[0]), math.log10(ends[1])), labels, gutter=7
    )
    first, last = (words.cutoff_label(advice.cutoffs[k]) for k in (0, -1))
    plot.x_labels(first, last, "cutoff; both scales are logarithmic")
    columns = dict(zip(advice.cutoffs, map(plot.column, xs), strict=True))
    for y in range(area.height if advice.own_cutoff else 0):
        plot.area.glyphs(columns[advice.own_cutoff], y, ":", Ink.THIRD)
    left = inside.width - plot.area.width
    for y, (metric, name) in enumerate(names.items()):
        inside.text_before(left - 1, y, name.removeprefix("best ")[:7], _LOOKS[metric][1])
        _stretches(inside.part(left, y, plot.area.width, 1), advice.by(metric), columns)
        _line(plot, advice.by(metric))
        if metric == held.metric:
            inside.glyphs(left + columns[held.cutoff], y, "v", Ink.CURSOR)
    if advice.own_cutoff:
        x = columns[advice.own_cutoff]
        plot.area.text(x - 6 if x > plot.area.width - 7 else x + 1, 0, "yours", Ink.THIRD)
    _marks(plot, advice, held)
    plot.link(lambda x: f"pick({int(np.abs(xs - x).argmin())})")


def _stretches(line: Picture, rows: list[Row], columns: dict[float, int]) -> None:
    """Where it does not work, and why. Each row stands for the way halfway to its neighbours."""
    places = [columns[row.cutoff] for row in rows]
    edges = [0, *((a + b + 1) // 2 for a, b in pairwise(places)), line.width]
    for verdict, stretch in groupby(enumerate(rows), lambda pair: pair[1].verdict):
        indexes = [index for index, _ in stretch]
        start, room = edges[indexes[0]], edges[indexes[-1] + 1] - edges[indexes[0]]
        if fill := _FILLS.get(verdict):
            word = next((w for w in (f" {verdict} ", verdict) if len(w) <= room), "")
            line.glyphs(start, 0, word.center(room, fill), Ink.ALERT)


def _line(plot: Plot, rows: list[Row]) -> None:
    for works, stretch in groupby(rows, lambda row: row.works):
        xs, ys = np.log10([(float(row.cutoff), float(row.cost)) for row in stretch]).T
        if works:
            plot.line(through(xs, ys), _LOOKS[rows[0].metric][1], (xs[0], xs[-1]))


def _marks(plot: Plot, advice: Advice, held: Row) -> None:
    taken: dict[tuple[int, int], str] = {}
    for row in sorted(advice.rows, key=lambda row: (row == held, row == advice.cheapest)):
        if row.works:
            x, y, (mark, ink) = math.log10(row.cutoff), math.log10(row.cost), _LOOKS[row.metric]
            cell = plot.column(x), plot.row(y)
            mark = mark if taken.setdefault(cell, mark) == mark else _BOTH
            mark, ink = ("▲", Ink.WIN) if row == advice.cheapest else (mark, ink)
            plot.mark(x, y, mark, Ink.CURSOR if row == held else ink)
