"""Finds the runs in a table of runtimes, which has one row for each."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tuitune.errors import FileError
from tuitune.importing.headings import is_no_setting, names_a_problem, names_an_algorithm, role_of
from tuitune.importing.instances import labels_within
from tuitune.importing.labels import Ranked
from tuitune.importing.options import Options
from tuitune.importing.outcomes import holds_outcomes
from tuitune.importing.parameter import no_parameter
from tuitune.importing.questions import Question, column_answer, problem_answers
from tuitune.importing.roles import Roles, check_that_all_files_have, which
from tuitune.importing.runs import Runs, runs_by
from tuitune.importing.table import Column, Ints, Texts
from tuitune.text import quoted

# Times that rise at this share of so many steps are those of a curve, and not of repeats.
_RISING_SHARE = 0.95
_TELLING_STEPS = 8


def runs_of_rows(roles: Roles, options: Options) -> Runs:
    """Make a run of each row. If some share a label, all are labelled by their lines."""
    _check_one_problem(roles, options)
    parameter = roles.named_parameter or _find_parameter(roles)
    check_that_all_files_have(roles.table, parameter, "parameter")
    runs = runs_by(roles, parameter)
    if runs.have_one_row_each:
        return runs
    _check_that_rows_are_repeats(runs, options)
    lines = Ranked(
        names=[f"line {line}" for line in roles.table.lines.tolist()],
        ranks=np.arange(len(roles.table.lines)),
        is_numeric=False,
    )
    labels = labels_within(roles.instances, lines) if roles.instances else lines
    return runs_by(replace(roles, labels=labels), parameter)


def _factors(roles: Roles) -> dict[Column, Texts]:
    """Return the other columns whose texts recur, as those of a setting or a problem do."""
    factors = {}
    for column in roles.others:
        if column is roles.named_parameter:
            continue
        texts = column.many_texts
        if texts and 2 <= len(texts.texts) <= len(texts.codes) / 2:
            factors[column] = texts
    return factors


def _check_one_problem(roles: Roles, options: Options) -> None:
    for column, texts in _factors(roles).items():
        if names_a_problem(column.heading) and roles.instance is None:
            doubt = f"{roles.table.name}: the runs differ in {quoted(column.heading)}"
            raise Question(doubt, problem_answers(column.heading, texts.texts, options))


def _find_parameter(roles: Roles) -> Column:
    factors = _factors(roles)
    candidates = [
        column
        for column in factors
        if column.few_texts
        and not (role_of(column.heading) or is_no_setting(column.heading))
        and not (names_a_problem(column.heading) or holds_outcomes(column))
    ]
    if not candidates:
        raise no_parameter(roles)
    labels = roles.labels.ranks
    candidates = _preferring(candidates, lambda c: not roles.describes_the_instance(factors[c]))
    candidates = _preferring(candidates, lambda c: _tells_rows_apart(labels, factors[c]))
    candidates = _preferring(candidates, lambda c: names_an_algorithm(c.heading))
    if len(candidates) > 1:
        candidates.sort(key=lambda column: (column.is_numeric, len(factors[column].texts)))
        raise which("parameter", candidates, roles.table)
    return candidates[0]


def _preferring(columns: list[Column], is_likelier: Callable[[Column], bool]) -> list[Column]:
    """Return the likelier columns, or all of them if none is."""
    return [column for column in columns if is_likelier(column)] or columns


def _tells_rows_apart(groups: Ints, texts: Texts) -> bool:
    """Say whether the texts tell apart the rows of every group. Those of group -1 do not count."""
    pairs = (groups.astype(np.int64) * len(texts.texts) + texts.codes)[groups >= 0]
    return len(np.unique(pairs)) == len(pairs)


def _check_that_rows_are_repeats(runs: Runs, options: Options) -> None:
    """Refuse several rows under one label, unless nothing suggests that they are anything else."""
    roles = runs.roles
    at = int(runs.goes_on.argmax())  # the first observation whose run has another
    first, second = sorted(runs.rows[at : at + 2].tolist())
    doubt = (
        f"{roles.table.place(first)} and {roles.table.place(second)} are both of "
        f"{quoted(runs.setting(runs.value_ranks[runs.owners[at]]))}"
    )
    for column, texts in _factors(roles).items():
        if column is not runs.parameter and _tells_rows_apart(runs.run_of_row, texts):
            answers = problem_answers(column.heading, texts.texts, options)
            if roles.run is None:
                answers.append(column_answer("run", column.heading, "if they are just repeats"))
            raise Question(f"{doubt}, and {quoted(column.heading)} tells them apart", answers)
    in_time_order = np.diff(runs.rows)[runs.goes_on] > 0
    is_a_curve = len(in_time_order) >= _TELLING_STEPS and in_time_order.mean() >= _RISING_SHARE
    if roles.run or is_a_curve:
        raise FileError(
            f"{doubt} and seem to be of one run, but with --solved each run has one row; delete "
            "one, label them apart, or for curves give --optimum in place of --solved"
        )
