"""One reader for each format. It yields plain rows, and knows nothing of what they mean."""

from collections.abc import Iterator

from tuitune.importing.options import Options
from tuitune.importing.readers import arff, delimited, json_lines
from tuitune.importing.readers.text import Text
from tuitune.importing.table import File, Rows

# Each has `fits`, which knows the format by a file's beginning, and `read`.
READERS = (json_lines, arff)


def read_text(text: Text, file: File, options: Options) -> Iterator[Rows]:
    """Read a file of text in its format. One that shows none is a table, such as a CSV file."""
    beginning = text.beginning
    fitting = (reader for reader in READERS if reader.fits(beginning))
    reader = next(fitting, delimited)
    file.dialect += text.dialect
    yield from reader.read(text, file, options)
