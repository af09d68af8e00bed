"""Guesses the parameter in IOHprofiler's data, from what its indexes say of each run."""

import re

import numpy as np

from tuitune.importing.readers.ioh.indexes import IndexedRun
from tuitune.importing.roles.guesses.words import role_of
from tuitune.importing.table.numerals import identity
from tuitune.importing.table.table import Table

_FIXED = ("algorithm", "function", "dimension", "instance", "folder")
_ANOTHER_OBJECTIVE = re.compile(r"(f|y|raw_?y|obj(ective)?)_?\d+", re.IGNORECASE)


def tuned_attributes(index: Table) -> list[str]:
    """Return the attributes that vary as a parameter does. The table has a row for each run."""
    tuned = []
    for column in index.columns:
        if column.name in _FIXED or role_of(column.name) == "run" or not column.many_texts:
            continue
        # What is measured at the end of each run seldom comes twice.
        counts = np.bincount(column.many_texts.merged.codes)
        if len(counts) > 1 and 2 * np.count_nonzero(counts > 1) >= len(counts):
            tuned.append(column.name)
    return tuned


def guess_attribute(tuned: list[str], entries: list[IndexedRun]) -> str | None:
    """Return the one attribute that is tuned, or without any the algorithm if that varies."""
    if tuned:
        return tuned[0] if len(tuned) == 1 else None
    algorithms = {identity(entry.cells["algorithm"]) for entry in entries}
    return "algorithm" if len(algorithms) > 1 else None


def names_another_objective(column_name: str) -> bool:
    return bool(_ANOTHER_OBJECTIVE.fullmatch(column_name))
