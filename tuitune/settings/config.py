"""Settings files: TOML, however an editor saved it, and with or without its quotes."""

import codecs
import json
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from tuitune.errors import SettingsError
from tuitune.settings.options import OPTIONS
from tuitune.settings.values import listed, squashed
from tuitune.text import clean, did_you_mean, quoted, user_path

_MAX_BYTES = 64 * 1024
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Straight quotes, and those that word processors put in their place.
_QUOTED = r"""["“”„][^"“”]*["“”]|(?<!\w)['‘’‚][^'‘’]*['‘’]|«[^»]*»"""
_QUOTED_OR_HASH = re.compile(f"{_QUOTED}|#")
# A line up to its value, or the spaces at its end.
_AROUND_A_VALUE = r"(?m)^[^\n=]*=[ \xa0]*|[ \xa0]+$"
_NO_BREAK_SPACE = "\xa0"
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_UNDECODED_BYTE = "[\udc80-\udcff]"  # as "surrogateescape" leaves it


def read_config(path: Path, extra_keys: Collection[str] = ()) -> dict[str, Any]:
    """Return the file's values by their proper keys. They are checked later, with the flags."""
    try:
        text = _decode(_read(path))
        return _by_key(_parse(text), ["preset", *extra_keys])
    except SettingsError as error:
        raise SettingsError(f"settings file {clean(path)}: {error}") from None


def _read(path: Path) -> bytes:
    try:
        with user_path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"it cannot be read: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise SettingsError(f"it is larger than {_MAX_BYTES // 1024} kB")
    return data


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in its first character.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def _decode(data: bytes) -> str:
    encoding = _encoding_of(data)
    # A comment may be in any code page, so bytes that are not UTF-8 pass here. `_parse` refuses
    # those outside comments.
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        raise _not_unicode(data.count(b"\n", 0, error.start) + 1) from None
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    return re.sub(r"\r+\n?", "\n", text)


def _not_unicode(line: int) -> SettingsError:
    return SettingsError(f"line {line} is not UTF-8 or UTF-16; save it as UTF-8")


def _parse(text: str) -> dict[str, Any]:
    # Text copied from a web page has no-break spaces around its keys and values.
    """Read the text as TOML. A line that is refused gets quotes, and one more try."""
    text = re.sub(_AROUND_A_VALUE, lambda match: match[0].replace(_NO_BREAK_SPACE, " "), text)
    typed = text.split("\n")
    for number, line in enumerate(typed, start=1):
        if re.search(_UNDECODED_BYTE, _without_comment(line)):
            raise _not_unicode(number)
    lines = list(typed)
    while True:
        try:
            # Decimals stay text, so that they are read exactly and 10.000 is seen to be ambiguous.
            return tomllib.loads("\n".join(lines), parse_float=str)
        except tomllib.TOMLDecodeError as error:
            reason = clean(error)
        except (ValueError, RecursionError):
            raise SettingsError("it holds a value that is far too long") from None
        place = re.search(r"line (\d+)", reason)
        index = int(place[1]) - 1 if place else len(lines) - 1
        mended = _with_quotes(typed[index])
        if lines[index] == mended:  # quotes were tried already, or change nothing
            advice = "" if "overwrite" in reason else "; write key = value"
            raise SettingsError(
                f"line {index + 1}, {quoted(typed[index].strip())}, is not TOML: {reason}{advice}"
            )
        lines[index] = mended


def _without_comment(line: str) -> str:
    for match in _QUOTED_OR_HASH.finditer(line):
        if match[0] == "#":
            return line[: match.start()]
    return line


def _with_quotes(line: str) -> str:
    """Turn a line into TOML, if its value is written as one would type it after a flag."""
    bare = _without_comment(line).strip()
    if "=" not in bare:
        # These are items of a list that goes over several lines, unless it ends here.
        if "]" in bare:
            return line
        return "".join(f"{_toml_string(item)}, " for item in _items(bare))

    key, value = (part.strip() for part in bare.split("=", maxsplit=1))
    if value.startswith("[") and value.endswith("]"):
        items = ", ".join(_toml_string(item) for item in _items(value[1:-1]))
        return f"{key} = [{items}]"
    is_unclosed = value.startswith(('"', "'", "[")) and not re.fullmatch(_QUOTED, value)
    if not value or is_unclosed:
        return line
    return f"{key} = {_toml_string(value)}"


def _items(text: str) -> list[str]:
    """Split a list into its items. What stands in quotes is one item."""
    items = []
    position = 0
    for in_quotes in re.finditer(_QUOTED, text):
        items += listed(text[position : in_quotes.start()])
        items.append(in_quotes[0])
        position = in_quotes.end()
    return items + listed(text[position:])


def _toml_string(text: str) -> str:
    if re.fullmatch(_QUOTED, text):
        text = text[1:-1]
    return json.dumps(text, ensure_ascii=False)


def _by_key(table: dict[str, Any], extra_keys: list[str]) -> dict[str, Any]:
    """Return the table under the settings' own keys. It may spell each as its key or its flag."""
    key_by_spelling = {squashed(key): key for key in extra_keys}
    for option in OPTIONS:
        for spelling in (option.key, *option.flags):
            key_by_spelling[squashed(spelling)] = option.key

    found: dict[str, Any] = {}
    for typed, value in table.items():
        key = key_by_spelling.get(squashed(typed))
        if isinstance(value, dict):
            raise SettingsError(f"{quoted(typed)} is a table; put the settings at the top level")
        if key is None:
            known = [*(option.key for option in OPTIONS), *extra_keys]
            raise SettingsError(f"{quoted(typed)} is not a setting; {did_you_mean(typed, known)}")
        if key in found:
            raise SettingsError(f"{key} is given twice")
        found[key] = value
    return found
