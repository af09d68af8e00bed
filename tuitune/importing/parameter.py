"""Finds the parameter among the columns that have no other role."""

import numpy as np

from tuitune.errors import FileError, TuituneError
from tuitune.importing import limits
from tuitune.importing.headings import names_a_problem, role_of, which
from tuitune.importing.roles import Roles
from tuitune.importing.runs import runs_by
from tuitune.importing.table import Column, Texts


def find_parameter(roles: Roles) -> Column:
    if roles.named_parameter:
        return roles.named_parameter
    if not roles.others:
        raise FileError(f"{roles.table.name}: no column is left for the parameter's value; add one")
    few = [column for column in roles.others if column.few_texts]
    varying = [column for column in few if column.varies]
    varying = [column for column in varying if _is_likely(roles, column)] or varying
    if len(varying) < 2:
        return (varying or few or roles.others)[0]
    # A column is no parameter if a value of it has one run, or if its runs contradict themselves.
    possible = [c for c in varying if c.few_texts and _has_repeats(roles, c.few_texts.merged)]
    left = [column for column in possible if _is_sound(roles, column)] or possible or varying
    if len(left) > 1:
        raise which("parameter", [column.heading for column in left], roles.table.name)
    return left[0]


def _is_likely(roles: Roles, column: Column) -> bool:
    """Seconds beside the evaluations, or a problem's name, are hardly the parameter."""
    is_in_all_files = column.files.issuperset(roles.table.files)
    return is_in_all_files and not role_of(column.heading) and not names_a_problem(column.heading)


def _has_repeats(roles: Roles, values: Texts) -> bool:
    """Say whether most values have several runs. A few that lack them are a fault to be told."""
    count, labels = len(values.texts), roles.labels.ranks
    some_label = np.zeros(count, labels.dtype)
    some_label[values.codes] = labels
    repeated = len(np.unique(values.codes[labels != some_label[values.codes]]))
    return 1 < count <= limits.MAX_VALUES and 2 * repeated >= count


def _is_sound(roles: Roles, column: Column) -> bool:
    try:
        return not len(runs_by(roles, column).clashes)
    except TuituneError:
        return True  # its fault is told if it is the one
