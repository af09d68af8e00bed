"""The one message that shows the columns, and asks for all that is open at once.

It says what is in the files, and makes no claim about what is not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tuitune.importing import limits
from tuitune.importing.aslib import with_aslibs_roles
from tuitune.importing.assignment import assign
from tuitune.importing.column_table import describe_columns
from tuitune.importing.command import command_lines
from tuitune.importing.fields import by_name, with_fields
from tuitune.importing.guesses.words import (
    may_be_a_clock,
    names_a_problem,
    names_a_run,
    says_solved,
)
from tuitune.importing.headings import matches
from tuitune.importing.messages import LongError, listing, wrapped
from tuitune.importing.options import Options, Request
from tuitune.importing.patterns import Pattern
from tuitune.importing.proposals import unread_pattern
from tuitune.importing.questions import Question
from tuitune.importing.table import Column, Table
from tuitune.text import clean, plural


def ask(question: Question, table: Table, paths: Sequence[str], request: Request) -> LongError:
    """Return the error for a question. `paths` are those of all files, also of unwanted ones."""
    remarks: list[str] = []
    if pattern := _pattern(question, table, paths, request.options):
        table = _with_pattern(table, pattern)
        request = replace(request, sources=(pattern.text,))
        remarks += _other_files(pattern, paths)
    if table.files[0].lacks_header:
        request = replace(request, options=_with_numbered_columns(table, request.options))
        remarks.append("The files have no header, so --columns names their columns.")
    options, blanks = _settle(question, table, request.options)
    remarks += _hints(table, options, blanks)
    if request.is_from_python:
        remarks.append('In Python the flags are keywords, as in time="step" and maximise=True.')

    plea = "Say what the columns are for; nothing was written."
    if question.doubt:
        lines = [f"{clean(question.doubt)}.", plea]
    else:
        has_several = len(table.files) > 1
        size = plural(len(table.files), "file") if has_several else plural(len(table.lines), "row")
        lines = [f"{table.name}: {size}. {plea}"]
    lines += ["", *describe_columns(table, _flags(table, options))]
    lines += ["", *command_lines(replace(request, options=options), blanks), ""]
    for remark in remarks:
        lines += wrapped(remark)
    return LongError("\n".join(lines))


def _pattern(
    question: Question, table: Table, paths: Sequence[str], options: Options
) -> Pattern | None:
    """Return a pattern to stand for the sources, if the paths may hold part of the answer."""
    fields = [column.heading for column in table.columns if column.is_from_paths]
    names_a_field = any(matches(typed, fields) for typed in options.typed_headings())
    if question.parameter or names_a_field or table.logs_trials:
        return None
    return unread_pattern(table, paths)


def _with_pattern(table: Table, pattern: Pattern) -> Table:
    """Return the table with the fields of this pattern in place of those that it has."""
    own = [column for column in table.columns if not column.is_from_paths]
    found = {file: pattern.fields_of(file.path) or {} for file in table.files}
    return with_fields(replace(table, columns=own), by_name(found))


def _other_files(pattern: Pattern, paths: Sequence[str]) -> Iterator[str]:
    """Say so if the pattern takes in files that the table does not show."""
    unknown = sorted(set(pattern.candidates()) - set(paths))
    others = [path for path in unknown if pattern.fields_of(path) is not None]
    if others:
        yield f"The pattern also fits {listing(others, most=1)}."


def _with_numbered_columns(table: Table, options: Options) -> Options:
    """Return the options with --columns, and without a role for a name that no column has."""
    own = tuple(column.heading for column in table.columns if not column.is_from_paths)
    unknown: dict[str, Any] = {
        role: None
        for role, typed in options.named_columns().items()
        if not matches(typed, table.headings)
    }
    if options.solved and not matches(options.solved[0][0], table.headings):
        unknown["solved"] = ()
    return replace(options, columns=own, **unknown)


def _settle(question: Question, table: Table, options: Options) -> tuple[Options, set[str]]:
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
    clocks = [c for c in table.columns if may_be_a_clock(c.heading) and c.varies]
    if "time" in found.guessed and len(clocks) > 1 and blanks != {"direction"}:
        open_roles.add("time")  # the user is asked anyway, and knows best
    settled = found.guessed - blanks - open_roles
    guessed: dict[str, Any] = {role: found.columns[role].heading for role in settled}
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
    taken = _flags(table, options)
    free = [column for column in table.columns if column not in taken]
    if any(names_a_problem(column.heading) and column.varies for column in free):
        return True
    return options.parameter is None and sum(c.is_from_paths and c.varies for c in free) > 1


def _lacks_labels(table: Table, options: Options, blanks: set[str]) -> bool:
    """Say whether nothing tells apart the curves of one value within a file."""
    if options.run or options.instance or options.solved or blanks & {"solved", "problem"}:
        return False
    if len(table.files) == 1:
        return "parameter" in blanks
    return any(names_a_run(c.heading) and not table.is_constant_in_files(c) for c in table.columns)


def _flags(table: Table, options: Options) -> dict[Column, str]:
    """Return the flag for each column that one names."""
    typed = [
        *(("where", heading) for heading, _ in options.where),
        *(("solved", heading) for heading, _ in options.solved),
        *([("each", options.each)] if options.each else []),
        *(options.named_columns() | dict(table.stated_roles)).items(),
    ]
    return {
        table.columns[position]: f"--{name}"
        for name, heading in typed
        for position in matches(heading, table.headings)
    }


def _hints(table: Table, options: Options, blanks: set[str]) -> Iterator[str]:
    """Yield what the user needs to know to fill in these blanks."""
    if blanks == {"direction"}:
        return
    yield "A column that names the problem takes --each, --instance or --where."
    if blanks & {"problem", "where"} and "parameter" not in blanks:
        yield "One that only numbers the repeats takes --run."
    if "parameter" in blanks:
        yield f"A parameter has 2 to {limits.MAX_VALUES:,} values, with two runs or more of each."
    if table.logs_trials:
        return
    if len(table.files) > 1 and not (options.run or options.solved or blanks & {"run", "solved"}):
        yield "Without --run, each file is one run."
    if "solved" in blanks:
        yield "For curves, give --fitness and a direction in place of --solved and --cutoff."
    elif "fitness" in blanks and len(table.files) == 1:
        yield "For runtimes, give --solved COLUMN=VALUE in place of --fitness and a direction."
    if blanks & {"parameter", "time", "fitness"}:
        yield "For runs side by side, or lists in cells, see 'Other layouts' in docs/logs.md."
