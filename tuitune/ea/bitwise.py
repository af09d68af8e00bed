"""The (1+1) EA on any fitness function, with the law of `literal.run` and less work."""

import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from time import monotonic
from typing import Any

import numpy as np

from tuitune.ea.run import Fitness, Run, Tick, finished_run, no_tick, thinned
from tuitune.errors import ProblemError
from tuitune.text import clean, plain_number, quoted, shorten

_FLIPS_A_BATCH = 1024
_SECONDS_A_TICK = 0.05
_LARGEST = 1e300
# Integers stay integers: a float would blur those beyond 2^53.
_NUMBERS: dict[type, Any] = {int: int, np.int64: int, float: float, np.float64: float}


@dataclass(frozen=True)
class BitwiseEA:
    """A runner that maximises `function` from a uniformly random start."""

    name: str
    function: Fitness
    optimum: float | None

    def __call__(
        self,
        n: int,
        chi: float,
        cutoff: int,
        rng: np.random.Generator,
        traced: bool = True,
        tick: Tick = no_tick,
    ) -> Run:
        # Bits flip in place in `bits`, and the function sees them through a view it cannot unlock.
        # They are 64 bits wide so that the function's own arithmetic does not wrap round.
        bits = array("q", rng.integers(0, 2, n).tolist())
        x = np.frombuffer(memoryview(bits).toreadonly(), dtype=np.int64)
        times: list[int] = []
        values: list[float] = []
        function, fitness = self.function, -math.inf
        optimum = math.inf if self.optimum is None else self.optimum
        due = monotonic() + _SECONDS_A_TICK
        for iteration, flips in chain.from_iterable(_mutations(rng, n, chi, cutoff)):
            for position in flips:
                bits[position] ^= 1
            try:
                value = function(x)
            except (Exception, SystemExit) as error:
                raise self._fault(error) from error
            kind = _NUMBERS.get(type(value))
            if kind is None or not -_LARGEST < (value := kind(value)) < _LARGEST:
                value = self._checked(value)
            if value < fitness:
                for position in flips:
                    bits[position] ^= 1
            elif value > fitness:
                fitness = value
                times.append(iteration)
                values.append(value)
                if fitness >= optimum:
                    break
            if monotonic() > due:
                tick(iteration / cutoff)
                due = monotonic() + _SECONDS_A_TICK
        trace = thinned(times, [float(v) for v in values], complete=True) if traced else None
        return finished_run(plain_number(fitness), times[-1], fitness >= optimum, cutoff, trace)

    def _fault(self, error: BaseException) -> ProblemError:
        detail = shorten(clean(f"{type(error).__name__}: {error}"), 200)
        fault = f"raised {detail}"
        if "read-only" in detail or "WRITEABLE" in detail:
            fault = "tried to change its argument; let it work on x.copy()"
        return ProblemError(f"the function {self.name} {fault}")

    def _checked(self, value: Any) -> float:
        """A value of a rarer type, or the reason why it is no fitness."""
        try:
            kind = int if isinstance(value, int | np.integer) else float
            number: float = math.nan if isinstance(value, str | bytes) else kind(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if -_LARGEST < number < _LARGEST:
            return number
        shown = "NaN" if isinstance(value, float) and math.isnan(value) else quoted(value)
        raise ProblemError(f"the function {self.name} returned {shown}, not a finite number")


def _mutations(
    rng: np.random.Generator, n: int, chi: float, cutoff: int
) -> Iterator[Iterable[tuple[int, list[int]]]]:
    """In batches: the iterations that flip something, and their bits."""
    yield [(0, [])]  # the initial point
    done = 0
    while done < cutoff:
        batch = min(cutoff - done, math.ceil(_FLIPS_A_BATCH / chi))
        count = rng.binomial(batch * n, chi / n)
        flips = np.sort(rng.choice(batch * n, count, replace=False, shuffle=False))
        iterations, positions = np.divmod(flips, n)
        starts = np.flatnonzero(np.diff(iterations, prepend=-1))
        bits, bounds = positions.tolist(), [*starts.tolist(), count]
        groups = [bits[start:end] for start, end in pairwise(bounds)]
        yield zip((iterations[starts] + done + 1).tolist(), groups, strict=True)
        done += batch
