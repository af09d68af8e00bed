"""Finds the columns that hold the time, the objective and the label of each run."""

from dataclasses import dataclass

import numpy as np

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import legible
from tuitune.importing.dead_ends import unread_layout, wide_error
from tuitune.importing.headings import (
    MEANINGS,
    check_apart,
    fitting,
    is_index,
    listed,
    may_be_a_clock,
    may_label_runs,
    mentions_a_time,
    named,
    names_an_identifier,
    names_an_outcome,
    penalty_in,
    role_of,
)
from tuitune.importing.instances import is_decided_by, labels_within
from tuitune.importing.labels import Ranked, labels_of, ranked_labels
from tuitune.importing.measures import Measures, measures_of, runtimes_of
from tuitune.importing.messages import place
from tuitune.importing.options import Options
from tuitune.importing.outcomes import solved_rows
from tuitune.importing.questions import Question, column_answer
from tuitune.importing.shapes import example_of, share_of_changes, share_of_rises, siblings
from tuitune.importing.table import Column, Precedence, Table, Texts
from tuitune.text import quoted

# Shares of a column's changes that are rises. Where a run begins, even a clock falls.
_COUNTS_UP = 0.6
_SURELY_COUNTS_UP = 0.75
_FEW_ROWS = 100
_MOST_UNNAMED_TIMES = 3  # more columns of numbers are those of several solvers


@dataclass(frozen=True, eq=False)
class Roles:
    """A table, and what each of its columns is taken for."""

    table: Table
    time: Column
    objective: Column  # or, in a table of runtimes, whether a run was solved
    run: Column | None  # None if each file is a run
    named_parameter: Column | None
    instance: Column | None
    measures: Measures
    instances: Ranked | None
    labels: Ranked  # of the runs, with their instance

    @property
    def others(self) -> list[Column]:
        """The columns that are left, with the parameter among them."""
        return [
            column
            for column in self.table.columns
            if column not in (self.time, self.objective, self.run, self.instance)
            and (column is self.named_parameter or not is_index(column.heading))
        ]

    def describes_the_instance(self, texts: Texts) -> bool:
        return self.instances is not None and is_decided_by(self.instances.ranks, texts)


def find_roles(table: Table, options: Options) -> Roles:
    found = _named_columns(table, options)
    if "time" not in found:
        free = _free_columns(table, found, role="time")
        found["time"] = _find_runtime(table, free) if options.solved else _find_time(table, free)
    if "fitness" not in found and not options.solved:
        found["fitness"] = _find_objective(table, _free_columns(table, found, role="fitness"))
    if "run" not in found and (run := _find_run(table, _free_columns(table, found, role="run"))):
        found["run"] = run
    for role, column in found.items():
        legible(column.heading, table.header)
        check_that_all_files_have(table, column, role)
    time = found["time"]
    if options.solved:
        objective = found["solved"]
        solved = solved_rows(table, objective, options)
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
        measures=measures,
        instances=instances,
        labels=labels_within(instances, labels) if instances else labels,
    )


def which(
    role: str, columns: list[Column], table: Table, dead_end: SettingsError | None = None
) -> Question:
    """Ask which of these columns has the role."""
    check_apart([column.heading for column in columns], table.header)
    answers = [column_answer(role, column.heading, example_of(column)) for column in columns]
    doubt = f"{table.name}: it is not clear which column holds {MEANINGS[role]}"
    return Question(doubt, answers, dead_end)


def has_a_clock(table: Table) -> bool:
    """Say whether a column both sounds like a time and counts up."""
    clocks = (column for column in table.columns if may_be_a_clock(column.heading))
    return any(share_of_rises(table, column) >= _COUNTS_UP for column in clocks)


def check_that_all_files_have(table: Table, column: Column, role: str) -> None:
    lacking = [file for file in table.files if file not in column.files]
    if not lacking:
        return
    file = lacking[0]
    other = next(other for other in table.files if other in column.files)
    theirs = [c.heading for c in table.columns if file in c.files]
    raise FileError(
        f"{place(file.name, file.header_line)} has no {quoted(column.heading)} for "
        f"{MEANINGS[role]}, as {other.name} has; its columns are {listed(theirs)}. Files are "
        f"joined by their headings, and {len(lacking):,} of {len(table.files):,} lack this one"
    )


def _named_columns(table: Table, options: Options) -> dict[str, Column]:
    """Return the columns that the flags or the format itself name, by their roles."""
    found: dict[str, Column] = {}
    status = {"solved": options.solved[0][0]} if options.solved else {}
    for role, typed in {**options.named_columns(), **status, **table.stated_roles}.items():
        column = table.columns[named(role, typed, table.headings, table.header)]
        for other_role, other in found.items():
            if other is column:
                raise SettingsError(
                    f"{table.header}: --{other_role} and --{role} both name {quoted(typed)}"
                )
        found[role] = column
    return found


