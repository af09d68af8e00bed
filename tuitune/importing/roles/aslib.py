"""The roles that ASlib, a library of algorithm selection scenarios, gives its columns."""

from dataclasses import replace
from pathlib import Path

from tuitune.errors import SettingsError
from tuitune.importing.readers.aslib import read_description
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.words import penalty_in, role_of
from tuitune.importing.table.table import Table
from tuitune.text import quoted

_COLUMNS = {"instance_id", "repetition", "algorithm", "runstatus"}


def is_of_aslib(table: Table) -> bool:
    """Say whether the table has the columns of ASlib's algorithm_runs.arff, with a runtime."""
    measures = set(table.column_names) - _COLUMNS
    has_runtime = any(
        role_of(column_name) == "time" or penalty_in(column_name) for column_name in measures
    )
    return has_runtime and _COLUMNS.issubset(table.column_names)


def with_aslibs_roles(table: Table, options: Options) -> Options:
    """Return the options with what ASlib says of such a table, where no flag says otherwise."""
    if options.fitness is not None or not _COLUMNS.issubset(table.column_names):
        return options
    options = _as_described(table, options)
    if not (is_of_aslib(table) or options.time):
        return options
    has_another_role = "instance_id" in (options.each, options.run, options.parameter)
    keeps_one_instance = sum(column_name == "instance_id" for column_name, _ in options.where) == 1
    instance = None if has_another_role or keeps_one_instance else "instance_id"
    return replace(
        options,
        parameter=options.parameter or "algorithm",
        instance=options.instance or instance,
        solved=options.solved or (("runstatus", "ok"),),
    )


def _as_described(table: Table, options: Options) -> Options:
    """Return the options with the time and the cutoff that the scenario states."""
    descriptions = [read_description(Path(file.path)) for file in table.files]
    for description in filter(None, descriptions):
        if not (description.is_of_runtimes or options.time):
            raise SettingsError(
                f"{description.name}: this scenario judges a run by the quality of its solution, "
                f"{quoted(description.measure)}, and has no curves, so no cutoff can be tried"
            )
    first = descriptions[0]
    if first is None or any(not other or other.cutoff != first.cutoff for other in descriptions):
        return options
    # A plain runtime beside a PAR10 says more, and the guess finds either.
    is_the_time = first.measure in table.column_names and not penalty_in(first.measure)
    time = first.measure if is_the_time else None
    return replace(options, time=options.time or time, cutoff=options.cutoff or first.cutoff)
