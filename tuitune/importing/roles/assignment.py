"""Gives the columns their roles: first as the flags and the format say, and then by a guess."""

from dataclasses import dataclass, field

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.messages import place
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.columns import (
    guess_objective,
    guess_run,
    guess_runtime,
    guess_time,
)
from tuitune.importing.roles.question import Question
from tuitune.importing.roles.roles import Roles, may_have_a_role
from tuitune.importing.roles.times_and_objectives import measures_of, runtimes_of
from tuitune.importing.table.cell_text import legible
from tuitune.importing.table.column_names import listed
from tuitune.importing.table.columns import Column, Texts
from tuitune.importing.table.filters import rows_with
from tuitune.importing.table.numerals import CellKind
from tuitune.importing.table.table import Table
from tuitune.importing.table.values_and_labels import (
    Ranked,
    labels_of,
    labels_within,
    ranked_labels,
)
from tuitune.text import quoted


@dataclass
class Assignment:
    """The roles as far as they are known. A role is called like its flag."""

    columns: dict[str, Column]
    guessed: set[str] = field(default_factory=set)
    open_roles: list[str] = field(default_factory=list)


def assign(table: Table, options: Options) -> Assignment:
    """Settle each role that can be settled, but for a parameter that nobody named."""
    found = Assignment(_named_columns(table, options))
    if options.solved:
        guesses = {"time": guess_runtime, "run": guess_run}
    else:
        guesses = {"time": guess_time, "fitness": guess_objective, "run": guess_run}
    for role, guess in guesses.items():
        if role in found.columns:
            continue
        taken = found.columns.values()
        unused = [c for c in table.columns if c not in taken and may_have_a_role(c)]
        best = guess(table, unused)
        if len(best) == 1 and (role == "run" or not _has_only_words(best[0])):
            found.columns[role] = best[0]
            found.guessed.add(role)
        elif best or role != "run":  # no column has to label the runs
            found.open_roles.append(role)
    return found


def find_roles(table: Table, options: Options) -> Roles:
    """Settle the roles and check their columns, or ask."""
    assignment = assign(table, options)
    if assignment.open_roles:
        raise Question(assignment.open_roles)
    found = assignment.columns
    for column in found.values():
        legible(column.name, table.header)
        _check_that_all_files_have(table, column)
    time = found["time"]
    if options.solved:
        objective = found["solved"]
        statuses = [value for _, value in options.solved]
        solved = rows_with(objective, statuses, flag_name="solved", place=table.name)
        measures = runtimes_of(table, time=time, solved=solved, options=options)
    else:
        objective = found["fitness"]
        measures = measures_of(table, time=time, objective=objective, decimal=options.decimal)
    labels = _labels(table, found.get("run"))
    instances = _instances(table, found.get("instance"))
    return Roles(
        table=table,
        time=time,
        objective=objective,
        run=found.get("run"),
        named_parameter=found.get("parameter"),
        instance=found.get("instance"),
        guessed=frozenset(assignment.guessed),
        measures=measures,
        instances=instances,
        labels=labels_within(instances, labels) if instances else labels,
    )


def the_parameter(table: Table, candidates: list[Column]) -> Column:
    """Return the only candidate for the parameter, or ask."""
    if len(candidates) != 1:
        raise Question(["parameter"])
    _check_that_all_files_have(table, candidates[0])
    return candidates[0]


def _named_columns(table: Table, options: Options) -> dict[str, Column]:
    """Return the columns that the flags or the format itself name, by their roles."""
    found: dict[str, Column] = {}
    status = {"solved": options.solved[0][0]} if options.solved else {}
    for role, typed in {**options.named_columns(), **status, **table.stated_roles}.items():
        column = table.column_named(role, typed)
        for other_role, other in found.items():
            if other is column:
                raise SettingsError(
                    f"{table.header}: --{other_role} and --{role} both name {quoted(typed)}"
                )
        found[role] = column
    return found


def _has_only_words(column: Column) -> bool:
    """Say whether the cells contradict the guess that they are times or objectives."""
    kinds = column.numbers.kinds
    return bool((kinds >= CellKind.MISSING).all() and (kinds == CellKind.TEXT).any())


def _check_that_all_files_have(table: Table, column: Column) -> None:
    lacking = [file for file in table.files if file not in column.files]
    if lacking:
        file = lacking[0]
        theirs = [other.name for other in table.columns if file in other.files]
        raise FileError(
            f"{place(file.name, file.header_line)} has no {quoted(column.name)}, but "
            f"{listed(theirs)}; {len(lacking):,} of {len(table.files):,} files lack it"
        )


def _instances(table: Table, column: Column | None) -> Ranked | None:
    if column is None:
        return None
    if column.many_texts is None:
        raise FileError(f"{table.name}: more than {limits.MAX_RUNS:,} instances")
    return labels_of(table, column, column.many_texts, noun="instance")


def _labels(table: Table, run: Column | None) -> Ranked:
    if run is None:
        by_name = ranked_labels(Texts([file.name for file in table.files], table.file_numbers))
        if len(by_name.names) == len(table.files):
            return by_name
        # Two files may have names that are shown alike, and are two runs all the same.
        ranks = np.asarray(table.file_numbers)
        return Ranked([file.name for file in table.files], ranks, is_numeric=False)
    if run.many_texts is None:
        raise FileError(f"{table.name}: more than {limits.MAX_RUNS:,} runs")
    return labels_of(table, run, run.many_texts, noun="label")
