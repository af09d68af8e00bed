"""A table whose columns have their roles, ready to be put into runs."""

from dataclasses import dataclass

from tuitune.importing.roles.times_and_objectives import Measures
from tuitune.importing.table.column_names import is_index
from tuitune.importing.table.columns import Column, Texts
from tuitune.importing.table.table import Table
from tuitune.importing.table.values_and_labels import Ranked


@dataclass(frozen=True, eq=False)
class Roles:
    """A table, and what each of its columns is taken for."""

    table: Table
    time: Column
    objective: Column  # or, in a table of runtimes, whether a run was solved
    run: Column | None  # None if each file is a run
    named_parameter: Column | None
    instance: Column | None
    guessed: frozenset[str]  # those of "time", "fitness" and "run" that nobody named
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
            and (column is self.named_parameter or may_have_a_role(column))
        ]

    def describes_the_instance(self, texts: Texts) -> bool:
        return self.instances is not None and texts.is_decided_by(self.instances.ranks)


def may_have_a_role(column: Column) -> bool:
    """Say whether a guess may take the column, or a check may look at it."""
    return not (is_index(column.name) or column.is_nested)
