"""The text of a cell. Bytes that are not UTF-8 pass through, since only some cells matter."""

import re

from tuitune.errors import SettingsError
from tuitune.text import quoted


def decoded(data: bytes | bytearray) -> str:
    return data.decode("utf-8", "surrogateescape")


def as_cell(value: object) -> str:
    """Spell a value from JSON or from Python as a table of text would."""
    return "" if value is None else str(value).replace("\0", "\ufffd")


def trimmed(text: str) -> str:
    # Files that were joined have byte-order marks in their midst.
    return text.strip().strip("\ufeff\u200b").strip()


def legible(text: str, where: str) -> str:
    """Return the text if it could be decoded, and refuse it otherwise."""
    if re.search("[\ud800-\udfff]", text):
        raise SettingsError(
            f"{where}: {quoted(text)} is not UTF-8; name its code page, as in --encoding cp1252"
        )
    return text
