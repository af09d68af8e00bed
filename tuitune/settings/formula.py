"""Numbers and formulas in n, as people type them. Nothing is passed to `eval`."""

import decimal
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

from tuitune.errors import SettingsError
from tuitune.text import quoted

MAX_LENGTH = 100
# More digits than anyone can type. Dropping the last ones undoes the error in 1/3*3 or 100^1.5.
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
_TOKEN = re.compile(
    r" ?(?:(?P<number>(?:\d{1,3}(?: \d{3})+(?!\d)|[.,]?\d(?:[\d_',.]*\d)?\.?)(?:e[+-]?\d+)?)"
    r"(?P<unit>[km])?"
    r"|(?P<word>log10|log2|log|ln|sqrt|exp|[ne()^*/+-]))",
    re.ASCII,
)
_UNITS = {None: 0, "k": 3, "m": 6}
_GROUPED = r"[1-9]\d{{0,2}}(?:{}\d{{3}}){}"


class _UnreadableError(Exception):
    """Why a text has no value."""


# A listing reads the same few formulas from many files.
@lru_cache(maxsize=256)
def evaluate(text: str, n: int | None = None, *, whole: bool = False) -> Decimal:
    """The value of a number or formula; it may use n only if `n` is given.

    `whole` says that a whole number is wanted, which makes a bare 7.500 ambiguous.
    """
    try:
        if len(text) > MAX_LENGTH:
            raise _UnreadableError(f"is longer than {MAX_LENGTH} characters")
        with decimal.localcontext(_WORKING):
            value = _Parser(_tokens(text, whole), n).formula()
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


def _tokens(text: str, whole: bool) -> list[str | Decimal]:
    text = " ".join(text.lower().translate(_SYMBOLS).split()).replace("**", "^")
    text = text.lstrip("≈~")
    text = re.sub(
        f"[{_SUPERSCRIPTS}]+",
        lambda power: "^" + "".join(str(_SUPERSCRIPTS.index(c)) for c in power[0]),
        text,
    )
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
            number = _number(match["number"], match["number"] == text.lstrip("+-"), whole)
            tokens.append(number.scaleb(_UNITS[match["unit"]]))
        position = match.end()
    return tokens


def _number(text: str, alone: bool, whole: bool) -> Decimal:
    """A literal, with either a decimal point or a decimal comma.

    On its own, 7,500 is read as tuitune prints it. In a formula it could as well be a factor 7.5.
    """
    digits, e, exponent = re.sub("[_' ]", "", text).partition("e")
    alone = alone and not e
    mark = "." if alone else ","
    if (whole or not alone) and re.fullmatch(_GROUPED.format(re.escape(mark), ""), digits):
        fraction, thousands = digits.replace(mark, ".").rstrip("0"), digits.replace(mark, "")
        raise _UnreadableError(
            f"is ambiguous: {digits} could mean {fraction.rstrip('.')} or {thousands}"
        )
    if re.fullmatch(_GROUPED.format(",", r"+(?:\.\d+)?"), digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(_GROUPED.format(r"\.", r"(?:(?:\.\d{3})+(?:,\d+)?|,\d+)"), digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if digits.count(".") > 1:
        raise _UnreadableError("has its commas or points in the wrong places")
    if len(exponent.lstrip("+-0")) > 3:
        raise _UnreadableError("is far too small" if "-" in exponent else "is far too large")
    return Decimal(digits + e + exponent)


class _Parser:
    """Recursive descent, evaluating as it goes."""

    def __init__(self, tokens: list[str | Decimal], n: int | None) -> None:
        self._tokens = tokens[::-1]
        self._n = n

    def formula(self) -> Decimal:
        value = self._sum()
        if self._tokens:
            raise _UnreadableError(f"needs an operator before '{self._tokens[-1]}'")
        return value

    def _next_is(self, *words: str) -> bool:
        return bool(self._tokens) and self._tokens[-1] in words

    def _take(self, word: str) -> bool:
        return self._next_is(word) and bool(self._tokens.pop())

    def _sum(self) -> Decimal:
        value = self._product()
        while self._next_is("+", "-"):
            value += self._product()
        return value

    def _product(self) -> Decimal:
        value = self._signed()
        divided = False
        while True:
            if self._take("*"):
                value, divided = value * self._signed(), False
            elif self._take("/"):
                value, divided = value / self._signed(), True
            elif self._next_is("n", "e", "(", *_FUNCTIONS):
                if divided:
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
