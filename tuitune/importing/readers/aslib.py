"""Reads what the description.txt of an ASlib scenario says of its first measure."""

import re
from pathlib import Path
from typing import NamedTuple

from tuitune.importing import limits
from tuitune.importing.readers.text import reading
from tuitune.importing.table.cell_text import decoded
from tuitune.importing.table.numerals import as_python_spells, is_number
from tuitune.text import clean


class Description(NamedTuple):
    name: str  # of the description, as a message gives it
    measure: str
    is_of_runtimes: bool
    cutoff: float | None


def read_description(runs: Path) -> Description | None:
    """Return the description beside this algorithm_runs.arff, or None if there is none."""
    path = runs.parent / "description.txt"
    if runs.name.removesuffix(".gz") != "algorithm_runs.arff" or not path.is_file():
        return None
    with reading(clean(path)), path.open("rb") as file:
        text = decoded(file.read(limits.MAX_LINE_BYTES)).lstrip("\ufeff")
    stated = _first_item(text, "algorithm_cutoff_time")
    cutoff = float(as_python_spells(stated)) if is_number(stated) else 0
    return Description(
        name=clean(path),
        measure=_first_item(text, "performance_measures"),
        is_of_runtimes=_first_item(text, "performance_type") != "solution_quality",
        cutoff=cutoff if cutoff > 0 else None,
    )


def _first_item(yaml: str, key: str) -> str:
    """Return the key's value, or the first of its list: a, [a, b], or - a on the next line."""
    without_comments = re.sub(r"(^|\s)#.*", "", yaml)
    match = re.search(rf"^{key}\s*:[\s\[-]*([^\n,\]]*)", without_comments, re.MULTILINE)
    return match[1].strip().strip("'\"") if match else ""
