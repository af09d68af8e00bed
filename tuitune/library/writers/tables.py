"""The CSV that `export` writes: a row for each run, point of a trace, or session of a sweep."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from tuitune.ea.problems import Problem
from tuitune.ea.run import Run, Tick
from tuitune.experiments.surveys.survey import Survey
from tuitune.experiments.sweeps.sweep import Sweep
from tuitune.sessions.recording import Recording
from tuitune.sessions.run_rows import run_columns, run_values
from tuitune.settings.settings import Settings
from tuitune.text import clean, plain_number
from tuitune.tuning.metrics import SIDES

Table = Iterator[list[object]]  # the header, then the rows

_SURVEY_SETTINGS = ("name", "problem", "n", "cutoff")
_SETTINGS = (*_SURVEY_SETTINGS, "metric", "runs")
_TUNER_SETTINGS = ("tuner", "budget")
_LAST_COLUMNS = ("seed", "final_chi")
# These follow even the columns of values, so that no column of an earlier release moves.
_PRUNER_SETTINGS = ("pruner", "warm_up")
_FORMULA_STARTS = ("=", "+", "-", "@")


def joined(headers: list[list[object]], tables: Iterable[Table]) -> Iterator[str]:
    """Yield the lines of one CSV text that has the columns and the rows of all these tables."""
    columns = list(dict.fromkeys(name for header in headers for name in header))
    yield _line(columns)
    for table in tables:
        header = next(table)
        for row in table:
            cells = dict(zip(header, row, strict=True))
            yield _line([cells.get(name) for name in columns])


def in_own_words(table: Iterator[list[Any]], problem: Problem) -> Table:
    """Give the objective its own sign, and add a column of values for each column of positions.

    On an imported problem, a chi is only the position of a value on the grid.
    """
    terms = problem.terms
    header = next(table)
    chi_columns = []
    if terms.are_of_a_log:
        chi_columns = [column for column, name in enumerate(header) if name.endswith("chi")]
    value_headings = [header[column].replace("chi", "value") for column in chi_columns]
    end = header.index(_PRUNER_SETTINGS[0]) if _PRUNER_SETTINGS[0] in header else len(header)
    yield [*header[:end], *value_headings, *header[end:]]
    for row in table:
        for column, name in enumerate(header):
            if name == "fitness":
                row[column] = terms.with_own_sign(row[column]) if terms.has_curves else None
            elif name == "would_reach" and row[column] is not None:
                row[column] = plain_number(terms.with_own_sign(row[column]))
            elif name == "instance":
                row[column] = _safe_cell(row[column])
        values = [_value_cell(problem, row[column]) for column in chi_columns]
        yield [*row[:end], *values, *row[end:]]


def _value_cell(problem: Problem, chi: float | None) -> object:
    if not chi:
        return chi
    return _safe_cell(problem.value(chi))


def _line(row: list[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(row)
    return line.getvalue()


def _safe_cell(value: object) -> object:
    """Put an apostrophe before any text that a spreadsheet would read as a formula."""
    if not isinstance(value, str):
        return value
    parts = []
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    for part in clean(value).split(";"):
        is_formula = part.lstrip(' "').startswith(_FORMULA_STARTS)
        parts.append(f"'{part}" if is_formula else part)
    return ";".join(parts)


def _setting_cells(settings: Settings, keys: tuple[str, ...]) -> list[object]:
    values = settings.as_dict()
    return [_safe_cell(values.get(key)) for key in keys]


def _tuner_cells(settings: Settings, comparisons: int) -> list[object]:
    """Return the tuner and its budget. Without one, ParamRLS had the runs of its comparisons."""
    budget = settings.budget or 2 * settings.runs * comparisons
    return [_safe_cell(settings.tuner), budget]


def session(recording: Recording, traces: bool, progress: Tick) -> Table:
    settings = recording.settings
    results = _result_columns(settings, traces, step_columns=["winner", "decided_by"])
    which_run = ["comparison", "pair", "side", "chi"]
    yield ["session", *_SETTINGS, *which_run, *results, *_TUNER_SETTINGS, *_LAST_COLUMNS]

    facts = recording.facts()
    count = facts["comparison_count"]
    shared = [_safe_cell(recording.id), *_setting_cells(settings, _SETTINGS)]
    last = [*_tuner_cells(settings, count), settings.seed, facts["final_chi"]]
    for step in recording.comparisons(traces=traces, last=count, progress=progress):
        values = step.incumbent, step.challenger
        verdict: list[object] = [step.winner, step.decided_by]
        for pair_number, pair in enumerate(step.runs, start=1):
            for side, chi, run in zip(SIDES, values, pair, strict=True):
                for result in _results(run, step_cells=verdict):
                    yield [*shared, step.number, pair_number, side, chi, *result, *last]


def trials(recording: Recording, traces: bool, progress: Tick) -> Table:
    settings = recording.settings
    keys = (*_SETTINGS, *_TUNER_SETTINGS)
    results = _result_columns(settings, traces, step_columns=["cost"])
    stopping = [*_PRUNER_SETTINGS, "trial_cutoff", "repeat", "pruned", "would_reach"]
    yield ["session", *keys, "trial", "chi", *results, *_LAST_COLUMNS, *stopping]

    shared = [_safe_cell(recording.id), *_setting_cells(settings, keys)]
    last = [settings.seed, recording.final_chi, *_setting_cells(settings, _PRUNER_SETTINGS)]
    for trial in recording.trial_steps.each(traces, last=None, progress=progress):
        stopped = [trial.cutoff, trial.repeat, int(trial.pruned), trial.would_reach]
        for result in _results(trial.run, step_cells=[trial.cost]):
            yield [*shared, trial.number, trial.chi, *result, *last, *stopped]


def _result_columns(settings: Settings, traces: bool, step_columns: list[str]) -> list[str]:
    """Return the headings of what `_results` yields."""
    if not traces:
        return [*run_columns(settings), *step_columns]
    if settings.the_problem.instance_count:
        return ["iteration", "fitness", "instance"]
    return ["iteration", "fitness"]


def _results(run: Run, step_cells: list[object]) -> Iterator[list[object]]:
    """Yield each point of a run's trace. Without a trace, yield its result and its step's cells."""
    if run.trace is None:
        yield [*run_values(run), *step_cells]
        return
    instance = [] if run.instance is None else [run.instance]
    points = zip(run.trace.iterations.tolist(), run.trace.fitness.tolist(), strict=True)
    for iteration, fitness in points:
        yield [iteration, plain_number(fitness), *instance]


def sweep(file: Sweep, traces: bool, progress: Tick) -> Table:
    outcome_columns = file.outcome_columns
    later = [*_TUNER_SETTINGS, *_PRUNER_SETTINGS, "iterations"]
    yield ["sweep", *_SETTINGS, "best_chi", *outcome_columns, *later]
    for cell in file.plan():
        shared = [_safe_cell(file.id), *_setting_cells(cell.settings, _SETTINGS), cell.best_chi]
        last = _tuner_cells(cell.settings, cell.comparisons)
        last += _setting_cells(cell.settings, _PRUNER_SETTINGS)
        for outcome in file.outcomes(cell.number):
            time = None if outcome.iterations is None else plain_number(outcome.iterations)
            yield [*shared, *outcome[: len(outcome_columns)], *last, time]


def survey(file: Survey, traces: bool, progress: Tick) -> Table:
    settings = file.settings
    yield ["survey", *_SURVEY_SETTINGS, "repeat", "chi", *run_columns(settings), "seed"]
    shared = [_safe_cell(file.id), *_setting_cells(settings, _SURVEY_SETTINGS)]
    for chi in settings.grid.values():
        for repeat, run in file.runs(chi):
            yield [*shared, repeat, chi, *run_values(run), settings.seed]
