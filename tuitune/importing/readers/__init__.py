"""One reader for each format, which yields rows of text. No reader gives a column its role.

Two of them do look at names. That of tables finds the header below a title by how many of its
names are known, and that of IOHprofiler's data compares raw_y with what the index says of it.
"""

from collections.abc import Iterator

from tuitune.importing.readers import arff, delimited, json_lines
from tuitune.importing.readers.text import ReadOptions, Text
from tuitune.importing.table.rows import File, Rows

# Each has `fits`, which knows the format by a file's beginning, and `read`.
READERS = (json_lines, arff)


def read_text(text: Text, file: File, options: ReadOptions) -> Iterator[Rows]:
    """Read a file of text in its format. One that shows none is a table, such as a CSV file."""
    beginning = text.beginning
    fitting = (reader for reader in READERS if reader.fits(beginning))
    reader = next(fitting, delimited)
    yield from reader.read(text, file, options)
