"""CSV: a row a run, a row a point of a trace, or a row a session of a sweep."""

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

_SETTINGS = ("name", "problem", "n", "cutoff", "metric", "runs")
_TUNER = ("tuner", "budget")
_END = ("seed", "final_chi")
_POINT = ["iteration", "fitness"]


def joined(headers: list[list[object]], tables: Iterable[Iterator[list[object]]]) -> Iterator[str]:
    """One CSV text with the columns of all these tables."""
    columns = list(dict.fromkeys(name for header in headers for name in header))
    yield _line(columns)
    for table in tables:
        header = next(table)
        for row in table:
            cells = dict(zip(header, row, strict=True))
            yield _line([cells.get(name) for name in columns])


def in_own_words(table: Iterator[list[Any]], problem: Problem) -> Iterator[list[object]]:
    """Give the objective its own sign, and put a value beside each position that stands for one."""
    terms, header = problem.terms, next(table)
    positions = [k for k, name in enumerate(header) if name.endswith("chi") and terms.names]
    yield [*header, *(header[k].replace("chi", "value") for k in positions)]
    for row in table:
        for k, name in enumerate(header):
            if name == "fitness":
                row[k] = terms.shown(row[k]) if terms.has_curves else None
            elif name == "instance":
                row[k] = _as_text(row[k])
        yield [*row, *(row[k] and _as_text(problem.value(row[k])) for k in positions)]


def _line(row: list[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(row)
    return line.getvalue()


def _as_text(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from reading text as a formula."""
    if not isinstance(value, str):
        return value
    text = clean(value)
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part
        for part in text.split(";")
    )


def _described(settings: Settings, keys: tuple[str, ...] = _SETTINGS) -> list[object]:
    return [_as_text(value) for value in map(settings.as_dict().get, keys)]


def _tuner(settings: Settings, comparisons: int) -> list[object]:
    """Without a budget, ParamRLS had the runs that its comparisons allow."""
    return [_as_text(settings.tuner), settings.budget or 2 * settings.runs * comparisons]


def session(recording: Recording, traces: bool, progress: Tick) -> Iterator[list[object]]:
    results = _result_columns(recording.settings, traces, ["winner", "decided_by"])
    yield ["session", *_SETTINGS, "comparison", "pair", "side", "chi", *results, *_TUNER, *_END]
    settings, summary = recording.settings, recording.facts()
    shared = [_as_text(recording.id), *_described(settings)]
    last = [*_tuner(settings, summary["comparison_count"]), settings.seed, summary["final_chi"]]
    for step in recording.comparisons(
        traces=traces, last=summary["comparison_count"], progress=progress
    ):
        for index, pair in enumerate(step.runs, 1):
            for side, chi, run in zip(SIDES, (step.incumbent, step.challenger), pair, strict=True):
                key = [*shared, step.number, index, side, chi]
                yield from _run_rows(key, run, [step.winner, step.decided_by], last)


def trials(recording: Recording, traces: bool, progress: Tick) -> Iterator[list[object]]:
    keys = (*_SETTINGS, *_TUNER)
    results = _result_columns(recording.settings, traces, ["cost"])
    yield ["session", *keys, "trial", "chi", *results, *_END]
    shared = [_as_text(recording.id), *_described(recording.settings, keys)]
    last = [recording.settings.seed, recording.final_chi]
    for trial in recording.trial_steps.each(traces, None, progress):
        yield from _run_rows([*shared, trial.number, trial.chi], trial.run, [trial.cost], last)


def _result_columns(settings: Settings, traces: bool, more: list[str]) -> list[str]:
    if not traces:
        return [*run_columns(settings), *more]
    return [*_POINT, "instance"] if settings.the_problem.instance_count else _POINT


def _run_rows(
    key: list[object], run: Run, more: list[object], last: list[object]
) -> Iterator[list[object]]:
    if run.trace is None:
        yield [*key, *run_values(run), *more, *last]
    else:
        points = run.trace.iterations.tolist(), run.trace.fitness.tolist()
        instance = [] if run.instance is None else [run.instance]
        for time, fitness in zip(*points, strict=True):
            yield [*key, time, plain_number(fitness), *instance, *last]


def sweep(file: Sweep, traces: bool, progress: Tick) -> Iterator[list[object]]:
    outcome_columns = file.outcome_columns
    yield ["sweep", *_SETTINGS, "best_chi", *outcome_columns, *_TUNER]
    for cell in file.plan():
        shared = [_as_text(file.id), *_described(cell.settings), cell.best_chi]
        last = _tuner(cell.settings, cell.comparisons)
        for outcome in file.outcomes(cell.number):
            yield [*shared, *outcome[: len(outcome_columns)], *last]


def survey(file: Survey, traces: bool, progress: Tick) -> Iterator[list[object]]:
    keys = _SETTINGS[:4]
    yield ["survey", *keys, "repeat", "chi", *run_columns(file.settings), "seed"]
    shared, seed = [_as_text(file.id), *_described(file.settings, keys)], file.settings.seed
    for chi in file.settings.grid.values():
        yield from (
            [*shared, repeat, chi, *run_values(run), seed] for repeat, run in file.runs(chi)
        )
