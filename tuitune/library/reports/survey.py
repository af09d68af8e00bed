"""A survey as text."""

from collections.abc import Callable, Iterator
from pathlib import Path

from tuitune.experiments.surveys.findings import Findings, findings_of, leading_range
from tuitune.experiments.surveys.opening import open_survey
from tuitune.experiments.surveys.survey import MAX_RUNS, Survey
from tuitune.library.reports.blocks import Block, Paragraph, Table
from tuitune.library.reports.head import head, resume_command
from tuitune.settings.titles import problem_title, survey_headline
from tuitune.text import brief, clean, full, plural, shorten
from tuitune.theory.intervals import Interval
from tuitune.theory.measured import Estimate

_MOST_ROWS = 40
_LEAST_AXIS = 18


def report(survey: Survey, width: int, _: object) -> Iterator[Block]:
    terms = survey.settings.terms
    found, settings = findings_of(survey), survey.settings
    rows = [("Settings", ", ".join([*survey_headline(settings), f"seed {settings.seed}"]))]
    if log := survey.imported:
        solved = "" if log.optimum is None else f"; solved at {terms.objective} {full(log.optimum)}"
        rows = [("Log", f"{problem_title(settings)}, {terms.duration(log.length)} a run{solved}")]
        rows += [("Judged by", words)] if (words := log.result_in_words()) else []
    rows += [("Runs", survey.holding()), *found.conclusions()]
    if (
        found.model
        and not survey.imported
        and len(found.plausible) == len(found.fitness) > 1
        and (runs := found.model.runs_to_settle())
    ):
        more = "--repeats", str(min(runs, MAX_RUNS))
        rows.append(("Add them", resume_command(survey.path, [settings], *more)))
    yield head(survey, rows, [settings])
    if not (rates := list(found.fitness)):
        return
    shown = sorted({*rates[:: -(-len(rates) // _MOST_ROWS)], *filter(None, [found.best_chi])})
    notes = ["▲ best, ● plausible."] if found.best_chi else []
    notes.append("Intervals are of 95%, and allow for an outcome that these runs missed.")
    if not all(found.fitness[chi].interval for chi in shown):
        notes.append("There is none where the runs agree and nothing bounds the next.")
    if len(shown) < len(rates):
        notes.append(f"{len(shown)} of {len(rates):,} values are shown.")
    notes.append("--json has every figure's interval.")
    yield from ("", _table(found, shown, min(width, 120)), "", Paragraph(" ".join(notes)))


def overview(paths: list[Path]) -> Iterator[Block]:
    """Yield a line for each of the surveys that one import made, with its best value."""
    rows = []
    for path in paths:
        with open_survey(path) as survey:
            found, terms = findings_of(survey), survey.settings.terms
        assert found.best_chi
        mean = found.speller(next(iter(found.curves())))(found.fitness[found.best_chi].mean)
        rivals = f"{len(found.plausible):,} of {len(found.fitness):,}"
        name = shorten(clean(survey.settings.name), 28)
        rows.append((survey.id, name, terms.value(found.best_chi), mean, rivals))
    yield Table([("survey", "name", "best", "its mean", "plausible"), *rows], "<<<>>", "")
    yield ""
    yield Paragraph(f"Wrote {plural(len(paths), 'survey')} in {clean(paths[0].parent)}.")


def _table(found: Findings, shown: list[float], width: int) -> Table:
    """The figure that decides comes first, with an axis. The others have intervals if they fit."""
    terms = found.settings.terms
    curves, plausible = found.curves(), set(found.plausible)
    lead = list(curves)[-1 if found.model and found.model.by_time else 0]
    marks = ["▲" if chi == found.best_chi else "●" * (chi in plausible) for chi in shown]
    columns = [[terms.parameter, *map(terms.value, shown)], ["", *marks]]
    for title in sorted(curves, key=lambda title: title != lead):
        spell, estimates = found.speller(title), [curves[title][chi] for chi in shown]
        columns.append(
            [
                title.removeprefix("mean ").removeprefix("share "),
                *(spell(each.mean) for each in estimates),
            ]
        )
        order = -1 if terms.minimise and title == next(iter(curves)) else 1
        columns.append(["interval", *(_interval(each, spell, order) for each in estimates)])

    def room() -> int:
        return width - sum(max(map(len, column)) + 2 for column in columns) - 2

    for index in range(len(columns) - 1, 3, -2):
        if room() < _LEAST_AXIS:
            del columns[index]
    low, high, margin = leading_range(lead, curves[lead])
    ends, size, spell = (low - margin, high + margin), room(), found.speller(lead)
    left, right = map(spell, ends)
    if len(left + right) >= size:
        left, right = (
            brief(terms.shown(end) if lead == next(iter(curves)) else end) for end in ends
        )
    if ends[0] < ends[1] and len(left + right) < size:
        bars = (_bar(curves[lead][chi], ends, size) for chi in shown)
        columns.insert(4, [left + right.rjust(size - len(left)), *bars])
    return Table(list(zip(*columns, strict=True)), ">" * len(columns))


def _interval(estimate: Estimate, spell: Callable[[float], str], order: int) -> str:
    return " to ".join(map(spell, estimate.interval[::order])) if estimate.interval else "-"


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
