"""Numbers and formulas in n, as people type them. Nothing is passed to `eval`."""

import decimal
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

from tuitune.errors import SettingsError
from tuitune.text import quoted

MAX_LENGTH = 100
_MAX_EXPONENT_DIGITS = 3
# These are more digits than anyone can type. The result drops the last ones, which undoes the
# rounding error in 1/3*3 or 100^1.5.
_WORKING = decimal.Context(
    prec=140,
    Emax=400,
    Emin=-400,
    traps=[decimal.Overflow, decimal.DivisionByZero, decimal.InvalidOperation],
)
_RESULT = decimal.Context(prec=120)

_FUNCTIONS: dict[str, Callable[[Decimal], Decimal]] = {
    "ln": Decimal.ln,
    "log2": lambda x: x.ln() / Decimal(2).ln(),
    "log10": Decimal.log10,
    "sqrt": Decimal.sqrt,
    "exp": Decimal.exp,
}
_SYMBOLS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "−": "-", "’": "'"})
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SPACED_DIGITS = r"\d{1,3}(?: \d{3})+(?!\d)"  # 10 000 000
_MARKED_DIGITS = r"[.,]?\d(?:[\d_',.]*\d)?\.?"  # 7, .5, 1_000 or 1,000.5
_NUMBER = rf"(?:{_SPACED_DIGITS}|{_MARKED_DIGITS})(?:e[+-]?\d+)?"
_WORD = r"log10|log2|log|ln|sqrt|exp|[ne()^*/+-]"
_TOKEN = re.compile(rf" ?(?:(?P<number>{_NUMBER})(?P<unit>[km])?|(?P<word>{_WORD}))", re.ASCII)
_EXPONENT_OF_UNIT = {None: 0, "k": 3, "m": 6}

_FIRST_GROUP = r"[1-9]\d{0,2}"
# As in 1,000 or 1,000.5.
_COMMAS_FOR_THOUSANDS = _FIRST_GROUP + r"(?:,\d{3})+(?:\.\d+)?"
# As in 1.000.000 or 1.000,5, but not 1.000, whose point may be a decimal one.
_POINTS_FOR_THOUSANDS = _FIRST_GROUP + r"\.\d{3}(?:(?:\.\d{3})+(?:,\d+)?|,\d+)"


class _UnreadableError(Exception):
    """A text has no value. The message says why, in words that follow the quoted text."""


# A listing reads the same few formulas from many files.
@lru_cache(maxsize=256)
def evaluate(text: str, n: int | None = None, *, whole: bool = False) -> Decimal:
    """Return the value of a number or formula; it may use n only if `n` is given.

    `whole` says that a whole number is wanted, which makes a bare 7.500 ambiguous.
    """
    try:
        if len(text) > MAX_LENGTH:
            raise _UnreadableError(f"is longer than {MAX_LENGTH} characters")
        with decimal.localcontext(_WORKING):
            tokens = _tokens(_normalised(text), whole=whole)
            value = _Parser(tokens, n).formula()
        if not value.is_finite():
            raise decimal.InvalidOperation
        return _RESULT.plus(value)
    except _UnreadableError as error:
        reason = str(error)
    except decimal.Overflow:
        reason = "is far too large"
    except ArithmeticError:
        reason = "has no value"
    raise SettingsError(f"{quoted(text)} {reason}")


def _normalised(text: str) -> str:
    """Return the text in lower case, with single spaces and one spelling for each operator."""
    text = text.lower().translate(_SYMBOLS)
    text = " ".join(text.split())
    text = text.replace("**", "^").lstrip("≈~")
    return re.sub(f"[{_SUPERSCRIPTS}]+", _as_power, text)


def _as_power(superscripts: re.Match[str]) -> str:
    return "^" + "".join(str(_SUPERSCRIPTS.index(digit)) for digit in superscripts[0])