def _free_columns(table: Table, found: dict[str, Column], *, role: str) -> list[Column]:
    """Return the columns that have no role yet, and that all files have.

    For the time, those that some files lack count too if no other may be a clock.
    """
    unused = [c for c in table.columns if c not in found.values() and not is_index(c.heading)]
    in_all_files = [column for column in unused if column.files.issuperset(table.files)]
    if role == "time" and not any(may_be_a_clock(column.heading) for column in in_all_files):
        return unused
    return in_all_files


def _by_heading(role: str, columns: list[Column]) -> list[Column]:
    return [columns[k] for k in fitting(role, [column.heading for column in columns])]


def _measurements(table: Table, free: list[Column]) -> list[Column]:
    """Return the columns that could hold a time or an objective, to judge by their cells."""
    of_a_wide_table = siblings(table)
    return [
        column
        for column in free
        if not (column.is_from_paths or column in of_a_wide_table)
        and not may_label_runs(column.heading)
        and not (names_an_identifier(column.heading) or names_an_outcome(column.heading))
        and column.is_numeric
        and column.varies
    ]


def _find_time(table: Table, free: list[Column]) -> Column:
    own = [column for column in free if not column.is_from_paths]
    fitting = _by_heading("time", own)
    if len(fitting) == 1 and share_of_rises(table, fitting[0]) >= _COUNTS_UP:
        return fitting[0]
    clocks = [column for column in own if may_be_a_clock(column.heading)]
    # A heading such as "time" may hold the duration of each step, beside the true clock.
    # If no clock counts up, the rows are just in another order.
    if not any(share_of_rises(table, column) >= _SURELY_COUNTS_UP for column in clocks):
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise which("time", fitting, table)
    if clocks:
        ordered = dict.fromkeys([*fitting, *clocks])
        raise which("time", [c for c in ordered if share_of_rises(table, c) >= _COUNTS_UP], table)
    unknown = [c for c in _measurements(table, own) if not role_of(c.heading)]
    # Among many rows, noise rises at more than half of them by chance.
    least = _SURELY_COUNTS_UP if len(table.lines) > _FEW_ROWS else 0.5
    rising = [column for column in unknown if share_of_rises(table, column) > least]
    # A seed or a setting rises too, but at few of the rows.
    steady = [column for column in rising if share_of_changes(table, column) > 0.5]
    raise which("time", steady or rising, table, _lacking("time", table))


def _find_runtime(table: Table, free: list[Column]) -> Column:
    """Find the time in a table of runtimes, where it does not count up."""
    own = [column for column in free if not column.is_from_paths and column.varies]
    usual = [column for column in own if role_of(column.heading) == "time"]
    fitting = usual or [column for column in own if penalty_in(column.heading)]
    if len(fitting) == 1:
        return fitting[0]
    candidates = fitting or _measurements(table, own)
    if not fitting and len(candidates) > _MOST_UNNAMED_TIMES:
        raise wide_error(table, [column.heading for column in candidates])
    raise which("time", candidates, table, _lacking("time", table))


def _find_objective(table: Table, free: list[Column]) -> Column:
    own = [column for column in free if not column.is_from_paths]
    fitting = _by_heading("fitness", own)
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise which("fitness", fitting, table)
    unknown = [c for c in _measurements(table, own) if not mentions_a_time(c.heading)]
    files_agree = all(column.files.issuperset(table.files) for column in table.columns)
    if files_agree and len(own) == len(unknown) == 1 and not unread_layout(table):
        return unknown[0]  # the files hold nothing else but the time
    # One that only counts up is probably another clock, unless there is no other.
    unknown.sort(key=lambda column: share_of_rises(table, column) == 1)
    raise which("fitness", unknown, table, None if unknown else _lacking("fitness", table))


def _find_run(table: Table, free: list[Column]) -> Column | None:
    """Return the column of the runs' labels. Without one, each file is taken for a run."""
    for precedence in Precedence:
        fitting = _by_heading("run", [c for c in free if c.precedence == precedence])
        if precedence != Precedence.FILE:
            fitting = [column for column in fitting if column.varies]
        if len(fitting) > 1:
            raise which("run", fitting, table)
        if fitting:
            return fitting[0]
    return None


def _lacking(role: str, table: Table) -> SettingsError:
    """Return the error for a table in which no column can have the role."""
    remedy = f"name it with --{role}, or add such a column"
    if role == "fitness":
        remedy += ". A table of runtimes needs one that says which runs are solved, and --solved"
    return unread_layout(table) or SettingsError(
        f"{table.header}: no column seems to hold {MEANINGS[role]}; {remedy}. The columns are "
        f"{listed(table.headings)}"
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
