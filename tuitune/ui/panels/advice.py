"""Advice: the result against the cutoff, and the curves that explain it."""

from itertools import groupby, pairwise
from typing import NamedTuple

from tuitune.experiments.advice.advice import Advice
from tuitune.experiments.advice.curves import Rivalry
from tuitune.experiments.advice.rows import Row
from tuitune.library.reports.advice.axis import ResultAxis
from tuitune.library.reports.advice.sentences import Sentences, rivalry_summary
from tuitune.library.reports.advice.spelling import Spelling, interval_label
from tuitune.library.reports.advice.table import MEANINGS, mark, verdict_label
from tuitune.settings.titles import problem_title
from tuitune.text import plural, shorten
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import Plot, flat, through
from tuitune.ui.panels import hints, rivalry
from tuitune.ui.panels.bars import labelled

BOTH_PLOTS_FROM = 120  # columns
_ONE_LINE_A_METRIC_FROM = 130  # columns
_LEAST_PLOT_HEIGHT = 10
_GUTTER = 7  # columns, for the heights and the names of the metrics

_METRIC_MARKS = {"fitness": "●", "time": "+"}
_METRIC_INKS = {"fitness": Ink.INCUMBENT, "time": Ink.CHALLENGER}
_BOTH_METRICS = "*"
_CHEAPEST = "▲"
_VERDICT_FILLS = {"blind": "·", "misled": "x", "noisy": "~", "tied": "·", "passed over": "-"}


class View(NamedTuple):
    """Where the cursor stands, and what is shown there."""

    row: Row
    problem: int  # whose curves are drawn
    rivalry: Rivalry
    shows_curves: bool  # in place of the results, where there is no room for both


def draw(picture: Picture, advice: Advice, view: View | None) -> None:
    width = picture.width
    sentences = Sentences(advice)
    picture.text(1, 0, shorten(picture.spell(sentences.title()), width - 2), Ink.STRONG)
    texts = sentences.conclusions() + [f"Note: {text}." for text in sentences.warnings()]
    if view is None:
        picture.part(0, 1, width, picture.height - 1).paragraphs((" ".join(texts), Ink.PLAIN))
        return

    lines_a_metric = 1 if width >= _ONE_LINE_A_METRIC_FROM else 2
    cursor_lines = 1 + len(advice.metrics) * lines_a_metric
    room = picture.height - 1 - cursor_lines - _LEAST_PLOT_HEIGHT
    if view.shows_curves and width < BOTH_PLOTS_FROM:
        terms = advice.sources[view.problem].settings.terms
        texts = [f"{rivalry_summary(view.rivalry, terms)}."]
    answer = _fitted(picture, texts, most_lines=room)
    top = 1 + len(answer)
    bottom = max(picture.height - cursor_lines, top)
    for y, line in enumerate(answer, 1):
        picture.text(1, y, line)
    _plots(picture.part(0, top, width, bottom - top), advice, view)
    _at_the_cursor(picture.part(0, bottom, width, cursor_lines), advice, view.row)


def _fitted(picture: Picture, sentences: list[str], most_lines: int) -> list[str]:
    """Wrap as many of the first sentences as fit, but never the answer without its doubt."""
    fewest = min(len(sentences), 2)
    for count in reversed(range(fewest, len(sentences) + 1)):
        lines = picture.wrap(" ".join(sentences[:count]), picture.width - 2)
        if len(lines) <= most_lines:
            return lines
    return []


def _plots(picture: Picture, advice: Advice, view: View) -> None:
    """Draw the results on the left and the curves on the right, or only one of the two."""
    if picture.width >= BOTH_PLOTS_FROM:
        split = picture.width * 11 // 20
    elif view.shows_curves:
        split = 0
    else:
        split = picture.width
    if split > 0:
        _results(picture.part(0, 0, split, picture.height), advice, view.row)
    if split < picture.width:
        settings = advice.sources[view.problem].settings
        where = problem_title(settings) if advice.is_across else ""
        area = picture.part(split, 0, picture.width - split, picture.height)
        rivalry.draw(area, view.rivalry, settings.terms, where)


def _at_the_cursor(picture: Picture, advice: Advice, selected: Row) -> None:
    """Explain each metric's result at the selected cutoff."""
    whose = "your" if selected.length == advice.own_cutoff else "a"
    picture.text(1, 0, f"At {whose} cutoff of {Sentences(advice).cutoff(selected)}:", Ink.STRONG)
    lines = []
    for row in advice.rows:
        if row.length == selected.length:
            pointer = ">" if row == selected else " "
            ink = Ink.STRONG if row == selected else Ink.PLAIN
            label = f"{pointer} {Spelling(advice).metric(row.metric)}"
            lines.append((label, _explanation(advice, row), ink))
    labelled(picture.part(0, 1, picture.width, picture.height - 1), lines)


def _explanation(advice: Advice, row: Row) -> str:
    verdict = verdict_label(advice, row)
    if row.verdict == "blind":
        return f"{verdict}: {MEANINGS['blind']}."
    text = f"{verdict}: {Sentences(advice).outcome(row)}"
    if row.regret_interval:
        text += f" ({interval_label(row)} behind the best)"
    text += f", with {plural(row.runs, 'run')} of each value"
    if row.works:
        text += f" at a cost of {Spelling(advice).price(row)}"
    return f"{text}."


