"""Steps a tuner that is a blocking function, by making it wait inside `cost`.

Its state is never stored. It is brought back by starting it again and telling it the same costs.
"""

import math
import numbers
import os
import secrets
import tempfile
import threading
import traceback
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self

from tuitune.errors import TuituneError, TunerError
from tuitune.hosting import faults
from tuitune.hosting.host import Host, Thread, Tick
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts
from tuitune.terms import EA
from tuitune.text import clean, quoted, shorten
from tuitune.tuning.grid import Grid
from tuitune.tuning.tuners import TUNERS, describe_tuner
from tuitune.tuning.tuners.tuner import Tuner

# Small enough for R and for every library's seed.
_SEEDS = 2**31 - 1
_STRAYED = "called cost in another process; cost works only in the tuner's own, on any thread"


class Choice(NamedTuple):
    chi: float
    is_answer: bool  # otherwise the tuner waits to be told its cost


class Job(NamedTuple):
    """All that a tuner's choices depend on, besides its costs."""

    tuner: str
    grid: Grid
    budget: int
    seed: int
    start: float | None


class HostedTuner:
    def __init__(self, job: Job, hosts: Hosts) -> None:
        self._job, self._folder = job, hosts.site.folder
        tuner, name = describe_tuner(job.tuner), clean(job.tuner)
        self._host: Host = Thread()
        if tuner.own_process or (tuner.code and hosts.site.isolated):
            self._host = hosts.child(f"tuner {name}", lambda how: _fault(name, how))
        self._choice: Choice | None = None
        # A process of the tuner's own can reach tuitune only by making this file.
        unique = f"tuitune-{secrets.token_hex(8)}"
        self._stray = Path(tempfile.gettempdir(), unique) if tuner.code else None

    def version(self, tick: Tick) -> str | None:
        """None for a user's own. Raises if the tuner is not there."""
        return self._describe(tick)[0]

    def digest(self, tick: Tick) -> str:
        """Of the source file of a user's own."""
        return self._describe(tick)[1]

    def other_than(self, recorded: object, tick: Tick) -> str | None:
        """In words, if this is another version than a file's."""
        if recorded == (now := self.version(tick)):
            return None
        then = shorten(clean(recorded), 200)
        return f"it was made with {self._job.tuner} '{then}', and this is '{now}'"

    def begin(self) -> None:
        self._choice = None
        self._host.begin(_tune, self._job, self._folder, self._stray)

    def choice(self, tick: Tick) -> Choice:
        """What it wants next. It has been thinking since it was last told a cost."""

        def watch(done: float) -> None:
            self._check_for_strays()
            tick(done)

        if self._choice is None:
            try:
                asks, chi = self._host.receive(watch)
            finally:
                self._check_for_strays()
            if isinstance(chi, TunerError):
                self.stop()
                raise chi
            self._choice = Choice(chi, not asks)
        return self._choice

    def tell(self, cost: float) -> None:
        self._choice = None
        self._host.reply(cost)

    def stop(self) -> None:
        self._host.stop()

    def _describe(self, tick: Tick) -> tuple[str | None, str]:
        version, digest = self._host.call(tick, _describe, self._job.tuner, self._folder)
        return version, digest

    def _check_for_strays(self) -> None:
        if self._stray and self._stray.exists():
            self.stop()
            self._stray.unlink()
            raise _fault(clean(self._job.tuner), _STRAYED)


def _fault(name: str, what: str) -> TunerError:
    return TunerError(f"the tuner {name} {what}")


# The rest runs where the tuner does.


def _describe(link: Link, name: str, folder: Path) -> tuple[str | None, str]:
    if built_in := _built_in(link, name):
        return built_in.version(), ""
    return None, load_function(name, "tuner", folder)[1]


def _built_in(link: Link, name: str) -> Tuner | None:
    if name in TUNERS and link.scratch:
        tempfile.tempdir = link.scratch  # which goes even after kill -9
    return TUNERS.get(name)


class _Cost:
    """A refusal is not raised here, where the tuner could catch it. It goes to tuitune."""

    __name__ = "cost"

    def __init__(self, link: Link, job: Job, stray: Path | None) -> None:
        self._link, self._job, self._stray = link, job, stray
        self._grid, self._left, self._process = job.grid, job.budget, os.getpid()
        self.turn, self.answered = threading.Lock(), False

    def __call__(self, chi: object) -> float:
        if os.getpid() != self._process:
            _elsewhere(self._stray)
        with self.turn:
            if self.answered:
                raise SystemExit
            if (value := _on_grid(chi, self._grid)) and self._left:
                self._left -= 1
                return float(self._link.ask(value))
            what = _not_a_value(chi, self._grid)
            if value:
                what = f"more than its budget of {self._job.budget:,} runs"
            fault = _fault(clean(self._job.tuner), f"asked for {what}{faults.calling_place()}")
            fault.trace = "".join(traceback.format_stack())
            self._link.ask(fault)
            raise fault

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (_elsewhere, self._stray)

    def __deepcopy__(self, _: object = None) -> Self:
        return self

    __copy__ = __deepcopy__


def _elsewhere(stray: Path | None, *_: object, **__: object) -> NoReturn:
    if stray:
        stray.touch()
    raise TunerError(f"it {_STRAYED}")


def _tune(link: Link, job: Job, folder: Path, stray: Path | None) -> float:
    built_in, name, grid = _built_in(link, job.tuner), clean(job.tuner), job.grid
    tune = (built_in and built_in.tune) or load_function(job.tuner, "tuner", folder)[0]
    cost = _Cost(link, job, stray)
    try:
        answer = tune(cost, grid.values(), job.budget, job.seed % _SEEDS, job.start)
    except (Exception, SystemExit) as error:
        if isinstance(error, TuituneError) and built_in:
            raise
        raise faults.with_trace(_fault(name, f"raised {faults.described(error)}"), error) from error
    with cost.turn:  # a thread that it left behind finishes its trial, and gets no other
        cost.answered = True
    if value := _on_grid(answer, grid):
        return value
    raise _fault(name, f"returned {_not_a_value(answer, grid)}")


def _on_grid(chi: Any, grid: Grid) -> float | None:
    if getattr(chi, "size", None) == 1 and hasattr(chi, "item"):
        chi = chi.item()
    if isinstance(chi, numbers.Real) and not isinstance(chi, bool) and not chi <= 0 and chi < 1e4:
        value = grid.chi(grid.z(float(chi)))
        # As close as a sum of steps, or a number of single precision.
        if value in grid and math.isclose(value, float(chi), rel_tol=1e-6):
            return value
    return None


def _not_a_value(chi: object, grid: Grid) -> str:
    kind = "" if isinstance(chi, numbers.Real) else f": its type is {type(chi).__name__}"
    return f"{quoted(chi)}, which is not one of the values, {grid.span(EA)}{kind}"
