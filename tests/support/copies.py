"""A recording of each kind at two ages, and copies that are torn between them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.support.commands import cli, cli_json

_FUNCTION = "--problem", "own.py:ones"
_SMALL = "-n", 20, "--seed", 1
_ONE_JOB = "--jobs", 1
# By kind: the command that begins the recording, and the flags with which it is resumed.
_GROWTH = {
    "session": (("run", *_SMALL, "--comparisons", 150), ("--comparisons", 400)),
    "trials": (
        ("run", *_SMALL, "--tuner", "grid", "--budget", 900, "--comparisons", 200),
        ("--comparisons", 500),
    ),
    "sweep": (
        ("sweep", *_SMALL, "--cutoff", "5..9:3", "--comparisons", 1, "--repeats", 100, *_ONE_JOB),
        ("--repeats", 300, *_ONE_JOB),
    ),
    "survey": (
        ("survey", *_SMALL, *_FUNCTION, "--cutoff", 9, "-d", 1, "--repeats", 40, *_ONE_JOB),
        ("--repeats", 200, *_FUNCTION, *_ONE_JOB),
    ),
}
KINDS = list(_GROWTH)


class Ages(NamedTuple):
    path: Path  # which holds the newer
    older: bytes
    newer: bytes

    def torn(self, cut):
        """What a copier gets if the file grows once it has read so many bytes."""
        return self.older[:cut] + self.newer[cut:]


def two_ages(kind):
    Path("own.py").write_text("def ones(x):\n    return x.sum()\n")
    older, newer = _recorded(kind)
    path = Path(f"{kind}.db").absolute()
    path.write_bytes(newer)
    return Ages(path, older, newer)


@cache
def _recorded(kind):
    begin, more = _GROWTH[kind]
    path = Path(cli_json(*begin, "--dir", "original")["path"])
    older = path.read_bytes()
    cli("resume", path, *more)
    return older, path.read_bytes()


def adding(kind):
    """The flags with which `resume` adds a little to the newer file."""
    flag, count, *others = _GROWTH[kind][1]
    return flag, count + 1 if flag == "--repeats" else 1, *others