def _results(picture: Picture, advice: Advice, selected: Row) -> None:
    """Plot each metric's result against the cutoff, under a line of its verdicts."""
    metrics = advice.metrics
    axis = ResultAxis(advice)
    spell = Spelling(advice)
    inside = picture.box(axis.title, badge=_legend(advice))
    if inside.height < len(metrics) + 2:
        return
    rows = advice.by(selected.metric)
    # Rows crowd where the result changes, so they are drawn evenly apart.
    xs = range(len(rows))
    plot = Plot(
        picture,
        inside.part(0, len(metrics), inside.width, inside.height - len(metrics)),
        x_range=(xs[0], xs[-1]),
        y_range=axis.ends,
        y_labels=[(level.height, level.result) for level in axis.levels],
        gutter=_GUTTER,
    )
    first, last = spell.length(rows[0].length), spell.length(rows[-1].length)
    plot.x_labels(first, last, "cutoff: a step for each one tried")
    _verdict_lines(inside, plot, advice, selected)

    own_xs = [x for x, row in enumerate(rows) if row.length == advice.own_cutoff]
    for x in own_xs:
        plot.vertical_line(x, ":", Ink.THIRD)
    goal = axis.good_enough
    plot.dots(flat(goal.height), every=1, ink=Ink.WIN)
    for metric in metrics:
        heights = [axis.height(row.regret) for row in advice.by(metric)]
        plot.line(through(xs, heights), _METRIC_INKS[metric])
    plot.label(plot.row(goal.height), f" {goal.name} ", Ink.WIN)
    for x in own_xs:
        _name_own_cutoff(plot.area, plot.column(x))
    hints.draw(plot, axis.direction, is_logarithmic=False, box=picture)
    _marks(plot, advice, axis, selected)
    plot.link(lambda x: f"pick({round(x)})")


def _legend(advice: Advice) -> str:
    spell = Spelling(advice)
    parts = [f"{_METRIC_MARKS[metric]} {spell.metric(metric)}" for metric in advice.metrics]
    if len(advice.metrics) > 1:
        parts.append(f"{_BOTH_METRICS} both")
    parts.append(f"{_CHEAPEST} advised")
    return "  ".join(parts)


def _name_own_cutoff(area: Picture, column: int) -> None:
    """Name the line at the user's own cutoff: on its right if there is room, else on its left."""
    name = "yours"
    y = area.height // 2
    if column + 1 + len(name) < area.width:
        area.text(column + 1, y, name, Ink.THIRD)
    else:
        area.text_before(column - 1, y, name, Ink.THIRD)


def _verdict_lines(inside: Picture, plot: Plot, advice: Advice, selected: Row) -> None:
    """Write a line for each metric above the plot, with the cursor in one of them."""
    rows = advice.by(selected.metric)
    columns = [plot.column(x) for x in range(len(rows))]
    left = inside.width - plot.area.width
    for y, metric in enumerate(advice.metrics):
        name = Spelling(advice).metric(metric).removeprefix("best ")[:_GUTTER]
        inside.text_before(left - 1, y, name, _METRIC_INKS[metric])
        words = [mark(advice, row) for row in advice.by(metric)]
        _verdicts(inside.part(left, y, plot.area.width, 1), words, columns)
        if metric == selected.metric:
            inside.glyphs(left + columns[rows.index(selected)], y, "v", Ink.CURSOR)


def _verdicts(line: Picture, words: list[str], columns: list[int]) -> None:
    """Say where a metric does not work, and why. Each row reaches halfway to its neighbours."""
    halfway = [(left + right + 1) // 2 for left, right in pairwise(columns)]
    edges = [0, *halfway, line.width]
    for word, stretch in groupby(range(len(words)), lambda index: words[index]):
        indexes = list(stretch)
        first, last = indexes[0], indexes[-1]
        room = edges[last + 1] - edges[first]
        if fill := _VERDICT_FILLS.get(word):
            text = next((choice for choice in (f" {word} ", f" {word}") if len(choice) <= room), "")
            line.glyphs(edges[first], 0, text.center(room, fill), Ink.ALERT)


def _marks(plot: Plot, advice: Advice, axis: ResultAxis, selected: Row) -> None:
    """Mark every row. The cheapest and the selected come last, so that nothing covers them."""
    first_marks: dict[tuple[int, int], str] = {}  # by cell
    for row in sorted(advice.rows, key=lambda row: (row == selected, row == advice.cheapest)):
        x = advice.by(row.metric).index(row)
        y = axis.height(row.regret)
        glyph = _METRIC_MARKS[row.metric]
        ink = _METRIC_INKS[row.metric]
        first_mark = first_marks.setdefault((plot.column(x), plot.row(y)), glyph)
        if first_mark != glyph:
            glyph = _BOTH_METRICS
        if row == advice.cheapest:
            glyph = _CHEAPEST
            ink = Ink.WIN
        if row == selected:
            ink = Ink.CURSOR
        plot.mark(x, y, glyph, ink)
