"""A look at what is highlighted on the home screen. Reading gives a function that draws."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tuitune.ea.run import Tick
from tuitune.experiments.surveys.findings import findings_of
from tuitune.experiments.sweeps import heatmap
from tuitune.library.kinds import open_saved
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
from tuitune.ui.panels.path import chi_plot

Preview = Callable[[Picture], None]


def of_text(title: str, *paragraphs: str) -> Preview:
    return lambda picture: picture.box(title).paragraphs(
        *((text, Ink.PLAIN) for text in paragraphs)
    )


def of_settings(settings: Settings, tick: Tick) -> Preview:
    if not settings.the_tuner.has_theory:
        about = settings.the_tuner.about
        return of_text(tuner_title(settings), about, "Forecasts are only for ParamRLS.")
    return partial(_forecast, settings, forecast(settings, DEFAULT_COMPARISONS, None, tick))


def of_file(path: Path, tick: Tick) -> Preview:
    with open_saved(path) as saved:
        return _READERS[saved.file.format.noun](saved, tick)


def _of_session(recording: Recording, tick: Tick) -> Preview:
    steps, count = recording.steps, recording.steps.count()
    tried = recording.trial_steps.tried(count, 1500) if steps.NOUN == "trial" else None
    best = recording.best_chi(tick), recording.settings.terms.basis
    return partial(_path, recording.settings, steps.path(count), tried, *best)


_READERS: dict[str, Callable[[Any, Tick], Preview]] = {
    "session": _of_session,
    "sweep": lambda sweep, _: partial(_heat_maps, heatmap.heat_maps(sweep.cells())),
    "survey": lambda survey, _: partial(measured.draw, findings=findings_of(survey)),
}


def _path(
    settings: Settings,
    path: list[Point],
    tried: list[Point] | None,
    best: float | None,
    basis: str,
    picture: Picture,
) -> None:
    terms = settings.terms
    title = "incumbent by comparison" if tried is None else f"{terms.parameter} tried, by trial"
    badge = f"dotted: best {terms.parameter} {basis}, {terms.value(best)}" if best else ""
    inside, end = picture.box(title, badge=badge, badge_ink=Ink.WIN), max(path[-1][0], 1)
    plot = chi_plot(picture, inside, settings.grid, settings.terms, end, [best])
    plot.x_labels("0", f"{end:,}", f"seed {settings.seed}")
    if best:
        plot.dots(flat(best), ink=Ink.WIN)
    if tried is None:
        plot.line(stairs(path), Ink.INCUMBENT)
    else:
        plot.scatter(tried, Ink.CHALLENGER)


def _heat_maps(maps: list[heatmap.HeatMap], picture: Picture) -> None:
    terms = maps[0].terms
    inside, y = picture.box(f"the {terms.parameter} that sessions returned"), 0
    # The figures after each row are left outside, so that the default grid has a column a value.
    width = inside.width + heatmap.BEST_WIDTH - 1
    for each in maps:
        if y >= inside.height:
            break
        inside.text(1, y, each.title, Ink.STRONG)
        rows = [heatmap.row(each, cell, width) for cell in each.cells[: inside.height]]
        for y, line in enumerate([heatmap.axis(each, width), *rows], y + 1):  # noqa: B020
            inside.line(0, y, coloured(line[: heatmap.map_width(each.grid, width)]))
        y += 2


def _forecast(settings: Settings, found: Forecast, picture: Picture) -> None:
    terms = settings.terms
    inside = picture.box(
        f"the {terms.parameter} returned after {DEFAULT_COMPARISONS} comparisons, "
        "expected at this n"
    )
    size = -(-len(found.chi) // max(inside.height - 6, 1))
    groups = [range(k, min(k + size, len(found.chi))) for k in range(0, len(found.chi), size)]
    chances = [sum(found.p_returned[k] for k in group) for group in groups]
    for y, (group, chance) in enumerate(zip(groups, chances, strict=True)):
        ends = dict.fromkeys((found.chi[group[0]], found.chi[group[-1]]))
        x = inside.text(
            1, y, f"{' to '.join(map(terms.value, ends)):>{4 if size == 1 else 10}} {chance:>4.0%} "
        )
        x = inside.glyphs(
            x, y, "█" * round(chance / max(*chances, 0.2) * (inside.width - x - 7)), Ink.INCUMBENT
        )
        inside.text(x + 1, y, "best" * (found.chi.index(found.best_chi) in group), Ink.WIN)
    y = len(groups) + 1
    for metric, conclusion in found.conclusions.items():
        rest = inside.part(1, y, inside.width - 2, inside.height)
        y += rest.flow(
            (f"{metric_title(settings, metric)}:", Ink.STRONG), (f"{conclusion}.", Ink.PLAIN)
        )
