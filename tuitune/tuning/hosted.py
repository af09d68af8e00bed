"""Steps a tuner that is a blocking function, by making it wait inside `cost`.

Its state is never stored. It is brought back by starting it again and telling it the same costs.
"""

import math
import numbers
import tempfile
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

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

    def version(self, tick: Tick) -> str | None:
        """None for a user's own. Raises if the tuner is not there."""
        found: str | None = self._host.call(tick, _version, self._settings.tuner, self._folder)
        return found

    def other_than(self, recorded: object, tick: Tick) -> str | None:
        """In words, if this is another version than a file's."""
        if recorded == (now := self.version(tick)):
            return None
        return f"it was made with {self._settings.tuner} {quoted(recorded)}, and this is '{now}'"

    def begin(self) -> None:
        self._choice = None
        self._host.begin(_tune, self._settings, self._folder)

    def choice(self, tick: Tick) -> Choice:
        """What it wants next. It has been thinking since it was last told a cost."""
        if self._choice is None:
            asks, chi = self._host.receive(tick)
            self._choice = Choice(chi, not asks)
        return self._choice

    def tell(self, cost: float) -> None:
        self._choice = None
        self._host.reply(cost)

    def stop(self) -> None:
        self._host.stop()


def _fault(name: str, what: str) -> TunerError:
    return TunerError(f"the tuner {name} {what}")


# The rest runs where the tuner does.
def _version(link: Link, name: str, folder: Path) -> str | None:
    if describe_tuner(name).is_own:
        load_function(name, "tuner", folder)
        return None
    return str(import_module(f"tuitune.tuning.tuners.{name}").version())


def _function(link: Link, name: str, folder: Path) -> Callable[..., Any]:
    if describe_tuner(name).is_own:
        return load_function(name, "tuner", folder)[0]
    if link.scratch:
        tempfile.tempdir = link.scratch  # which goes even after kill -9
    tune: Callable[..., Any] = import_module(f"tuitune.tuning.tuners.{name}").tune
    return tune


def _tune(link: Link, settings: Settings, folder: Path) -> float:
    tune, name = _function(link, settings.tuner, folder), clean(settings.tuner)
    grid, budget, asked, turn = settings.grid, settings.budget, 0, threading.Lock()
    assert budget

    def cost(chi: object) -> float:
        nonlocal asked
        with turn:
            value = _on_grid(chi, grid, lambda what: _fault(name, f"asked for {what}"))
            if (asked := asked + 1) > budget:
                raise _fault(name, f"asked for more than its budget of {budget:,} runs")
            return float(link.ask(value))

    try:
        answer = tune(cost, grid.values(), budget, settings.seed % _SEEDS, settings.start)
    except TunerError as error:
        own = describe_tuner(settings.tuner).is_own
        raise (
            faults.with_trace(TunerError(f"{error}{faults.place(error)}"), error) if own else error
        ) from None
    except (Exception, SystemExit) as error:
        if isinstance(error, TuituneError) and not describe_tuner(settings.tuner).is_own:
            raise
        raise faults.with_trace(_fault(name, f"raised {faults.described(error)}"), error) from error
    return _on_grid(answer, grid, lambda what: _fault(name, f"returned {what}"))


def _on_grid(chi: object, grid: Grid, fault: Callable[[str], TunerError]) -> float:
    if isinstance(chi, numbers.Real) and not isinstance(chi, bool) and not chi <= 0 and chi < 100:
        value = grid.chi(grid.z(float(chi)))
        # As close as a sum of steps, or a number of single precision.
        if value in grid and math.isclose(value, float(chi), rel_tol=1e-6):
            return value
    step = chi_text(grid.chi(1))
    raise fault(
        f"{quoted(chi)}, which is not one of the values, {step} to {grid.max_chi} in steps of "
        f"{step}"
    )
