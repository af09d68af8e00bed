"""Lists the files in a folder, and picks the logs among them."""

import os
import re
import shlex
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePosixPath

from tuitune.errors import FileError
from tuitune.importing import limits
from tuitune.importing.messages import WHAT_IS_READ, listing, recipe
from tuitune.importing.patterns import escaped
from tuitune.importing.questions import Answer, Question
from tuitune.text import clean, plural

_LOG = re.compile(r"\.(csv|tsv|tab|txt|dat|log|out|trace|jsonl|ndjson|arff)(\.gz)?$", re.IGNORECASE)
# With more names than this in each folder, they are those of problems and not of kinds of log.
_MOST_KINDS = 8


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
            is_inside = target.is_relative_to(top) or top.is_relative_to(target)
            if target != here / child and (is_inside or target in seen):
                children.remove(child)
            seen.add(target)
        children.sort()


def logs_in(folder: Path, members: list[str]) -> list[Path]:
    """Return the folder's logs if they are all of one kind, and otherwise ask which are meant."""
    visible = [PurePosixPath(m) for m in members if not re.search(r"(^|/)(\.|__MACOSX/)", m)]
    logs = [member for member in visible if _LOG.search(member.name)]
    kinds = _kinds(logs or visible)
    if logs and len(kinds) == 1:
        return [folder / member for member in logs]
    answers = []
    for shape, files in sorted(kinds.items(), key=lambda kind: -len(kind[1])):
        pattern = f"{escaped(folder.as_posix())}/{shape}"
        remark = f"{plural(len(files), 'file')}, such as {clean(files[0])}"
        answers.append(Answer(shlex.quote(clean(pattern)), remark, source=pattern))
    if logs:
        raise Question(f"{clean(folder)} holds several kinds of file", answers)
    suffixes = sorted({member.suffix for member in visible})
    found = f"only files that end in {listing(suffixes)}" if visible else "no files"
    remedy = f"For JSON, {recipe('Nested JSON')}" if ".json" in suffixes else WHAT_IS_READ
    dead_end = FileError(f"{clean(folder)} holds {found}. {remedy}")
    raise Question(f"{clean(folder)} holds {found}", answers, dead_end)


def _kinds(members: list[PurePosixPath]) -> dict[str, list[PurePosixPath]]:
    """Group files by their depth and their ending. Each group's key is a pattern that finds it."""
    by_ending = defaultdict(list)
    for member in members:
        ending = log[0] if (log := _LOG.search(member.name)) else member.suffix
        by_ending["*/" * (len(member.parts) - 1) + "*" + escaped(ending)].append(member)
    kinds = {}
    for shape, files in by_ending.items():
        names = sorted({file.name for file in files})
        # Such as train.csv and eval.csv, in the folder of each run.
        are_kinds = len(names) <= min(_MOST_KINDS, len(files) // 2)
        if are_kinds and not any(re.search(r"\d", name) for name in names):
            for name in names:
                own = [file for file in files if file.name == name]
                kinds[shape.rpartition("*")[0] + escaped(name)] = own
            if len(names) == 1:
                continue
        kinds[shape] = files
    return kinds
