"""Makes one table of IOHprofiler's data, and states the role of each column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from tuitune.ea.run import Tick
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.joining import TableBuilder
from tuitune.importing.messages import place
from tuitune.importing.numerals import identity
from tuitune.importing.options import Options
from tuitune.importing.readers.ioh import selection
from tuitune.importing.readers.ioh.agreement import PENALISED, Listed, reconciled, true_direction
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.ioh.data import RAW_Y, TIME, read_data
from tuitune.importing.readers.ioh.indexes import IndexedRun, entries_of
from tuitune.importing.table import Rows, Table
from tuitune.notes import note

# Exports without a mark for it were thinned to this many points.
_THINNED_POINTS = 144
_ROWS_AT_ONCE = 10_000


def read_ioh(archives: Sequence[Archive], options: Options, name: str, tick: Tick) -> Table:
    if options.solved:
        raise SettingsError("IOHprofiler's runs have curves; give --optimum in its place", "solved")
    allowance = limits.Allowance()
    entries = selection.wanted(entries_of(archives, allowance), options, name)
    parameter = selection.parameter_of(entries, options, name)
    entries = selection.without_lone_rates(entries, parameter)
    if len({entry.scenario.minimise for entry in entries}) > 1:
        raise FileError(f"{name}: some indexes maximise, and others minimise")
    listed = _read_runs(entries, options, allowance, name, tick)
    time = listed[0].data.time
    objective = listed[0].data.objective
    minimise = entries[0].scenario.minimise
    if (time, objective) == (TIME, RAW_Y):
        minimise = true_direction(listed, minimise)
        listed = _as_the_index_has_them(listed, minimise, options)

    run = selection.heading_named("run", options.run, entries, name)
    each = selection.heading_named("each", options.each, entries, name)
    instance = selection.heading_named("instance", options.instance, entries, name)
    headings = [heading for heading in (parameter, each, instance, run) if heading]
    columns = {heading: selection.texts_of(entries, heading) for heading in headings}
    if run is None:
        run = "run" if "run" not in columns else "run number"
        columns[run] = _numbered(list(columns.values()))
    used = {*columns, "folder"}
    unread = [heading for heading in selection.headings_of(entries) if heading not in used]
    return replace(
        _table(listed, columns, name),
        stated_roles={"parameter": parameter, "run": run, "time": time, "fitness": objective},
        stated_minimise=minimise if objective in (RAW_Y, *PENALISED) else None,
        logs_trials=True,
        unread_headings=unread,
    )


def _read_runs(
    entries: list[IndexedRun], options: Options, allowance: limits.Allowance, name: str, tick: Tick
) -> list[Listed]:
    scenarios = dict.fromkeys(entry.scenario for entry in entries)
    # Too much data is refused at once, before any is read.
    total_bytes = sum(scenario.archive.size_of(scenario.data) for scenario in scenarios)
    limits.Allowance().spend(name, size=total_bytes)
    listed: list[Listed] = []
    for scenario, its_entries in groupby(entries, key=lambda entry: entry.scenario):
        share_done = len(listed) / len(entries)
        data = read_data(scenario, options, allowance, advance=partial(tick, share_done))
        listed += [Listed(entry, data, data.runs[entry.number]) for entry in its_entries]
    for run in listed:
        _refuse_if_thinned(run)
    return listed


def _refuse_if_thinned(listed: Listed) -> None:
    entry = listed.entry
    is_unmarked = entry.is_thinned is None and entry.scenario.is_of_the_ea
    seems_so = is_unmarked and len(np.unique(listed.run.objectives)) >= _THINNED_POINTS
    if entry.is_thinned or seems_so:
        raise FileError(
            f"{place(entry.scenario.name, listed.run.lines[0])}: this run's trace "
            f"{'seems' if seems_so else 'is'} thinned to {_THINNED_POINTS} points, so it lacks "
            "improvements and cannot be cut short; export a session with a smaller n or cutoff"
        )


def _as_the_index_has_them(listed: list[Listed], minimise: bool, options: Options) -> list[Listed]:
    """Reconcile the rows with the index, unless the user has given the opposite direction."""
    if options.minimise not in (None, minimise):
        end = "lowest" if minimise else "highest"
        note(f"by the index, the best {RAW_Y} is the {end}; is the direction right?")
        return listed
    runs = reconciled(listed, minimise, is_insisted_on=options.fitness is not None)
    return [each._replace(run=run) for each, run in zip(listed, runs, strict=True)]


def _numbered(columns: list[list[str]]) -> list[str]:
    """Count the runs from 1, among those that agree in all these columns."""
    counts: Counter[object] = Counter()
    numbers = []
    for texts in zip(*columns, strict=True):
        group = tuple(map(identity, texts))
        counts[group] += 1
        numbers.append(str(counts[group]))
    return numbers


def _table(listed: list[Listed], columns: dict[str, list[str]], name: str) -> Table:
    """Return the rows of all runs. `columns` have a text for each run, which all its rows get."""
    builder = TableBuilder()
    headings = (*columns, listed[0].data.time, listed[0].data.objective)
    for number, (_, data, run) in enumerate(listed):
        texts = [column[number] for column in columns.values()]
        for start in range(0, len(run.times), _ROWS_AT_ONCE):
            batch = slice(start, start + _ROWS_AT_ONCE)
            points = zip(run.times[batch].tolist(), run.objectives[batch].tolist(), strict=True)
            cells = [(*texts, repr(time), repr(objective)) for time, objective in points]
            builder.add(Rows(data.file, headings, cells, lines=run.lines[batch].tolist()))
    return builder.table(name)
