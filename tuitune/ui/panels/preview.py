"""A look at what is highlighted on the home screen. Reading gives a function that draws."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tuitune.ea.run import Tick
from tuitune.experiments.surveys.findings import findings_of
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps import heatmap
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.library.kinds import open_saved
from tuitune.sessions.pruning_verdicts import pruner_of
from tuitune.sessions.recording import Recording
from tuitune.sessions.steps import Point
from tuitune.settings.options import DEFAULT_COMPARISONS
from tuitune.settings.settings import Settings
from tuitune.settings.titles import metric_title, tuner_title
from tuitune.theory.forecast import Forecast, forecast
from tuitune.ui.drawing.picture import Ink, Picture
from tuitune.ui.drawing.plot import flat, stairs
from tuitune.ui.panels import measured
from tuitune.ui.panels.bars import coloured
from tuitune.ui.panels.path import chi_plot, draw_tried, tried_title
from tuitune.ui.playback.snapshot import TRIED_POINTS

Preview = Callable[[Picture], None]

_BELOW_THE_BARS = 6  # lines, for a forecast's conclusions
_AFTER_A_BAR = 7  # columns, for the word "best"
_LEAST_FULL_BAR = 0.2  # a smaller chance never fills the width


def of_text(title: str, *paragraphs: str) -> Preview:
    texts = [(text, Ink.PLAIN) for text in paragraphs]
    return lambda picture: picture.box(title).paragraphs(*texts)


def of_settings(settings: Settings, tick: Tick) -> Preview:
    if not settings.the_tuner.has_theory:
        about = settings.the_tuner.about
        more = pruner_of(settings).RULE if settings.pruner else "Forecasts are only for ParamRLS."
        return of_text(tuner_title(settings), about, more)
    return partial(_forecast, settings, forecast(settings, DEFAULT_COMPARISONS, None, tick))


def of_file(path: Path, tick: Tick) -> Preview:
    with open_saved(path) as saved:
        if isinstance(saved, Sweep):
            return partial(_heat_maps, heatmap.heat_maps(saved.cells()))
        if isinstance(saved, Survey):
            return partial(measured.draw, findings=findings_of(saved))
        assert isinstance(saved, Recording)
        return _of_session(saved, tick)


def _of_session(recording: Recording, tick: Tick) -> Preview:
    steps = recording.steps
    count = steps.count()
    tried = recording.trial_steps.tried(count, TRIED_POINTS) if steps.NOUN == "trial" else None
    return partial(
        _path,
        settings=recording.settings,
        path=steps.path(count),
        tried=tried,
        pruned=recording.trial_steps.pruned_among(tried) if tried else [],
        best=recording.best_chi(tick),
    )


def _path(
    picture: Picture,
    *,
    settings: Settings,
    path: list[Point],
    tried: list[Point] | None,
    pruned: list[Point],
    best: float | None,
) -> None:
    terms = settings.terms
    title = "incumbent by comparison" if tried is None else tried_title(settings)
    badge = f"dotted: best {terms.parameter} {terms.basis}, {terms.value(best)}" if best else ""
    inside = picture.box(title, badge=badge, badge_ink=Ink.WIN)
    end = max(path[-1][0], 1)
    plot = chi_plot(picture, inside, settings.grid, terms, end=end, marked=[best])
    plot.x_labels("0", f"{end:,}", f"seed {settings.seed}")
    if best:
        plot.dots(flat(best), ink=Ink.WIN)
    if tried is None:
        plot.line(stairs(path), Ink.INCUMBENT)
    else:
        draw_tried(plot, settings, tried=tried, pruned=pruned)


def _heat_maps(maps: list[heatmap.HeatMap], picture: Picture) -> None:
    inside = picture.box(f"the {maps[0].terms.parameter} that sessions returned")
    # The figures after each row are left outside, so that the default grid has a column a value.
    width = inside.width + heatmap.BEST_WIDTH - 1
    y = 0
    for each in maps:
        if y >= inside.height:
            break
        inside.text(1, y, each.title, Ink.STRONG)
        y += 1
        rows = [heatmap.row(each, cell, width) for cell in each.cells[: inside.height]]
        for line in [heatmap.axis(each, width), *rows]:
            inside.line(0, y, coloured(line[: heatmap.map_width(each.grid, width)]))
            y += 1
        y += 1


def _forecast(settings: Settings, found: Forecast, picture: Picture) -> None:
    inside = picture.box(
        f"the {settings.terms.parameter} returned after {DEFAULT_COMPARISONS} comparisons, "
        "expected at this n"
    )
    y = _chance_bars(inside, settings, found) + 1
    for metric, conclusion in found.conclusions.items():
        rest = inside.part(1, y, inside.width - 2, inside.height)
        label = f"{metric_title(settings, metric)}:"
        y += rest.flow((label, Ink.STRONG), (f"{conclusion}.", Ink.PLAIN))


def _chance_bars(picture: Picture, settings: Settings, found: Forecast) -> int:
    """Draw each value's chance to be returned, and return the lines used.

    Neighbouring values share a bar if there are too few lines.
    """
    count = len(found.chi)
    size = math.ceil(count / max(picture.height - _BELOW_THE_BARS, 1))
    groups = [slice(start, start + size) for start in range(0, count, size)]
    chances = [sum(found.p_returned[group]) for group in groups]
    full_bar = max(*chances, _LEAST_FULL_BAR)
    name_width = 4 if size == 1 else 10
    for y, (group, chance) in enumerate(zip(groups, chances, strict=True)):
        values = found.chi[group]
        name = settings.terms.value(values[0])
        if len(values) > 1:
            name += f" to {settings.terms.value(values[-1])}"
        x = picture.text(1, y, f"{name:>{name_width}} {chance:>4.0%} ")
        length = round(chance / full_bar * (picture.width - x - _AFTER_A_BAR))
        x = picture.glyphs(x, y, "█" * length, Ink.INCUMBENT)
        if found.best_chi in values:
            picture.text(x + 1, y, "best", Ink.WIN)
    return len(groups)
