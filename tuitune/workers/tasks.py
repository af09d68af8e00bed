"""What a worker is given, and what it does with it."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

from tuitune.ea.external import OwnProblem
from tuitune.ea.run import Runner, Tick, no_tick
from tuitune.errors import TunerError
from tuitune.hosting.hosts import Hosts, Site
from tuitune.settings.settings import Settings
from tuitune.tuning.hosted import HostedTuner
from tuitune.tuning.sameness import changed, is_noisy, probe
from tuitune.tuning.target import prepare

Result = tuple[Any, ...]


class Bench(NamedTuple):
    """What a repeat is made with."""

    settings: Settings
    runner: Runner
    hosts: Hosts
    tick: Tick


class Identity(NamedTuple):
    """Of a user's function, as the process that writes the file sees it."""

    digest: str
    probe: str | None  # None if the function is noisy


@dataclass(frozen=True)
class Task:
    """Repeats that differ only in their seed: a cell of a sweep, or one χ of a survey."""

    key: float  # its first column in the file
    settings: Settings
    repeats: int
    make: Callable[[Bench, int], Result]  # one repeat; it must pickle
    identity: Identity | None = None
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
    bench = Bench(*prepare(task.settings, hosts, tick), hosts, tick)
    if task.tuner_version:
        _check_tuner(bench, task.tuner_version)
    began = perf_counter()
    results = [task.make(bench, repeat) for repeat in batch.repeats]
    seconds = perf_counter() - began
    # Afterwards, so that what a function gave while it changed is not kept.
    if task.identity:
        _check_identity(bench, task.identity)
    return Done(task.key, results, seconds)


def end_job(job: str) -> None:
    for key in [key for key in _hosts if key[0] == job]:
        _hosts.pop(key).close()


def _check_tuner(bench: Bench, expected: str) -> None:
    if (found := HostedTuner(bench.settings, bench.hosts).version(bench.tick)) != expected:
        raise TunerError(
            f"a worker has {bench.settings.tuner} '{found}', and this is '{expected}'; they would "
            "choose differently, so use workers with the same version and kind of processor"
        )


def _check_identity(bench: Bench, expected: Identity) -> None:
    settings, runner, _, tick = bench
    assert isinstance(runner, OwnProblem)
    again = partial(probe, settings, runner, tick)
    if runner.digest != expected.digest:
        raise changed(settings, "a worker has another version of its file", "start afresh")
    if expected.probe and again() != expected.probe and not is_noisy(again, 10):
        raise changed(settings, "a worker gets other values from it", "start afresh")
