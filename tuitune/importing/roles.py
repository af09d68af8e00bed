"""Finds the columns that hold the objective, the time and the label of each run."""

from dataclasses import dataclass

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.importing.cells import legible
from tuitune.importing.headings import either, fitting, is_index, lacking, named, role_of
from tuitune.importing.labels import Ranked, labels_of, ranked_labels
from tuitune.importing.measures import Measures, measures_of
from tuitune.importing.messages import place
from tuitune.importing.options import Options
from tuitune.importing.table import Column, Table, Texts
from tuitune.text import quoted


@dataclass(frozen=True, eq=False)
class Roles:
    table: Table
    objective: Column
    time: Column
    run: Column | None  # None if each file is a run
    named_parameter: Column | None
    measures: Measures
    labels: Ranked  # of the runs

    @property
    def others(self) -> list[Column]:
        """The columns that are left, with the parameter among them."""
        taken = self.objective, self.time, self.run
        return [
            column
            for column in self.table.columns
            if column not in taken
            and (column is self.named_parameter or not is_index(column.heading))
        ]


def find_roles(table: Table, options: Options) -> Roles:
    found = _named_columns(table, options)
    for role in ("fitness", "time", "run"):
        if role not in found and (column := _by_heading(table, role, taken=list(found.values()))):
            found[role] = column
        elif role not in found and (role != "run" or len(table.files) == 1):
            raise lacking(role, table.headings, table.header)
    for role, column in found.items():
        legible(column.heading, table.header)
        _check_that_all_files_have(table, column, role)
    objective, time, run = found["fitness"], found["time"], found.get("run")
    return Roles(
        table=table,
        objective=objective,
        time=time,
        run=run,
        named_parameter=found.get("parameter"),
        measures=measures_of(table, time=time, objective=objective, decimal=options.decimal),
        labels=_labels(table, run),
    )


def _named_columns(table: Table, options: Options) -> dict[str, Column]:
    """Return the columns that the flags or the format itself name, by their roles."""
    found: dict[str, Column] = {}
    for role, typed in {**options.named_columns(), **table.stated_roles}.items():
        column = table.columns[named(role, typed, table.headings, table.header)]
        for other_role, other in found.items():
            if other is column:
                raise SettingsError(
                    f"{table.header}: --{other_role} and --{role} both name {quoted(typed)}"
                )
        found[role] = column
    return found


def _by_heading(table: Table, role: str, taken: list[Column]) -> Column | None:
    free = [c for c in table.columns if c not in taken and table.files[0] in c.files]
    columns = [free[k] for k in fitting(role, [column.heading for column in free])]
    if len(columns) > 1:
        raise either(role, [column.heading for column in columns], table.header)
    return columns[0] if columns else None


def _check_that_all_files_have(table: Table, column: Column, role: str) -> None:
    file = next((file for file in table.files if file not in column.files), None)
    if file is None:
        return
    other = next(other for other in table.files if other in column.files)
    instead = [c.heading for c in table.columns if file in c.files and role_of(c.heading) == role]
    theirs = quoted(instead[0]) if instead else "no column"
    raise FileError(
        f"{place(file.name, file.header_line)} has {theirs} "
        f"where {other.name} has {quoted(column.heading)}; files are joined by their headings"
    )


def _labels(table: Table, run: Column | None) -> Ranked:
    if run is None:
        return ranked_labels(Texts([file.name for file in table.files], table.file_numbers))
    if run.many_texts is None:
        raise FileError(f"{table.name}: more than {limits.MAX_RUNS:,} runs")
    return labels_of(table, run, run.many_texts)
