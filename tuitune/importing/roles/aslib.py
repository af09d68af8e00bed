"""The roles that ASlib, a library of algorithm selection scenarios, gives its columns."""

from dataclasses import replace

from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.words import penalty_in, role_of
from tuitune.importing.table.table import Table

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
    if options.fitness is not None or not is_of_aslib(table):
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
