"""Reads IOHprofiler's data as rows: a .dat file holds runs, each below a header of its own."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Tick
from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.headings import named
from tuitune.importing.messages import place
from tuitune.importing.numerals import Kind, identity, read_numbers
from tuitune.importing.options import Options
from tuitune.importing.readers.delimited import rows_below
from tuitune.importing.readers.header import Layout, cells_of
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.ioh.indexes import Entry, Scenario, entries_of
from tuitune.importing.readers.ioh.selection import (
    headings_of,
    parameter_of,
    wanted,
    without_lone_rates,
)
from tuitune.importing.readers.text import Text, reading
from tuitune.importing.table import File, Ints, Rows, Table, TableBuilder
from tuitune.notes import note
from tuitune.text import plural, quoted

_USUAL = ("evaluations", "raw_y")
# A .dat file has ten decimals, and the logger passes over smaller improvements.
_ROUNDING = 2e-10
# Exports without a mark for it were thinned to this many points.
_THINNED_POINTS = 144


class _Run(NamedTuple):
    times: Floats
    objectives: Floats
    lines: Ints


def read_ioh(archives: Sequence[Archive], options: Options, name: str, tick: Tick) -> Table:
    allowance = limits.Allowance()
    entries = wanted([e for a in archives for e in entries_of(a, allowance)], options, name)
    parameter = parameter_of(entries, options, name)
    entries = without_lone_rates(entries, parameter)
    directions = {entry.scenario.minimise for entry in entries}
    if len(directions) > 1:
        raise FileError(f"{name}: some indexes maximise, and others minimise")
    attributes = headings_of(entries)
    values = [entry.cells.get(parameter, "") for entry in entries]
    if options.run is None:
        label, labels = "run", list(_counted(values))
    else:
        label = attributes[named("run", options.run, attributes, name)]
        labels = [entry.cells.get(label, "") for entry in entries]

    builder = TableBuilder()
    done = unlogged = 0

    def advance() -> None:
        tick(done / len(entries))

    for scenario, group in groupby(entries, key=lambda entry: entry.scenario):
        own = list(group)
        file = File(scenario.archive.name_of(scenario.data), decimal="point")
        file.dialect.append("IOHprofiler")
        headings, runs = _read(scenario, file, options, allowance, advance)
        runs = [runs[entry.number] for entry in own]
        if scenario.own:
            _refuse_thinned(own, runs)
        if headings == _USUAL and options.minimise in (None, scenario.minimise):
            runs, lacking = _with_best(own, runs)
            unlogged += lacking
        for run in runs:
            points = zip(run.times.tolist(), run.objectives.tolist(), strict=True)
            cells = [(values[done], labels[done], repr(time), repr(y)) for time, y in points]
            builder.add(Rows(file, (parameter, label, *headings), cells, run.lines.tolist()))
            done += 1
    if unlogged:
        note(
            f"the best of {plural(unlogged, 'run')} is only in the index, so the logger left out "
            "improvements, and results at shorter cutoffs may look worse than they were"
        )
    time, objective = headings
    return replace(
        builder.table(name),
        stated_roles={"parameter": parameter, "run": label, "time": time, "fitness": objective},
        stated_minimise=directions.pop() if objective == _USUAL[1] else None,
        unread_headings=[heading for heading in attributes if heading not in (parameter, label)],
    )


def _counted(values: list[str]) -> Iterator[str]:
    counts: Counter[object] = Counter()
    for value in map(identity, values):
        counts[value] += 1
        yield str(counts[value])


def _read(
    scenario: Scenario,
    file: File,
    options: Options,
    allowance: limits.Allowance,
    advance: Callable[[], None],
) -> tuple[tuple[str, str], list[_Run]]:
    name = file.name
    with reading(name), scenario.archive.open(scenario.data) as stream:
        text = Text(name, stream, encoding=options.encoding, allowance=allowance, advance=advance)
        blocks = text.blocks()
        if (first := next(blocks, None)) is None:
            raise FileError(f"{name} is empty")
        headings = cells_of(first.lines[0], " ")
        if _USUAL[0] not in headings or len(headings) > limits.MAX_COLUMNS:
            raise FileError(f"{place(name, 1)} is no header like 'evaluations raw_y'")
        time = named("time", options.time or _USUAL[0], headings, place(name, 1))
        objective = named("fitness", options.fitness or _USUAL[1], headings, place(name, 1))
        # The later headers come as rows, since each begins a run.
        layout = Layout(" ", headings, line=1, repeats=frozenset(), first_row=[])
        headers = [1]
        parts = [_Run(np.zeros(0), np.zeros(0), np.zeros(0, int))]
        for rows in rows_below(layout, file, chain([first], blocks)):
            numbered = list(zip(rows.lines, rows.cells, strict=True))
            headers += [line for line, row in numbered if row == headings]
            if numbered := [(line, row) for line, row in numbered if row != headings]:
                lines, cells = zip(*numbered, strict=True)
                rows = rows._replace(cells=cells, lines=lines)
                parts.append(_Run(_numbers(rows, time), _numbers(rows, objective), np.array(lines)))
    if len(headers) != scenario.total:
        raise FileError(
            f"{name} holds {plural(len(headers), 'run')}, but its index lists {scenario.total:,}; "
            "was the logger closed?"
        )
    whole = _Run(*map(np.concatenate, zip(*parts, strict=True)))
    borders = [*np.searchsorted(whole.lines, headers).tolist(), len(whole.lines)]
    runs = []
    for header, (start, end) in zip(headers, pairwise(borders), strict=True):
        if start < end:
            runs.append(
                _Run(whole.times[start:end], whole.objectives[start:end], whole.lines[start:end])
            )
        else:  # a row that is no observation, so that the run is not lost
            runs.append(_Run(np.zeros(1), np.full(1, np.nan), np.array([header])))
    return (headings[time], headings[objective]), runs


def _numbers(rows: Rows, position: int) -> Floats:
    cells = [row[position] for row in rows.cells]
    values, kinds = read_numbers(cells)
    if (is_text := kinds == Kind.TEXT).any():
        row = int(is_text.argmax())
        where = place(rows.file.name, rows.lines[row], rows.headings[position])
        raise FileError(f"{where}: {quoted(cells[row])} is not a number")
    return values


def _refuse_thinned(entries: list[Entry], runs: list[_Run]) -> None:
    for entry, (_, objectives, lines) in zip(entries, runs, strict=True):
        suspect = entry.thinned is None and len(np.unique(objectives)) >= _THINNED_POINTS
        if entry.thinned or suspect:
            name = entry.scenario.archive.name_of(entry.scenario.data)
            raise FileError(
                f"{place(name, lines[0])}: this run's trace {'seems' if suspect else 'is'} thinned "
                f"to {_THINNED_POINTS} points, so it lacks improvements and cannot be cut short; "
                "export a session with a smaller n or cutoff"
            )


def _with_best(entries: list[Entry], runs: list[_Run]) -> tuple[list[_Run], int]:
    """The runs with the index's best and last evaluation, and how many had lacked their best."""
    sign = 1 if entries[0].scenario.minimise else -1
    mended, lacking = [], 0
    for entry, (times, objectives, lines) in zip(entries, runs, strict=True):
        when, best = entry.best
        if not abs(best) <= limits.MAX_OBJECTIVE or np.isnan(objectives).all():
            mended.append(_Run(times, objectives, lines))
            continue
        behind = sign * (objectives - best)
        slack = _ROUNDING + 1e-15 * abs(best)
        if (behind < -slack).any() or (behind[times == when] > slack).any():
            return runs, 0  # the index speaks of another quantity, such as the transformed y
        objectives = np.where((behind < 0) | (times == when), best, objectives)
        lacking += not (behind <= slack).any()
        for time in (when, max(when, entry.evaluations)):
            if time not in times:
                times, objectives = np.append(times, time), np.append(objectives, best)
                lines = np.append(lines, lines[-1])
        mended.append(_Run(times, objectives, lines))
    return mended, lacking
