"""Errors that say why a table gives no survey, whatever flags the user adds."""

from tuitune.errors import SettingsError
from tuitune.importing.headings import (
    is_index,
    may_be_a_clock,
    names_a_problem,
    names_an_algorithm,
    role_of,
)
from tuitune.importing.messages import listing, recipe
from tuitune.importing.shapes import siblings
from tuitune.importing.table import Column, Table
from tuitune.text import quoted


def unread_layout(table: Table) -> SettingsError | None:
    """Return the error for a wide table or for nested JSON, if the table plainly is one."""
    nested = [key for file in table.files for key in file.nested]
    if nested:
        return SettingsError(
            f"{table.name} is nested JSON: what {listing(dict.fromkeys(nested))} holds is not "
            f"read, and the rest makes no survey; {recipe('Nested JSON')}"
        )
    return wide_table(table)


def wide_table(table: Table) -> SettingsError | None:
    """Return the error for a wide table, if headings such as run1 and run2 show it to be one."""
    family = siblings(table)
    return wide_error(table, [column.heading for column in family]) if family else None


def nothing_to_compare(table: Table, *, taken: str) -> SettingsError:
    """Return the error for a table without a parameter. `taken` says what has the other roles."""
    if layout := unread_layout(table):
        return layout
    columns = [column for column in table.columns if not is_index(column.heading)]
    curves = _curves_side_by_side(columns)
    if len(table.files) == 1 and len(curves) > 1:
        return wide_error(table, [column.heading for column in curves])
    algorithm = _column_of_one_algorithm(columns)
    if algorithm is None:
        in_paths = ", or a part of the paths with a {field}" if len(table.files) > 1 else ""
        return SettingsError(
            f"{table.name}: with {taken}, no column varies between runs as a parameter would, so "
            "there is nothing to compare. Add the runs of another value; or if there are such, "
            f"name their column with --parameter{in_paths}"
        )
    holds = "this file holds" if len(table.files) == 1 else "these files hold"
    what = f"one {algorithm.heading}, {quoted(algorithm.cell(0))}"
    reason = f"{table.name}: {holds} {what}, so there is nothing to compare"
    problems = [c.heading for c in columns if names_a_problem(c.heading) and c.varies]
    if problems:
        reason += f" ({quoted(problems[0])} names problems, and is not tuned)"
    return SettingsError(f"{reason}. Add the runs of another value")


def _curves_side_by_side(columns: list[Column]) -> list[Column]:
    """Return the columns beside a single clock, if all are varying numbers of no known role."""
    curves = [column for column in columns if not may_be_a_clock(column.heading)]
    has_one_clock = len(curves) == len(columns) - 1
    are_unknown = all(c.is_numeric and c.varies and not role_of(c.heading) for c in curves)
    return curves if has_one_clock and are_unknown else []


def _column_of_one_algorithm(columns: list[Column]) -> Column | None:
    """Return the first column that names an algorithm, and the same one in every row."""
    for column in columns:
        if names_an_algorithm(column.heading) and not column.varies:
            return column
    return None


def wide_error(table: Table, headings: list[str]) -> SettingsError:
    """Return the error for a table that has the runs side by side, under these headings."""
    return SettingsError(
        f"{table.name} is a wide table, with columns such as {listing(headings[:2])} side by side, "
        f"and tuitune needs a row for each observation of each run; {recipe('Wide tables')}"
    )
