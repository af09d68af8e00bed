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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Straight quotes, and those that word processors put in their place.
_QUOTED = r"""["“”„][^"“”]*["“”]|(?<!\w)['‘’‚][^'‘’]*['‘’]|«[^»]*»"""
_QUOTED_OR_HASH = re.compile(f"{_QUOTED}|#")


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
        # A comment may be in any code page. Whether a value is, shows once the text is parsed.
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise _not_unicode(data.count(b"\n", 0, error.start) + 1) from None
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _not_unicode(line: int) -> SettingsError:
    return SettingsError(f"line {line} is not UTF-8 or UTF-16; save it as UTF-8")


def _parse(text: str) -> dict[str, Any]:
    # Text copied from a web page has no-break spaces around its keys and values.
    text = re.sub(r"(?m)^[^\n=]*=[ \xa0]*|[ \xa0]+$", lambda m: m[0].replace("\xa0", " "), text)
    typed = text.split("\n")
    for number, line in enumerate(typed, 1):
        if re.search("[\udc80-\udcff]", _without_comment(line)):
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
        if lines[index] == (mended := _with_quotes(typed[index])):
            advice = "" if "overwrite" in reason else "; write key = value"
            raise SettingsError(
                f"line {index + 1}, {quoted(typed[index].strip())}, is not TOML: {reason}{advice}"
            )
        lines[index] = mended


def _without_comment(line: str) -> str:
    return next((line[: m.start()] for m in _QUOTED_OR_HASH.finditer(line) if m[0] == "#"), line)


def _with_quotes(line: str) -> str:
    """A line whose value is what one would type after a flag, as TOML."""
    bare = _without_comment(line).strip()
    key, equals, value = (part.strip() for part in bare.partition("="))
    if not equals:
        # An item of a list that goes over several lines.
        return "".join(f"{_string(item)}, " for item in _items(bare)) if "]" not in bare else line
    if value.startswith("[") and value.endswith("]"):
        return f"{key} = [{', '.join(map(_string, _items(value[1:-1])))}]"
    unclosed = value[:1] in ("", '"', "'", "[") and not re.fullmatch(_QUOTED, value)
    return line if unclosed else f"{key} = {_string(value)}"


def _items(text: str) -> list[str]:
    parts = re.split(f"({_QUOTED})", text)
    return [item for k, part in enumerate(parts) for item in ([part] if k % 2 else listed(part))]


def _string(words: str) -> str:
    return json.dumps(words[1:-1] if re.fullmatch(_QUOTED, words) else words, ensure_ascii=False)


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
