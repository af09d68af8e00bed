"""Patterns such as runs/lr_{lr}/seed{seed}/log.csv: the files that fit, and their fields."""

import glob
import re
from dataclasses import dataclass
from itertools import filterfalse, islice
from pathlib import Path
from urllib.parse import unquote

from tuitune.errors import FileError, SettingsError
from tuitune.importing import limits
from tuitune.notes import note
from tuitune.text import clean, quoted, user_path

# A doubled brace, a star, or a field. As in Snakemake, a field may say what it matches.
_SPECIAL = re.compile(
    r"(?P<brace>\{\{|\}\})|\*+|\{\s*(?P<name>\w[\w .-]*?)\s*(?:,(?P<rule>(?:[^{}]|\{[\d,]+\})+))?\}"
)
# A name is hidden by a leading dot, unless that begins a number such as .25.
HIDDEN = re.compile(r"(^|/)(\.(?!\d)|__MACOSX/)")


def is_pattern(text: str) -> bool:
    """Say whether the text has a star or a field."""
    return any(not match["brace"] for match in _SPECIAL.finditer(text))


def escaped(text: str) -> str:
    """Spell a piece of a path so that a pattern takes it as it is."""
    return text.replace("{", "{{").replace("}", "}}")


def unescaped(value: str) -> str:
    """Decode the value of a key=value in a path, in which a / is %2F."""
    try:
        return unquote(value, errors="strict")
    except UnicodeDecodeError:
        return value  # the % was no escape


@dataclass(frozen=True)
class Pattern:
    text: str
    names: list[str]  # of the fields
    wildcards: str  # finds the files that may fit
    expression: re.Pattern[str]  # an earlier field takes as much as it can

    @classmethod
    def of(cls, typed: str) -> "Pattern":
        text = user_path(typed).as_posix()
        mentions = [match["name"] for match in _SPECIAL.finditer(text) if match["name"]]
        names = list(dict.fromkeys(mentions))
        if any(len(_SPECIAL.findall(part)) > limits.MAX_FIELDS for part in text.split("/")):
            raise SettingsError(
                f"{quoted(typed)} has more than {limits.MAX_FIELDS} fields and stars in one name"
            )
        try:
            expression = re.compile(_expression(text, names), re.DOTALL)
        except re.error as error:
            raise SettingsError(f"{quoted(typed)} has a faulty rule: {clean(error)}") from None
        return cls(text=text, names=names, wildcards=_wildcards(text), expression=expression)

    def fields_of(self, path: str) -> dict[str, str] | None:
        """Return each field's text in this path, or None if it does not fit."""
        match = self.expression.fullmatch(path)
        if match is None:
            return None
        fields = {}
        for number, name in enumerate(self.names):
            group = f"field{number}"
            follows_a_key = path[: match.start(group)].endswith("=")
            fields[name] = unescaped(match[group]) if follows_a_key else match[group]
        return fields

    def candidates(self) -> list[str]:
        """Return the paths that fit if each field is a star."""
        found = glob.iglob(self.wildcards, include_hidden=True)  # noqa: PTH207
        candidates = list(islice(filterfalse(self._hides, found), limits.MAX_FILES + 1))
        if len(candidates) > limits.MAX_FILES:
            raise FileError(f"more than {limits.MAX_FILES:,} files fit {clean(self.text)}")
        return sorted(Path(candidate).as_posix() for candidate in candidates)

    def _hides(self, path: str) -> bool:
        """Say whether the path has a hidden name where the pattern has a star or a field."""
        parts = zip(path.split("/"), self.wildcards.split("/"), strict=True)
        return any(HIDDEN.match(name) and wildcard.startswith("*") for name, wildcard in parts)

    def matches(self) -> dict[Path, dict[str, str]]:
        """Return the paths that fit, each with its fields."""
        paths = self.candidates()
        found = {}
        for path in paths:
            fields = self.fields_of(path)
            if fields is not None:
                found[path] = fields
        if not found:
            near = f", although {clean(paths[0])} comes near" if paths else ""
            raise FileError(f"no file fits the pattern {clean(self.text)}{near}")
        if unfit := [path for path in paths if path not in found]:
            note(
                f"{len(unfit):,} of {len(paths):,} files come near the pattern without fitting "
                f"it, and are left out, such as {clean(unfit[0])}"
            )
        return {Path(path): fields for path, fields in found.items()}


def _pieces(text: str) -> list[str | re.Match[str]]:
    """Split a pattern into plain text, and the stars and fields between."""
    pieces: list[str | re.Match[str]] = []
    done = 0
    for match in _SPECIAL.finditer(text):
        pieces.append(text[done : match.start()])
        if match["brace"]:
            pieces.append(match["brace"][0])  # a doubled brace stands for a single one
        else:
            pieces.append(match)
        done = match.end()
    return [*pieces, text[done:]]


def _wildcards(text: str) -> str:
    """Spell the pattern for `glob`, with a star for each field."""
    return "".join(glob.escape(piece) if isinstance(piece, str) else "*" for piece in _pieces(text))


def _expression(text: str, names: list[str]) -> str:
    """Spell the pattern as a regular expression. A field that recurs must have the same text."""
    parts = []
    seen = set()
    for piece in _pieces(text):
        if isinstance(piece, str):
            parts.append(re.escape(piece))
        elif not piece["name"]:
            parts.append("[^/]*")
        else:
            group = f"field{names.index(piece['name'])}"
            if group in seen:
                parts.append(f"(?P={group})")
            else:
                parts.append(f"(?P<{group}>{piece['rule'] or '[^/]+'})")
            seen.add(group)
    return "".join(parts)
