"""IOHprofiler's JSON indexes: which runs there are, and where."""

import json
import posixpath
import re
from dataclasses import dataclass
from typing import Any

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.cells import decoded
from tuitune.importing.messages import WHAT_IS_READ, place
from tuitune.importing.readers.ioh.archives import Archive, normal
from tuitune.importing.readers.text import reading
from tuitune.text import quoted

_OWN_NAME = re.compile(r"\(1\+1\) EA chi=([0-9.]+)")
# C++ prints these, and JSON has no such words.
_NOT_FINITE = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|-?\b(?:nan(?:\(ind\))?|inf)\b')


@dataclass(frozen=True, eq=False)
class Scenario:
    """A .dat file, and what its index says of all its runs."""

    archive: Archive
    index: str  # its name in a message
    data: str  # the member
    function_name: str
    minimise: bool
    own: bool  # tuitune exported it
    total: int


@dataclass(frozen=True, eq=False)
class Entry:
    """A run."""

    scenario: Scenario
    number: int  # within its file, from 0
    cells: dict[str, str]
    evaluations: float
    best: tuple[float, float]  # when, and how good
    thinned: bool | None  # if tuitune said so


def entries_of(archive: Archive, allowance: limits.Allowance) -> list[Entry]:
    names = [(member, posixpath.basename(member).lower()) for member in archive.members]
    indexes = [member for member, name in names if re.fullmatch(r"iohprofiler.*\.json", name)]
    if any(name.startswith("iohprofiler") and name.endswith(".info") for _, name in names) or (
        not indexes and any(name.endswith(".info") for _, name in names)
    ):
        raise FileError(
            f"{archive.name} is in IOHprofiler's older layout, with .info files. {WHAT_IS_READ}"
        )
    if "[Content_Types].xml" in archive or "content.xml" in archive:
        raise FileError(f"{archive.name} is a workbook; save its sheet as CSV. {WHAT_IS_READ}")
    if not indexes:
        raise FileError(
            f"{archive.name} has no IOHprofiler_*.json; name any tables in it one by one. "
            + WHAT_IS_READ
        )
    entries: list[Entry] = []
    for member in indexes:
        name = archive.name_of(member)
        index = _load(archive, member, allowance)
        try:
            entries += _entries(archive, member, index)
        except KeyError as error:
            raise FileError(f"{name} is no index as ioh writes it: it lacks {error}") from None
        except (TypeError, ValueError, AttributeError, OverflowError):
            raise FileError(f"{name} is no index as ioh writes it") from None
        if len(entries) > limits.MAX_RUNS:
            raise FileError(f"{name}: more than {limits.MAX_RUNS:,} runs")
    return entries


def _load(archive: Archive, member: str, allowance: limits.Allowance) -> Any:
    name = archive.name_of(member)
    with reading(name), archive.open(member) as file:
        data = file.read(limits.MAX_INDEX_BYTES + 1)
    if len(data) > limits.MAX_INDEX_BYTES:
        raise FileError(f"{name} is larger than {limits.MAX_INDEX_BYTES:,} bytes")
    allowance.spend(name, size=len(data))
    text = decoded(data).lstrip("\ufeff")
    if "nan" in text or re.search(r"inf\b", text):
        text = _NOT_FINITE.sub(lambda match: match[1] or "NaN", text)
    try:
        # Numbers stay text, so that attributes keep their spelling and seeds their digits.
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise FileError(f"{place(name, error.lineno)} is not JSON: {error.msg}") from None
    except RecursionError:
        raise FileError(f"{name} is no index as ioh writes it") from None


def _entries(archive: Archive, member: str, index: Any) -> list[Entry]:
    name = archive.name_of(member)
    algorithm = str(index["algorithm"]["name"])
    own = _OWN_NAME.fullmatch(algorithm) if index["algorithm"].get("info") == "tuitune" else None
    shared = {"chi": own[1]} if own else {}
    for pair in index.get("experiment_attributes", ()):
        shared |= {heading: str(value).strip() for heading, value in pair.items()}
    if not isinstance(index["maximization"], bool):
        raise TypeError
    entries = []
    for part in index["scenarios"]:
        data = normal(posixpath.join(posixpath.dirname(member), normal(part["path"])))
        if data not in archive:
            raise FileError(f"{name} names {quoted(part['path'])}, which is not in {archive.name}")
        title, minimise = str(index.get("function_name", "")), not index["maximization"]
        scenario = Scenario(archive, name, data, title, minimise, bool(own), len(part["runs"]))
        fixed = {
            "algorithm": algorithm.strip(),
            "function": str(index["function_id"]),
            "dimension": str(part["dimension"]),
        }
        for number, run in enumerate(part["runs"]):
            cells = {k: str(v).strip() for k, v in run.items() if k not in ("evals", "best")}
            thinned = float(cells.pop("thinned")) != 0 if own and "thinned" in cells else None
            # An attribute may have the name of a fixed column.
            cells = {f"attribute {k}" if k in fixed else k: v for k, v in (shared | cells).items()}
            best = float(run["best"]["evals"]), float(run["best"]["y"])
            evaluations = float(run["evals"])
            if not (0 <= evaluations < limits.MAX_TIME and 0 <= best[0] < limits.MAX_TIME):
                raise ValueError
            entries.append(Entry(scenario, number, fixed | cells, evaluations, best, thinned))
    return entries
