"""Puts the rows into runs: one for each value of the parameter and each label."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tuitune.ea.run import Floats
from tuitune.errors import FileError, SettingsError
from tuitune.imported.runs import Instances
from tuitune.importing import limits
from tuitune.importing.messages import listing
from tuitune.importing.roles.roles import Roles
from tuitune.importing.runs.shared_instances import shared_rows
from tuitune.importing.table.columns import Column, Ints, Mask
from tuitune.importing.table.table import Table
from tuitune.importing.table.values_and_labels import Ranked, values_of
from tuitune.text import quoted

# The rows count as scrambled if the time goes back at more than this share of so many steps.
_OFTEN = 0.25
_TELLING_STEPS = 20


@dataclass(frozen=True, eq=False)
class Runs:
    """The runs are sorted by value and then by label, and the observations of each by time."""

    roles: Roles
    parameter: Column
    values: Ranked
    # One of each for a run.
    value_ranks: Ints
    labels: list[str]
    offsets: Ints  # run k has the observations from offsets[k] up to offsets[k + 1]
    # One of each for an observation.
    rows: Ints  # in the table
    times: Floats
    objectives: Floats
    # One for each row of the table, also if it is no observation; -1 if its instance is left out.
    run_of_row: Ints
    left_out: str | None  # which instances are, in words

    @property
    def table(self) -> Table:
        return self.roles.table

    @property
    def firsts(self) -> Ints:
        """The first observation of each run."""
        return self.offsets[:-1]

    @property
    def lasts(self) -> Ints:
        """The last observation of each run."""
        return self.offsets[1:] - 1

    @property
    def have_one_row_each(self) -> bool:
        return len(self.rows) == len(self.labels)

    @cached_property
    def owners(self) -> Ints:
        """The run of each observation."""
        return np.arange(len(self.labels), dtype=np.int32).repeat(np.diff(self.offsets))

    @cached_property
    def goes_on(self) -> Mask:
        """For each observation but the last, whether the next is of the same run."""
        return np.asarray(self.owners[1:] == self.owners[:-1])

    @cached_property
    def is_in_order(self) -> bool:
        """Whether the files have each run's rows in the order of their times."""
        return not (self.goes_on & (np.diff(self.rows) < 0)).any()

    @cached_property
    def is_scrambled(self) -> bool:
        """Whether the time goes up and down in the files, and sorting gives no steady curves."""
        returns = np.count_nonzero(self.goes_on & (np.diff(self.rows) < 0))
        steps = np.count_nonzero(self.goes_on)
        is_often = steps >= _TELLING_STEPS and returns > _OFTEN * steps
        return bool(is_often) and all(directions(self.objectives, self.goes_on))

    @cached_property
    def ties(self) -> Ints:
        """The observations whose next is of the same run and time."""
        return np.flatnonzero(self.goes_on & (self.times[1:] == self.times[:-1]))

    @cached_property
    def clashes(self) -> Ints:
        """The ties whose objectives differ."""
        return self.ties.compress(self.objectives[self.ties] != self.objectives[self.ties + 1])

    @cached_property
    def instances(self) -> Instances | None:
        if self.roles.instances is None:
            return None
        ranks = self.roles.instances.ranks[self.rows[self.firsts]]
        shared, of_runs = np.unique(ranks, return_inverse=True)
        names = tuple(self.roles.instances.names[rank] for rank in shared)
        return Instances(names, of_runs)

    @cached_property
    def groups(self) -> Ints:
        """A number for each run, which those of one value on one instance share."""
        if self.instances is None:
            return self.value_ranks
        return self.value_ranks * len(self.instances.names) + self.instances.of_runs

    def rows_from(self, observation: int) -> tuple[int, int]:
        """Return the rows of this observation and the next, in the table's order."""
        first, second = sorted(self.rows[observation : observation + 2].tolist())
        return first, second

    def setting(self, rank: int) -> str:
        """Spell the value of this rank with its parameter, as in lr=0.1."""
        return f"{self.parameter.name}={self.values.names[rank]}"

    def describe(self, run: int) -> str:
        return f"run {quoted(self.labels[run])} of {quoted(self.setting(self.value_ranks[run]))}"


def runs_by(roles: Roles, parameter: Column) -> Runs:
    """Put the rows into runs, with this column as the parameter."""
    table = roles.table
    labels = roles.labels
    measures = roles.measures
    values = _values(roles, parameter)
    # Each row's value and label become one number, which stands for its run.
    pairs = values.ranks.astype(np.int64) * len(labels.names) + labels.ranks
    left_out = None
    is_kept = np.ones(len(pairs), dtype=bool)
    if roles.instances:
        is_kept, left_out = shared_rows(roles.instances, values, table.name)
    run_of_row = np.full(len(pairs), -1, dtype=np.int32)
    run_pairs, run_of_row[is_kept] = np.unique(pairs[is_kept], return_inverse=True)
    if len(run_pairs) > limits.MAX_RUNS:
        raise FileError(f"{table.name}: more than {limits.MAX_RUNS:,} runs")
    value_ranks, label_ranks = np.divmod(run_pairs, len(labels.names))

    # Sort the rows by run and then by time, and keep those that are observations.
    rows = np.lexsort((measures.times, run_of_row))
    rows = rows[(is_kept & ~np.isnan(measures.objectives))[rows]]
    sizes = np.bincount(run_of_row[rows], minlength=len(run_pairs))
    runs = Runs(
        roles=roles,
        parameter=parameter,
        values=values,
        value_ranks=value_ranks,
        labels=[labels.names[rank] for rank in label_ranks.tolist()],
        offsets=np.append(0, sizes.cumsum()),
        rows=rows,
        times=measures.times[rows],
        objectives=measures.objectives[rows],
        run_of_row=run_of_row,
        left_out=left_out,
    )
    if not sizes.all():
        empty = int(sizes.argmin())
        its_first_row = int((run_of_row == empty).argmax())
        raise FileError(
            f"{table.place(its_first_row, roles.objective)}: "
            f"{runs.describe(empty)} has no objective at all. Leaving a failed run out would "
            "flatter its value; give it one, such as the worst there is"
        )
    return runs


def _values(roles: Roles, parameter: Column) -> Ranked:
    found = "more"
    if parameter.few_texts:
        values = values_of(roles.table, parameter, parameter.few_texts, roles.measures.marks)
        if 2 <= len(values.names) <= limits.MAX_VALUES:
            return values
        if len(values.names) < 2:
            found = f"only {listing(values.names)}"
    raise SettingsError(
        f"{roles.table.name}, column {quoted(parameter.name)}: a parameter needs 2 to "
        f"{limits.MAX_VALUES:,} values, and this has {found}"
    )


def directions(objectives: Floats, goes_on: Mask) -> tuple[bool, bool]:
    """Say whether any run ever falls, and whether any ever rises."""
    steps = np.diff(objectives)[goes_on]
    return bool((steps < 0).any()), bool((steps > 0).any())
