"""The roles in IOHprofiler's data. Its indexes settle them before any row is read."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tuitune.ea.run import Tick
from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.messages import listing, second_parameter
from tuitune.importing.readers.ioh.archives import Archive
from tuitune.importing.readers.ioh.dat_files import RAW_Y, TIME, Wanted, column_names_in
from tuitune.importing.readers.ioh.indexes import IndexedRun, entries_of
from tuitune.importing.readers.ioh.reconciling import PENALISED, Listed, reconciled, true_direction
from tuitune.importing.readers.ioh.tables import read_runs, table_of_indexes, table_of_runs
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.attributes import (
    guess_attribute,
    names_another_objective,
    tuned_attributes,
)
from tuitune.importing.roles.question import Question
from tuitune.importing.table.column_names import key
from tuitune.importing.table.filters import filtered
from tuitune.importing.table.numerals import identity
from tuitune.importing.table.table import Table
from tuitune.notes import note

_PROBLEM = ("function", "dimension")


def read_ioh(archives: Sequence[Archive], options: Options, name: str, tick: Tick) -> Table:
    if options.solved:
        raise SettingsError("IOHprofiler's runs have curves; give --optimum in its place", "solved")
    if options.columns:
        raise SettingsError("IOHprofiler's files have their own headers", "columns")
    allowance = limits.Allowance()
    entries = entries_of(archives, allowance)
    index = filtered(table_of_indexes(entries, name), _with_function_ids(options.where, entries))
    typed = {"each": options.each, "instance": options.instance, "run": options.run}
    roles = {role: index.column_named(role, text).name for role, text in typed.items() if text}
    entries = [entries[line] for line in index.lines]
    parameter = _parameter_of(index, entries, roles, options)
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

    column_names = [parameter, *roles.values()]
    columns = {
        column_name: [entry.cells.get(column_name, "") for entry in entries]
        for column_name in column_names
    }
    run = roles.get("run")
    if run is None:
        run = "run" if "run" not in columns else "run number"
        columns[run] = _numbered(list(columns.values()))
    return replace(
        table_of_runs(listed, columns, name),
        stated_roles={"parameter": parameter, "run": run, "time": time, "fitness": objective},
        stated_minimise=minimise if objective in (RAW_Y, *PENALISED) else None,
        logs_trials=True,
        unread_columns=[other for other in index.column_names if other not in (*columns, "folder")],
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


def _with_function_ids(
    where: Sequence[tuple[str, str]], entries: list[IndexedRun]
) -> list[tuple[str, str]]:
    """Return each --where, with the id in place of a function that is given by its name."""
    ids = {key(entry.scenario.function_name): entry.cells["function"] for entry in entries}
    return [
        (typed, ids.get(key(value), value) if key(typed) == "function" else value)
        for typed, value in where
    ]


def _parameter_of(
    index: Table, entries: list[IndexedRun], roles: dict[str, str], options: Options
) -> str:
    """Return the parameter, or ask at once for all that the indexes leave open."""
    attributes = [other for other in tuned_attributes(index) if other not in roles.values()]
    if options.parameter:
        parameter: str | None = index.column_named("parameter", options.parameter).name
    else:
        parameter = guess_attribute(attributes, entries)
    parts = defaultdict(list)
    for entry in entries:
        problem = tuple(entry.cells.get(roles[role]) for role in roles.keys() - {"run"})
        parts[problem].append(entry)

    blanks = [] if parameter else ["parameter"]
    doubts = []
    mixed = [each for part in parts.values() for each in _mixed_in(part, parameter, attributes)]
    if mixed:
        blanks.append("problem")
        doubts.append(f"the runs differ in {listing(dict.fromkeys(mixed))}")
    if options.fitness is None and (others := _other_objectives(entries)):
        blanks.append("fitness")
        doubts.append(f"the rows have several objectives: {listing([RAW_Y, *others])}")
    if parameter and not blanks:
        return parameter
    doubt = f"{index.name}: {', and '.join(doubts)}" if doubts else None
    raise Question(blanks, doubt, parameter=parameter, table=index)


def _mixed_in(
    entries: list[IndexedRun], parameter: str | None, attributes: list[str]
) -> Iterator[str]:
    """Yield the columns that keep these runs from making one survey, and note any suspect one."""

    def count(*column_names: str) -> int:
        """Count the combinations that the runs have in these columns."""
        return len(
            {tuple(identity(e.cells.get(each, "")) for each in column_names) for e in entries}
        )

    if problems := [each for each in _PROBLEM if each != parameter and count(each) > 1]:
        yield from problems
        return
    titles = sorted({entry.scenario.function_name for entry in entries})
    if len(titles) > count("function"):
        raise FileError(f"the functions {listing(titles)} share an id; import them one by one")
    if parameter is None or (values := count(parameter)) < 2:
        return
    for column_name in ["algorithm", *attributes]:
        levels = count(column_name)
        pairs = count(parameter, column_name)
        is_crossed = pairs == values * levels
        renames_the_values = levels == values == pairs
        if pairs > values and (column_name == "algorithm" or is_crossed):
            yield column_name
        elif levels > 1 and not renames_the_values:
            note(second_parameter(column_name, entries[0].cells.get(column_name, "")).text)


def _other_objectives(entries: list[IndexedRun]) -> list[str]:
    """Return the objectives beside raw_y, in any of the .dat files."""
    scenarios = dict.fromkeys(entry.scenario for entry in entries)
    column_names = dict.fromkeys(
        column_name for each in scenarios for column_name in column_names_in(each)
    )
    return [column_name for column_name in column_names if names_another_objective(column_name)]


def _without_lone_rates(entries: list[IndexedRun], parameter: str) -> list[IndexedRun]:
    """Leave out each chi that has only one run, if at least two others remain.

    A session may have tried a value only once, and its export must still read back in.
    """
    counts = Counter(entry.cells.get(parameter, "") for entry in entries)
    lone = [value for value, count in counts.items() if count < 2]
    if parameter != "chi" or not lone or len(counts) - len(lone) < 2:
        return entries
    note(f"left out chi {listing(lone)}, of which there is only one run")
    return [entry for entry in entries if entry.cells.get(parameter, "") not in lone]
