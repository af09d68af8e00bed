"""The (1+1) EA on any fitness function, with the law of `literal.run` and less work."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import length_hint
from time import monotonic
from typing import Any

import numpy as np

from tuitune.ea.draws import binomial
from tuitune.ea.run import Fitness, Ints, Run, Tick, finished_run, no_tick, thinned
from tuitune.errors import ProblemError
from tuitune.hosting import faults
from tuitune.text import plain_number, quoted

_FLIPS_A_BATCH = 1024
_SECONDS_A_TICK = 0.05
_LARGEST = 1e300
# Integers stay integers: a float would blur those beyond 2^53.
_NUMBERS: dict[type, Any] = {int: int, np.int64: int, float: float, np.float64: float}
_FLOOR = -(2**63)
# A worse offspring is dropped by a shortcut, unless the string is long or the function slow.
_SHORT_STRING, _QUICK_SECONDS = 2000, 2e-4


@dataclass(frozen=True)
class BitwiseEA:
    """A runner that maximises `function` from a uniformly random start."""

    name: str
    function: Fitness
    optimum: float | None
    keep_all: bool = False  # improvements in its trace, however many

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
        # in place, by their lowest byte. The function sees them through a view it cannot unlock.
        start = rng.integers(0, 2, n).astype("<i8")
        bits, parent, flipped = (
            bytearray(start.data),
            bytearray(start.data),
            bytearray((1 - start).data),
        )
        x = np.frombuffer(memoryview(bits).toreadonly(), dtype="<i8")
        function, whole = self.function, slice(None)
        optimum = math.inf if self.optimum is None else self.optimum

        began = monotonic()
        try:
            value = function(x)
        except (Exception, SystemExit) as error:
            raise self._fault(error) from error
        quick = n <= _SHORT_STRING and monotonic() - began < _QUICK_SECONDS
        fitness = self._checked(value)
        times, values, due = [0], [fitness], began + _SECONDS_A_TICK
        # In the function's own type, which compares fastest with its next values.
        usual = type(value) if quick and type(value) in _NUMBERS else None
        floor, bar = usual(_FLOOR) if usual else 0, value if usual else 0
        always_finite = usual is np.int64

        for flips, iterations in _mutations(rng, n, chi, cutoff) if fitness < optimum else ():
            remaining = iter(flips)
            for byte in remaining:
                bits[byte] = flipped[byte]
                if byte < 0:
                    continue
                try:
                    value = function(x)
                except (Exception, SystemExit) as error:
                    raise self._fault(error) from error
                if type(value) is usual and value < bar and (always_finite or floor < value):
                    bits[whole] = parent
                    continue

                number = self._checked(value)
                index = last = len(flips) - 1 - length_hint(remaining)
                while index == last or (index >= 0 and flips[index] < 0):
                    byte, index = flips[index], index - 1
                    if number >= fitness:
                        parent[byte], flipped[byte] = flipped[byte], parent[byte]
                    bits[byte] = parent[byte]
                if number > fitness:
                    fitness, bar = number, value if type(value) is usual else floor
                    times.append(int(iterations[last]))
                    values.append(number)
                    if fitness >= optimum:
                        break
                if not usual and monotonic() > due:
                    tick(iterations[last] / cutoff)
                    due = monotonic() + _SECONDS_A_TICK
            if fitness >= optimum:
                break
            if flips and monotonic() > due:
                tick(iterations[-1] / cutoff)
                due = monotonic() + _SECONDS_A_TICK
        trace = None
        if traced:
            trace = thinned(times, list(map(float, values)), complete=True, keep_all=self.keep_all)
        return finished_run(plain_number(fitness), times[-1], fitness >= optimum, cutoff, trace)

    def _fault(self, error: BaseException) -> ProblemError:
        fault = f"raised {faults.described(error)}"
        if "read-only" in fault or "WRITEABLE" in fault:
            fault = f"tried to change its argument{faults.place(error)}; let it work on x.copy()"
        return faults.with_trace(ProblemError(f"the function {self.name} {fault}"), error)

    def _checked(self, value: Any) -> float:
        kind = _NUMBERS.get(type(value))
        number: float | None = kind(value) if kind else _as_number(value)
        if number is not None and -_LARGEST < number < _LARGEST:
            return number
        shown, remedy = quoted(value), "return one real number, such as float(result)"
        if isinstance(value, complex | np.complexfloating):
            remedy = "return one real number, such as abs(result) or result.real"
        elif number is None and not isinstance(value, str | bytes | None):
            shown = f"a {type(value).__name__}"
        elif number is not None and number != number:
            shown, remedy = "NaN", "give such a string a finite penalty"
        elif number is not None:
            remedy = "give an infeasible string a finite penalty, such as minus its violations"
        raise ProblemError(
            f"the function {self.name} returned {shown}, not a finite number; {remedy}"
        )


def _as_number(value: Any) -> float | None:
    """A value of a rarer type. DEAP's functions return a tuple of one."""
    try:
        if isinstance(value, tuple | list) and len(value) == 1:
            value = value[0]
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
) -> Iterator[tuple[list[int], Ints]]:
    """In batches: the byte of each flip, and its iteration.

    A byte is counted from the end, and so is negative, if its iteration has more flips to come.
    """
    done = 0
    while done < cutoff:
        batch = min(cutoff - done, math.ceil(_FLIPS_A_BATCH / chi))
        count = binomial(rng, batch * n, chi / n)
        flips = rng.choice(batch * n, count, replace=False, shuffle=False)
        flips.sort()
        iterations = flips // n
        flips -= iterations * n
        flips[:-1] -= (iterations[1:] == iterations[:-1]) * n
        yield (8 * flips).tolist(), iterations + (done + 1)
        done += batch
