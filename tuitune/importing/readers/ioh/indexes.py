"""IOHprofiler's JSON indexes: which runs there are, and where."""

import hashlib
import json
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import WHAT_IS_READ, place, recipe
from tuitune.importing.readers.ioh.archives import Archive, normal
from tuitune.importing.readers.text import reading
from tuitune.importing.table.cell_text import as_cell, decoded
from tuitune.notes import note
from tuitune.text import plural, quoted

_INDEX = re.compile(r"iohprofiler.*\.json", re.IGNORECASE)
_OLDER_INDEX = re.compile(r"iohprofiler.*\.info", re.IGNORECASE)
_DATA = re.compile(r"iohprofiler.*\.dat", re.IGNORECASE)
_INDEX_OF_COCO = re.compile(r"bbobexp.*\.info")
_ANY_INFO = re.compile(r".*\.info")
_ANY_JSON_OR_INFO = re.compile(r".*\.(json|info)")
_NAME_OF_THE_EA = re.compile(r"\(1\+1\) EA chi=([0-9.]+)")
# C++ prints nan and inf, and JSON has no such words. The group takes a string, which is kept.
_NOT_FINITE = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|-?\b(?:nan(?:\(ind\))?|inf)\b')
# The lines in which the logger puts the user's words. Its indent is a tab.
_ALGORITHM_LINE = re.compile(r'^(\t"algorithm": \{"name": ")(.*)(", "info": ")(.*)("\},\r?)$', re.M)
_FUNCTION_LINE = re.compile(r'^(\t"function_name": ")(.*)(", ?\r?)$', re.M)
_ATTRIBUTES_LINE = re.compile(r'^\t"experiment_attributes": .*$', re.M)
_ATTRIBUTE = re.compile(r'(\{"[^"]*": ")(.*?)("\})(?=, ?\{"|\],)')
TRIGGERS = "docs/logs.md says which of the logger's triggers serve"


@dataclass(frozen=True, eq=False)
class Scenario:
    """A .dat file, and what its index says of all its runs."""

    archive: Archive
    data: str  # the member
    function_name: str
    minimise: bool
    is_of_the_ea: bool  # tuitune exported it from a session on the (1+1) EA
    run_count: int

    @property
    def name(self) -> str:
        return self.archive.name_of(self.data)


@dataclass(frozen=True, eq=False)
class IndexedRun:
    """What an index says of one run."""

    scenario: Scenario
    number: int  # within its file, from 0
    cells: dict[str, str]  # its algorithm, problem and attributes, by column name
    evaluations: float
    best_time: float
    best: float
    is_thinned: bool | None  # None unless tuitune exported it and said so


def is_of_iohprofiler(member: str) -> bool:
    """Say whether the file is named as IOHprofiler or COCO names its own."""
    name = posixpath.basename(member)
    return any(form.fullmatch(name) for form in (_INDEX, _OLDER_INDEX, _DATA, _INDEX_OF_COCO))


def entries_of(archives: Sequence[Archive], allowance: limits.Allowance) -> list[IndexedRun]:
    """Return the runs of all indexes. An index that an earlier archive has too is passed over."""
    entries: list[IndexedRun] = []
    seen: dict[bytes, Archive] = {}
    listed_files = set()
    has_any_index = any(_named(archive, _INDEX) for archive in archives)
    for archive in archives:
        if has_any_index and _has_only_data(archive):
            continue
        for member in _indexes_in(archive):
            data = _read(archive, member, allowance)
            first = seen.setdefault(hashlib.sha256(data).digest(), archive)
            # Counted before it is parsed, which takes far more memory.
            if first is archive and len(entries) + data.count(b'"best"') > limits.MAX_RUNS:
                raise FileError(f"{archive.name_of(member)}: more than {limits.MAX_RUNS:,} runs")
            found = _checked_entries(archive, member, data)
            listed_files |= {entry.scenario.name for entry in found}
            if first is archive:
                entries += found
            else:
                note(f"{archive.name} holds the same runs as {first.name}; they are read once")
    if not entries:
        raise FileError(f"{archives[0].name} holds no runs")
    _note_unlisted_files(archives, listed_files)
    return entries


def _note_unlisted_files(archives: Sequence[Archive], listed_files: set[str]) -> None:
    data_files = []
    for archive in archives:
        data_files += [archive.name_of(member) for member in _named(archive, _DATA)]
    unlisted = [name for name in data_files if name not in listed_files]
    if unlisted:
        note(
            f"left out {plural(len(unlisted), 'file')} of which no index lists a run, such as "
            f"{unlisted[0]}; its job was killed in its first run, or its triggers missed the first "
            "evaluation"
        )


def _named(archive: Archive, name: re.Pattern[str]) -> list[str]:
    return [member for member in archive.members if name.fullmatch(posixpath.basename(member))]


def _has_only_data(archive: Archive) -> bool:
    """Say whether it is what a job leaves that is killed in its first run."""
    return bool(_named(archive, _DATA)) and not _named(archive, _ANY_JSON_OR_INFO)


