"""The function `cost` that a tuner is given. It runs where the tuner does."""

import math
import numbers
import os
import threading
import traceback
from functools import partial
from pathlib import Path
from typing import NoReturn, Self

from tuitune.ea.run import Time
from tuitune.errors import TunerError
from tuitune.hosting import faults
from tuitune.hosting.messages import Link
from tuitune.terms import EA
from tuitune.text import clean, full, plain_number, quoted
from tuitune.tuning.chooser import Job, Request
from tuitune.tuning.grid import Grid
from tuitune.tuning.tuners.tuner import Report

WRONG_PROCESS = "called cost in another process; cost works only in the tuner's own, on any thread"
_BEYOND_EVERY_GRID = 1e4
_MOST_REPEATS = 10**9


class _Refused(Exception):
    """Its text says what the tuner asked for, and why it cannot have that."""


class HostedCost:
    """Asks tuitune for a run, and waits.

    A refusal is sent to tuitune first, since the tuner could catch one that was only raised.
    """

    __name__ = "cost"

    def __init__(self, link: Link, job: Job, alarm_file: Path | None) -> None:
        self._link = link
        self._job = job
        self._alarm_file = alarm_file
        self._runs_left = job.budget
        self._process_id = os.getpid()
        self._lock = threading.Lock()
        self._is_closed = False

    @property
    def cutoff(self) -> Time:
        """The session's cutoff: an `int` if times are whole, and otherwise a `float`."""
        return self._job.cutoff if self._job.has_whole_times else float(self._job.cutoff)

    def __call__(self, chi: object, cutoff: object = None, repeat: object = None) -> float:
        cost = self.report(chi, cutoff, repeat).cost
        assert cost is not None  # a tuner that can have a pruner calls `report`
        return float(cost)

    def report(self, chi: object, cutoff: object = None, repeat: object = None) -> Report:
        if os.getpid() != self._process_id:
            _refuse_other_process(self._alarm_file)
        with self._lock:
            if self._is_closed:
                raise SystemExit
            try:
                request = Request(
                    chi=self._value(chi), cutoff=self._cutoff(cutoff), repeat=self._repeat(repeat)
                )
                self._spend_a_run()
            except _Refused as refused:
                fault = tuner_fault(
                    clean(self._job.tuner), f"asked for {refused}{faults.calling_place()}"
                )
                fault.trace = "".join(traceback.format_stack())
                self._link.ask(fault)  # this ends the session, even if the tuner would catch it
                raise fault from None
            report: Report = self._link.ask(request)
            return report

    def _value(self, chi: object) -> float:
        value = on_grid(chi, self._job.grid)
        if value is None:
            raise _Refused(not_a_value(chi, self._job.grid))
        return value

    def _cutoff(self, asked: object) -> Time:
        """Return the cutoff as `--cutoff` would read it, so rounded down if times are whole."""
        job = self._job
        if asked is None:
            return job.cutoff
        time = _number(asked)
        if time is None or time != time:  # only NaN differs from itself
            raise _Refused(f"the cutoff {quoted(asked)}, which is not a number")
        if time > job.cutoff:
            raise _Refused(f"the cutoff {quoted(time)}, above the session's {full(job.cutoff)}")
        if job.has_whole_times and time < 1:
            raise _Refused(f"the cutoff {quoted(time)}, below the shortest, which is 1")
        if time <= 0:
            raise _Refused(f"the cutoff {quoted(time)}, which is not above 0")
        return int(time) if job.has_whole_times else plain_number(float(time))

    def _repeat(self, asked: object) -> int | None:
        if asked is None:
            return None
        if not self._job.is_by_time:
            raise _Refused(
                "a repeat, which needs --metric time: by best fitness, a run that is cut short "
                "has no exact cost"
            )
        repeat = _number(asked)
        if repeat is None or not 0 <= repeat <= _MOST_REPEATS or repeat % 1:
            raise _Refused(
                f"the repeat {quoted(asked)}, which is not a whole number from 0 to 10^9"
            )
        return int(repeat)

    def _spend_a_run(self) -> None:
        if not self._runs_left:
            raise _Refused(f"more than its budget of {self._job.budget:,} runs")
        self._runs_left -= 1

    def close(self) -> None:
        """Let a thread that the tuner left behind finish its trial, and give it no other."""
        with self._lock:
            self._is_closed = True

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle as a function that refuses, since a pickle is meant for another process."""
        return partial, (_refuse_other_process, self._alarm_file)

    def __deepcopy__(self, _: object = None) -> Self:
        return self

    __copy__ = __deepcopy__


def _refuse_other_process(alarm_file: Path | None, *_: object, **__: object) -> NoReturn:
    if alarm_file:
        alarm_file.touch()
    raise TunerError(f"it {WRONG_PROCESS}")


def tuner_fault(name: str, what: str) -> TunerError:
    return TunerError(f"the tuner {name} {what}")


def _number(given: object) -> float | None:
    """Return the real number that a tuner means, or None if it gave something else."""
    if getattr(given, "size", None) == 1 and hasattr(given, "item"):  # such as an array of one
        given = given.item()
    if not isinstance(given, numbers.Real) or isinstance(given, bool):
        return None
    return int(given) if isinstance(given, numbers.Integral) else float(given)


def on_grid(chi: object, grid: Grid) -> float | None:
    """Return the value of the grid that the tuner means, or None if there is none."""
    number = _number(chi)
    if number is None or not 0 < number < _BEYOND_EVERY_GRID:  # this also refuses NaN
        return None
    nearest = grid.chi(grid.z(number))
    # The tolerance allows for a sum of steps, or a number of single precision.
    if nearest in grid and math.isclose(nearest, number, rel_tol=1e-6):
        return nearest
    return None


def not_a_value(chi: object, grid: Grid) -> str:
    kind = "" if isinstance(chi, numbers.Real) else f": its type is {type(chi).__name__}"
    return f"{quoted(chi)}, which is not one of the values, {grid.span(EA)}{kind}"
