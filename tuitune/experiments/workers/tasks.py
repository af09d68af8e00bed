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

Result = tuple[Any, ...]


class Setup(NamedTuple):
    """What a repeat is made with."""

    settings: Settings
    runner: Runner
    hosts: Hosts
    tick: Tick


@dataclass(frozen=True)
class Task:
    """Repeats that differ only in their seed: a cell of a sweep, or one value of a survey."""

    key: float  # its first column in the file
    settings: Settings
    repeats: int
    make: Callable[[Setup, int], Result]  # one repeat; it must pickle
    # Of the user's code, by its setting, as the process that writes the file sees it.
    identities: Mapping[str, Identity] = field(default_factory=dict)
    tuner_version: str | None = None  # where the file is written


class Batch(NamedTuple):
    task: Task
    repeats: list[int]
    site: Site
    job: str  # the same for all batches of one command


class Done(NamedTuple):
    key: float
    results: list[Result]
    seconds: float


# By job, process and thread: child processes outlive a batch, as they are slow to start.
_hosts: dict[tuple[str, int, int], Hosts] = {}


def run_batch(batch: Batch, tick: Tick = no_tick) -> Done:
    task, worker = batch.task, (os.getpid(), threading.get_ident())
    # A cluster's worker may still hold those of a command that was killed.
    for job, *owner in list(_hosts):
        if tuple(owner) == worker and job != batch.job:
            _hosts.pop((job, *worker)).close()
    hosts = _hosts.setdefault((batch.job, *worker), Hosts(batch.site))
    setup = Setup(*prepare(task.settings, hosts, tick), hosts, tick)
    if task.tuner_version:
        _check_tuner(setup, task.tuner_version)
    began = perf_counter()
    results = [task.make(setup, repeat) for repeat in batch.repeats]
    seconds = perf_counter() - began
    # Afterwards, so that what a function gave while it changed is not kept.
    if task.identities:
        _check_identities(setup, task.identities)
    return Done(task.key, results, seconds)


def end_job(job: str) -> None:
    for key in [key for key in _hosts if key[0] == job]:
        _hosts.pop(key).close()


def _check_tuner(setup: Setup, expected: str) -> None:
    if (found := HostedTuner(setup.settings.job, setup.hosts).version(setup.tick)) != expected:
        raise TunerError(
            f"a worker has {setup.settings.tuner} '{found}', and this is '{expected}'; they would "
            "choose differently, so use workers with the same version and kind of processor"
        )


def _check_identities(setup: Setup, identities: Mapping[str, Identity]) -> None:
    for code in loaded_code(*setup):
        expected, who = identities[code.key], {code.key: code.name}
        if code.digest != expected.digest:
            raise changed(who, "a worker has another version of its file", "start afresh")
        # A tuner's probe can take as long as the batch, so a worker makes it once.
        if expected.probe == NOISY or (code.key == "tuner" and expected in setup.hosts.checked):
            continue
        if code.probe() != expected.probe and not is_noisy(code.probe, 10):
            raise changed(who, "a worker gets other values from it", "start afresh")
        setup.hosts.checked.add(expected)
