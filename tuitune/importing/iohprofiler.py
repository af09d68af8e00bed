"""The roles in IOHprofiler's data. Its indexes settle them before any row is read."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

from tuitune.ea.run import Tick
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.filters import Filter, wanted_by_column
from tuitune.importing.guesses.attributes import (
    guess_attribute,
    names_another_objective,
    tuned_attributes,
)
from tuitune.importing.headings import key, named
from tuitune.importing.messages import listing, second_parameter
from tuitune.importing.numerals import identity
from tuitune.importing.options import Options
from tuitune.importing.questions import Question
from tuitune.importing.readers.ioh.agreement import PENALISED, Listed, reconciled, true_direction
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.ioh.data import RAW_Y, TIME, Wanted, headings_in
from tuitune.importing.readers.ioh.indexes import IndexedRun, entries_of
from tuitune.importing.readers.ioh.rows import read_runs, table_of_indexes, table_of_runs
from tuitune.importing.table import Table
from tuitune.notes import note

_PROBLEM = ("function", "dimension")


def read_ioh(archives: Sequence[Archive], options: Options, name: str, tick: Tick) -> Table:
    if options.solved:
        raise SettingsError("IOHprofiler's runs have curves; give --optimum in its place", "solved")
    if options.columns:
        raise SettingsError("IOHprofiler's files have their own headers", "columns")
    allowance = limits.Allowance()
    entries = _wanted(entries_of(archives, allowance), options, name)
    parameter = _parameter_of(entries, options, name)
    entries = _without_lone_rates(entries, parameter)
    if len({entry.scenario.minimise for entry in entries}) > 1:
        raise FileError(f"{name}: some indexes maximise, and others minimise")
    to_read = Wanted(options.time or TIME, options.fitness or RAW_Y, options.encoding)
    listed = read_runs(entries, to_read, allowance, name, tick)
    time = listed[0].data.time
    objective = listed[0].data.objective
    minimise = entries[0].scenario.minimise
    if (time, objective) == (TIME, RAW_Y):
        minimise = true_direction(listed, minimise)
        listed = _as_the_index_has_them(listed, minimise, options)

    run = _heading_named("run", options.run, entries, name)
    each = _heading_named("each", options.each, entries, name)
    instance = _heading_named("instance", options.instance, entries, name)
    headings = [heading for heading in (parameter, each, instance, run) if heading]
    columns = {heading: _texts_of(entries, heading) for heading in headings}
    if run is None:
        run = "run" if "run" not in columns else "run number"
        columns[run] = _numbered(list(columns.values()))
    used = {*columns, "folder"}
    unread = [heading for heading in _headings_of(entries) if heading not in used]
    return replace(
        table_of_runs(listed, columns, name),
        stated_roles={"parameter": parameter, "run": run, "time": time, "fitness": objective},
        stated_minimise=minimise if objective in (RAW_Y, *PENALISED) else None,
        logs_trials=True,
        unread_headings=unread,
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


def _headings_of(entries: list[IndexedRun]) -> list[str]:
    return list(dict.fromkeys(heading for entry in entries for heading in entry.cells))


def _texts_of(entries: list[IndexedRun], heading: str) -> list[str]:
    return [entry.cells.get(heading, "") for entry in entries]


def _heading_named(
    flag: str, typed: str | None, entries: list[IndexedRun], name: str
) -> str | None:
    """Return the heading that a flag names, or None if the flag was not given."""
    if typed is None:
        return None
    headings = _headings_of(entries)
    return headings[named(flag, typed, headings, name)]


def _wanted(entries: list[IndexedRun], options: Options, name: str) -> list[IndexedRun]:
    """Return the runs that fit every --where."""
    if not entries:
        raise FileError(f"{name} holds no runs")
    headings = _headings_of(entries)
    ids = {key(entry.scenario.function_name): entry.cells["function"] for entry in entries}
    for position, values in wanted_by_column(options.where, headings, name).items():
        heading = headings[position]
        if heading == "function":  # it may be given by its name
            values = [ids.get(key(value), value) for value in values]
        only = Filter(heading, values)
        entries = [entry for entry in entries if only.keeps(entry.cells.get(heading, ""))]
        only.check(name)
    return entries


def _parameter_of(entries: list[IndexedRun], options: Options, name: str) -> str:
    """Return the parameter, or ask at once for all that the indexes leave open."""
    run = _heading_named("run", options.run, entries, name)
    each = _heading_named("each", options.each, entries, name)
    instance = _heading_named("instance", options.instance, entries, name)
    columns = {heading: _keys(entries, heading) for heading in _headings_of(entries)}
    attributes = [
        other for other in tuned_attributes(columns) if other not in (run, each, instance)
    ]
    parameter = _heading_named("parameter", options.parameter, entries, name)
    parameter = parameter or guess_attribute(attributes, algorithms=columns["algorithm"])
    parts: dict[Hashable, list[IndexedRun]] = {}
    for entry in entries:
        problem = tuple(entry.cells.get(heading) for heading in (each, instance) if heading)
        parts.setdefault(problem, []).append(entry)

    blanks = [] if parameter else ["parameter"]
    doubts = []
    mixed = [
        heading
        for part in parts.values()
        for heading in _mixed_in(part, parameter, attributes, name)
    ]
    if mixed:
        blanks.append("problem")
        doubts.append(f"the runs differ in {listing(dict.fromkeys(mixed))}")
    if options.fitness is None and (others := _other_objectives(entries)):
        blanks.append("fitness")
        doubts.append(f"the rows have several objectives: {listing([RAW_Y, *others])}")
    if blanks:
        doubt = f"{name}: {', and '.join(doubts)}" if doubts else None
        question = Question(blanks, doubt, parameter=parameter)
        question.table = table_of_indexes(entries, name)
        raise question
    assert parameter
    return parameter


def _other_objectives(entries: list[IndexedRun]) -> list[str]:
    """Return the objectives beside raw_y, in any of the .dat files."""
    scenarios = dict.fromkeys(entry.scenario for entry in entries)
    headings = dict.fromkeys(heading for each in scenarios for heading in headings_in(each))
    return [heading for heading in headings if names_another_objective(heading)]


def _without_lone_rates(entries: list[IndexedRun], parameter: str) -> list[IndexedRun]:
    """Leave out each chi that has only one run, if at least two others remain.

    A session may have tried a value only once, and its export must still read back in.
    """
    counts = Counter(_texts_of(entries, parameter))
    lone = [value for value, count in counts.items() if count < 2]
    if parameter != "chi" or not lone or len(counts) - len(lone) < 2:
        return entries
    note(f"left out chi {listing(lone)}, of which there is only one run")
    return [entry for entry in entries if entry.cells.get(parameter, "") not in lone]


def _keys(entries: list[IndexedRun], heading: str) -> list[Hashable]:
    """Return for each run a key that is equal where the texts mean the same."""
    return [identity(text) for text in _texts_of(entries, heading)]


def _mixed_in(
    entries: list[IndexedRun], parameter: str | None, attributes: list[str], name: str
) -> list[str]:
    """Return the columns that keep these runs from making one survey."""
    problems = [h for h in _PROBLEM if h != parameter and len(set(_keys(entries, h))) > 1]
    if problems:
        return problems
    titles = {entry.scenario.function_name for entry in entries}
    if len(titles) > len(set(_keys(entries, "function"))):
        raise FileError(f"{name}: {listing(sorted(titles))} share an id; import them one by one")
    return _second_parameters(entries, parameter, attributes) if parameter else []


def _second_parameters(
    entries: list[IndexedRun], parameter: str, attributes: list[str]
) -> list[str]:
    """Return the columns that are crossed with the parameter, and note any other that varies."""
    values = _keys(entries, parameter)
    value_count = len(set(values))
    if value_count < 2:
        return []
    crossed = []
    for heading in ["algorithm", *attributes]:
        levels = _keys(entries, heading)
        level_count = len(set(levels))
        pair_count = len(set(zip(values, levels, strict=True)))
        is_crossed = pair_count == value_count * level_count
        renames_the_values = level_count == value_count == pair_count
        if pair_count > value_count and (heading == "algorithm" or is_crossed):
            crossed.append(heading)
        elif level_count > 1 and not renames_the_values:
            note(second_parameter(heading, entries[0].cells.get(heading, "")).text)
    return crossed