def _tokens(text: str, *, whole: bool) -> list[str | Decimal]:
    tokens: list[str | Decimal] = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            raise _UnreadableError("is not a number or a formula")
        if match["word"] == "log":
            raise _UnreadableError("is ambiguous: log has no base; write ln, log2 or log10")
        if match["word"]:
            tokens.append(match["word"])
        else:
            alone = match["number"] == text.lstrip("+-")
            number = _number(match["number"], alone=alone, whole=whole)
            tokens.append(number.scaleb(_EXPONENT_OF_UNIT[match["unit"]]))
        position = match.end()
    return tokens


def _number(text: str, *, alone: bool, whole: bool) -> Decimal:
    """Read a literal, which has either a decimal point or a decimal comma.

    On its own, 7,500 is read as tuitune prints it. In a formula it could as well be a factor 7.5.
    """
    digits, e, exponent = re.sub("[_' ]", "", text).partition("e")
    if not alone or e:
        _refuse_if_ambiguous(digits, mark=",")
    elif whole:
        _refuse_if_ambiguous(digits, mark=".")

    if re.fullmatch(_COMMAS_FOR_THOUSANDS, digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(_POINTS_FOR_THOUSANDS, digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if digits.count(".") > 1:
        raise _UnreadableError("has its commas or points in the wrong places")
    if len(exponent.lstrip("+-0")) > _MAX_EXPONENT_DIGITS:
        raise _UnreadableError("is far too small" if "-" in exponent else "is far too large")
    return Decimal(digits + e + exponent)


def _refuse_if_ambiguous(digits: str, mark: str) -> None:
    """Raise if the mark could set off either decimals or thousands."""
    if re.fullmatch(_FIRST_GROUP + re.escape(mark) + r"\d{3}", digits):
        as_decimals = digits.replace(mark, ".").rstrip("0").rstrip(".")
        as_thousands = digits.replace(mark, "")
        raise _UnreadableError(f"is ambiguous: {digits} could mean {as_decimals} or {as_thousands}")


class _Parser:
    """A recursive descent parser that evaluates as it goes."""

    def __init__(self, tokens: list[str | Decimal], n: int | None) -> None:
        self._tokens = tokens[::-1]  # the next one is last
        self._n = n

    def formula(self) -> Decimal:
        value = self._sum()
        if self._tokens:
            raise _UnreadableError(f"needs an operator before '{self._tokens[-1]}'")
        return value

    def _next_is(self, *words: str) -> bool:
        return bool(self._tokens) and self._tokens[-1] in words

    def _take(self, word: str) -> bool:
        """Pass over the next token if it is this word, and say whether it was."""
        if not self._next_is(word):
            return False
        self._tokens.pop()
        return True

    def _sum(self) -> Decimal:
        value = self._product()
        while self._next_is("+", "-"):
            value += self._product()  # which reads the sign as its own
        return value

    def _product(self) -> Decimal:
        value = self._signed()
        after_division = False
        while True:
            if self._take("*"):
                value *= self._signed()
                after_division = False
            elif self._take("/"):
                value /= self._signed()
                after_division = True
            elif self._next_is("n", "e", "(", *_FUNCTIONS):  # a product without its sign: 2n
                if after_division:
                    raise _UnreadableError("is ambiguous: a/bc could mean (a/b)*c or a/(b*c)")
                value *= self._power()
            else:
                return value

    def _signed(self) -> Decimal:
        if self._take("-"):
            return -self._signed()
        self._take("+")
        return self._power()

    def _power(self) -> Decimal:
        base = self._atom()
        return base ** self._signed() if self._take("^") else base

    def _atom(self) -> Decimal:
        if not self._tokens:
            raise _UnreadableError("ends too soon")
        token = self._tokens.pop()
        if isinstance(token, Decimal):
            return token
        if token == "e":
            return Decimal(1).exp()
        if token == "n":
            if self._n is None:
                raise _UnreadableError("uses n, which only a cutoff on the (1+1) EA may")
            return Decimal(self._n)
        if token in _FUNCTIONS:
            if not self._next_is("("):
                raise _UnreadableError(f"needs brackets, as in {token}(n)")
            return _FUNCTIONS[token](self._atom())
        if token != "(":
            raise _UnreadableError(f"has a misplaced '{token}'")
        value = self._sum()
        if not self._take(")"):
            raise _UnreadableError("lacks a closing bracket")
        return value
