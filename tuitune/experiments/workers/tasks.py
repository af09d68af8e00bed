"""What a worker is given, and what it does with it."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, NamedTuple

from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.errors import TunerError
from tuitune.hosting.site import Hosts, Site
from tuitune.sessions.identity import NOISY, Identity, changed, is_noisy, loaded_code
from tuitune.sessions.target import prepare
from tuitune.settings.settings import Settings
from tuitune.tuning.hosted import HostedTuner

Result = tuple[Any, ...]  # of one repeat; its kind of file knows what is in it
_PROBES_TO_FIND_NOISE = 10


class Setup(NamedTuple):
    """What a repeat is made with."""

    settings: Settings
    runner: Runner
    hosts: Hosts
    tick: Tick


def set_up(settings: Settings, hosts: Hosts, tick: Tick) -> Setup:
    settings, runner = prepare(settings, hosts, tick)
    return Setup(settings=settings, runner=runner, hosts=hosts, tick=tick)


@dataclass(frozen=True)
class Task:
    """Repeats that differ only in their seed: a cell of a sweep, or one value of a survey."""

    key: float  # its first column in the file
    settings: Settings
    repeats: int
    make: Callable[[Setup, int], Result]  # makes the repeat of this number; it must pickle
    # A worker must have the same code as the process that writes the file, which has these.
    identities: Mapping[str, Identity] = field(default_factory=dict)  # by the code's setting
    tuner_version: str | None = None


class Batch(NamedTuple):
    """Some repeats of one task, which go to one worker together."""

    task: Task
    repeats: list[int]
    site: Site
    job: str  # the same for all batches of one command


class Done(NamedTuple):
    """The results of a batch, and the time that they took."""

    key: float  # the task's
    results: list[Result]
    seconds: float


class _Owner(NamedTuple):
    job: str
    process: int
    thread: int


# Child processes outlive a batch, as they are slow to start.
_hosts: dict[_Owner, Hosts] = {}


def _hosts_for(batch: Batch) -> Hosts:
    """Return this worker's child processes for the batch's job, and end those of other jobs."""
    us = _Owner(job=batch.job, process=os.getpid(), thread=threading.get_ident())
    # A cluster's worker may still hold those of a command that was killed.
    for owner in list(_hosts):
        if owner.process == us.process and owner.thread == us.thread and owner.job != us.job:
            _hosts.pop(owner).close()
    return _hosts.setdefault(us, Hosts(batch.site))


def run_batch(batch: Batch, tick: Tick = no_tick) -> Done:
    task = batch.task
    setup = set_up(task.settings, _hosts_for(batch), tick)
    if task.tuner_version:
        _check_tuner(setup, task.tuner_version)
    began = perf_counter()
    results = [task.make(setup, repeat) for repeat in batch.repeats]
    seconds = perf_counter() - began
    # Afterwards, so that what a function gave while it changed is not kept.
    if task.identities:
        _check_identities(setup, task.identities)
    return Done(key=task.key, results=results, seconds=seconds)


def end_job(job: str) -> None:
    """End the child processes that this process has kept for a job."""
    for owner in list(_hosts):
        if owner.job == job:
            _hosts.pop(owner).close()


def _check_tuner(setup: Setup, expected: str) -> None:
    found = HostedTuner(setup.settings.job, setup.hosts).version(setup.tick)
    if found != expected:
        raise TunerError(
            f"a worker has {setup.settings.tuner} '{found}', and this is '{expected}'; they would "
            "choose differently, so use workers with the same version and kind of processor"
        )


def _check_identities(setup: Setup, identities: Mapping[str, Identity]) -> None:
    """Refuse the user's code unless it is the same here as where the file is written."""
    for code in loaded_code(setup.settings, setup.runner, setup.hosts, setup.tick):
        expected = identities[code.key]
        suspect = {code.key: code.name}
        if code.digest != expected.digest:
            raise changed(suspect, "a worker has another version of its file", "start afresh")
        if expected.probe == NOISY:
            continue
        # A tuner's probe can take as long as the batch, so a worker makes it once.
        if code.key == "tuner" and expected in setup.hosts.checked:
            continue
        if code.probe() != expected.probe and not is_noisy(code.probe, _PROBES_TO_FIND_NOISE):
            raise changed(suspect, "a worker gets other values from it", "start afresh")
        setup.hosts.checked.add(expected)
