"""What a column's cells show about it, whatever its heading says."""

import re
from collections import defaultdict

import numpy as np

from tuitune.importing.messages import listing
from tuitune.importing.table import Column, Table
from tuitune.text import brief

# W&B's charts export a column for each run, headed "its name - the metric".
_OF_A_CHART = re.compile(r".+ - (?P<metric>.+?)(__MIN|__MAX)?")
_FEWEST_SIBLINGS = 3
# A column with more different numbers than this is described by its range.
_FEW_NUMBERS = 12


def share_of_rises(table: Table, column: Column) -> float:
    """Return how often the column rises when it changes from one row to the next, or 0."""
    if not column.is_numeric:
        return 0.0
    values = column.numbers.values
    rows = np.flatnonzero(~np.isnan(values))
    is_within_a_file = np.diff(table.file_numbers[rows]) == 0
    steps = np.diff(values[rows])[is_within_a_file]
    if not steps.any():
        return 0.0
    return float(np.mean(steps[steps != 0] > 0))


def share_of_changes(table: Table, column: Column) -> float:
    """Return the share of rows that have another number than the row before."""
    if len(table.lines) < 2:
        return 0.0
    return float(np.mean(np.diff(column.numbers.values) != 0))


def siblings(table: Table) -> list[Column]:
    """Return the largest family of headings like run1, run2 and run3, as a wide table has."""
    families = defaultdict(list)
    for column in table.columns:
        if chart := _OF_A_CHART.fullmatch(column.heading):
            families[chart["metric"]].append(column)
        elif re.search(r"\d", column.heading):
            without_numbers = re.sub(r"\d[\d.e-]*", "#", column.heading)
            families[without_numbers].append(column)
    families.pop("x#", None)  # the coordinates of a point
    largest = max(families.values(), key=len, default=[])
    # A few, such as the accuracy on each class, also stand among the many figures of one run.
    is_most = 2 * len(largest) >= len(table.columns)
    return largest if len(largest) >= _FEWEST_SIBLINGS and is_most else []


def example_of(column: Column) -> str:
    """Describe the cells in a few words, so that the user can choose between columns."""
    texts = column.few_texts.merged.texts if column.few_texts else None
    if texts and (len(texts) <= _FEW_NUMBERS or not column.is_numeric):
        return listing(texts, most=4)
    if not column.is_numeric:
        return "many different texts"
    values = column.numbers.values
    finite = values[np.isfinite(values)]
    return f"from {brief(float(finite.min()))} to {brief(float(finite.max()))}"
