"""How much an import may hold. Bytes and rows are counted over all sources, after unpacking."""

from tuitune.errors import FileError
from tuitune.imported import description

MAX_ROWS = 20_000_000
MAX_BYTES = 4 * 10**9
MAX_LINE_BYTES = 1_000_000
MAX_COLUMNS = 10_000
MAX_TITLE_LINES = 200
MAX_INDEX_BYTES = 200 * 10**6
MAX_FILES = 100_000  # in a folder, in a zip, or that fit a pattern
MAX_FIELDS = 20  # in one name of a pattern; each doubles the time that matching may take
MAX_VALUES = description.MAX_VALUES  # a survey with more would not open
MAX_SURVEYS = 1_000  # from one import
MAX_RUNS = 1_000_000
MAX_NAME = 200  # characters in a parameter's value, or in a survey's name
MAX_TIME = 2**53  # from here on, a float cannot tell whole numbers apart
MAX_OBJECTIVE = 1e300


class LimitError(FileError):
    """The sources as a whole are too large, so it is no use to leave one file out."""


class Allowance:
    """What is left of the limits that all sources share."""

    def __init__(self) -> None:
        self._bytes = MAX_BYTES
        self._rows = MAX_ROWS

    def spend(self, name: str, *, size: int = 0, rows: int = 0) -> None:
        """Count `size` bytes and so many rows of this source, and refuse them if over a limit."""
        self._bytes -= size
        self._rows -= rows
        if self._bytes < 0:
            raise LimitError(f"{name}: an import reads at most {MAX_BYTES:,} bytes, unpacked")
        if self._rows < 0:
            raise LimitError(
                f"{name}: an import reads at most {MAX_ROWS:,} rows; log only the improvements"
            )
