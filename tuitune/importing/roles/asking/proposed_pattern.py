"""Proposes a pattern for some files, from the parts of their paths that differ."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, takewhile

from tuitune.importing import limits
from tuitune.importing.files.path_patterns import Pattern, escaped, unescaped
from tuitune.importing.roles.guesses.words import role_of
from tuitune.importing.table.column_names import matches
from tuitune.importing.table.numerals import is_number
from tuitune.importing.table.table import Table

_TIME_OF_DAY = r"[-_T ]?\d\d[-_:.]?\d\d(?:[-_:.]?\d\d)?(?:[.]\d+)?"
_DATE = rf"20\d\d[-_.]?[01]\d[-_.]?[0-3]\d(?:{_TIME_OF_DAY})?(?!\d)"
_NUMBER = r"\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_ACRONYM = r"[A-Z]{2,}\d(?!\.?\d)"  # such as TD3
_TOKEN = re.compile(rf"{_DATE}|{_NUMBER}|{_ACRONYM}|[^\W\d_]+|.", re.DOTALL)
_SEPARATORS = ("_", "-", ",", " ", ".", "+")
# Two parts of a name vary apart if this share of their combinations occurs.
_CROSSED = 0.6

Tokens = tuple[str, ...]  # a piece of one path


@dataclass(eq=False)
class _Field:
    """A place at which the paths differ."""

    pieces: list[Tokens]  # one for each file
    name: str | None = None  # without one, it becomes a star

    @property
    def texts(self) -> list[str]:
        return ["".join(piece) for piece in self.pieces]


Outline = list[str | _Field]  # what all paths share, as plain text, and the fields between


def unread_pattern(table: Table, paths: Sequence[str]) -> Pattern | None:
    """Return a pattern for the paths, if it names more than the table has taken from them."""
    pattern = proposed_pattern(paths, is_taken=partial(_would_hide_a_column, table))
    fields = [c for c in table.columns if c.is_from_paths and c.files.issuperset(table.files)]
    if pattern is None or not fields:
        return pattern
    proposed = sum(role_of(name) != "run" for name in pattern.names)
    taken = sum(role_of(column.name) != "run" and column.varies for column in fields)
    return pattern if proposed > taken else None


def _would_hide_a_column(table: Table, name: str) -> bool:
    """Say whether a field of this name would take the place of a column that says more."""
    for column in table.columns:
        both_label_runs = role_of(name) == role_of(column.name) == "run"
        is_a_rival = both_label_runs or matches(name, [column.name])
        if is_a_rival and not table.is_constant_in_files(column):
            return True
    return False


def proposed_pattern(paths: Sequence[str], is_taken: Callable[[str], bool]) -> Pattern | None:
    """Return the pattern that names what differs, if there is one that all these paths fit."""
    split = [path.split("/") for path in paths]
    if len(paths) < 2 or len(set(map(len, split))) > 1:
        return None
    fields: list[_Field] = []
    outline: Outline = []
    for level in zip(*split, strict=True):
        pieces = [tuple(_TOKEN.findall(name)) for name in level]
        outline += _describe(pieces, fields)
        outline.append("/")
    outline.pop()
    _name_fields(fields, outline, is_taken)
    named = {field.name: field.texts for field in fields if field.name}
    if not named or sum(isinstance(part, _Field) for part in outline) > limits.MAX_FIELDS:
        return None
    pattern = Pattern.of(_spelt(outline))
    for number, path in enumerate(paths):
        found = pattern.fields_of(path) or {}
        for name, texts in named.items():
            if found.get(name) not in (texts[number], unescaped(texts[number])):
                return None
    return pattern


def _describe(pieces: list[Tokens], fields: list[_Field]) -> Outline:
    """Return plain text and fields that spell each of these pieces. New fields join `fields`."""
    if len(set(pieces)) == 1:
        return ["".join(pieces[0])]
    longest_first = sorted(fields, key=lambda field: -len("".join(field.texts)))
    for field in longest_first:
        if sides := _around(field, pieces):
            befores, afters = sides
            return [*_describe(befores, fields), field, *_describe(afters, fields)]
    if head := _common_head(pieces):
        rests = [piece[len(head) :] for piece in pieces]
        return ["".join(head), *_describe(rests, fields)]
    if tail := _common_head([piece[::-1] for piece in pieces])[::-1]:
        rests = [piece[: -len(tail)] for piece in pieces]
        return [*_describe(rests, fields), "".join(tail)]
    for lefts, separator, rights in _cuts(pieces):
        if _are_two_things(lefts, rights):
            return [*_describe(lefts, fields), separator, *_describe(rights, fields)]
    fields.append(_Field(pieces))
    return [fields[-1]]


def _around(field: _Field, pieces: list[Tokens]) -> tuple[list[Tokens], list[Tokens]] | None:
    """Return what stands before and after the field, if every piece repeats it."""
    befores = []
    afters = []
    for own, piece in zip(field.pieces, pieces, strict=True):
        starts = [k for k in range(len(piece)) if piece[k : k + len(own)] == own]
        if not (own and starts):
            return None
        befores.append(piece[: starts[0]])
        afters.append(piece[starts[0] + len(own) :])
    return befores, afters


def _common_head(pieces: list[Tokens]) -> Tokens:
    """Return the tokens with which all pieces begin, leaving each at least one."""
    head = []
    for tokens in zip(*(piece[:-1] for piece in pieces), strict=False):
        if len(set(tokens)) > 1:
            break
        head.append(tokens[0])
    return tuple(head)


def _cuts(pieces: list[Tokens]) -> Iterator[tuple[list[Tokens], str, list[Tokens]]]:
    """Yield the ways to cut all pieces at the same separator, counted from either end."""
    for separator in _SEPARATORS:
        places = [[k for k, token in enumerate(piece) if token == separator] for piece in pieces]
        fewest = min(map(len, places))
        from_the_end = range(-1, -fewest - 1, -1)
        from_the_start = range(fewest)
        for choice in [*from_the_end, *from_the_start]:
            cuts = [each[choice] for each in places]
            lefts = [piece[:cut] for piece, cut in zip(pieces, cuts, strict=True)]
            rights = [piece[cut + 1 :] for piece, cut in zip(pieces, cuts, strict=True)]
            if all(lefts) and all(rights):
                yield lefts, separator, rights


def _are_numbered(pieces: list[Tokens]) -> bool:
    """Say whether the pieces differ only in a number at their end, as seed1 and seed2 do."""
    same_heads = len({piece[:-1] for piece in pieces}) == 1
    return same_heads and all(piece[-1][0].isdigit() for piece in pieces)


def _are_two_things(lefts: list[Tokens], rights: list[Tokens]) -> bool:
    """Say whether the two sides of a cut vary apart, so that each is a field of its own."""
    combinations = len(set(zip(lefts, rights, strict=True)))
    left_count, right_count = len(set(lefts)), len(set(rights))
    if combinations == left_count and right_count > 1:
        return False  # the left side decides the right, as in CartPole-v1 or 3,7,8
    is_crossed = combinations >= _CROSSED * left_count * right_count
    return is_crossed or _are_numbered(lefts) or _are_numbered(rights)


def _name_fields(fields: list[_Field], outline: Outline, is_taken: Callable[[str], bool]) -> None:
    """Name the fields that may be a parameter, a problem or the seed."""
    useful: list[_Field] = []
    for field in fields:
        if _says_something(field, useful):
            useful.append(field)
    words = [_word_before(field, outline) for field in useful]
    has_a_seed = any(role_of(word) == "run" for word in words)
    if len(useful) > 1 and not (has_a_seed or words[-1]) and "".join(useful[-1].texts).isdigit():
        words[-1] = "seed"
    # Where these fields do not tell all files apart, each file has to be a run of its own.
    files = list(zip(*(field.texts for field in useful), strict=True))
    numbers = count(1)
    for field, word in zip(useful, words, strict=True):
        if not word or words.count(word) > 1 or is_taken(word):
            field.name = f"part{next(numbers)}"
        elif role_of(word) != "run" or len(set(files)) == len(files):
            field.name = word


def _says_something(field: _Field, earlier: list[_Field]) -> bool:
    """Say whether the field deserves a name. A date does not, nor one that renames an earlier."""
    texts = field.texts
    if not all(texts) or all(re.fullmatch(_DATE, text) for text in texts):
        return False
    if earlier and len(set(texts)) == len(texts) and not all(map(is_number, texts)):
        return False
    for other in earlier:
        pairs = len(set(zip(texts, other.texts, strict=True)))
        if pairs == len(set(texts)) == len(set(other.texts)):
            return False
    return True


def _word_before(field: _Field, outline: Outline) -> str:
    """Return the lr of lr0.1, lr_0.1 or lr=fast, or else nothing."""
    earlier = outline[: outline.index(field)]
    before = "".join(part if isinstance(part, str) else "*" for part in earlier)
    joint = "[=_-]?" if all(map(is_number, field.texts)) else "="
    match = re.search(rf"([A-Za-z]+){joint}$", before)
    if not match:
        return ""
    return "seed" if match[1] == "s" else match[1]


def _spelt(outline: Outline) -> str:
    """Spell the outline as a pattern."""
    parts = [part for part in outline if part != ""]
    text = ""
    for position, part in enumerate(parts):
        if isinstance(part, str):
            text += escaped(part)
        elif part.name is None:
            text += "*"
        else:
            is_new = part not in parts[:position]
            text += "{" + part.name + (_rule(part, parts[position + 1 :]) if is_new else "") + "}"
    return text


def _rule(field: _Field, rest: Outline) -> str:
    """Return a rule that stops the field at its separator, if a later field has that too."""
    separator = rest[0][0] if rest and isinstance(rest[0], str) else ""
    if separator not in _SEPARATORS or separator in "".join(field.texts):
        return ""
    in_this_name = takewhile(lambda part: part != "/", rest)
    later = [text for part in in_this_name if isinstance(part, _Field) for text in part.texts]
    return f",[^{separator}]+" if separator in "".join(later) else ""
