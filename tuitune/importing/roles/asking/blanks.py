"""Decides what the command in a question states, and what it leaves for the user."""

from dataclasses import replace
from typing import Any

from tuitune.importing.roles.aslib import with_aslibs_roles
from tuitune.importing.roles.assignment import assign
from tuitune.importing.roles.flags import Options
from tuitune.importing.roles.guesses.words import (
    may_be_a_clock,
    names_a_problem,
    names_a_run,
    says_solved,
)
from tuitune.importing.roles.question import Question
from tuitune.importing.table.column_names import matches
from tuitune.importing.table.columns import Column
from tuitune.importing.table.table import Table


def settle(question: Question, table: Table, options: Options) -> tuple[Options, set[str]]:
    """Return the options with all that is guessed, and the blanks that remain."""
    blanks = set(question.blanks)
    if question.parameter:
        options = replace(options, parameter=question.parameter)
    if not table.logs_trials:  # IOHprofiler's format states the other roles
        options, open_roles = _with_guesses(table, with_aslibs_roles(table, options), blanks)
        blanks |= open_roles
        if "fitness" in blanks and _may_be_runtimes(table, options):
            blanks = blanks - {"fitness"} | {"solved"}
        if _may_mix_problems(table, options):
            blanks.add("problem")
        elif _lacks_labels(table, options, blanks):
            blanks.add("run")
    if "problem" in blanks and (options.each or options.instance):
        blanks = blanks - {"problem"} | {"where"}
    # The rows are not in runs yet, so they cannot confirm a direction or a limit.
    if options.solved or "solved" in blanks:
        if options.cutoff is None:
            blanks.add("cutoff")
    elif options.minimise is None and ("fitness" in blanks or not table.logs_trials):
        blanks.add("direction")
    return options, blanks


def _with_guesses(table: Table, options: Options, blanks: set[str]) -> tuple[Options, set[str]]:
    """Return the options with each guess that is not in doubt, and the roles that are open."""
    found = assign(table, options)
    open_roles = set(found.open_roles)
    clocks = [c for c in table.columns if may_be_a_clock(c.name) and c.varies]
    if "time" in found.guessed and len(clocks) > 1 and blanks != {"direction"}:
        open_roles.add("time")  # the user is asked anyway, and knows best
    settled = found.guessed - blanks - open_roles
    guessed: dict[str, Any] = {role: found.columns[role].name for role in settled}
    if options.parameter is None:
        open_roles.add("parameter")
    return replace(options, **guessed), open_roles


def _may_be_runtimes(table: Table, options: Options) -> bool:
    """Say whether a column holds statuses, and no flag is one for curves."""
    for_curves = (options.minimise, options.optimum)
    if for_curves != (None, None) or options.smooth > 1:
        return False
    return any(says_solved(column).any() for column in table.columns)


def _may_mix_problems(table: Table, options: Options) -> bool:
    """Say whether a column would be left over, which the next command would have to ask about."""
    if options.each or options.instance:
        return False
    taken = flags_by_column(table, options)
    free = [column for column in table.columns if column not in taken]
    if any(names_a_problem(column.name) and column.varies for column in free):
        return True
    return options.parameter is None and sum(c.is_from_paths and c.varies for c in free) > 1


def _lacks_labels(table: Table, options: Options, blanks: set[str]) -> bool:
    """Say whether nothing tells apart the curves of one value within a file."""
    if options.run or options.instance or options.solved or blanks & {"solved", "problem"}:
        return False
    if len(table.files) == 1:
        return "parameter" in blanks
    return any(names_a_run(c.name) and not table.is_constant_in_files(c) for c in table.columns)


def flags_by_column(table: Table, options: Options) -> dict[Column, str]:
    """Return the flag for each column that one names."""
    typed = [
        *(("where", column_name) for column_name, _ in options.where),
        *(("solved", column_name) for column_name, _ in options.solved),
        *([("each", options.each)] if options.each else []),
        *(options.named_columns() | dict(table.stated_roles)).items(),
    ]
    return {
        table.columns[position]: f"--{name}"
        for name, column_name in typed
        for position in matches(column_name, table.column_names)
    }
