"""The (1+1) EA on any fitness function, with the distribution of `literal.run` and less work."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from time import monotonic
from typing import Any

import numpy as np

from tuitune.ea.draws import binomial
from tuitune.ea.run import Fitness, Ints, Run, Tick, finished_run, no_tick, trace_of
from tuitune.errors import ProblemError
from tuitune.hosting import faults
from tuitune.text import plain_number, quoted

_FLIPS_A_BATCH = 1024
_SECONDS_A_TICK = 0.05
_LARGEST_FITNESS = 1e300
# The usual types of a fitness. Integers stay integers: a float would blur those beyond 2^53.
_CONVERSIONS: dict[type, Callable[[Any], float]] = {
    int: int,
    np.int64: int,
    float: float,
    np.float64: float,
}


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
        # The bits are 64 wide, so that the function's own arithmetic does not wrap round. They flip
        # in place, and the function sees them as `x`, a view that it cannot make writeable.
        start = rng.integers(0, 2, n).astype(np.int64)
        bits = memoryview(bytearray(start.data)).cast("q")
        x = np.frombuffer(bits.toreadonly(), dtype=np.int64)
        optimum = math.inf if self.optimum is None else self.optimum

        next_tick = monotonic() + _SECONDS_A_TICK
        fitness = self._evaluate(x)
        times = [0]
        values = [fitness]
        mutations = _mutations(rng, n, chi, cutoff) if fitness < optimum else ()
        for iteration, positions in mutations:
            for position in positions:
                bits[position] ^= 1
            value = self._evaluate(x)
            if value < fitness:
                for position in positions:  # back to the parent
                    bits[position] ^= 1
            elif value > fitness:
                fitness = value
                times.append(iteration)
                values.append(value)
                if fitness >= optimum:
                    break
            if monotonic() > next_tick:
                tick(iteration / cutoff)
                next_tick = monotonic() + _SECONDS_A_TICK

        trace = None
        if traced:
            trace = trace_of(times, list(map(float, values)), complete=True)
        return finished_run(
            fitness=plain_number(fitness),
            last=times[-1],
            solved=fitness >= optimum,
            cutoff=cutoff,
            trace=trace,
        )

    def _evaluate(self, x: Ints) -> float:
        """Return the fitness of x. Raise `ProblemError` unless it is one finite number."""
        try:
            value = self.function(x)
        except (Exception, SystemExit) as error:
            raise self._fault(error) from error
        convert = _CONVERSIONS.get(type(value), _as_number)
        number = convert(value)
        if number is not None and -_LARGEST_FITNESS < number < _LARGEST_FITNESS:
            return number
        raise self._bad_value(value, number)

    def _fault(self, error: BaseException) -> ProblemError:
        fault = f"raised {faults.described(error)}"
        if "read-only" in fault or "WRITEABLE" in fault:
            fault = f"tried to change its argument{faults.place(error)}; let it work on x.copy()"
        return faults.with_trace(ProblemError(f"the function {self.name} {fault}"), error)

    def _bad_value(self, value: object, number: float | None) -> ProblemError:
        """Return the error for a value that is no fitness. `number` is what it converts to."""
        shown = quoted(value)
        remedy = "return one real number, such as float(result)"
        if isinstance(value, complex | np.complexfloating):
            remedy = "return one real number, such as abs(result) or result.real"
        elif number is None:
            if not isinstance(value, str | bytes | None):
                shown = f"a {type(value).__name__}"
        elif isinstance(number, float) and math.isnan(number):
            shown = "NaN"
            remedy = "give such a string a finite penalty"
        else:
            remedy = "give an infeasible string a finite penalty, such as minus its violations"
        return ProblemError(
            f"the function {self.name} returned {shown}, not a finite number; {remedy}"
        )


def _as_number(value: Any) -> float | None:
    """Convert a value of a rarer type to a real number, or return None if it is not one."""
    try:
        if isinstance(value, tuple | list) and len(value) == 1:
            value = value[0]  # DEAP's functions return a tuple of one
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if isinstance(value, complex | np.complexfloating):
            return None if value.imag else float(value.real)
        if isinstance(value, int | np.integer):
            return int(value)
        return None if isinstance(value, str | bytes) else float(value)
    except Exception:
        return None


def _mutations(
    rng: np.random.Generator, n: int, chi: float, cutoff: int
) -> Iterator[tuple[int, list[int]]]:
    """Yield each iteration that flips anything, with the positions that it flips.

    The bits of a batch of iterations are laid end to end, and all their flips are drawn at once.
    """
    done = 0
    while done < cutoff:
        batch = min(cutoff - done, math.ceil(_FLIPS_A_BATCH / chi))
        flip_count = binomial(rng, batch * n, chi / n)
        flips = rng.choice(batch * n, flip_count, replace=False, shuffle=False)
        flips.sort()
        positions = (flips % n).tolist()
        iterations, first_flips = np.unique(done + 1 + flips // n, return_index=True)
        bounds = pairwise([*first_flips.tolist(), len(flips)])
        for iteration, (first, end) in zip(iterations.tolist(), bounds, strict=True):
            yield iteration, positions[first:end]
        done += batch
