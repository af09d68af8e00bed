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
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from tuitune.ea.run import Tick
from tuitune.errors import TuituneError, TunerError
from tuitune.hosting import faults
from tuitune.hosting.host import Host, Thread
from tuitune.hosting.hosts import Hosts
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.settings.grid import Grid
from tuitune.settings.settings import Settings
from tuitune.settings.tuners import describe_tuner
from tuitune.text import chi_text, clean, quoted

# Small enough for R and for every library's seed.
_SEEDS = 2**31 - 1
_STRAYED = "called cost in another process; cost works only in the tuner's own, on any thread"


class Choice(NamedTuple):
    chi: float
    is_answer: bool  # otherwise the tuner waits to be told its cost


class HostedTuner:
    def __init__(self, settings: Settings, hosts: Hosts) -> None:
        self._settings, self._folder = settings, hosts.site.folder
        tuner, name = describe_tuner(settings.tuner), clean(settings.tuner)
        self._host: Host = Thread()
        if tuner.is_external or (tuner.is_own and hosts.site.isolated):
            self._host = hosts.child(f"tuner {name}", lambda how: _fault(name, how))
        self._choice: Choice | None = None
        # A process of the tuner's own can reach tuitune only by making this file.
        unique = f"tuitune-{secrets.token_hex(8)}"
        self._stray = Path(tempfile.gettempdir(), unique) if tuner.is_own else None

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
        return f"it was made with {self._settings.tuner} {quoted(recorded)}, and this is '{now}'"

    def begin(self) -> None:
        self._choice = None
        self._host.begin(_tune, self._settings, self._folder, self._stray)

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
        version, digest = self._host.call(tick, _describe, self._settings.tuner, self._folder)
        return version, digest

    def _check_for_strays(self) -> None:
        if self._stray and self._stray.exists():
            self.stop()
            self._stray.unlink()
            raise _fault(clean(self._settings.tuner), _STRAYED)


def _fault(name: str, what: str) -> TunerError:
    return TunerError(f"the tuner {name} {what}")


# The rest runs where the tuner does.


def _describe(link: Link, name: str, folder: Path) -> tuple[str | None, str]:
    if describe_tuner(name).is_own:
        return None, load_function(name, "tuner", folder)[1]
    return str(_module(link, name).version()), ""


def _module(link: Link, name: str) -> ModuleType:
    if link.scratch:
        tempfile.tempdir = link.scratch  # which goes even after kill -9
    return import_module(f"tuitune.tuning.tuners.{name}")


class _Cost:
    """A refusal is not raised here, where the tuner could catch it. It goes to tuitune."""

    __name__ = "cost"

    def __init__(self, link: Link, settings: Settings, stray: Path | None) -> None:
        self._link, self._settings, self._stray = link, settings, stray
        self._grid, self._left, self._process = settings.grid, settings.budget, os.getpid()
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
                what = f"more than its budget of {self._settings.budget:,} runs"
            fault = _fault(clean(self._settings.tuner), f"asked for {what}{faults.calling_place()}")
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


def _tune(link: Link, settings: Settings, folder: Path, stray: Path | None) -> float:
    own, name, grid = describe_tuner(settings.tuner).is_own, clean(settings.tuner), settings.grid
    tune = load_function(settings.tuner, "tuner", folder)[0] if own else _module(link, name).tune
    cost = _Cost(link, settings, stray)
    try:
        answer = tune(cost, grid.values(), settings.budget, settings.seed % _SEEDS, settings.start)
    except (Exception, SystemExit) as error:
        if isinstance(error, TuituneError) and not own:
            raise
        raise faults.with_trace(_fault(name, f"raised {faults.described(error)}"), error) from error
    with cost.turn:  # a thread that it left behind finishes its trial, and gets no other
        cost.answered = True
    if value := _on_grid(answer, grid):
        return value
    raise _fault(name, f"returned {_not_a_value(answer, grid)}")


def _on_grid(chi: Any, grid: Grid) -> float | None:
    if isinstance(chi, np.ndarray) and chi.size == 1:
        chi = chi.item()
    if isinstance(chi, numbers.Real) and not isinstance(chi, bool) and not chi <= 0 and chi < 1e4:
        value = grid.chi(grid.z(float(chi)))
        # As close as a sum of steps, or a number of single precision.
        if value in grid and math.isclose(value, float(chi), rel_tol=1e-6):
            return value
    return None


def _not_a_value(chi: object, grid: Grid) -> str:
    step = chi_text(grid.chi(1))
    values = f"one of the values, {step} to {grid.max_chi} in steps of {step}"
    kind = "" if isinstance(chi, numbers.Real) else f": its type is {type(chi).__name__}"
    return f"{quoted(chi)}, which is not {values}{kind}"