def _indexes_in(archive: Archive) -> list[str]:
    """Return the members that are indexes. If there are none to read, say what the archive is."""
    indexes = _named(archive, _INDEX)
    if _named(archive, _OLDER_INDEX) or (not indexes and _named(archive, _ANY_INFO)):
        raise FileError(
            f"{archive.name} is in the older layout of IOHprofiler and COCO, with .info files; "
            + recipe("Older IOHprofiler data")
        )
    if "[Content_Types].xml" in archive or "content.xml" in archive:
        raise FileError(f"{archive.name} is a workbook; save its sheet as CSV. {WHAT_IS_READ}")
    if not indexes:
        if _named(archive, _DATA):
            remedy = f"The logger writes none before a run has ended; {TRIGGERS}"
        else:
            remedy = f"Unpack any tables in it; {WHAT_IS_READ}"
        raise FileError(f"{archive.name} has no IOHprofiler_*.json. {remedy}")
    return indexes


def _read(archive: Archive, member: str, allowance: limits.Allowance) -> bytes:
    name = archive.name_of(member)
    if archive.size_of(member) > limits.MAX_INDEX_BYTES:
        raise FileError(f"{name} is larger than {limits.MAX_INDEX_BYTES:,} bytes")
    with reading(name), archive.open(member) as file:
        data = file.read(limits.MAX_INDEX_BYTES)
    allowance.spend(name, size=len(data))
    return data


def _checked_entries(archive: Archive, member: str, data: bytes) -> list[IndexedRun]:
    name = archive.name_of(member)
    try:
        index = _parsed(decoded(data).lstrip("\ufeff"))
        return list(_entries(archive, member, index))
    except json.JSONDecodeError as error:
        raise FileError(f"{place(name, error.lineno)} is not JSON: {error.msg}") from None
    except KeyError as error:
        raise FileError(f"{name} is no index as ioh writes it: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise FileError(f"{name} is no index as ioh writes it") from None


def _parsed(text: str) -> Any:
    """Parse an index, after mending what the logger writes that is not JSON."""
    if _ALGORITHM_LINE.search(text):
        text = _with_escapes(text)
    if "nan" in text or re.search(r"inf\b", text):
        text = _NOT_FINITE.sub(lambda match: match[1] or "NaN", text)
    # Numbers stay text, so that attributes keep their spelling and seeds their digits.
    return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, strict=False)


def _with_escapes(text: str) -> str:
    """Escape backslashes and quotes in the user's words, as in LaTeX. The logger does not."""

    def escape_quotes(match: re.Match[str]) -> str:
        # Every second group is the user's words.
        parts = list(match.groups())
        parts[1::2] = [words.replace('"', '\\"') for words in parts[1::2]]
        return "".join(parts)

    text = text.replace("\\", "\\\\")
    text = _ALGORITHM_LINE.sub(escape_quotes, text)
    text = _FUNCTION_LINE.sub(escape_quotes, text)
    return _ATTRIBUTES_LINE.sub(lambda line: _ATTRIBUTE.sub(escape_quotes, line[0]), text)


def _entries(archive: Archive, member: str, index: Any) -> Iterator[IndexedRun]:
    """Yield the runs of one index. One of another shape raises what `_checked_entries` catches."""
    algorithm = as_cell(index["algorithm"]["name"])
    is_an_export = index["algorithm"].get("info") == "tuitune"
    of_the_ea = _NAME_OF_THE_EA.fullmatch(algorithm) if is_an_export else None
    shared = {"chi": of_the_ea[1]} if of_the_ea else {}
    for pair in index.get("experiment_attributes", ()):
        shared |= {column_name: as_cell(value).strip() for column_name, value in pair.items()}
    if not isinstance(index["maximization"], bool):
        raise TypeError
    for part in index["scenarios"]:
        if part.get("runs") == [{}]:  # so the logger writes a list without runs
            continue
        data = normal(posixpath.join(posixpath.dirname(member), normal(part["path"])))
        if data not in archive:
            name = archive.name_of(member)
            raise FileError(f"{name} names {quoted(part['path'])}, which is not in {archive.name}")
        scenario = Scenario(
            archive=archive,
            data=data,
            function_name=as_cell(index.get("function_name")),
            minimise=not index["maximization"],
            is_of_the_ea=bool(of_the_ea),
            run_count=len(part["runs"]),
        )
        fixed = {
            "algorithm": algorithm.strip(),
            "function": as_cell(index["function_id"]),
            "dimension": as_cell(part["dimension"]),
            "folder": posixpath.dirname(archive.name_of(member)),
        }
        for number, run in enumerate(part["runs"]):
            own = {
                column_name: as_cell(value).strip()
                for column_name, value in run.items()
                if column_name not in ("evals", "best")
            }
            thinned = own.pop("thinned", None) if is_an_export else None
            yield IndexedRun(
                scenario=scenario,
                number=number,
                cells=_with_attributes(fixed, shared | own) | dict(archive.fields),
                evaluations=_time(run["evals"]),
                best_time=_time(run["best"]["evals"]),
                best=float(run["best"]["y"]),
                is_thinned=None if thinned is None else float(thinned) != 0,
            )


def _with_attributes(fixed: dict[str, str], attributes: dict[str, str]) -> dict[str, str]:
    """Return the fixed cells and the attributes. An attribute with a fixed name is renamed."""
    cells = dict(fixed)
    for name, text in attributes.items():
        column_name = f"attribute {name}" if name in fixed else name
        cells[column_name] = text
    return cells


def _time(text: str) -> float:
    if not 0 <= float(text) < limits.MAX_TIME:
        raise ValueError
    return float(text)
