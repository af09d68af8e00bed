"""Finds the runs in a table of runtimes, which has one row for each."""

from dataclasses import replace

import numpy as np

from tuitune.errors import FileError
from tuitune.importing.roles.assignment import the_parameter
from tuitune.importing.roles.guesses.parameter import guess_parameter_of_runtimes, recurring_columns
from tuitune.importing.roles.guesses.words import names_a_problem
from tuitune.importing.roles.question import Question
from tuitune.importing.roles.roles import Roles
from tuitune.importing.runs.grouping import Runs, runs_by
from tuitune.importing.table.columns import Column
from tuitune.importing.table.values_and_labels import Ranked, labels_within
from tuitune.text import quoted

# Times that rise at this share of so many steps are those of a curve, and not of repeats.
_RISING_SHARE = 0.95
_TELLING_STEPS = 8


def runs_of_rows(roles: Roles) -> Runs:
    """Make a run of each row. If some share a label, all are labelled by their lines."""
    candidates = (
        [roles.named_parameter] if roles.named_parameter else guess_parameter_of_runtimes(roles)
    )
    _check_one_problem(roles, candidates)
    parameter = the_parameter(roles.table, candidates)
    runs = runs_by(roles, parameter)
    if runs.have_one_row_each:
        return runs
    _check_that_rows_are_repeats(runs)
    lines = Ranked(
        names=[f"line {line}" for line in roles.table.lines.tolist()],
        ranks=np.arange(len(roles.table.lines)),
        is_numeric=False,
    )
    labels = labels_within(roles.instances, lines) if roles.instances else lines
    return runs_by(replace(roles, labels=labels), parameter)


def _check_one_problem(roles: Roles, candidates: list[Column]) -> None:
    for column in recurring_columns(roles):
        if names_a_problem(column.name) and roles.instance is None:
            doubt = f"{roles.table.name}: the runs differ in {quoted(column.name)}"
            parameter = candidates[0].name if len(candidates) == 1 else None
            raise Question(["problem"], doubt, parameter=parameter)


def _check_that_rows_are_repeats(runs: Runs) -> None:
    """Refuse several rows under one label, unless nothing suggests that they are anything else."""
    roles = runs.roles
    at = int(runs.goes_on.argmax())  # the first observation whose run has another
    first, second = sorted(runs.rows[at : at + 2].tolist())
    doubt = (
        f"{roles.table.places(first, second)} are both of "
        f"{quoted(runs.setting(runs.value_ranks[runs.owners[at]]))}"
    )
    for column, texts in recurring_columns(roles).items():
        if column is not runs.parameter and texts.tells_apart(runs.run_of_row):
            doubt += f", but differ in {quoted(column.name)}"
            raise Question(["problem"], doubt, parameter=runs.parameter.name)
    # Time-outs at one time follow each other too, but do not rise.
    in_time_order = ((np.diff(runs.rows) > 0) & (np.diff(runs.times) > 0))[runs.goes_on]
    is_a_curve = len(in_time_order) >= _TELLING_STEPS and in_time_order.mean() >= _RISING_SHARE
    if roles.run or is_a_curve:
        sign = "have one label" if roles.run else "rise in time as a curve does"
        raise FileError(
            f"{doubt} and {sign}, but with --solved each run has one row; give each a label of "
            "its own, or for curves give --optimum in place of --solved"
        )
