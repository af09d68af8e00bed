"""Reads IOHprofiler's data as rows: a .dat file holds runs, each below a header of its own."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, groupby, pairwise

import numpy as np

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.archives import Archive
from tuitune.importing.attributes import headings_of, parameter_of, wanted
from tuitune.importing.cells import Floats, Ints
from tuitune.importing.choices import Choices, place
from tuitune.importing.headings import named
from tuitune.importing.indexes import Entry, Scenario, entries_of
from tuitune.importing.layout import Layout, fields
from tuitune.importing.measures import Measures
from tuitune.importing.numerals import Kind, identity
from tuitune.importing.rows import Column, File, Rows
from tuitune.importing.source import Source, decoded, legible, reading
from tuitune.importing.splitting import grids
from tuitune.notes import note
from tuitune.text import plural

_USUAL = ("evaluations", "raw_y")
# A .dat file has ten decimals, and the logger passes over smaller improvements.
_ROUNDING = 2e-10
# Exports without a mark for it were thinned to this many points.
_THINNED_POINTS = 144

_Run = tuple[Floats, Floats, Ints]  # times, objectives, lines


def read_ioh(
    archives: Sequence[Archive], choices: Choices, name: str, tick: Callable[[float], None]
) -> Rows:
    allowance = limits.Allowance()
    entries = wanted([e for a in archives for e in entries_of(a, allowance)], choices, name)
    parameter = parameter_of(entries, choices, name)
    directions = {entry.scenario.minimise for entry in entries}
    if len(directions) > 1:
        raise FileError(f"{name}: some indexes maximise, and others minimise")
    runs: list[_Run] = []
    unlogged = 0

    def advance() -> None:
        tick(len(runs) / len(entries))

    for scenario, group in groupby(entries, key=lambda entry: entry.scenario):
        own = list(group)
        headings, found = _read(scenario, choices, allowance, advance)
        found = [found[entry.number] for entry in own]
        if scenario.own:
            _refuse_thinned(own, found)
        if headings == _USUAL and choices.minimise in (None, scenario.minimise):
            found, lacking = _with_best(own, found)
            unlogged += lacking
        runs += found
    if unlogged:
        note(
            f"the best of {plural(unlogged, 'run')} is only in the index, so the logger left out "
            "improvements, and results at shorter cutoffs may look worse than they were"
        )

    sizes = [len(times) for times, _, _ in runs]
    files = [File(e.scenario.archive.name_of(e.scenario.data)) for e in entries]

    def column(heading: str, texts: list[str]) -> Column:
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(text, len(seen)) for text in texts], np.int32)
        firsts = np.unique(codes, return_index=True)[1]
        origins = [(File(entries[k].scenario.index, {Kind.POINT}), 0) for k in firsts]
        return Column(legible(heading, name), list(seen), origins, np.repeat(codes, sizes))

    attributes = headings_of(entries)
    values = [entry.cells.get(parameter, "") for entry in entries]
    if choices.run is None:
        label, labels = "run", list(_counted(values))
    else:
        label = attributes[named("run", choices.run, attributes, name)]
        labels = [entry.cells.get(label, "") for entry in entries]
    return Rows(
        name,
        *headings,
        np.concatenate([run[0] for run in runs]),
        np.concatenate([run[1] for run in runs]),
        np.concatenate([run[2] for run in runs]),
        column("file", [file.name for file in files]),
        column(label, labels),
        [column(parameter, values)],
        ignored=[h for h in attributes if h not in (parameter, label)],
        taken=[("Format", "IOHprofiler")],
        minimise=directions.pop() if headings[1] == _USUAL[1] else None,
    )


def _counted(values: list[str]) -> Iterator[str]:
    counts: Counter[object] = Counter()
    for value in map(identity, values):
        counts[value] += 1
        yield str(counts[value])


def _read(
    scenario: Scenario, choices: Choices, allowance: limits.Allowance, advance: Callable[[], None]
) -> tuple[tuple[str, str], list[_Run]]:
    name = scenario.archive.name_of(scenario.data)
    with reading(name), scenario.archive.open(scenario.data) as file:
        blocks = Source(name, file, choices.encoding, allowance, advance).blocks()
        if (first := next(blocks, None)) is None:
            raise FileError(f"{name} is empty")
        headings = fields(decoded(first.data.partition(b"\n")[0]), " ")
        if _USUAL[0] not in headings or len(headings) > limits.MAX_COLUMNS:
            raise FileError(f"{place(name, 1)} is no header like 'evaluations raw_y'")
        time = named("time", choices.time or _USUAL[0], headings, place(name, 1))
        objective = named("fitness", choices.fitness or _USUAL[1], headings, place(name, 1))
        layout = Layout(name, " ", headings, 1, frozenset({tuple(headings)}))
        measures = Measures(layout, time, objective)
        kept, headers = [], []
        for grid in grids(chain([first], blocks), layout):
            kept.append(measures.add(grid).lines)
            fillers = np.flatnonzero(~np.isin(grid.lines, kept[-1]))
            headers += [grid.lines[k] for k in fillers.tolist() if grid.row(k) == headings]
    if len(headers) != scenario.total:
        raise FileError(
            f"{name} holds {plural(len(headers), 'run')}, but its index lists {scenario.total:,}; "
            "was the logger closed?"
        )
    times, objectives = map(np.concatenate, measures.finished("point"))
    lines = np.concatenate(kept)
    borders = [*np.searchsorted(lines, headers).tolist(), len(lines)]
    runs = []
    for header, (a, b) in zip(headers, pairwise(borders), strict=True):
        # A run without rows gets one that is no observation, so that it is not lost.
        empty = np.zeros(1), np.full(1, np.nan), np.array([header])
        runs.append((times[a:b], objectives[a:b], lines[a:b]) if a < b else empty)
    return (legible(headings[time], name), legible(headings[objective], name)), runs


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
            mended.append((times, objectives, lines))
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
        mended.append((times, objectives, lines))
    return mended, lacking
