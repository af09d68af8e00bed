"""Lists the files in a folder, and picks the logs among them."""

import gzip
import os
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.files.path_patterns import HIDDEN, escaped
from tuitune.importing.messages import WHAT_IS_READ, LongError, aligned, as_source, recipe
from tuitune.text import clean

_LOG = re.compile(r"\.(csv|tsv|tab|txt|dat|log|out|trace|jsonl|ndjson|arff)(\.gz)?$", re.IGNORECASE)
_COMMENT_OR_ROW = re.compile(rb"^[#{]|(^|[\s,;])[-+]?\d")
_HEADER_BYTES = 10_000
# With more names than this in each folder, they are those of problems and not of kinds of log.
_MOST_KINDS = 8
_MOST_LISTED = 12  # patterns in a message

Members = list[PurePosixPath]


def members_of(folder: Path) -> list[str]:
    """Return the path of each file from the folder on, also of those in linked folders."""
    members = sorted(islice(_walk(folder), limits.MAX_FILES + 1))
    if len(members) > limits.MAX_FILES:
        raise FileError(f"{clean(folder)} holds more than {limits.MAX_FILES:,} files")
    return members


def _walk(folder: Path) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error

    top = folder.resolve()
    seen = set()
    for parent, children, names in os.walk(folder, onerror=fail, followlinks=True):
        here = Path(parent).resolve()
        seen.add(here)
        inner = Path(parent).relative_to(folder)
        yield from ((inner / name).as_posix() for name in names)
        for child in list(children):
            target = Path(parent, child).resolve()
            # A link may lead to a folder that is read anyway, or round in a circle.
            is_a_link = target != here / child
            overlaps_top = target.is_relative_to(top) or top.is_relative_to(target)
            if is_a_link and (overlaps_top or target in seen):
                children.remove(child)
            seen.add(target)
        children.sort()


def logs_in(folder: Path, members: list[str]) -> list[Path]:
    """Return the folder's logs if they are all of one kind, and otherwise ask which are meant."""
    visible = [PurePosixPath(member) for member in members if not HIDDEN.search(member)]
    logs = [member for member in visible if _LOG.search(member.name)]
    kinds = _kinds(folder, logs or visible)
    if logs and len(kinds) == 1:
        return [folder / member for member in logs]
    if not visible:
        raise FileError(f"{clean(folder)} holds no files. {WHAT_IS_READ}")
    if {member.suffix for member in visible} == {".json"}:
        raise FileError(
            f"{clean(folder)} holds only files that end in '.json'. If each line is an object, "
            f"give a pattern for them; otherwise {recipe('Nested JSON')}"
        )
    first = f"{clean(folder)}: give the pattern of the files that you mean; nothing was written."
    rows = [("pattern", "such as")]
    examples = _examples(kinds)
    for pattern, file in islice(examples.items(), _MOST_LISTED):
        rows.append((as_source(f"{escaped(folder.as_posix())}/{pattern}"), clean(file)))
    if len(examples) > _MOST_LISTED:
        rows.append((f"and {len(examples) - _MOST_LISTED:,} more", ""))
    raise LongError("\n".join([first, "", *aligned(rows, "<<")]))


def _kinds(folder: Path, members: Members) -> dict[str, Members]:
    """Return the groups of files that may belong together, by a pattern within the folder."""
    by_ending: defaultdict[tuple[int, str], Members] = defaultdict(list)
    for member in members:
        log_ending = _LOG.search(member.name)
        by_ending[len(member.parts), log_ending[0] if log_ending else member.suffix].append(member)
    kinds: defaultdict[str, Members] = defaultdict(list)
    for (depth, ending), files in by_ending.items():
        groups = _groups(folder, files)
        shapes = {_common_shape(group, ending) for group in groups}
        if len(shapes) < len(groups) and len({file.parent for file in files}) > 1:
            groups = [[file] for file in files]  # only their whole names tell the kinds apart
        for group in groups:
            kinds["*/" * (depth - 1) + _common_shape(group, ending)] += group
    return kinds


def _examples(kinds: dict[str, Members]) -> dict[str, PurePosixPath]:
    """Return patterns with a file that fits each: by their ending, by kind, and by name."""
    by_kind = {pattern: files[0] for pattern, files in kinds.items()}
    members = [file for files in kinds.values() for file in files]
    by_ending = {"*/" * (len(file.parts) - 1) + f"*{file.suffix}": file for file in members[::-1]}
    by_name = {"*/" * (len(file.parts) - 1) + _shape(file): file for file in members[::-1]}
    return by_ending | by_kind | by_name


def _groups(folder: Path, files: Members) -> list[Members]:
    """Split files of one ending by their headers or their names, if those show several kinds."""
    by_shape: defaultdict[str, Members] = defaultdict(list)
    for file in files:
        by_shape[_shape(file)].append(file)
    by_header: defaultdict[bytes, Members] = defaultdict(list)
    for alike in by_shape.values():
        by_header[_header(folder / alike[0])] += alike
    if len(by_header) > 1:
        return list(by_header.values())
    # Such as train.csv and eval.csv, in the folder of each run.
    are_few = 1 < len(by_shape) <= min(_MOST_KINDS, len(files) // 2)
    are_numbered = any("*" in shape for shape in by_shape)
    return list(by_shape.values()) if are_few and not are_numbered else [files]


def _shape(file: PurePosixPath) -> str:
    """Return the file's name with a star for each number."""
    return re.sub(r"\d+(\.\d+)?", "*", escaped(file.name))


def _common_shape(files: Members, ending: str) -> str:
    """Return the shape that the files share, with a star for each word that differs."""
    shapes = [re.split(r"([-_. ])", _shape(file)) for file in files]
    if len(set(map(len, shapes))) > 1:
        return f"*{escaped(ending)}"
    return "".join(words[0] if len(set(words)) == 1 else "*" for words in zip(*shapes, strict=True))


def _header(path: Path) -> bytes:
    """Return the words of a file's first line, or none if it is a row or a comment."""
    line = b""
    # A damaged file is left to its reader.
    with suppress(OSError, EOFError, zlib.error):
        if path.is_file():
            with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
                line = file.readline(_HEADER_BYTES).strip()
    return b"" if _COMMENT_OR_ROW.search(line) else line
