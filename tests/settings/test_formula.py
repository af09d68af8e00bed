import random
from fractions import Fraction

import pytest

from tuitune.errors import SettingsError
from tuitune.settings import values
from tuitune.settings.formula import evaluate


@pytest.mark.parametrize(
    "text",
    [
        "1000000",
        "1e6",
        "1E+6",
        "10^6",
        "10**6",
        "10⁶",
        "1_000_000",
        "1,000,000",
        "1.000.000",
        "1 000 000",
        "1\u202f000\u202f000",
        "1'000'000",
        " 1.0e6 ",
        "1,0e6",
        "1000000.0",
    ],
)
def test_whole_numbers_as_people_type_them(text):
    assert values.whole("n", text, 3, 10**8) == 10**6


@pytest.mark.parametrize(
    ("text", "n", "cutoff"),
    [
        *[(t, 100, 7500) for t in ("0.75n^2", "0.75 n²", "0.75*n**2", "0,75n^2", ".75 N^2")],
        *[(t, 100, 7500) for t in ("0,750n^2", "3/4*n^2", "0.75×n·n", "7,500", "7500.9")],
        ("100n", 7, 700),
        ("n^1.5", 100, 1000),
        ("n^1,5", 10**8, 10**12),
        ("e*n^2", 10, 271),
        ("en^2", 10, 271),
        ("2*n*ln(n)", 100, 921),
        ("2n ln(n)", 100, 921),
        ("n*log2(n)", 1024, 10240),
        ("n/3*3", 100, 100),
        ("0.29n^2", 10, 29),
        ("(1-0.1)n^2 - n", 10, 80),
        ("2^3^2", 10, 512),
        ("10^18", 3, 10**18),
        ("999999999999999999", 3, 10**18 - 1),
    ],
)
def test_cutoffs(text, n, cutoff):
    assert values.cutoff(text, n) == cutoff


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "far too large"),
        ("1e999999999999", "far too large"),
        ("exp(exp(n))", "far too large"),
        ("10^18+1", "above 10^18"),
        ("0.5", "below 1"),
        ("-n", "below 1"),
        ("1,500n", "could mean 1.5 or 1500"),
        ("10.000", "could mean 10 or 10000"),
        ("1/2n", "ambiguous"),
        ("n log(n)", "no base"),
        ("n2", "needs an operator"),
        ("1,2,3", "commas or points"),
        ("1/0", "no value"),
        ("ln(0)", "no value"),
        ("(-2)^0.5", "no value"),
        ("(n", "closing bracket"),
        ("", "ends too soon"),
        ("nan", "not a number"),
        ("__import__('os')", "not a number"),
        ("(" * 5000, "longer than"),
    ],
)
def test_bad_cutoffs_name_their_cause(text, cause):
    with pytest.raises(SettingsError) as error:
        values.cutoff(text, 100)
    assert str(error.value).startswith("cutoff: ")
    assert cause in str(error.value)


def random_formula(rng, n, depth):
    """A formula and its value, worked out in fractions."""
    if depth == 0:
        cents = rng.randrange(1, 10_000)
        text = f"{cents // 100}{rng.choice('.,')}{cents % 100:02}"
        power = rng.randrange(3)
        return text + ("", "n", rng.choice(["n^2", " n²", "*n**2"]))[power], Fraction(
            cents, 100
        ) * n**power
    (left, a), (right, b) = (random_formula(rng, n, depth - 1) for _ in range(2))
    sign, value = rng.choice([("+", a + b), ("*", a * b), ("-", a - b), ("/", a / (b or 1))])
    return (f"({left}){sign}({right})", value) if b else (left, a)


def test_random_formulas_equal_exact_arithmetic():
    rng = random.Random(1)
    for _ in range(2000):
        n = rng.randrange(3, 10**5)
        text, value = random_formula(rng, n, rng.randrange(3))
        assert abs(Fraction(evaluate(text, n)) - value) <= (1 + abs(value)) / 10**90, text
        if 1 <= value <= 10**18:
            assert values.cutoff(text, n) == int(value), text


def test_random_text_gives_a_cutoff_or_a_one_line_error():
    rng = random.Random(2)
    pieces = [*"0123456789nne.,^^*/+-() _²\n\x1b٣", "ln(", "sqrt(", "exp(", "99", "e9"]
    read = 0
    for _ in range(8000):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 9)))
        try:
            assert 1 <= values.cutoff(text, 1000) <= 10**18
            read += 1
        except SettingsError as error:
            assert str(error).isprintable()
    assert read > 500
