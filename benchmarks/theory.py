"""`bounds` and `forecast`, start-up included."""

from benchmarks.measure import Row, command

_SIZES = (10, 100, 200, 300, 1000, 10**5, 10**8)
_KINDS = (
    ("--problem", "lo", "--cutoff", "0.75n^2"),
    ("--problem", "lo", "--cutoff", "150n"),
    ("--problem", "ridge", "--cutoff", "3n^2"),
    ("--problem", "ridge", "--cutoff", "400n"),
)
_ONES = (
    "onemax",
    "onemax --cutoff 1e18",
    "jump:3",
    "jump:3 --cutoff 1e7 --runs 100",
    "jump:8 --cutoff 1e18",
    "jump:30 --cutoff 1e18",
    "jump:4 --cutoff 1e18 -d 1 --max-chi 30",
)


def rows(folder):
    time, memory = command("bounds")
    yield Row("`bounds`", time, " s", 3)
    yield Row("Memory of `bounds`", memory, " MB", 300)
    finer = command("bounds", "--periods", "1e12")[1]
    yield Row("Memory of `bounds` with 10^12 periods, against 10^6", finer / memory, "×", 1.1)
    slowest, n = max((command("forecast", "-n", n, *kind)[0], n) for n in _SIZES for kind in _KINDS)
    work = (
        f"`forecast` on LeadingOnes and Ridge, the slowest of {len(_SIZES) * len(_KINDS)} settings"
    )
    yield Row(work, slowest, " s", 2, detail=f"n = {n:,}")
    slowest, flags = max(
        (command("forecast", "--problem", *flags.split())[0], flags) for flags in _ONES
    )
    work = f"`forecast` on OneMax and Jump at n = 100, the slowest of {len(_ONES)} settings"
    yield Row(work, slowest, " s", 5, detail=flags)
