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
_MOST_WIDTH = 120
_MOST_NAME_WIDTH = 28
_LEAST_AXIS_WIDTH = 18
_INDENT = 2
_GAP = 2  # between two columns of the table
_AXIS_COLUMN = 4  # after the value, its mark, and the deciding figure with its interval


def report(survey: Survey, width: int, _: object) -> Iterator[Block]:
    found = findings_of(survey)
    rows = [*_about(survey), ("Runs", survey.holding()), *found.conclusions()]
    could_grow = not survey.imported and len(found.plausible) == len(found.values) > 1
    if could_grow and found.model and (runs := found.model.runs_to_settle()):
        repeats = str(min(runs, MAX_RUNS))
        add_runs = resume_command(survey.path, [survey.settings], "--repeats", repeats)
        rows.append(("Add them", add_runs))
    yield head(survey, rows, resumable=[survey.settings])
    if not found.values:
        return
    shown = _shown_values(found)
    yield ""
    yield _table(found, shown, min(width, _MOST_WIDTH))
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
                shorten(clean(survey.settings.name), _MOST_NAME_WIDTH),
                survey.settings.terms.value(found.best_chi),
                main.spell(main.estimates[found.best_chi].mean),
                f"{len(found.plausible):,} of {len(found.values):,}",
            )
        )
    header = ("survey", "name", "best", "its mean", "plausible")
    yield TextTable([header, *rows], align="<<<>>", indent="")
    yield ""
    yield Paragraph(f"Wrote {plural(len(paths), 'survey')} in {clean(paths[0].parent)}.")


def _about(survey: Survey) -> Iterator[tuple[str, str]]:
    """Yield the rows that say where the survey's runs come from."""
    settings = survey.settings
    log = survey.imported
    if log is None:
        yield "Settings", ", ".join([*survey_headline(settings), f"seed {settings.seed}"])
        return
    terms = settings.terms
    solved = "" if log.optimum is None else f"; solved at {terms.objective} {full(log.optimum)}"
    yield "Log", f"{problem_title(settings)}, {terms.duration(log.length)} a run{solved}"
    if words := log.result_in_words():
        yield "Judged by", words


def _shown_values(found: Findings) -> list[float]:
    """Return the values that get a row: the best, and evenly spaced ones if there are many."""
    stride = math.ceil(len(found.values) / _MOST_ROWS)
    shown = set(found.values[::stride])
    if found.best_chi:
        shown.add(found.best_chi)
    return sorted(shown)


def _notes(found: Findings, shown: list[float]) -> Iterator[str]:
    yield f"For {found.deciding.name}, {found.deciding.direction.hint}."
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
    """Return a row for each value.

    The figure that decides comes first, with an axis. The others have intervals if they fit.
    """
    terms = found.settings.terms
    deciding = found.deciding
    others = [series for series in found.series if series is not deciding]
    columns = [
        [terms.parameter, *map(terms.value, shown)],
        ["", *(_mark(found, chi) for chi in shown)],
    ]
    for series in (deciding, *others):
        means = [series.spell(series.estimates[chi].mean) for chi in shown]
        columns.append([series.name, *means])
        columns.append(["interval", *map(series.spell_interval, shown)])

    other_intervals = range(_AXIS_COLUMN + 1, len(columns), 2)
    for index in reversed(other_intervals):
        if _room_beside(columns, width) < _LEAST_AXIS_WIDTH:
            del columns[index]
    if axis := _axis(deciding, shown, _room_beside(columns, width)):
        columns.insert(_AXIS_COLUMN, axis)
    return TextTable(list(zip(*columns, strict=True)), align=">" * len(columns))


def _mark(found: Findings, chi: float) -> str:
    if chi == found.best_chi:
        return "▲"
    return "●" if chi in found.plausible else ""


def _room_beside(columns: list[list[str]], width: int) -> int:
    """Return how wide one more column could be."""
    taken = sum(max(map(len, column)) + _GAP for column in columns)
    return width - _INDENT - taken


def _axis(series: Series, shown: list[float], width: int) -> list[str] | None:
    """Return a column that draws the intervals, if there is room for one."""
    low, high, margin = series.leaders
    least, most = series.extent
    # The margin stops where the intervals do, or an error's axis would begin below 0.
    start, end = max(low - margin, least), min(high + margin, most)
    left, right = series.spell(start), series.spell(end)
    if len(left + right) >= width:
        left, right = brief(start), brief(end)
    if start >= end or len(left + right) >= width:
        return None
    heading = left + right.rjust(width - len(left))
    bars = [_bar(series.estimates[chi], (start, end), width) for chi in shown]
    return [heading, *bars]


def _bar(estimate: Estimate, ends: Interval, width: int) -> str:
    """Draw an estimate as --o--. An arrow stands for what lies beyond an end of the axis."""
    interval = estimate.interval or (estimate.mean, estimate.mean)
    low, mean, high = (_place(value, ends, width) for value in sorted([estimate.mean, *interval]))
    line = ["-" if low <= place <= high else " " for place in range(width)]
    if low < 0:
        line[0] = "<"
    if high >= width:
        line[-1] = ">"
    if 0 <= mean < width:
        line[mean] = "o"
    return "".join(line)


def _place(value: float, ends: Interval, width: int) -> int:
    """Return the character of the axis on which a value falls: -1 or `width` if it is beyond."""
    start, end = ends
    place = (value - start) / (end - start) * (width - 1)
    return round(min(max(place, -1), width))
