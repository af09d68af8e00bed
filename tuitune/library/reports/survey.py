"""A survey as text."""

import math
from collections.abc import Iterator
from pathlib import Path

from tuitune.experiments.surveys.findings import Findings, findings_of
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.surveys.series import Series
from tuitune.experiments.surveys.survey import MAX_RUNS, Survey
from tuitune.library.reports.blocks import Block, Paragraph, TextTable
from tuitune.library.reports.head import head, resume_command
from tuitune.settings.titles import problem_title, survey_headline
from tuitune.text import brief, clean, full, plural, shorten
from tuitune.theory.intervals import Interval
from tuitune.theory.samples import Estimate

_MOST_ROWS = 40
_LEAST_AXIS = 18
_AXIS_COLUMN = 4  # after the value, its mark, and the deciding figure with its interval


def report(survey: Survey, width: int, _: object) -> Iterator[Block]:
    found = findings_of(survey)
    rows = [*_about(survey), ("Runs", survey.holding()), *found.conclusions()]
    could_grow = not survey.imported and len(found.plausible) == len(found.values) > 1
    if could_grow and found.model and (runs := found.model.runs_to_settle()):
        more = "--repeats", str(min(runs, MAX_RUNS))
        rows.append(("Add them", resume_command(survey.path, [survey.settings], *more)))
    yield head(survey, rows, [survey.settings])
    if not found.values:
        return
    every = math.ceil(len(found.values) / _MOST_ROWS)
    shown = sorted({*found.values[::every], *filter(None, [found.best_chi])})
    yield ""
    yield _table(found, shown, min(width, 120))
    yield ""
    yield Paragraph(" ".join(_notes(found, shown)))


def overview(paths: list[Path]) -> Iterator[Block]:
    """Yield a line for each of the surveys that one import made, with its best value."""
    rows = []
    for path in paths:
        with open_survey(path) as survey:
            found = findings_of(survey)
        assert found.best_chi
        main = found.series[0]
        rows.append(
            (
                survey.id,
                shorten(clean(survey.settings.name), 28),
                survey.settings.terms.value(found.best_chi),
                main.spell(main.estimates[found.best_chi].mean),
                f"{len(found.plausible):,} of {len(found.values):,}",
            )
        )
    yield TextTable([("survey", "name", "best", "its mean", "plausible"), *rows], "<<<>>", "")
    yield ""
    yield Paragraph(f"Wrote {plural(len(paths), 'survey')} in {clean(paths[0].parent)}.")


def _about(survey: Survey) -> Iterator[tuple[str, str]]:
    settings, log = survey.settings, survey.imported
    if log is None:
        yield "Settings", ", ".join([*survey_headline(settings), f"seed {settings.seed}"])
        return
    terms = settings.terms
    solved = "" if log.optimum is None else f"; solved at {terms.objective} {full(log.optimum)}"
    yield "Log", f"{problem_title(settings)}, {terms.duration(log.length)} a run{solved}"
    if words := log.result_in_words():
        yield "Judged by", words


def _notes(found: Findings, shown: list[float]) -> Iterator[str]:
    if found.best_chi:
        yield "▲ best, ● plausible."
    if found.settings.the_problem.instance_count:
        yield (
            "Intervals are of 95%, for a value's lead over the others within instances, and allow "
            "for an outcome that these instances missed."
        )
    else:
        yield "Intervals are of 95%, and allow for an outcome that these runs missed."
    if not all(found.series[0].estimates[chi].interval for chi in shown):
        yield "There is none where the runs agree and nothing bounds the next."
    if len(shown) < len(found.values):
        yield f"{len(shown)} of {len(found.values):,} values are shown."
    yield "--json has every figure's interval."


def _table(found: Findings, shown: list[float], width: int) -> TextTable:
    """The figure that decides comes first, with an axis. The others have intervals if they fit."""
    terms, deciding = found.settings.terms, found.deciding
    plausible = set(found.plausible)
    marks = ["▲" if chi == found.best_chi else "●" * (chi in plausible) for chi in shown]
    columns = [[terms.parameter, *map(terms.value, shown)], ["", *marks]]
    for series in sorted(found.series, key=lambda series: series is not deciding):
        columns.append([series.name, *(series.spell(series.estimates[chi].mean) for chi in shown)])
        columns.append(["interval", *map(series.spell_interval, shown)])

    def room() -> int:
        return width - sum(max(map(len, column)) + 2 for column in columns) - 2

    for index in range(len(columns) - 1, _AXIS_COLUMN - 1, -2):
        if room() < _LEAST_AXIS:
            del columns[index]
    if axis := _axis(deciding, shown, room()):
        columns.insert(_AXIS_COLUMN, axis)
    return TextTable(list(zip(*columns, strict=True)), ">" * len(columns))


def _axis(series: Series, shown: list[float], size: int) -> list[str] | None:
    """Return a column that draws the intervals, if there is room for one."""
    low, high, margin = series.leaders
    ends = low - margin, high + margin
    left, right = map(series.spell, ends)
    if len(left + right) >= size:
        left, right = (brief(0 + series.sign * end) for end in ends)
    if ends[0] >= ends[1] or len(left + right) >= size:
        return None
    bars = (_bar(series.estimates[chi], ends, size) for chi in shown)
    return [left + right.rjust(size - len(left)), *bars]


def _bar(estimate: Estimate, ends: Interval, size: int) -> str:
    """An arrow stands for what lies beyond an end of the axis."""
    low, mean, high = (
        round(min(max((value - ends[0]) / (ends[1] - ends[0]) * (size - 1), -1), size))
        for value in sorted([estimate.mean, *(estimate.interval or [estimate.mean] * 2)])
    )
    line = ["o" if place == mean else "-" if low <= place <= high else " " for place in range(size)]
    for place, arrow, is_cut in ((0, "<", low < 0), (size - 1, ">", high >= size)):
        if is_cut and place != mean:
            line[place] = arrow
    return "".join(line)
