"""Where batches run: in this process, in a pool of processes, or on a Dask cluster."""

import multiprocessing
import os
import secrets
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from tuitune.ea.run import Tick
from tuitune.errors import SettingsError
from tuitune.experiments.workers.dask import cluster
from tuitune.experiments.workers.tasks import Batch, Done, end_job, run_batch
from tuitune.hosting.site import Site, current_site
from tuitune.settings import values
from tuitune.settings.settings import Settings, own_code

MAX_JOBS = 1024
# Python's pool refuses more there.
_MAX_JOBS_ON_WINDOWS = 61


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Batch, Tick], Future[Done]]  # only this process can call the tick
    capacity: Callable[[], int]  # how many batches to keep under way
    site: Site = field(default_factory=current_site)
    job: str = field(default_factory=lambda: secrets.token_hex(8))


def allowed_cores() -> int:
    """On a shared node, the scheduler's grant is the affinity, not the machine's count."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def workers(jobs: object = None, scheduler: str | None = None) -> AbstractContextManager[Workers]:
    count = allowed_cores() if jobs is None else values.whole("jobs", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        return _on_cluster(scheduler)
    if sys.platform == "win32":
        count = min(count, _MAX_JOBS_ON_WINDOWS)
    return _here() if count == 1 else _pool(count)


def check_reachable(settings: Iterable[Settings], scheduler: str | None) -> None:
    for key, code in {pair for each in settings for pair in own_code(each).items()}:
        if scheduler is not None and code.startswith("__main__:"):
            raise SettingsError(
                "Dask workers cannot import __main__; put the function in a file, and name that",
                key,
            )


@contextmanager
def _here() -> Iterator[Workers]:
    def submit(batch: Batch, tick: Tick) -> Future[Done]:
        future: Future[Done] = Future()
        future.set_result(run_batch(batch, tick))
        return future

    here = Workers(submit, lambda: 1)
    try:
        yield here
    finally:
        end_job(here.job)


@contextmanager
def _pool(jobs: int) -> Iterator[Workers]:
    # Forked workers start at once, and see functions that a notebook defined.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    parent_pipe, held = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        jobs, context, initializer=_tie_to_parent, initargs=(parent_pipe, held)
    )
    try:
        yield Workers(lambda batch, _: _submit(pool, batch), lambda: 2 * jobs)
    except BaseException:
        held.close()
        raise
    finally:
        pool.shutdown()
        held.close()
        parent_pipe.close()


def _submit(pool: ProcessPoolExecutor, batch: Batch) -> Future[Done]:
    """The first batch forks the workers, and Python warns against that beside other threads.

    A notebook always has threads. Workers use none of the locks that tuitune's own threads hold.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".* is multi-threaded, use of fork", DeprecationWarning)
        return pool.submit(run_batch, batch)


def _tie_to_parent(parent_pipe: Connection, held: Connection) -> None:
    """End this worker as soon as its parent lets go of the pipe, by choice or by death."""
    held.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            parent_pipe.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _on_cluster(address: str) -> Iterator[Workers]:
    job = secrets.token_hex(8)
    with cluster(address, job) as found:
        yield Workers(found.submit, found.capacity, job=job)
