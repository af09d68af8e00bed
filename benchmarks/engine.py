"""Single runs."""

from functools import partial

import numpy as np

from benchmarks.measure import Row, command, timed
from tuitune.ea import jump, leadingones, ridge
from tuitune.ea.bitwise import BitwiseEA

_RUNS = 200


def _runs(sample, n, chi=1.6, cutoff=10**18):
    rng = np.random.default_rng(1)
    return lambda: [sample(n, chi, cutoff, rng) for _ in range(_RUNS)]


def _plain_loop(function, n, chi, cutoff):
    rng = np.random.default_rng(1)
    parent = rng.integers(0, 2, n)
    fitness = function(parent)
    for _ in range(cutoff):
        offspring = parent ^ (rng.random(n) < chi / n)
        if (value := function(offspring)) >= fitness:
            parent, fitness = offspring, value


def rows(folder):
    for name, sample in (("LeadingOnes", leadingones.sample), ("Ridge", ridge.sample)):
        works = _runs(sample, 10**6), _runs(sample, 10**8), _runs(sample, 10**8, 30.0)
        small, large, steep = (1000 * total / _RUNS for total in timed(*works))
        detail = f"χ = 1.6: {large:.2f} ms; χ = 30: {steep:.2f} ms"
        yield Row(f"{name} run at n = 10^8", max(large, steep), " ms", 5, detail=detail)
        yield Row(f"{name} run at n = 10^8, against 10^6", large / small, "×", 12)
    peaks = [
        command("run", "-n", "1e8", "--problem", p, "--dir", folder)[1] for p in ("lo", "ridge")
    ]
    yield Row("Memory of `run` at n = 10^8, with one run a side", max(peaks), " MB", 150)
    most = (
        "run",
        "-n",
        "1e8",
        "--problem",
        "ridge",
        "--runs",
        10_000,
        "--comparisons",
        3,
        "--start",
        1,
    )
    yield Row(
        "The same on Ridge with 10,000 runs a side", command(*most, "--dir", folder)[1], " MB", 200
    )

    for n, target in ((1000, 0.5), (10_000, 5)):
        (total,) = timed(_runs(partial(jump.sample, 3), n, 3.0))
        yield Row(
            f"Jump run to the optimum at n = {n:,}, K = 3, χ = 3",
            1000 * total / _RUNS,
            " ms",
            target,
        )
    whole_grid = "run", "--problem", "jump:3", "-n", "1e4", "--cutoff", "1e18", "--tuner", "grid"
    work = "Memory of a Jump session over the whole default grid, n = 10,000"
    yield Row(work, command(*whole_grid, "--dir", folder)[1], " MB", 300)

    weights, cutoff = np.arange(100), 100_000

    def linear(x):
        return (weights * x).sum()

    ea = BitwiseEA("linear", linear, None)
    plain, ours = timed(
        lambda: _plain_loop(linear, 100, 1.6, cutoff),
        lambda: ea(100, 1.6, cutoff, np.random.default_rng(1)),
    )
    yield Row(
        "Bit-by-bit EA against a plain NumPy loop (linear function, n = 100, χ = 1.6)",
        plain / ours,
        "×",
        detail=f"{cutoff / ours:,.0f} iterations/s",
    )
    for name, function in (("(w * x).sum()", linear), ("w @ x", lambda x: weights @ x)):
        ea, counted = BitwiseEA(name, function, None), []
        BitwiseEA(name, lambda x, f=function, c=counted: c.append(x) or f(x), None)(
            100, 1.6, cutoff, np.random.default_rng(1)
        )
        alone, ours = timed(
            lambda f=function, c=counted: _calls(f, c),
            lambda ea=ea: ea(100, 1.6, cutoff, np.random.default_rng(1)),
            rounds=21,
        )
        yield Row(
            f"Bit-by-bit EA against its function's calls alone: `{name}`, n = 100",
            ours / alone,
            "×",
        )


def _calls(function, arguments):
    for x in arguments:
        function(x)
