"""Steps a tuner that is a blocking function, by making it wait inside `cost`.

Its state is never stored. It is brought back by starting it again and telling it the same costs.
"""

import secrets
import tempfile
from pathlib import Path
from typing import NamedTuple

from tuitune.errors import TuituneError, TunerError
from tuitune.hosting import faults
from tuitune.hosting.host import Host, Thread, Tick
from tuitune.hosting.loading import load_function
from tuitune.hosting.messages import Link
from tuitune.hosting.site import Hosts
from tuitune.text import clean, shorten
from tuitune.tuning.chooser import Answer, Job, Request
from tuitune.tuning.cost import WRONG_PROCESS, HostedCost, not_a_value, on_grid, tuner_fault
from tuitune.tuning.trials import Trial
from tuitune.tuning.tuners import TUNERS, describe_tuner
from tuitune.tuning.tuners.tuner import Report, Tuner

# Small enough for R and for every library's seed.
_SEED_LIMIT = 2**31 - 1
_VERSION_WIDTH = 200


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
            self._host = hosts.child(f"tuner {name}", lambda how: tuner_fault(name, how))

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
            self._choice = said.value if said.asks else Answer(said.value)
        return self._choice

    def tell(self, trial: Trial) -> None:
        self._choice = None
        self._host.reply(Report(cost=trial.cost, checkpoints=trial.checkpoints or ()))

    def stop(self) -> None:
        self._host.stop()

    def _identity(self, tick: Tick) -> _Identity:
        identity: _Identity = self._host.call(tick, _identify, self._job.tuner, self._folder)
        return identity

    def _check_alarm_file(self) -> None:
        if self._alarm_file and self._alarm_file.exists():
            self.stop()
            self._alarm_file.unlink()
            raise tuner_fault(clean(self._job.tuner), WRONG_PROCESS)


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


def _tune(link: Link, job: Job, folder: Path, alarm_file: Path | None) -> float:
    """Run the tuner to its end, and return its answer."""
    name = clean(job.tuner)
    built_in = _prepare_built_in(link, job.tuner)
    if built_in and built_in.tune:
        tune = built_in.tune
    else:
        tune, _ = load_function(job.tuner, "tuner", folder)

    cost = HostedCost(link, job, alarm_file)
    try:
        answer = tune(cost, job.grid.values(), job.budget, job.seed % _SEED_LIMIT, job.start)
    except (Exception, SystemExit) as error:
        if isinstance(error, TuituneError) and built_in:
            raise
        raise faults.with_trace(
            tuner_fault(name, f"raised {faults.described(error)}"), error
        ) from error
    cost.close()

    value = on_grid(answer, job.grid)
    if value is None:
        raise tuner_fault(name, f"returned {not_a_value(answer, job.grid)}")
    return value
