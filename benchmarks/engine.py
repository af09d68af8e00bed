"""Single runs."""

import numpy as np

from benchmarks.measure import Row, command, timed
from tuitune.ea import leadingones, ridge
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
    yield Row("Memory of `run` at n = 10^8", max(peaks), " MB", 150)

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
        at_least=1.5,
        detail=f"{cutoff / ours:,.0f} iterations/s",
    )
