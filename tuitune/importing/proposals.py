"""Proposes a pattern for some files, from the parts of their paths that differ."""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from tuitune.importing.headings import may_be_a_clock, role_of
from tuitune.importing.messages import listing
from tuitune.importing.numerals import is_number
from tuitune.importing.patterns import Pattern, escaped
from tuitune.importing.questions import Answer
from tuitune.text import clean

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
    pieces: list[Tokens]  # one for each file
    name: str | None = None  # without one, it becomes a star

    @property
    def texts(self) -> list[str]:
        return ["".join(piece) for piece in self.pieces]


def pattern_answers(paths: Sequence[str]) -> list[Answer]:
    """Return the pattern that names what differs, if there is one that all these paths fit."""
    split = [path.split("/") for path in paths]
    if len(paths) < 2 or len(set(map(len, split))) > 1:
        return []
    fields: list[_Field] = []
    pieces: list[str | _Field] = []
    for level in zip(*split, strict=True):
        pieces += [*_describe([tuple(_TOKEN.findall(text)) for text in level], fields), "/"]
    pieces.pop()
    _name(fields, pieces)
    named = {field.name: field.texts for field in fields if field.name}
    spellings = (_spelt(pieces, with_rules=with_rules) for with_rules in (False, True))
    text = next((text for text in spellings if _gives(Pattern.of(text), paths, named)), None)
    if not (text and named):
        return []
    meanings = [
        f"{{{name}}} is {listing(dict.fromkeys(texts), most=4)}" for name, texts in named.items()
    ]
    remark = "\n".join([*meanings, "Each becomes a column; rename them as you like."])
    return [Answer(shlex.quote(clean(text)), remark, source=text)]


def _describe(pieces: list[Tokens], fields: list[_Field]) -> list[str | _Field]:
    """Return plain text and fields that spell each of these pieces. New fields join `fields`."""
    if len(set(pieces)) == 1:
        return ["".join(pieces[0])]
    for field in sorted(fields, key=lambda field: -len("".join(field.texts))):
        if sides := _around(field, pieces):
            return [*_describe(sides[0], fields), field, *_describe(sides[1], fields)]
    if head := _common_head(pieces):
        return ["".join(head), *_describe([piece[len(head) :] for piece in pieces], fields)]
    if tail := _common_head([piece[::-1] for piece in pieces])[::-1]:
        return [*_describe([piece[: -len(tail)] for piece in pieces], fields), "".join(tail)]
    for lefts, separator, rights in _cuts(pieces):
        if _are_two_things(lefts, rights):
            return [*_describe(lefts, fields), separator, *_describe(rights, fields)]
    fields.append(_Field(pieces))
    return [fields[-1]]


def _around(field: _Field, pieces: list[Tokens]) -> tuple[list[Tokens], list[Tokens]] | None:
    """Return what stands before and after the field, if every piece repeats it."""
    befores, afters = [], []
    for own, piece in zip(field.pieces, pieces, strict=True):
        starts = [k for k in range(len(piece)) if own and piece[k : k + len(own)] == own]
        if not starts:
            return None
        befores.append(piece[: starts[0]])
        afters.append(piece[starts[0] + len(own) :])
    return befores, afters


def _common_head(pieces: list[Tokens]) -> Tokens:
    """Return the tokens with which all pieces begin, leaving each at least one."""
    by_position = zip(*(piece[:-1] for piece in pieces), strict=False)
    return tuple(tokens[0] for tokens in takewhile(lambda t: len(set(t)) == 1, by_position))


def _cuts(pieces: list[Tokens]) -> Iterator[tuple[list[Tokens], str, list[Tokens]]]:
    """Yield the ways to cut all pieces at the same separator, counted from either end."""
    for separator in _SEPARATORS:
        places = [[k for k, token in enumerate(piece) if token == separator] for piece in pieces]
        fewest = min(map(len, places))
        for choice in [*range(-1, -fewest - 1, -1), *range(fewest)]:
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


def _name(fields: list[_Field], pieces: list[str | _Field]) -> None:
    """Name the fields that may be a parameter, a problem or the seed."""
    useful: list[_Field] = []
    for field in fields:
        if _says_something(field, useful):
            useful.append(field)
    for field in useful:
        field.name = _word_before(field, pieces)
        if field.name and sum(other.name == field.name for other in useful) > 1:
            field.name = None
    seeds = [field for field in useful if role_of(field.name or "") == "run"]
    is_last_a_counter = len(useful) > 1 and all(map(str.isdigit, useful[-1].texts))
    if is_last_a_counter and not useful[-1].name and not seeds:
        seeds = useful[-1:]
        seeds[0].name = "seed"
    for number, field in enumerate([field for field in useful if not field.name], 1):
        field.name = f"part{number}"
    # If seeds do not tell all files apart, each file is a run without them.
    files = list(zip(*(field.texts for field in useful), strict=True))
    if len(seeds) > 1 or len(set(files)) < len(files):
        for field in seeds:
            field.name = None


def _says_something(field: _Field, earlier: list[_Field]) -> bool:
    """A date says nothing, and neither does a field that only renames an earlier one."""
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


def _word_before(field: _Field, pieces: list[str | _Field]) -> str | None:
    """Return the lr of lr0.1, lr_0.1 or lr=fast."""
    before = "".join(p if isinstance(p, str) else "*" for p in pieces[: pieces.index(field)])
    joint = "[=_-]?" if all(map(is_number, field.texts)) else "="
    match = re.search(rf"([A-Za-z]+){joint}$", before)
    if not match or role_of(match[1]) == "fitness" or may_be_a_clock(match[1]):
        return None
    return "seed" if match[1] == "s" else match[1]


def _spelt(pieces: list[str | _Field], *, with_rules: bool) -> str:
    """Spell the pattern. A rule keeps a field from reaching over the separator that follows it."""
    text = ""
    pieces = [piece for piece in pieces if piece]
    for piece, following in zip(pieces, [*pieces[1:], "/"], strict=True):
        if isinstance(piece, str):
            text += escaped(piece)
        elif piece.name is None:
            text += "*"
        else:
            separator = following[0] if isinstance(following, str) else ""
            can_stop = separator in _SEPARATORS and separator not in "".join(piece.texts)
            rule = f",[^{separator}]+" if with_rules and can_stop and separator != "." else ""
            text += f"{{{piece.name}{rule}}}"
    return text


def _gives(pattern: Pattern, paths: Sequence[str], named: dict[str, list[str]]) -> bool:
    """Say whether the pattern finds these texts in the paths."""
    return all(
        pattern.fields_of(path) == {name: texts[number] for name, texts in named.items()}
        for number, path in enumerate(paths)
    )
