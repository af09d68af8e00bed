"""Puts the message together. It says what is in the files, and claims nothing of what is not."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tuitune.importing import limits
from tuitune.importing.files.path_fields import gathered, with_fields
from tuitune.importing.files.path_patterns import Pattern
from tuitune.importing.messages import LongError, listing, wrapped
from tuitune.importing.roles.asking.blanks import flags_by_column, settle
from tuitune.importing.roles.asking.column_table import describe_columns
from tuitune.importing.roles.asking.command import command_lines
from tuitune.importing.roles.asking.proposed_pattern import unread_pattern
from tuitune.importing.roles.flags import Options, Request
from tuitune.importing.roles.question import Question
from tuitune.importing.table.column_names import matches
from tuitune.importing.table.table import Table
from tuitune.text import clean, plural


def ask(question: Question, table: Table, paths: Sequence[str], request: Request) -> LongError:
    """Return the error for a question. `paths` are those of all files, also of unwanted ones."""
    remarks: list[str] = []
    if pattern := _pattern(question, table, paths, request.options):
        table = _with_pattern(table, pattern)
        request = replace(request, sources=(pattern.text,))
        remarks.append("Each {field} of the pattern is a column, and you may rename it.")
        remarks += _other_files(pattern, paths)
    if any(file.lacks_header for file in table.files):
        numbered = tuple(column.name for column in table.columns if not column.is_from_paths)
        request = replace(request, options=replace(request.options, columns=numbered))
        remarks.append("The files have no header, so --columns names their columns, as you like.")
    options, blanks = settle(question, table, request.options)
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
    lines += ["", *describe_columns(table, flags_by_column(table, options))]
    lines += ["", *command_lines(replace(request, options=options), blanks), ""]
    for remark in remarks:
        lines += wrapped(remark)
    return LongError("\n".join(lines))


def _pattern(
    question: Question, table: Table, paths: Sequence[str], options: Options
) -> Pattern | None:
    """Return a pattern to stand for the sources, if the paths may hold part of the answer."""
    fields = [column.name for column in table.columns if column.is_from_paths]
    names_a_field = any(matches(typed, fields) for typed in options.typed_names())
    if question.parameter or names_a_field or table.logs_trials:
        return None
    return unread_pattern(table, paths)


def _with_pattern(table: Table, pattern: Pattern) -> Table:
    """Return the table with the fields of this pattern in place of those that it has."""
    own = [column for column in table.columns if not column.is_from_paths]
    fields = gathered(table, lambda file: pattern.fields_of(file.path) or {})
    return with_fields(replace(table, columns=own), fields)


def _other_files(pattern: Pattern, paths: Sequence[str]) -> Iterator[str]:
    """Say so if the pattern takes in files that the table does not show."""
    unknown = sorted(set(pattern.candidates()) - set(paths))
    others = [path for path in unknown if pattern.fields_of(path) is not None]
    if others:
        yield f"The pattern also fits {listing(others, most=1)}."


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
