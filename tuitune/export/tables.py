"""CSV: a row a run, a row a point of a trace, or a row a session of a sweep."""

import csv
import io
from collections.abc import Iterable, Iterator

from tuitune.ea.run import Tick
from tuitune.sessions.recording import Recording
from tuitune.settings.settings import Settings
from tuitune.sweeps.store import Sweep
from tuitune.sweeps.work import Outcome
from tuitune.text import clean, plain_number
from tuitune.tuning.metrics import SIDES

_SETTINGS = ("name", "problem", "n", "cutoff", "metric", "runs")


def joined(headers: list[list[object]], tables: Iterable[Iterator[list[object]]]) -> Iterator[str]:
    """One CSV text with the columns of all these tables."""
    columns = list(dict.fromkeys(name for header in headers for name in header))
    yield _line(columns)
    for table in tables:
        header = next(table)
        for row in table:
            cells = dict(zip(header, row, strict=True))
            yield _line([cells.get(name) for name in columns])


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


def _described(settings: Settings) -> list[object]:
    return [_as_text(getattr(settings, key)) for key in _SETTINGS]


def session(recording: Recording, traces: bool, progress: Tick) -> Iterator[list[object]]:
    results = ["fitness", "last_improvement", "solved", "iterations", "winner", "decided_by"]
    place = ["comparison", "pair", "side", "chi"]
    yield ["session", *_SETTINGS, *place, *(["iteration", "fitness"] if traces else results)]
    shared = [_as_text(recording.id), *_described(recording.settings)]
    for step in recording.comparisons(traces=traces, progress=progress):
        for index, pair in enumerate(step.runs, 1):
            for side, chi, run in zip(SIDES, (step.incumbent, step.challenger), pair, strict=True):
                key = [*shared, step.number, index, side, chi]
                if run.trace is None:
                    outcome = [run.fitness, run.last_improvement, int(run.solved), run.iterations]
                    yield [*key, *outcome, step.winner, step.decided_by]
                else:
                    points = run.trace.iterations.tolist(), run.trace.fitness.tolist()
                    yield from ([*key, t, plain_number(f)] for t, f in zip(*points, strict=True))


def sweep(file: Sweep, traces: bool, progress: Tick) -> Iterator[list[object]]:
    yield ["sweep", *_SETTINGS, "best_chi", *Outcome._fields]
    for cell in file.plan():
        shared = [_as_text(file.id), *_described(cell.settings), cell.best_chi]
        yield from ([*shared, *outcome] for outcome in file.outcomes(cell.number))
