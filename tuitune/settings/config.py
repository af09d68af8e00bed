"""Settings files: TOML, however an editor saved it."""

import codecs
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from tuitune.errors import SettingsError
from tuitune.settings.options import OPTIONS
from tuitune.settings.values import squashed
from tuitune.text import clean, did_you_mean, quoted, user_path

_MAX_BYTES = 64 * 1024
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_config(path: Path, extra_keys: Collection[str] = ()) -> dict[str, Any]:
    """The file's values by their proper keys. Values are checked later, with the flags."""
    try:
        return _by_key(_parse(_decode(_read(path))), ["preset", *extra_keys])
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


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"line {line} is not UTF-8 or UTF-16; save it as UTF-8") from None
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _parse(text: str) -> dict[str, Any]:
    # Text copied from a web page has no-break spaces around its keys and values.
    text = re.sub(r"(?m)^[^\n=]*=[ \xa0]*|[ \xa0]+$", lambda m: m[0].replace("\xa0", " "), text)
    try:
        # Decimals stay text, so that they are read exactly and 10.000 is seen to be ambiguous.
        return tomllib.loads(text, parse_float=str)
    except tomllib.TOMLDecodeError as error:
        reason = clean(error)
        place = re.search(r"line (\d+)", reason)
        lines = text.split("\n")
        number = int(place[1]) if place else len(lines)
        if "overwrite" not in reason:
            reason += '; write key = value, with text and formulas in straight quotes: "0.75n^2"'
        raise SettingsError(
            f"line {number}, {quoted(lines[number - 1].strip())}, is not TOML: {reason}"
        ) from None
    except (ValueError, RecursionError):
        raise SettingsError("it holds a value that is far too long") from None


def _by_key(table: dict[str, Any], extra_keys: list[str]) -> dict[str, Any]:
    keys = {squashed(key): key for key in extra_keys} | {
        squashed(spelling): option.key
        for option in OPTIONS
        for spelling in (option.key, *option.flags)
    }
    found: dict[str, Any] = {}
    for typed, value in table.items():
        key = keys.get(squashed(typed))
        if isinstance(value, dict):
            raise SettingsError(f"{quoted(typed)} is a table; put the settings at the top level")
        if key is None:
            known = [*(option.key for option in OPTIONS), *extra_keys]
            raise SettingsError(f"{quoted(typed)} is not a setting; {did_you_mean(typed, known)}")
        if key in found:
            raise SettingsError(f"{key} is given twice")
        found[key] = value
    return found
