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
from typing import NamedTuple, NoReturn, Self

from tuitune.errors import TuituneError, TunerError
from tuitune.hosting import faults
from tuitune.hosting.host import Host, Thread, Tick
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts
from tuitune.terms import EA
from tuitune.text import clean, quoted, shorten
from tuitune.tuning.grid import Grid
from tuitune.tuning.loop import Answer, Request
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners import TUNERS, describe_tuner
from tuitune.tuning.tuners.tuner import Tuner

# Small enough for R and for every library's seed.
_SEED_LIMIT = 2**31 - 1
_BEYOND_EVERY_GRID = 1e4
_VERSION_WIDTH = 200
_WRONG_PROCESS = "called cost in another process; cost works only in the tuner's own, on any thread"


class Job(NamedTuple):
    """All that a tuner's choices depend on, besides its costs."""

    tuner: str
    grid: Grid
    budget: int
    seed: int
    start: float | None


class _Identity(NamedTuple):
    version: str | None  # of a built-in tuner
    digest: str  # of the source file of a user's tuner


class HostedTuner:
    """A tuner that runs on a thread or in a child process, and is asked for one choice a step."""

    def __init__(self, job: Job, hosts: Hosts) -> None:
        self._job = job
        self._folder = hosts.site.folder
        self._choice: Request | Answer | None = None

        tuner = describe_tuner(job.tuner)
        name = clean(job.tuner)
        self._host: Host = Thread()
        if tuner.own_process or (tuner.code and hosts.site.isolated):
            self._host = hosts.child(f"tuner {name}", lambda how: _fault(name, how))

        # A process that a user's tuner starts cannot reach tuitune. If it calls `cost`, it
        # reports that by making this file.
        self._alarm_file: Path | None = None
        if tuner.code:
            self._alarm_file = Path(tempfile.gettempdir(), f"tuitune-{secrets.token_hex(8)}")

    def version(self, tick: Tick) -> str | None:
        """Return a built-in tuner's version, or None for a user's. Raise if it is missing."""
        return self._identity(tick).version

    def digest(self, tick: Tick) -> str:
        """Return the digest of the source file of a user's tuner, or "" for a built-in one."""
        return self._identity(tick).digest

    def other_than(self, recorded: object, tick: Tick) -> str | None:
        """Say how this tuner's version differs from the recorded one, or return None."""
        now = self.version(tick)
        if recorded == now:
            return None
        then = shorten(clean(recorded), _VERSION_WIDTH)
        return f"it was made with {self._job.tuner} '{then}', and this is '{now}'"

    def begin(self) -> None:
        self._choice = None
        self._host.begin(_tune, self._job, self._folder, self._alarm_file)

    def choice(self, tick: Tick) -> Request | Answer:
        """Wait for the tuner's next choice, on which it has worked since it was told a cost."""

        def watch(done: float) -> None:
            self._check_alarm_file()
            tick(done)

        if self._choice is None:
            try:
                said = self._host.receive(watch)
            finally:
                self._check_alarm_file()
            if isinstance(said.value, TunerError):
                self.stop()
                raise said.value
            self._choice = Request(said.value) if said.asks else Answer(said.value)
        return self._choice

    def tell(self, trial: Trial) -> None:
        self._choice = None
        self._host.reply(trial.cost)

    def stop(self) -> None:
        self._host.stop()

    def _identity(self, tick: Tick) -> _Identity:
        identity: _Identity = self._host.call(tick, _identify, self._job.tuner, self._folder)
        return identity

    def _check_alarm_file(self) -> None:
        if self._alarm_file and self._alarm_file.exists():
            self.stop()
            self._alarm_file.unlink()
            raise _fault(clean(self._job.tuner), _WRONG_PROCESS)


def _fault(name: str, what: str) -> TunerError:
    return TunerError(f"the tuner {name} {what}")


# The rest runs where the tuner does.


def _identify(link: Link, name: str, folder: Path) -> _Identity:
    if built_in := _prepare_built_in(link, name):
        return _Identity(version=built_in.version(), digest="")
    _, digest = load_function(name, "tuner", folder)
    return _Identity(version=None, digest=digest)


def _prepare_built_in(link: Link, name: str) -> Tuner | None:
    """Return the built-in tuner of that name, if any, and give it the host's temporary folder."""
    if name in TUNERS and link.scratch:
        tempfile.tempdir = link.scratch  # which is deleted even after kill -9
    return TUNERS.get(name)


class _Cost:
    """The function `cost` that a tuner is given. It asks tuitune for a run, and waits.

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

    def __call__(self, chi: object) -> float:
        if os.getpid() != self._process_id:
            _refuse_other_process(self._alarm_file)
        with self._lock:
            if self._is_closed:
                raise SystemExit
            value = _on_grid(chi, self._job.grid)
            if value is not None and self._runs_left:
                self._runs_left -= 1
                return float(self._link.ask(value))

            if value is None:
                what = _not_a_value(chi, self._job.grid)
            else:
                what = f"more than its budget of {self._job.budget:,} runs"
            fault = _fault(clean(self._job.tuner), f"asked for {what}{faults.calling_place()}")
            fault.trace = "".join(traceback.format_stack())
            self._link.ask(fault)  # this ends the session, even if the tuner would catch it
            raise fault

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
    raise TunerError(f"it {_WRONG_PROCESS}")


def _tune(link: Link, job: Job, folder: Path, alarm_file: Path | None) -> float:
    """Run the tuner to its end, and return its answer."""
    name = clean(job.tuner)
    built_in = _prepare_built_in(link, job.tuner)
    if built_in and built_in.tune:
        tune = built_in.tune
    else:
        tune, _ = load_function(job.tuner, "tuner", folder)

    cost = _Cost(link, job, alarm_file)
    try:
        answer = tune(cost, job.grid.values(), job.budget, job.seed % _SEED_LIMIT, job.start)
    except (Exception, SystemExit) as error:
        if isinstance(error, TuituneError) and built_in:
            raise
        raise faults.with_trace(_fault(name, f"raised {faults.described(error)}"), error) from error
    cost.close()

    value = _on_grid(answer, job.grid)
    if value is None:
        raise _fault(name, f"returned {_not_a_value(answer, job.grid)}")
    return value


def _on_grid(chi: object, grid: Grid) -> float | None:
    """Return the value of the grid that the tuner means, or None if there is none."""
    if getattr(chi, "size", None) == 1 and hasattr(chi, "item"):  # such as an array of one
        chi = chi.item()
    if not isinstance(chi, numbers.Real) or isinstance(chi, bool):
        return None
    if chi <= 0 or not chi < _BEYOND_EVERY_GRID:  # `not <` also refuses NaN
        return None
    nearest = grid.chi(grid.z(float(chi)))
    # The tolerance allows for a sum of steps, or a number of single precision.
    if nearest in grid and math.isclose(nearest, float(chi), rel_tol=1e-6):
        return nearest
    return None


def _not_a_value(chi: object, grid: Grid) -> str:
    kind = "" if isinstance(chi, numbers.Real) else f": its type is {type(chi).__name__}"
    return f"{quoted(chi)}, which is not one of the values, {grid.span(EA)}{kind}"
