"""Rows of the table, and ways to time things."""

import subprocess
import sys
from dataclasses import dataclass
from operator import mul, sub, truediv
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).resolve().parents[1]
_PEAK = """import atexit, re, sys
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak(), file=sys.stderr))
"""


class Rounds(float):
    """The median of some rounds. Two are divided, or subtracted, round by round."""

    def __new__(cls, rounds):
        rounds = list(rounds)
        self = super().__new__(cls, median(rounds))
        self.rounds = rounds
        return self

    def __truediv__(self, other):
        return self._with(other, truediv)

    def __sub__(self, other):
        return self._with(other, sub)

    def __mul__(self, other):
        return self._with(other, mul)

    __rmul__ = __mul__

    def _with(self, other, operation):
        others = other.rounds if isinstance(other, Rounds) else [other] * len(self.rounds)
        return Rounds(operation(*pair) for pair in zip(self.rounds, others, strict=True))


def _figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


@dataclass(frozen=True)
class Row:
    """A row without a bound is measured, and has no target."""

    work: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self):
        if self.at_most is not None:
            return self.value <= self.at_most
        return self.at_least is None or self.value >= self.at_least

    def cells(self):
        bound = ("≥", self.at_least) if self.at_most is None else ("≤", self.at_most)
        rounds = getattr(self.value, "rounds", [])
        spread = f"{_figure(min(rounds))} to {_figure(max(rounds))}" if len(rounds) > 1 else ""
        more = "; ".join(filter(None, (spread, self.detail)))
        measured = f"{_figure(self.value)}{self.unit}" + (f" ({more})" if more else "")
        if bound[1] is None:
            return self.work, "none", measured, ""
        return (
            self.work,
            f"{bound[0]} {bound[1]:,}{self.unit}",
            measured,
            "yes" if self.met else "NO",
        )


def seconds(work):
    began = perf_counter()
    work()
    return perf_counter() - began


def side_by_side(*measures, rounds=5):
    """The median of each measure. They take turns, so a busy moment hits them all."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [Rounds(column) for column in zip(*results, strict=True)]


def timed(*works, rounds=5):
    return side_by_side(*(lambda work=work: seconds(work) for work in works), rounds=rounds)


def command(*arguments):
    """Seconds and peak megabytes of a tuitune command, start-up included."""
    script = _PEAK + "from tuitune.cli.main import main\nmain()"
    began = perf_counter()
    result = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=True,
    )
    return perf_counter() - began, int(result.stderr.split()[-1]) * 1024 / 1e6
